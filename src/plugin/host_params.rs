//! The parameters as nice-plug describes them to a host. Their values are not here but in the patch.

use std::sync::Arc;

use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, ParamSetter,
    Params, RemoteControlsPage,
};

use crate::params::{self, GROUPS, Kind, Param};
use crate::processor::Settings;

/// One parameter. nice-plug has no logarithmic range, so it knows a number by its travel.
pub enum HostParam {
    Travel(FloatParam),
    Steps(IntParam),
    Switch(BoolParam),
}

/// Runs the same code on whichever type of parameter it is.
macro_rules! with_inner {
    ($param:expr, $inner:ident => $body:expr) => {
        match $param {
            HostParam::Travel($inner) => $body,
            HostParam::Steps($inner) => $body,
            HostParam::Switch($inner) => $body,
        }
    };
}

impl HostParam {
    fn new(param: &'static Param, default: f32) -> Self {
        let (name, (min, max)) = (param.name, param.range());
        let parse = move |text: &str| param.parse(text).ok();
        match param.kind {
            Kind::Number { .. } => Self::Travel(
                FloatParam::new(
                    name,
                    param.to_travel(default),
                    FloatRange::Linear { min: 0.0, max: 1.0 },
                )
                .with_value_to_string(Arc::new(move |at| param.format(param.rounded_at_travel(at))))
                .with_string_to_value(Arc::new(move |text| Some(param.to_travel(parse(text)?)))),
            ),
            Kind::Whole { .. } | Kind::Choice(_) => Self::Steps(
                IntParam::new(
                    name,
                    default as i32,
                    IntRange::Linear { min: min as i32, max: max as i32 },
                )
                .with_value_to_string(Arc::new(move |step| param.format(step as f32)))
                .with_string_to_value(Arc::new(move |text| Some(parse(text)? as i32))),
            ),
            Kind::Switch => {
                let switch = BoolParam::new(name, default != 0.0)
                    .with_value_to_string(Arc::new(move |on| param.format(on.into())))
                    .with_string_to_value(Arc::new(move |text| Some(parse(text)? != 0.0)));
                Self::Switch(match param.id {
                    "bypass" => switch.make_bypass(),
                    // Hosts restart a plugin whose latency changes.
                    "lookahead" => switch.non_automatable(),
                    _ => switch,
                })
            }
        }
    }

    /// Puts it on a page of a hardware controller.
    pub fn add_to(&self, page: &mut impl RemoteControlsPage) {
        with_inner!(self, inner => page.add_param(inner));
    }

    /// Tells the host that the user has taken hold of it.
    pub fn begin(&self, setter: &ParamSetter) {
        with_inner!(self, inner => setter.begin_set_parameter(inner));
    }

    /// Tells the host where the user has moved it.
    pub fn set(&self, setter: &ParamSetter, travel: f32) {
        with_inner!(self, inner => setter.set_parameter_normalized(inner, travel));
    }

    /// Tells the host that the user has let go of it.
    pub fn end(&self, setter: &ParamSetter) {
        with_inner!(self, inner => setter.end_set_parameter(inner));
    }
}

/// Every parameter, in the order of [`params::all`].
pub struct HostParams(Box<[HostParam]>);

impl HostParams {
    pub fn new(defaults: &Settings) -> Self {
        Self(params::all().map(|param| HostParam::new(param, param.get(defaults))).collect())
    }

    pub fn get(&self, param: &Param) -> &HostParam {
        let place = params::all().position(|known| known.id == param.id);
        &self.0[place.expect("every parameter is in the list")]
    }
}

// SAFETY: The pointers lead into the boxed slice, which neither moves nor shrinks while `self` lives.
unsafe impl Params for HostParams {
    fn param_map(&self) -> Vec<(String, ParamPtr, String)> {
        let names =
            GROUPS.iter().flat_map(|group| group.params.iter().map(|it| (it.id, group.name)));
        (names.zip(&self.0))
            .map(|((id, group), param)| {
                (id.into(), with_inner!(param, it => it.as_ptr()), group.into())
            })
            .collect()
    }
}
