//! The knob, the switch, the selector, the button, the meter and the lettering.

pub mod button;
pub mod case;
pub mod entry;
mod knob;
pub mod meter;
pub mod selector;
pub mod stencil;
pub mod switch;

use egui::accesskit::Action;
use egui::{
    Align2, Event, EventFilter, Id, InputState, Key, LayerId, MouseWheelUnit, Order, Painter, Rect,
    Response, RichText, Sense, Ui, Vec2,
};

use super::controls::Controls;
use super::layout::{Job, is_in_use};
use super::paint::{Paint, inset};
use super::theme::{BLUE, INK_SOFT, SMALL_CORNER, Type, YELLOW};
use crate::params::{Kind, Param};

/// The height of the label above a control.
const LABEL_HEIGHT: f32 = 15.0;
/// The height of a switch or a selector, under its label.
const FIELD_HEIGHT: f32 = 22.0;
/// How much slower a drag moves a control while Shift is down.
const FINE: f32 = 0.1;
/// How far a trackpad scrolls for one notch of a wheel.
const POINTS_PER_NOTCH: f32 = 24.0;

/// The widget that suits a parameter, filling `rect`.
pub fn control(
    ui: &mut Ui,
    controls: &mut Controls,
    rect: Rect,
    param: &'static Param,
    label: &str,
) {
    let mut painter = ui.painter().clone();
    if !is_in_use(param, &controls.settings) {
        painter.multiply_opacity(0.6);
    }
    match param.kind {
        Kind::Number { .. } | Kind::Whole { .. } => {
            knob::show(ui, &painter, controls, rect, param, label);
        }
        Kind::Choice(_) => {
            selector::menu(ui, &painter, controls, field_under(&painter, rect, label), param);
        }
        Kind::Switch => {
            let field = field_under(&painter, rect, label);
            let with_label = field.with_min_y(field.top() - LABEL_HEIGHT);
            switch::show(ui, &painter, controls, field, with_label, param);
        }
    }
}

/// Writes a label in `rect`, and gives the place for a field beneath it.
fn field_under(painter: &Painter, rect: Rect, label: &str) -> Rect {
    // In a cell as tall as a knob's, the field lies level with the knobs beside it.
    let top = ((rect.height() - FIELD_HEIGHT) / 2.0 - LABEL_HEIGHT).max(0.0);
    let heading = inset(rect, 0.0, top, rect.width(), LABEL_HEIGHT);
    painter.write_in(heading, Align2::CENTER_CENTER, label, Type::Label, INK_SOFT);
    inset(rect, 3.0, top + LABEL_HEIGHT + 1.0, rect.width() - 6.0, FIELD_HEIGHT)
}

/// Senses the mouse in `rect`. A widget is known by its name and place, since a name may show twice.
pub fn sense(ui: &Ui, rect: Rect, name: &str, sense: Sense) -> Response {
    let id = ui.make_persistent_id((name, rect.left() as i32, rect.top() as i32));
    let response = ui.interact(rect, id, sense);
    if response.has_focus() {
        // A ring shows where Tab has got to. It lies over whatever the widget goes on to paint.
        let above = LayerId::new(Order::Tooltip, Id::unique("focus ring"));
        ui.ctx().layer_painter(above).outline(rect, SMALL_CORNER, BLUE);
    }
    response
}

/// The ground of a page that lies on top of other controls. It keeps clicks from reaching them.
#[cfg(feature = "standalone")]
pub fn backdrop(ui: &Ui, rect: Rect, name: &str) {
    sense(ui, rect, name, Sense::CLICK | Sense::DRAG)
        .widget_info(|| egui::WidgetInfo::labeled(egui::accesskit::Role::Group, true, name));
}

/// A control that the standalone can give to a pedal.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "standalone"), allow(dead_code))]
pub enum Learnable {
    Param(&'static str),
    Job(Job),
    PreviousPreset,
    NextPreset,
    OtherSide,
    RecordNotes,
    ReplayNotes,
    Panic,
}

/// Where the control that was last right-clicked is noted.
const RIGHT_CLICKED: &str = "right-clicked";

/// The control that has been right-clicked since this was last asked.
#[cfg(feature = "standalone")]
pub fn take_right_clicked(ui: &Ui) -> Option<Learnable> {
    ui.data_mut(|data| data.remove_temp(Id::unique(RIGHT_CLICKED)))?
}

/// Notes a right-click on a control, for MIDI learn.
pub fn learnable(response: Response, control: Learnable) -> Response {
    if response.secondary_clicked() {
        response.ctx.data_mut(|data| data.insert_temp(Id::unique(RIGHT_CLICKED), Some(control)));
    }
    response
}

/// Gives a parameter's widget its tooltip, and makes it learnable.
pub fn explain(response: Response, param: &Param) -> Response {
    learnable(response, Learnable::Param(param.id)).on_hover_ui(|ui| {
        ui.label(RichText::new(param.name).color(YELLOW));
        ui.label(param.help);
        if matches!(param.kind, Kind::Number { .. } | Kind::Whole { .. }) {
            let hint = RichText::new(
                "Drag or scroll; Shift is finer. Double-click the dial to reset, or click the number to type.",
            );
            ui.label(hint.font(Type::Label.font()).color(INK_SOFT));
        }
    })
}

/// How far the mouse has moved a widget that it holds, less while Shift is down.
pub fn dragged_by(ui: &Ui, response: &Response) -> Option<Vec2> {
    let is_held = response.is_pointer_button_down_on();
    ui.input(|input| {
        // Taken from the press on, without egui's dead zone, so that the least move counts.
        let motion = if input.pointer.any_pressed() { Vec2::ZERO } else { input.pointer.delta() };
        let speed = if input.modifiers.shift { FINE } else { 1.0 };
        (is_held && input.pointer.primary_down()).then_some(speed * motion)
    })
}

/// The steps by which a widget is moved up: by the wheel, by the arrow keys or by a screen reader.
pub fn steps(ui: &Ui, response: &Response) -> f32 {
    let (id, has_focus) = (response.id, response.has_focus());
    if has_focus {
        let filter = EventFilter { vertical_arrows: true, ..EventFilter::default() };
        ui.memory_mut(|memory| memory.set_focus_lock_filter(id, filter));
    }
    let asked = |key, action| {
        let presses = |input: &InputState| if has_focus { input.num_presses(key) } else { 0 };
        ui.input(|input| presses(input) + input.num_accesskit_action_requests(id, action)) as f32
    };
    wheel_notches(ui, response) + asked(Key::ArrowUp, Action::Increment)
        - asked(Key::ArrowDown, Action::Decrement)
}

/// The whole notches by which the wheel has turned up over a widget. Fractions are saved up.
pub fn wheel_notches(ui: &Ui, response: &Response) -> f32 {
    if !response.hovered() {
        return 0.0;
    }
    // egui-baseview multiplies a trackpad's points by the screen's density.
    let notch = POINTS_PER_NOTCH * ui.ctx().native_pixels_per_point().unwrap_or(1.0);
    // Some systems turn the wheel sideways while Shift is down.
    let notches = |event: &Event| match event {
        Event::MouseWheel { unit, delta, modifiers, .. } => {
            let turn = if modifiers.shift { delta.x + delta.y } else { delta.y };
            if *unit == MouseWheelUnit::Point { turn / notch } else { turn }
        }
        _ => 0.0,
    };
    let turned: f32 = ui.input(|input| input.events.iter().map(notches).sum());
    ui.data_mut(|data| {
        let saved = data.get_temp_mut_or_default::<f32>(response.id);
        let total = *saved + turned;
        *saved = total.fract();
        total.trunc()
    })
}
