//! The EQ's curve, with a handle on it for each band.

use egui::accesskit::Role;
use egui::{
    Align2, CursorIcon, Painter, Pos2, Rect, Sense, Stroke, Vec2, WidgetInfo, pos2, remap, vec2,
};

use super::{HIGHEST_HZ, LOWEST_HZ, x_of_hz};
use crate::editor::Frame;
use crate::editor::controls::Controls;
use crate::editor::layout::is_in_use;
use crate::editor::paint::Paint;
use crate::editor::theme::{BLUE, GLASS, INK, SMALL_CORNER, Type};
use crate::editor::widgets::{dragged_by, wheel_notches};
use crate::editor::wording::value_text;
use crate::params::{self, Param};

/// The gain at the top edge, and the cut at the bottom.
const RANGE_DB: f32 = 27.0;
const POINTS: usize = 300;
const HANDLE_RADIUS: f32 = 6.5;
/// The share of the Q's travel that one notch of the wheel moves it.
const NOTCH_TRAVEL: f32 = 0.04;

/// A band's name and its parameters' IDs.
struct Band {
    name: &'static str,
    frequency: &'static str,
    /// With the share of that gain that the curve has at the band's frequency.
    gain: Option<(&'static str, f32)>,
    q: Option<&'static str>,
}

const BANDS: [Band; 5] = [
    Band { name: "High-pass", frequency: "eq_highpass", gain: None, q: None },
    Band { name: "Low-pass", frequency: "eq_lowpass", gain: None, q: None },
    Band { name: "Low shelf", frequency: "eq_low_freq", gain: Some(("eq_low_gain", 0.5)), q: None },
    Band {
        name: "High shelf",
        frequency: "eq_high_freq",
        gain: Some(("eq_high_gain", 0.5)),
        q: None,
    },
    Band {
        name: "Middle",
        frequency: "eq_mid_freq",
        gain: Some(("eq_mid_gain", 1.0)),
        q: Some("eq_mid_q"),
    },
];

pub fn y_of_gain(plot: Rect, db: f32) -> f32 {
    remap(db, -RANGE_DB..=RANGE_DB, plot.bottom()..=plot.top())
}

/// Draws it over the spectrum in `plot`, and says whether the EQ is heard.
pub fn show(frame: &mut Frame, painter: &Painter, plot: Rect) -> bool {
    let curve = painter.add(egui::Shape::Noop);
    for band in &BANDS {
        handle(frame, painter, plot, band);
    }
    let (effects, rate) = (&frame.controls.settings.effects, frame.monitor.now.sample_rate);
    let frequencies = (0..=POINTS)
        .map(|point| LOWEST_HZ * (HIGHEST_HZ / LOWEST_HZ).powf(point as f32 / POINTS as f32));
    let points = frequencies.take_while(|&hz| hz < 0.5 * rate).map(|hz| on_curve(frame, plot, hz));
    let is_on = effects.eq.on && effects.on;
    let stroke = Stroke::new(2.0, INK.gamma_multiply(if is_on { 1.0 } else { 0.3 }));
    let line = egui::Shape::line(points.collect(), stroke);
    painter.with_clip_rect(plot.intersect(painter.clip_rect())).set(curve, line);
    is_on
}

fn on_curve(frame: &Frame, plot: Rect, hz: f32) -> Pos2 {
    let rate = frame.monitor.now.sample_rate;
    let db = frame.controls.settings.effects.eq.response_db(hz.min(0.499 * rate), rate);
    pos2(x_of_hz(plot, hz), y_of_gain(plot, db.max(-2.0 * RANGE_DB)))
}

fn handle(frame: &mut Frame, painter: &Painter, plot: Rect, band: &Band) {
    let frequency = params::named(band.frequency);
    // A band-pass has no gain. Whether the EQ is on must not matter, since a drag switches it on.
    let mut switched_on = frame.controls.settings;
    (switched_on.effects.on, switched_on.effects.eq.on) = (true, true);
    let gain = band.gain.map(|(id, share)| (params::named(id), share));
    let gain = gain.filter(|(param, _)| is_in_use(param, &switched_on));
    let q = band.q.map(params::named);
    let params: Vec<_> = [Some(frequency), gain.map(|it| it.0), q].into_iter().flatten().collect();
    let place = |frame: &Frame| {
        plot.clamp(on_curve(frame, plot, frame.controls.value(frequency).max(LOWEST_HZ)))
    };

    let name = format!("{} on the curve", band.name);
    let area = Rect::from_center_size(place(frame), Vec2::splat(3.0 * HANDLE_RADIUS));
    // It moves while it is held, so its place is no part of its ID.
    let response =
        frame.ui.interact(area, frame.ui.make_persistent_id(&name), Sense::click_and_drag());
    if response.double_clicked() {
        params.iter().for_each(|param| frame.controls.reset(param));
    } else if let Some(motion) = dragged_by(frame.ui, &response) {
        drag(&mut frame.controls, motion / plot.size(), frequency, gain);
    }
    let notches = wheel_notches(frame.ui, &response);
    if let Some(q) = q.filter(|_| notches != 0.0) {
        let travel = q.to_travel(frame.controls.value(q)) + notches * NOTCH_TRAVEL;
        frame.controls.set(q, q.at_travel(travel));
    }

    let (centre, is_active) = (place(frame), response.hovered() || response.dragged());
    let ink = if is_active { BLUE } else { INK };
    painter.circle(centre, HANDLE_RADIUS, GLASS, Stroke::new(1.5, ink));
    painter.circle_filled(centre, 2.5, ink);
    let values = params.iter().map(|param| {
        let text = value_text(param, frame.controls.value(param));
        if Some(param.id) == band.q { format!("Q {text}") } else { text }
    });
    let values = Vec::from_iter(values).join("   ");
    if is_active {
        caption(painter, plot, centre, &format!("{}   {values}", band.name));
    }
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(values.clone()),
        ..WidgetInfo::labeled(Role::Slider, true, &name)
    });
    response.on_hover_and_drag_cursor(CursorIcon::Move);
}

/// Moves a band by a share of the plot's size, so that its handle stays under the pointer.
fn drag(
    controls: &mut Controls,
    by: Vec2,
    frequency: &'static Param,
    gain: Option<(&'static Param, f32)>,
) {
    if by != Vec2::ZERO {
        controls.edit(|settings| settings.effects.eq.on = true);
    }
    let (lowest, highest) = frequency.range();
    controls.drag(frequency, by.x * (HIGHEST_HZ / LOWEST_HZ).ln() / (highest / lowest).ln());
    if let Some((gain, share)) = gain {
        let (lowest, highest) = gain.range();
        controls.drag(gain, -by.y * 2.0 * RANGE_DB / share / (highest - lowest));
    }
}

/// Writes above a handle, or below it where there is no room.
fn caption(painter: &Painter, plot: Rect, handle: Pos2, text: &str) {
    let size =
        painter.layout_no_wrap(text.to_owned(), Type::Body.font(), INK).size() + vec2(12.0, 4.0);
    let rise = if handle.y - 48.0 < plot.top() { -22.0 } else { 22.0 };
    let centre = plot.shrink2(size / 2.0).clamp(handle - vec2(0.0, rise));
    painter.rect_filled(Rect::from_center_size(centre, size), SMALL_CORNER, GLASS);
    painter.write(centre, Align2::CENTER_CENTER, text, Type::Body, INK);
}
