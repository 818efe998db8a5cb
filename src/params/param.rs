//! What a parameter is: its names, its values, and the setting that it moves.

use std::ops::RangeInclusive;

use crate::choice::Choice;
use crate::processor::Settings;

/// The unit of a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A bare number.
    None,
    /// Held as a share of one, and shown as a percentage.
    Percent,
    Decibels,
    Hertz,
    Milliseconds,
    Semitones,
    Cents,
    Bits,
    /// Shown as `4:1`.
    Ratio,
}

/// How a number is laid out along a knob's travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Taper {
    Linear,
    /// Equal ratios take equal travel. The range must lie above zero.
    Logarithmic,
    /// The cube of the travel: fine control at the low end of a range that starts at zero.
    Cubic,
}

/// The values that a parameter takes. Each is held as an `f32`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number {
        min: f32,
        max: f32,
        unit: Unit,
        taper: Taper,
    },
    Whole {
        min: i32,
        max: i32,
        unit: Unit,
    },
    /// The position of one of these names.
    Choice(&'static [&'static str]),
    /// Zero for `off`, one for `on`.
    Switch,
}

/// The way to one field of [`Settings`]. `field!` makes it.
pub struct Field<T> {
    pub get: fn(&Settings) -> f32,
    pub set: fn(&mut Settings, f32),
    /// Never called: it tells the compiler the field's type.
    pub _type: fn(&Settings) -> T,
}

/// A type of setting that a parameter's `f32` can stand for.
pub trait Plain: Copy {
    fn to_plain(self) -> f32;
    fn from_plain(plain: f32) -> Self;
}

impl Plain for f32 {
    fn to_plain(self) -> f32 {
        self
    }

    fn from_plain(plain: f32) -> Self {
        plain
    }
}

impl Plain for i32 {
    fn to_plain(self) -> f32 {
        self as f32
    }

    fn from_plain(plain: f32) -> Self {
        plain.round() as i32
    }
}

impl Plain for bool {
    fn to_plain(self) -> f32 {
        f32::from(self)
    }

    fn from_plain(plain: f32) -> Self {
        plain >= 0.5
    }
}

impl<T: Choice> Plain for T {
    fn to_plain(self) -> f32 {
        self.index() as f32
    }

    fn from_plain(plain: f32) -> Self {
        T::ALL[(plain.round() as usize).min(T::ALL.len() - 1)]
    }
}

/// The [`Field`] at a path in [`Settings`], such as `field!(output.mix)`.
macro_rules! field {
    ($($path:tt)+) => {
        $crate::params::param::Field {
            get: |settings| $crate::params::param::Plain::to_plain(settings.$($path)+),
            set: |settings, plain| {
                settings.$($path)+ = $crate::params::param::Plain::from_plain(plain)
            },
            _type: |settings| settings.$($path)+,
        }
    };
}

pub(super) use field;

/// One parameter. Its ID, range, taper and order of choices never change: hosts store them.
pub struct Param {
    pub id: &'static str,
    /// Its name in the host, which is unique.
    pub name: &'static str,
    /// One sentence for the tooltip and the manual.
    pub help: &'static str,
    pub kind: Kind,
    get: fn(&Settings) -> f32,
    set: fn(&mut Settings, f32),
}

impl Param {
    const fn new<T>(id: &'static str, name: &'static str, field: &Field<T>, kind: Kind) -> Self {
        Self { id, name, help: "", kind, get: field.get, set: field.set }
    }

    /// A continuous value, laid out evenly.
    pub(super) const fn number(
        id: &'static str,
        name: &'static str,
        field: Field<f32>,
        range: RangeInclusive<f32>,
        unit: Unit,
    ) -> Self {
        let (min, max) = (*range.start(), *range.end());
        Self::new(id, name, &field, Kind::Number { min, max, unit, taper: Taper::Linear })
    }

    /// A share from 0 to 100 %.
    pub(super) const fn percent(id: &'static str, name: &'static str, field: Field<f32>) -> Self {
        Self::number(id, name, field, 0.0..=1.0, Unit::Percent)
    }

