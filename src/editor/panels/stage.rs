//! The stage on which each singer is a disc, dragged sideways to pan and up or down for level.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use egui::accesskit::Role;
use egui::{Align2, CursorIcon, Pos2, Rect, Sense, Stroke, Vec2, WidgetInfo, pos2, vec2};

use super::part::{activity, announce, param_of};
use crate::editor::Frame;
use crate::editor::paint::{Paint, cell};
use crate::editor::theme::{GLASS, GRID, INK, INK_SOFT, PART_COLOURS, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::{dragged_by, explain};
use crate::editor::wording::value_text;
use crate::params::Param;
use crate::voices::PARTS;

const RADIUS: f32 = 11.0;
/// From the centre of a disc to that of its neighbour.
const SPACING: f32 = 2.0 * RADIUS + 1.0;

/// Where a singer stands, and where the disc is drawn. It steps aside for those that were there first.
#[derive(Clone, Copy)]
struct Seat {
    place: Pos2,
    disc: Pos2,
    /// Whether it is being carried, and may lie on another until it is put down.
    is_carried: bool,
}

#[derive(Default)]
pub struct Stage {
    seats: [Option<Seat>; PARTS],
    /// The part whose disc the mouse holds.
    held: Option<usize>,
}

impl Stage {
    /// The stage above each part's note. A click on a note mutes its part.
    pub fn show(&mut self, frame: &mut Frame, rect: Rect) {
        let (glass, notes) = rect.split_top_bottom_at_y(rect.bottom() - 26.0);
        let glass = glass.shrink(1.0);
        let floor = Rect::from_min_max(glass.min + vec2(16.0, 12.0), glass.max - vec2(16.0, 24.0));
        paint_floor(frame, glass, floor);
        let places = std::array::from_fn(|part| {
            let [x, y] = axes(part).map(|param| param.to_travel(frame.controls.value(param)));
            floor.lerp_inside([x, 1.0 - y])
        });
        self.seat(places, glass.shrink(RADIUS));
        let seats = self.seats.into_iter().flatten().enumerate();
        let (held, others): (Vec<_>, Vec<_>) =
            seats.partition(|&(part, _)| self.held == Some(part));
        self.held = None;
        for (part, seat) in others.into_iter().chain(held) {
            if disc(frame, seat, floor.size(), part) {
                self.held = Some(part);
            }
            note(frame, cell(notes, PARTS, 1, part).shrink2(vec2(1.0, 2.0)), part);
        }
        if self.held.is_none() && self.seats.iter().flatten().any(|seat| seat.is_carried) {
            frame.keep_moving();
        }
    }

    /// Finds a seat in `room` for each singer who has moved. The others keep theirs.
    fn seat(&mut self, places: [Pos2; PARTS], room: Rect) {
        for (part, (seat, place)) in self.seats.iter_mut().zip(places).enumerate() {
            *seat = match (*seat, self.held == Some(part)) {
                (Some(was), true) if was.place != place => {
                    Some(Seat { place, disc: was.disc + (place - was.place), is_carried: true })
                }
                (was, true) => was,
                (was, false) => was.filter(|was| was.place == place && !was.is_carried),
            };
        }
        let moved = Vec::from_iter((0..PARTS).filter(|&part| self.seats[part].is_none()));
        for &part in &moved {
            // Those who come to one spot together stand in a ring around it.
            let place = places[part];
            let is_near = |other: &&usize| places[**other].distance(place) < RADIUS;
            let crowd = Vec::from_iter(moved.iter().filter(is_near));
            let (rank, half_gap) =
                (crowd.partition_point(|&&other| other < part), PI / crowd.len() as f32);
            let reach = if crowd.len() > 1 { 0.5 * SPACING / half_gap.sin() } else { 0.0 };
            let wish =
                place + reach * Vec2::angled((2.0 * rank as f32 - 1.0) * half_gap - FRAC_PI_2);
            self.seats[part] =
                Some(Seat { place, disc: self.free_spot(wish, room), is_carried: false });
        }
    }

    /// The spot nearest to `wish` where a disc touches no other.
    fn free_spot(&self, wish: Pos2, room: Rect) -> Pos2 {
        const WAYS: usize = 16;
        let ring = |reach: usize| {
            (0..WAYS)
                .map(move |way| wish + reach as f32 * Vec2::angled(TAU * way as f32 / WAYS as f32))
        };
        let is_free = |&spot: &Pos2| {
            room.contains(spot)
                && self.seats.iter().flatten().all(|seat| seat.disc.distance(spot) > 2.0 * RADIUS)
        };
        (0..room.height() as usize).flat_map(ring).find(is_free).unwrap_or(wish)
    }
}

fn axes(part: usize) -> [&'static Param; 2] {
    ["pan", "level"].map(|control| param_of(part, control))
}

/// Pan from left to right, and level from bottom to top.
fn paint_floor(frame: &Frame, glass: Rect, floor: Rect) {
    let (painter, [_, level]) = (frame.ui.painter(), axes(0));
    painter.glass(glass);
    for db in [12.0, 0.0, -12.0, -24.0, -36.0, -48.0] {
        let y = floor.bottom() - level.to_travel(db) * floor.height();
        painter.hline(floor.x_range(), y, Stroke::new(if db == 0.0 { 2.0 } else { 1.0 }, GRID));
    }
    for (share, name) in [(0.0, "L"), (0.5, "C"), (1.0, "R")] {
        let x = floor.left() + share * floor.width();
        painter.vline(x, floor.y_range(), Stroke::new(1.0, GRID));
        let at = pos2(x, glass.bottom() - 11.0);
        painter.write(at, Align2::CENTER_CENTER, name, Type::Label, INK_SOFT);
    }
}

/// One singer, whose pan and level go from end to end in a drag of `floor`. Says whether it is held.
fn disc(
    frame: &mut Frame,
    Seat { place, disc: centre, .. }: Seat,
    floor: Vec2,
    part: usize,
) -> bool {
    let (name, params) = (format!("Part {} on the stage", part + 1), axes(part));
    let area = Rect::from_center_size(centre, Vec2::splat(2.0 * RADIUS));
    // It moves while it is held, so its place is no part of its ID.
    let response =
        frame.ui.interact(area, frame.ui.make_persistent_id(&name), Sense::click_and_drag());
    let [pan, level] = params.map(|param| value_text(param, frame.controls.value(param)));
    let reading = format!("Pan {pan}, level {level}");
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(reading.clone()),
        ..WidgetInfo::labeled(Role::Slider, true, &name)
    });
    if response.double_clicked() {
        params.into_iter().for_each(|param| frame.controls.reset(param));
    } else if let Some(motion) = dragged_by(frame.ui, &response) {
        frame.controls.drag(params[0], motion.x / floor.x);
        frame.controls.drag(params[1], -motion.y / floor.y);
    }

    let (painter, is_sounding) = (frame.ui.painter(), activity(frame, part).1);
    let is_audible = frame.controls.settings.mixer.is_audible(part);
    let colour = GLASS.lerp_to_gamma(PART_COLOURS[part], if is_audible { 1.0 } else { 0.4 });
    let (fill, ink) = if is_sounding { (colour, GLASS) } else { (GLASS, colour) };
    // A disc that has stepped aside points to where its singer is.
    painter.line_segment([centre, place], Stroke::new(1.5, colour));
    painter.circle_filled(place, 2.0, colour);
    if is_sounding {
        painter.circle_filled(centre, 1.5 * RADIUS, colour.gamma_multiply(0.2));
    }
    let rim = if response.hovered() || response.dragged() { INK } else { colour };
    painter.circle(centre, RADIUS - 1.0, fill, Stroke::new(1.5, rim));
    painter.write(centre, Align2::CENTER_CENTER, &(part + 1).to_string(), Type::Body, ink);
    let help = "Drag sideways to pan, and up or down for the level. Double-click resets.";
    let response = response.on_hover_and_drag_cursor(CursorIcon::Move);
    response.on_hover_text(format!("{reading}.\n{help}")).is_pointer_button_down_on()
}

fn note(frame: &mut Frame, place: Rect, part: usize) {
    let (colour, mute) = (PART_COLOURS[part], param_of(part, "mute"));
    let (note, is_sounding) = announce(frame, place, part);
    let is_muted = frame.controls.value(mute) > 0.0;
    if explain(Button::new("").named(mute.name).show(frame.ui, place), mute).clicked() {
        frame.controls.set(mute, f32::from(!is_muted));
    }
    let (text, ink) = match note.split(' ').next().unwrap_or_default() {
        _ if is_muted => ("Mute", INK_SOFT),
        "" => ("–", colour),
        highest => (highest, if is_sounding { colour } else { INK_SOFT }),
    };
    let painter = frame.ui.painter();
    painter.write_in(place, Align2::CENTER_CENTER, text, Type::Body, ink);
    let underline = Stroke::new(2.0, colour.gamma_multiply(if is_sounding { 1.0 } else { 0.4 }));
    painter.hline(place.shrink(3.0).x_range(), place.bottom() - 2.0, underline);
}
