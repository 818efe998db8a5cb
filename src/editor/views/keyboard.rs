//! The keyboard, which shows the notes and is played with the mouse, and the panic button beside it.
//! It is also where the notes of a custom scale are switched.

use egui::accesskit::Role;
use egui::emath::GuiRounding;
use egui::{Align2, Painter, Rect, Sense, Stroke, WidgetInfo, pos2, remap_clamp, vec2};

use super::is_black;
use crate::editor::Frame;
use crate::editor::monitor::Monitor;
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{BLUE, ENAMEL, GLASS, GREEN, INK, RAISED, Type, WELL, YELLOW};
use crate::editor::widgets::button::{Button, Icon};
use crate::editor::widgets::{Learnable, learnable, sense};
use crate::midi::Command;
use crate::music::{CustomScale, KeyName, KeySet};

/// Five octaves, from C2 to C7.
const LOWEST: u8 = 36;
const HIGHEST: u8 = 96;
const WHITE_KEYS: f32 = 36.0;
/// The room for the two buttons.
const CHEEK_WIDTH: f32 = 68.0;

/// If a latched key is not sounding after this much audio, the host has ended its note.
const LOST_SECONDS: f32 = 0.7;

/// What the mouse holds.
#[derive(Default)]
pub struct Keyboard {
    /// Whether a click switches a note of the custom scale, in place of playing it.
    pub edits_scale: bool,
    /// Whether a click leaves its key down, so that one mouse can build a chord.
    holding: bool,
    kept: KeySet,
    pressed: Option<u8>,
    /// How long some latched keys have been missing from the audio thread's notes.
    lost_seconds: f32,
}

impl Keyboard {
    pub fn is_playing(&self) -> bool {
        self.pressed.is_some() || !self.kept.is_empty()
    }

    pub fn show(&mut self, frame: &mut Frame, rect: Rect) {
        frame.ui.painter().plate(rect);
        let (cheek, bed) = rect.shrink(4.0).split_left_right_at_x(rect.left() + CHEEK_WIDTH);
        self.buttons(frame, cheek.with_max_x(cheek.right() - 3.0));

        // White keys first: the black ones lie on top, for the eye and for the mouse.
        let mut keys: Vec<_> = (LOWEST..=HIGHEST).map(|key| (key, key_rect(bed, key))).collect();
        keys.sort_by_key(|&(key, _)| is_black(key));
        self.edits_scale &= frame.controls.settings.notes.tonality.custom.on;
        let velocity = if self.edits_scale {
            self.pressed = None;
            edit_scale(frame, &keys);
            1.0
        } else {
            self.play(frame, &keys)
        };
        self.forget_ended_keys(frame);
        let down = self.kept | self.pressed.into_iter().collect();
        frame.link.hold_keys(down, velocity);

        let painter = frame.ui.painter();
        painter.rect_filled(bed, 2.0, WELL);
        let scale = frame.tonality().keys();
        for &(key, place) in &keys {
            paint_key(painter, place, key, down.contains(key), frame.monitor);
            if self.edits_scale {
                paint_switch(painter, place, key, scale.contains(key));
            }
        }
        let shown = frame.monitor.now.held | frame.monitor.now.heard | frame.monitor.now.sounding;
        for (beyond, icon, x) in [
            (shown.lowest().is_some_and(|key| key < LOWEST), Icon::Left, bed.left() + 8.0),
            (shown.highest().is_some_and(|key| key > HIGHEST), Icon::Right, bed.right() - 8.0),
        ] {
            if beyond {
                icon.paint(painter, pos2(x, bed.top() + 14.0), ENAMEL);
            }
        }
    }

    /// Releases latched keys when the host has ended their notes, as many do when the song stops.
    fn forget_ended_keys(&mut self, frame: &Frame) {
        let lost = self.kept - frame.monitor.now.held;
        self.lost_seconds =
            if lost.is_empty() { 0.0 } else { self.lost_seconds + frame.monitor.fresh_seconds };
        if self.lost_seconds > LOST_SECONDS {
            self.kept = self.kept - lost;
        }
    }

    fn buttons(&mut self, frame: &mut Frame, rect: Rect) {
        let slot = |index| cell(rect, 1, 2, index).shrink(1.5);
        let hold = Button::new("Hold").named("Hold keys").lit(self.holding).show(frame.ui, slot(0));
        if hold
            .on_hover_text(
                "Keeps each clicked key down until it is clicked again, to build a chord.",
            )
            .clicked()
        {
            (self.holding, self.kept) = (!self.holding, KeySet::EMPTY);
        }
        let panic = learnable(Button::new("Panic").show(frame.ui, slot(1)), Learnable::Panic);
        if panic.on_hover_text("Stops every note.").clicked() {
            self.kept = KeySet::EMPTY;
            frame.link.send(Command::Panic);
        }
    }

