//! The small display: the chord's name, the tuner, and the engine at work.

use egui::accesskit::Role;
use egui::{Align2, Painter, Rect, Sense, Stroke, WidgetInfo, pos2, remap_clamp, vec2};

use super::waveform;
use crate::dsp::gain_to_db;
use crate::editor::Frame;
use crate::editor::monitor::Monitor;
use crate::editor::paint::{Paint, cell, inset};
use crate::editor::theme::{BLUE, ENAMEL, GREEN, GRID, INK, INK_SOFT, Type, YELLOW};
use crate::editor::widgets::sense;
use crate::engines::EngineKind;
use crate::music::{Chord, KeySet, PitchClass, Tonality, key_to_hz};
use crate::notes::Source;

/// The tuner averages over this long, two cycles of a vibrato, so that it reads the middle of one.
const TUNER_SECONDS: f32 = 0.36;
/// A pitch this many semitones from the average belongs to an earlier note.
const OTHER_NOTE: f32 = 0.9;
/// The tuner keeps its reading through a gap this short.
const TUNER_HOLD_SECONDS: f32 = 0.25;
const IN_TUNE_CENTS: f32 = 5.0;
/// The level at the foot of the bars.
const BARS_FLOOR_DB: f32 = -72.0;

/// Two notes that make no chord, by the semitones between them, less any octaves.
const INTERVALS: [&str; 12] = [
    "Octave",
    "Minor 2nd",
    "Major 2nd",
    "Minor 3rd",
    "Major 3rd",
    "Fourth",
    "Tritone",
    "Fifth",
    "Minor 6th",
    "Major 6th",
    "Minor 7th",
    "Major 7th",
];

pub fn show(frame: &Frame, rect: Rect) {
    let painter = frame.ui.painter();
    painter.glass(rect);
    for line in [80.0, 172.0] {
        painter.hline(rect.shrink(1.0).x_range(), rect.top() + line, Stroke::new(1.0, GRID));
    }
    let row = |top, height| inset(rect, 12.0, top, rect.width() - 24.0, height);
    chord(frame, row(7.0, 68.0));
    tuner(frame, row(87.0, 80.0));
    engine(frame, row(179.0, rect.height() - 187.0));
}

/// The middle of the note that is being sung, as a MIDI key with a fraction.
fn steady_pitch(monitor: &Monitor) -> Option<f32> {
    if !monitor.is_running() || monitor.unsung_seconds > TUNER_HOLD_SECONDS {
        return None;
    }
    let columns = (TUNER_SECONDS / monitor.column_seconds()).round() as usize;
    let newest_first = monitor.history.iter().rev().skip_while(|column| column.sung.is_none());
    let mut pitches = newest_first.map_while(|column| column.sung).take(columns);
    let mut mean = pitches.next()?;
    for (count, pitch) in (2_u16..).zip(pitches) {
        if (pitch - mean).abs() > OTHER_NOTE {
            break;
        }
        mean += (pitch - mean) / f32::from(count);
    }
    Some(mean)
}

fn tuner(frame: &Frame, rect: Rect) {
    let (painter, scale) =
        (frame.ui.painter(), rect.with_min_y(rect.bottom() - 22.0).shrink2(vec2(2.0, 0.0)));
    caption(painter, rect, "TUNER");
    let x_of = |cents: f32| remap_clamp(cents, -50.0..=50.0, scale.x_range());
    for tick in -10..=10 {
        let half = if tick == 0 {
            9.0
        } else if tick % 5 == 0 {
            6.0
        } else {
            3.0
        };
        let (y, ink) =
            (scale.center().y, INK_SOFT.gamma_multiply(if tick == 0 { 1.0 } else { 0.5 }));
        painter.vline(x_of(5.0 * tick as f32), y - half..=y + half, Stroke::new(1.0, ink));
    }
    let middle = pos2(rect.left(), rect.top() + 34.0);
    let Some(pitch) = steady_pitch(frame.monitor) else {
        painter.write(middle, Align2::LEFT_CENTER, "–", Type::Display, GRID);
        return announce(frame, rect, "Tuner", "");
    };
    let (name, cents) =
        (frame.tonality().spell(pitch.round() as u8), (100.0 * (pitch - pitch.round())).round());
    let (ink, reading) = (
        if cents.abs() <= IN_TUNE_CENTS { GREEN } else { YELLOW },
        if cents == 0.0 { "0 cents".to_owned() } else { format!("{cents:+} cents") },
    );
    let hz = format!("{:.1} Hz", key_to_hz(pitch, frame.controls.settings.notes.reference_hz));
    painter.write(middle, Align2::LEFT_CENTER, &name, Type::Display, YELLOW);
    painter.write(
        middle + vec2(rect.width(), 3.0),
        Align2::RIGHT_CENTER,
        &reading,
        Type::Heading,
        ink,
    );
    painter.write(rect.right_top(), Align2::RIGHT_TOP, &hz, Type::Label, INK_SOFT);
    painter.rect_filled(
        Rect::from_center_size(pos2(x_of(cents), scale.center().y), vec2(4.0, 22.0)),
        2.0,
        ink,
    );
    announce(frame, rect, "Tuner", &format!("{name} {reading}"));
}

