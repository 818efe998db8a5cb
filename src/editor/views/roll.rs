//! The scrolling pitch roll: the sung line, each part's voices in its colour, and the notes that are heard.

use egui::{Align2, Painter, Pos2, Rangef, Rect, Stroke, lerp, pos2, remap, remap_clamp, vec2};

use super::{is_black, legend};
use crate::dsp::{gain_to_db, one_pole_step};
use crate::editor::Frame;
use crate::editor::monitor::{Column, HISTORY_SECONDS, Monitor};
use crate::editor::paint::{Paint, light};
use crate::editor::theme::{CORNER, GLASS, GREEN, GRID, INK_SOFT, PART_COLOURS, Type, YELLOW};
use crate::engines::EngineKind;
use crate::music::KeySet;
use crate::notes::{Source, Tune};
use crate::processor::Settings;
use crate::voices::{PARTS, SLOTS};

/// The fewest semitones from the bottom to the top.
const LEAST_SPAN: f32 = 22.0;
/// Semitones kept clear below the lowest line and above the highest.
const MARGINS: [f32; 2] = [2.0, 3.5];
/// How slowly the range follows the notes.
const RANGE_SECONDS: f32 = 0.3;
/// A range that moves by fewer semitones than this in a frame has arrived.
const STILL: f32 = 0.005;
/// A line that leaps further than this, in semitones, from one column to the next is broken there.
const LEAP: f32 = 1.5;
/// A sung pitch must last this many columns before the range opens up for it.
const STEADY_COLUMNS: usize = 8;
const NAMES_WIDTH: f32 = 34.0;

/// The roll, which remembers the range of keys that it shows.
pub struct Roll {
    keys: Rangef,
}

impl Default for Roll {
    fn default() -> Self {
        Self { keys: Rangef::new(46.0, 74.0) }
    }
}

/// A column's place in the history, and a pitch in it.
type Mark = (usize, f32);

impl Roll {
    pub fn show(&mut self, painter: &Painter, rect: Rect, frame: &Frame) {
        let (monitor, settings) = (&*frame.monitor, &frame.controls.settings);
        let engine = settings.engines.chosen;
        let sung = lines(monitor, |column| column.sung.map(|key| (0, key)));
        let slots = if engine.plays_notes() { 0..SLOTS } else { 0..0 };
        let in_slot = |slot: usize| {
            let lines = lines(monitor, move |column| {
                let voice = column.voices[slot];
                // A voice that changes parts starts a new line.
                let name = voice.serial.wrapping_mul(PARTS as u32) | voice.part as u32;
                (voice.serial != 0).then_some((name, voice.key))
            });
            lines.into_iter().map(move |line| (monitor.history[line[0].0].voices[slot].part, line))
        };
        let (parts, voices): (Vec<_>, Vec<_>) = slots.flat_map(in_slot).unzip();
        let ever_heard =
            monitor.history.iter().fold(KeySet::EMPTY, |keys, column| keys | column.heard);
        let heard: Vec<_> = ever_heard
            .iter()
            .flat_map(|key| {
                lines(monitor, move |column| column.heard.contains(key).then_some((0, key.into())))
            })
            .collect();
        let steady = sung.iter().filter(|line| line.len() >= STEADY_COLUMNS);
        let shown = self.keys;
        self.follow(steady.chain(&voices).chain(&heard).flatten(), frame.seconds);
        if (self.keys.min - shown.min).abs() + (self.keys.max - shown.max).abs() > STILL {
            frame.keep_moving();
        }

        let plot = rect.with_min_x(rect.left() + NAMES_WIDTH);
        self.lanes(painter, rect, plot, frame);
        let painter = &painter.with_clip_rect(plot);
        let step = plot.width() * monitor.column_seconds() / HISTORY_SECONDS;
        let at = |&(index, key): &Mark| {
            pos2(
                plot.right() - 10.0 - step * (monitor.history.len() - 1 - index) as f32,
                self.y_of(plot, key),
            )
        };
        let path = |line: &[Mark]| -> Vec<Pos2> { line.iter().map(at).collect() };
        let lane = (plot.height() / self.keys.span()).min(9.0);
        for line in &heard {
            let ends = Rect::from_two_pos(at(&line[0]), at(&line[line.len() - 1]));
            painter.outline(
                ends.expand2(vec2(1.0, 0.5 * lane + 1.0)),
                2.0,
                GREEN.gamma_multiply(0.8),
            );
        }
        let band = |line: &[Mark], colour, half_width: &dyn Fn(&Column) -> f32| {
            let edges = line.iter().map(|mark| {
                let half = vec2(0.0, half_width(&monitor.history[mark.0]));
                [at(mark) - half, at(mark) + half]
            });
            painter.ribbon(edges, [colour; 2]);
        };
        for (line, bus) in voices.iter().zip(parts.into_iter().map(|part| engine.bus_of(part))) {
            let waits = settings.engines.waits_for_singer(bus);
            let audible = |&(index, _): &Mark| !waits || monitor.history[index].sung.is_some();
            let opacity = if settings.is_audible(bus) { 1.0 } else { 0.3 };
            let colour = PART_COLOURS[bus].gamma_multiply(opacity);
            band(line, colour.gamma_multiply(0.24), &|_| 0.42 * lane);
            for sounding in line.split(|mark| !audible(mark)).filter(|run| run.len() > 1) {
                painter.line(path(sounding), Stroke::new(1.8, colour));
            }
        }
        for line in &sung {
            let loudness = |column: &Column| {
                remap_clamp(gain_to_db(column.input_peak), -42.0..=0.0, 0.1..=1.0)
            };
            band(line, YELLOW.gamma_multiply(0.22), &|column| 1.1 * lane * loudness(column));
            painter.line(path(line), Stroke::new(2.0, YELLOW));
        }
        if let Some(key) = monitor.sung() {
            painter.lamp(at(&(monitor.history.len() - 1, key)), 3.5, YELLOW, 1.0);
        }
        if sung.is_empty() && voices.is_empty() && heard.is_empty() {
            painter.rect_filled(
                Rect::from_center_size(plot.center(), vec2(310.0, 36.0)),
                CORNER,
                GLASS,
            );
            painter.write(
                plot.center(),
                Align2::CENTER_CENTER,
                invitation(settings),
                Type::Heading,
                INK_SOFT,
            );
        }
        let corner = plot.left_top() + vec2(350.0, 0.0);
        let parts = ["Part 1", "Part 2", "Part 3", "Part 4"].into_iter().zip(PART_COLOURS);
        let entries = [("Sung", YELLOW)].into_iter().chain(parts).chain([("Heard", GREEN)]);
        legend(painter, corner, &entries.collect::<Vec<_>>());
    }