    /// A whole number.
    pub(super) const fn whole(
        id: &'static str,
        name: &'static str,
        field: Field<i32>,
        range: RangeInclusive<i32>,
        unit: Unit,
    ) -> Self {
        Self::new(id, name, &field, Kind::Whole { min: *range.start(), max: *range.end(), unit })
    }

    /// One of a list.
    pub(super) const fn choice<T: Choice>(
        id: &'static str,
        name: &'static str,
        field: Field<T>,
    ) -> Self {
        Self::new(id, name, &field, Kind::Choice(T::NAMES))
    }

    /// `on` or `off`.
    pub(super) const fn switch(id: &'static str, name: &'static str, field: Field<bool>) -> Self {
        Self::new(id, name, &field, Kind::Switch)
    }

    /// The same number with another taper.
    pub(super) const fn tapered(mut self, new: Taper) -> Self {
        if let Kind::Number { taper, .. } = &mut self.kind {
            *taper = new;
        }
        self
    }

    /// The same parameter with its sentence of help.
    pub(super) const fn help(mut self, help: &'static str) -> Self {
        self.help = help;
        self
    }

    /// Its lowest and its highest value.
    pub fn range(&self) -> (f32, f32) {
        match self.kind {
            Kind::Number { min, max, .. } => (min, max),
            Kind::Whole { min, max, .. } => (min as f32, max as f32),
            Kind::Choice(names) => (0.0, (names.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
        }
    }

    /// Its value in `settings`.
    pub fn get(&self, settings: &Settings) -> f32 {
        (self.get)(settings)
    }

    /// Sets it to the nearest value in its range. What is not a number changes nothing.
    pub fn set(&self, settings: &mut Settings, value: f32) {
        let (min, max) = self.range();
        if !value.is_nan() {
            (self.set)(settings, value.clamp(min, max));
        }
    }

    /// Where a value lies on the knob's travel, 0 to 1.
    pub fn to_travel(&self, value: f32) -> f32 {
        let (min, max) = self.range();
        let value = value.clamp(min, max);
        let share = (value - min) / (max - min);
        match self.kind {
            Kind::Number { taper: Taper::Logarithmic, .. } => (value / min).ln() / (max / min).ln(),
            Kind::Number { taper: Taper::Cubic, .. } => share.cbrt(),
            _ => share,
        }
    }

    /// The value at a point of the knob's travel.
    pub fn at_travel(&self, travel: f32) -> f32 {
        let ((min, max), travel) = (self.range(), travel.clamp(0.0, 1.0));
        let value = match self.kind {
            Kind::Number { taper: Taper::Linear, .. } => min + travel * (max - min),
            Kind::Number { taper: Taper::Logarithmic, .. } => min * (max / min).powf(travel),
            Kind::Number { taper: Taper::Cubic, .. } => min + travel.powi(3) * (max - min),
            _ => (min + travel * (max - min)).round(),
        };
        value.clamp(min, max)
    }

    /// The same without the rounding error of the way there and back: 0 dB is exactly zero, and what
    /// is typed into a host sounds as it does on the command line.
    pub fn rounded_at_travel(&self, travel: f32) -> f32 {
        /// One fewer than a travel, an `f32`, can carry.
        const DIGITS: i32 = 5;
        let value = self.at_travel(travel);
        let Kind::Number { min, max, taper, .. } = self.kind else { return value };
        let magnitude = match taper {
            Taper::Linear => max - min,
            Taper::Logarithmic | Taper::Cubic => value.abs().max(1e-6 * (max - min)),
        };
        let steps_per_unit = 10.0_f64.powi(DIGITS - 1 - magnitude.log10().floor() as i32);
        // Adding zero turns a negative zero into a plain one.
        (((f64::from(value) * steps_per_unit).round() / steps_per_unit) as f32 + 0.0)
            .clamp(min, max)
    }
}