fn caption(painter: &Painter, rect: Rect, text: &str) {
    painter.write(rect.left_top(), Align2::LEFT_TOP, text, Type::Label, INK_SOFT);
}

/// Tells a screen reader what a display shows.
fn announce(frame: &Frame, rect: Rect, name: &str, value: &str) {
    sense(frame.ui, rect, name, Sense::hover()).widget_info(|| WidgetInfo {
        current_text_value: Some(value.to_owned()),
        ..WidgetInfo::labeled(Role::Status, true, name)
    });
}

fn chord(frame: &Frame, rect: Rect) {
    let (painter, now) = (frame.ui.painter(), &frame.monitor.now);
    let (mut keys, ink) =
        if now.sounding.is_empty() { (now.heard, GREEN) } else { (now.sounding, BLUE) };
    // Scale harmony is built on the sung note, which is part of its chord.
    if frame.controls.settings.notes.source == Source::Scale && !now.sounding.is_empty() {
        let scale = frame.tonality().keys();
        keys =
            keys | frame.monitor.sung().and_then(|sung| scale.nearest(sung)).into_iter().collect();
    }
    let is_guided = !now.guide.is_empty();
    let (keys, ink) = if is_guided { (now.guide, GREEN) } else { (keys, ink) };
    let name = chord_name(keys, frame.tonality());
    let notes = frame.tonality().spell_all(keys);
    caption(painter, rect, if is_guided { "FOLLOWING" } else { "CHORD" });
    let line = inset(rect, 0.0, 14.0, rect.width(), 38.0);
    match &name {
        Some(name) => painter.write_in(line, Align2::LEFT_CENTER, name, Type::Display, ink),
        None => painter.write_in(line, Align2::LEFT_CENTER, "–", Type::Display, GRID),
    };
    painter.write_in(rect, Align2::LEFT_BOTTOM, &notes.join("  "), Type::Label, INK);
    announce(frame, rect, "Chord", &name.unwrap_or_default());
}

/// The name of a chord, of an interval, or of a note that sounds alone.
fn chord_name(keys: KeySet, key: Tonality) -> Option<String> {
    let bass = keys.lowest()?;
    let above_bass = keys.iter().map(|key| usize::from(key - bass) % 12).max()?;
    match (keys.len(), Chord::of(keys)) {
        (1, _) => Some(key.spell_class(PitchClass::of(bass))),
        (3.., Some(chord)) => Some(key.spell_chord(chord)),
        _ => (keys.classes().count_ones() <= 2).then(|| INTERVALS[above_bass].to_owned()),
    }
}

fn engine(frame: &Frame, rect: Rect) {
    let (painter, now, engines) =
        (frame.ui.painter(), &frame.monitor.now, &frame.controls.settings.engines);
    let picture = rect.with_min_y(rect.top() + 18.0);
    let (name, levels) = match engines.chosen {
        EngineKind::Vocoder => ("BANDS", now.bands.as_slice()),
        EngineKind::Additive => ("HARMONICS", now.harmonics.as_slice()),
        _ => {
            caption(painter, rect, "OUTPUT");
            return waveform::show(
                painter,
                picture,
                &frame.monitor.recent[1],
                frame.monitor.rate,
                BLUE,
            );
        }
    };
    caption(painter, rect, name);
    for (index, &level) in levels.iter().enumerate() {
        let slot = cell(picture, levels.len(), 1, index);
        let slot = slot.shrink2(vec2(0.12 * slot.width(), 0.0));
        let share = remap_clamp(gain_to_db(level), BARS_FLOOR_DB..=-12.0, 0.03..=1.0);
        let bar = slot.split_top_bottom_at_fraction(1.0 - share).1;
        painter.shaded(bar, 0.0, ENAMEL.lerp_to_gamma(BLUE, share.sqrt()), ENAMEL);
    }
}