    /// Follows the mouse, and gives the velocity: the nearer a key's front, the harder.
    fn play(&mut self, frame: &Frame, keys: &[(u8, Rect)]) -> f32 {
        let (mut pointer, now) = (None, &frame.monitor.now);
        for &(key, place) in keys {
            let response = sense(frame.ui, place, "Key", Sense::CLICK | Sense::DRAG);
            response.widget_info(|| {
                let state = if now.held.contains(key) {
                    "held"
                } else if now.heard.contains(key) {
                    "heard"
                } else {
                    "up"
                };
                WidgetInfo {
                    current_text_value: Some(state.to_owned()),
                    ..WidgetInfo::labeled(Role::Button, true, KeyName(key))
                }
            });
            // A tap on a trackpad is over within one frame, so it counts as down for that frame.
            if response.is_pointer_button_down_on() || response.clicked() {
                pointer = response.interact_pointer_pos();
            }
        }
        let under = pointer.and_then(|at| keys.iter().rfind(|(_, place)| place.contains(at)));
        let (struck, shift) =
            frame.ui.input(|input| (input.pointer.any_pressed(), input.modifiers.shift));
        self.pressed = match under {
            Some(&(key, _)) if struck && self.kept.contains(key) => {
                self.kept.remove(key);
                None
            }
            Some(&(key, _)) if struck && (self.holding || shift) => {
                self.kept.insert(key);
                None
            }
            Some(&(key, _)) if struck || self.pressed.is_some() => Some(key),
            _ => None,
        };
        pointer
            .zip(under)
            .map_or(1.0, |(at, (_, place))| remap_clamp(at.y, place.y_range(), 0.5..=1.0))
    }
}

/// Switches the clicked note in every octave. The last note of a scale stays.
fn edit_scale(frame: &mut Frame, keys: &[(u8, Rect)]) {
    let classes = frame.tonality().classes();
    for &(key, place) in keys {
        let (response, bit) = (sense(frame.ui, place, "Key", Sense::CLICK), 1 << (key % 12));
        response.widget_info(|| {
            WidgetInfo::selected(Role::Button, true, classes & bit != 0, KeyName(key))
        });
        if response.clicked() && classes != bit {
            let custom = CustomScale::of(classes ^ bit);
            frame.controls.edit(|settings| settings.notes.tonality.custom = custom);
        }
    }
}

/// A note of the scale has a yellow tab at its front. The others are greyed.
fn paint_switch(painter: &Painter, place: Rect, key: u8, is_on: bool) {
    if is_on {
        let tab = place.with_min_y(place.bottom() - 6.0).shrink2(vec2(1.5, 0.0));
        painter.rect(tab, 1.5, YELLOW, Stroke::new(1.0, WELL), egui::StrokeKind::Inside);
    } else if !is_black(key) {
        painter.rect_filled(place, 2.0, WELL.gamma_multiply(0.6));
    }
}

fn key_rect(bed: Rect, key: u8) -> Rect {
    let width = bed.width() / WHITE_KEYS;
    let left = (LOWEST..key).filter(|&lower| !is_black(lower)).count() as f32 * width;
    if is_black(key) {
        inset(bed, left - 0.31 * width, 0.0, 0.62 * width, 0.6 * bed.height())
    } else {
        inset(bed, left, 0.0, width, bed.height())
    }
}

/// A held key is blue all over. A heard one has a green bar, the harmony a blue dot, the singer a yellow one.
fn paint_key(painter: &Painter, place: Rect, key: u8, down: bool, monitor: &Monitor) {
    // On whole pixels, every gap between two keys is as wide as the next.
    let (mut place, now) = (place.round_to_pixels(painter.pixels_per_point()), &monitor.now);
    place.max.x -= painter.pixels_per_point().round() / painter.pixels_per_point();
    let held = down || now.held.contains(key);
    let (top, bottom) = match (held, is_black(key)) {
        (true, black) => (ENAMEL, if black { ENAMEL.lerp_to_gamma(BLUE, 0.6) } else { BLUE }),
        (false, true) => (GLASS, WELL.lerp_to_gamma(RAISED, 0.6)),
        (false, false) => (INK.lerp_to_gamma(RAISED, 0.25), INK),
    };
    painter.shaded(place, 2.0, top, bottom);
    let rim = Stroke::new(1.0, WELL);
    if is_black(key) {
        painter.outline(place, 2.0, WELL);
    }
    if now.heard.contains(key) {
        let bar = Rect::from_center_size(
            place.center_bottom() - vec2(0.0, 11.0),
            vec2(place.width() - 3.0, 19.0),
        );
        painter.rect(bar, 2.0, GREEN, rim, egui::StrokeKind::Inside);
    }
    let sung = monitor.sung().is_some_and(|sung| sung.round() == f32::from(key));
    let spot = place.center_bottom() - vec2(0.0, 11.0);
    if sung || (now.sounding.contains(key) && !held && !now.heard.contains(key)) {
        painter.circle(spot, 5.0, if sung { YELLOW } else { BLUE }, rim);
    } else if key.is_multiple_of(12) {
        painter.write(spot, Align2::CENTER_CENTER, &KeyName(key).to_string(), Type::Label, RAISED);
    }
}