    /// Glides towards the nearest range that holds every mark.
    fn follow<'a>(&mut self, marks: impl Iterator<Item = &'a Mark>, seconds: f32) {
        let needed = marks.fold(Rangef::NOTHING, |range, &(_, key)| {
            Rangef::new(range.min.min(key - MARGINS[0]), range.max.max(key + MARGINS[1]))
        });
        if needed.span() > 0.0 {
            let span = needed.span().max(LEAST_SPAN);
            let bottom = self.keys.min.min(needed.min).max(needed.max - span);
            let share = one_pole_step(RANGE_SECONDS, 1.0 / seconds.max(1e-6));
            self.keys = Rangef::new(
                lerp(self.keys.min..=bottom, share),
                lerp(self.keys.max..=bottom + span, share),
            );
        }
    }

    fn y_of(&self, plot: Rect, key: f32) -> f32 {
        remap(key, self.keys, plot.bottom()..=plot.top())
    }

    /// A lane for each key: light for the white keys or, where the scale matters, for its notes.
    fn lanes(&self, painter: &Painter, rect: Rect, plot: Rect, frame: &Frame) {
        let notes = &frame.controls.settings.notes;
        let in_scale = notes.source == Source::Scale || notes.lead.tune == Tune::Scale;
        let (scale, lane) = (frame.tonality().keys(), plot.height() / self.keys.span());
        for key in self.keys.min as u8..=(self.keys.max as u8 + 1).min(127) {
            let y = self.y_of(plot, key.into());
            let stripe =
                Rect::from_x_y_ranges(plot.x_range(), y - 0.5 * lane + 0.4..=y + 0.5 * lane - 0.4);
            if if in_scale { scale.contains(key) } else { !is_black(key) } {
                painter.rect_filled(
                    stripe,
                    0.0,
                    GLASS.lerp_to_gamma(GRID, if key % 12 == 0 { 0.75 } else { 0.36 }),
                );
            }
            let named = key % 12 == 0 || (lane > 4.0 && matches!(key % 12, 4 | 7));
            if named && rect.shrink(6.0).y_range().contains(y) {
                let name = frame.tonality().spell(key);
                painter.write(
                    pos2(plot.left() - 7.0, y),
                    Align2::RIGHT_CENTER,
                    &name,
                    Type::Label,
                    INK_SOFT,
                );
            }
        }
        painter.vline(plot.right() - 10.0, plot.y_range(), Stroke::new(1.0, light(0.12)));
    }
}

/// The hint that an empty roll shows.
fn invitation(settings: &Settings) -> &'static str {
    match (settings.engines.chosen, settings.notes.source) {
        (EngineKind::Octave | EngineKind::Thru, _) => "Sing or play into the input",
        (_, Source::Scale) => "Sing, and the harmony follows",
        (_, Source::Sidechain) => "Play a chord for Descant to hear",
        (_, Source::Recording) => "Record some notes, then replay them",
        (EngineKind::Synth, Source::Midi) => "Play some keys",
        (_, Source::Midi) => "Hold a chord, and sing",
    }
}

/// The unbroken lines that one voice draws through the history. `read` gives a note's serial and pitch.
fn lines(monitor: &Monitor, read: impl Fn(&Column) -> Option<(u32, f32)>) -> Vec<Vec<Mark>> {
    let (mut lines, mut before) = (Vec::<Vec<Mark>>::new(), None::<(u32, f32)>);
    for (index, column) in monitor.history.iter().enumerate() {
        let now = read(column);
        if let Some((serial, key)) = now {
            let joined = before.is_some_and(|last| last.0 == serial && (last.1 - key).abs() < LEAP);
            match lines.last_mut() {
                Some(line) if joined => line.push((index, key)),
                _ => lines.push(vec![(index, key)]),
            }
        }
        before = now;
    }
    lines.retain(|line| line.len() > 1);
    lines
}
