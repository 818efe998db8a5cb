//! Finds the lead's notes in the curve of a whole take.
//!
//! Vibrato is first taken out. The notes are then the cheapest path through the keys, on which a key costs
//! its distance from the pitch and a change has a price, as in [live naming](crate::melody). A second path
//! allows for how flat or sharp the first has shown the singer to be, around each moment. A note is split
//! where its level dips, since a new syllable begins there.

use super::Note;
use super::curve::{Curve, FRAME};
use super::timeline::{Ms, Span, Timed, Timeline};
use crate::analysis::key::SungNote;
use crate::analysis::note_tracker::WIDEST_VIBRATO_SEMITONES;
use crate::analysis::viterbi::cheapest_states;
use crate::music::Tonality;

/// What the notes are for. Costs are in semitones, and add up frame by frame.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// A part takes the lead's ornaments with its curve, so a wrong note does more harm than a missed one.
    Harmony,
    Notation,
}

impl Purpose {
    fn change_price(self) -> f32 {
        match self {
            Self::Harmony => 3.0,
            Self::Notation => 2.0,
        }
    }
}

/// The time constant, in frames, with which a gap in the pitch makes a change free.
const GAP_FRAMES: f32 = 3.0;
/// No key costs more than one this far away, so that a wide leap takes as long to believe as a step.
const FURTHEST_SEMITONES: f32 = 2.0;
/// What a key outside the scale adds. Only a note that is well in tune on it overcomes that.
const ACCIDENTAL_COST: f32 = 0.55;
/// A pitch that moves by this many semitones in a frame counts half.
const SLIDING_SPEED: f32 = 0.1;
/// The singer's habit is the mean error over so many frames to either side, and this share of it is allowed for.
const HABIT_FRAMES: usize = 250;
const HABIT_SHARE: f32 = 0.7;
/// Further than this from its key, a pitch says nothing of the habit.
const HABIT_REACH_SEMITONES: f32 = 0.7;

/// The pitch has passed a crest once it has come back by this much.
const TURN_SEMITONES: f32 = 0.25;
/// The time from a crest of vibrato to a trough, and the fewest of those swings in a row.
const SWING: std::ops::RangeInclusive<Ms> = 50..=140;
const FEWEST_SWINGS: usize = 3;
/// Neighbouring swings of vibrato differ in width by less than this ratio.
const UNEVEN_SWINGS: f32 = 1.8;

/// A trill rests on its two notes, within the first share of their distance, for the second share of its time.
/// A sine would for half of it.
const RESTING_SHARE: f32 = 0.15;
const TRILL_SHARE: f32 = 0.68;

/// A gap this long ends a note, and anything briefer than the second is none.
const REST: Ms = 30;
const BRIEFEST: Ms = 60;
/// A scoop lasts no longer than this, and goes at least so far between its first third and its last.
const LONGEST_SCOOP: Ms = 220;
const SCOOP_SEMITONES: f32 = 0.3;
/// A singer may take this long to settle on a note, from nearer than any step is sung.
const LONGEST_SETTLING: Ms = 350;
const NARROWEST_STEP_SEMITONES: f32 = 0.8;
/// A new syllable follows a dip of so many decibels below the level on both sides, within this time.
const DIP_DB: i32 = 5;
const DIP_REACH: Ms = 120;

/// A frame that has a pitch.
#[derive(Clone, Copy)]
struct Point {
    time: Ms,
    pitch: f32,
    db: i32,
    /// How much it says of its note.
    weight: f32,
}

/// The notes of a curve whose keys lie `tuning_semitones` above those of A4 at 440 Hz.
pub fn transcribe(
    curve: &Curve,
    tuning_semitones: f32,
    keys: &Timeline<Tonality>,
    purpose: Purpose,
) -> Timeline<Note> {
    let point = |(time, sung): (Ms, super::Sung)| Point {
        time,
        pitch: sung.pitch() - tuning_semitones,
        db: sung.db.into(),
        weight: 1.0,
    };
    let mut points: Vec<_> = curve.sung(Span::ALWAYS).map(point).collect();
    for line in points.chunk_by_mut(|last, next| next.time - last.time <= FRAME) {
        take_out_vibrato(line);
        weigh_by_steadiness(line);
    }
    let first_path = cheapest_keys(&points, keys, purpose);
    allow_for_habit(&mut points, &first_path);
    let path: Vec<_> = cheapest_keys(&points, keys, purpose).into_iter().zip(points).collect();

    let mut notes = Timeline::default();
    for slur in path.chunk_by(|(_, last), (_, next)| next.time - last.time <= REST) {
        let mut free_from = slur[0].1.time - FRAME / 2;
        let mut last_key = None;
        let mut keys = slur.chunk_by(|last, next| last.0 == next.0).peekable();
        while let Some(held) = keys.next() {
            let is_scoop =
                last_key.is_none() && keys.peek().is_some_and(|next| is_scoop(held, next));
            let (key, end) = (held[0].0, held[held.len() - 1].1.time + FRAME / 2);
            // The time of a scoop, or of what is too brief, goes to the next note.
            if end - held[0].1.time + FRAME / 2 >= BRIEFEST && !is_scoop {
                for boundary in syllable_starts(held).into_iter().chain([end]) {
                    notes.put(Span::new(free_from, boundary), Note::on(key));
                    free_from = boundary;
                }
                last_key = Some(key);
            }
        }
        if let Some((key, last)) = last_key.zip(notes.last().copied()) {
            notes.put(
                Span::new(last.span.start, slur[slur.len() - 1].1.time + FRAME / 2),
                Note::on(key),
            );
        }
    }
    notes
}

/// Where those notes begin and what they centre on, for finding the key and the tuning.
pub fn unnamed_notes(
    curve: &Curve,
    tuning_semitones: f32,
    purpose: Purpose,
) -> Vec<(Ms, SungNote)> {
    let sung = |note: &Timed<Note>| {
        let pitch = curve.centre(note.span)? - tuning_semitones;
        Some((note.span.start, SungNote { pitch, seconds: note.span.len() as f32 / 1e3 }))
    };
    transcribe(curve, tuning_semitones, &Timeline::default(), purpose)
        .iter()
        .filter_map(sung)
        .collect()
}

/// Puts the pitch on the line that a vibrato swings about, for as long as one goes on.
fn take_out_vibrato(line: &mut [Point]) {
    let crests: Vec<_> = crests(line).into_iter().map(|place| (place, line[place])).collect();
    let swings: Vec<_> = crests.windows(2).collect();
    let width = |swing: &[(usize, Point)]| (swing[1].1.pitch - swing[0].1.pitch).abs();
    let resting_frames = |swing: &[(usize, Point)]| {
        let ends = [swing[0].1.pitch, swing[1].1.pitch];
        let rests = |point: &&Point| {
            ends.iter().any(|end| (point.pitch - end).abs() < RESTING_SHARE * width(swing))
        };
        (line[swing[0].0..swing[1].0].iter().filter(rests).count(), swing[1].0 - swing[0].0)
    };
    let is_swing = |swing: &[(usize, Point)]| {
        SWING.contains(&(swing[1].1.time - swing[0].1.time))
            && width(swing) < WIDEST_VIBRATO_SEMITONES
    };
    let are_alike = |a: &&[(usize, Point)], b: &&[(usize, Point)]| {
        is_swing(a)
            && is_swing(b)
            && width(a).max(width(b)) < UNEVEN_SWINGS * width(a).min(width(b))
    };
    let is_trill = |swings: &[&[(usize, Point)]]| {
        let (resting, all) = swings
            .iter()
            .map(|swing| resting_frames(swing))
            .fold((0, 0), |a, b| (a.0 + b.0, a.1 + b.1));
        resting as f32 > TRILL_SHARE * all as f32
            && swings.iter().all(|swing| width(swing) > NARROWEST_STEP_SEMITONES)
    };
    let vibratos = swings
        .chunk_by(are_alike)
        .filter(|swings| swings.len() >= FEWEST_SWINGS && !is_trill(swings));
    for swing in Vec::from_iter(vibratos.flatten()) {
        let middle = 0.5 * (swing[0].1.pitch + swing[1].1.pitch);
        line[swing[0].0..=swing[1].0].iter_mut().for_each(|point| point.pitch = middle);
    }
}

/// The places at which the pitch turns.
fn crests(line: &[Point]) -> Vec<usize> {
    let (mut crests, mut furthest, mut direction) = (Vec::new(), 0, 0.0_f32);
    for (place, point) in line.iter().enumerate() {
        let moved = point.pitch - line[furthest].pitch;
        if moved * direction > 0.0 {
            furthest = place;
        } else if moved.abs() > TURN_SEMITONES {
            crests.push(furthest);
            (furthest, direction) = (place, moved.signum());
        }
    }
    crests.push(furthest);
    crests
}

fn weigh_by_steadiness(line: &mut [Point]) {
    for place in 0..line.len() {
        let (before, after) = (place.saturating_sub(1), (place + 1).min(line.len() - 1));
        let speed = (line[after].pitch - line[before].pitch) / (after - before).max(1) as f32;
        line[place].weight = 1.0 / (1.0 + (speed / SLIDING_SPEED).powi(2));
    }
}

fn cheapest_keys(points: &[Point], keys: &Timeline<Tonality>, purpose: Purpose) -> Vec<u8> {
    let nearest = || points.iter().map(|point| point.pitch.round().clamp(0.0, 127.0) as u8);
    let lowest = nearest().min().unwrap_or(0).saturating_sub(1);
    let highest = (nearest().max().unwrap_or(0) + 1).min(127);
    let path = cheapest_states(points.len(), usize::from(highest - lowest) + 1, |place, costs| {
        let Point { time, pitch, weight, .. } = points[place];
        let scale = keys.at(time).map_or(u16::MAX, |key| key.value.classes());
        for (key, cost) in (lowest..).zip(costs) {
            let accidental = f32::from(scale >> (key % 12) & 1 == 0) * ACCIDENTAL_COST;
            *cost = weight * ((pitch - f32::from(key)).abs().min(FURTHEST_SEMITONES) + accidental);
        }
        let gap_frames = (time - points[place.saturating_sub(1)].time) as f32 / FRAME as f32 - 1.0;
        purpose.change_price() * (-gap_frames.max(0.0) / GAP_FRAMES).exp()
    });
    path.into_iter().map(|state| lowest + state as u8).collect()
}

/// Moves each pitch by a share of the mean error of those around it, on a first `path`.
fn allow_for_habit(points: &mut [Point], path: &[u8]) {
    let mut sums = vec![(0.0, 0.0)];
    for (point, &key) in points.iter().zip(path) {
        let error = point.pitch - f32::from(key);
        let weight = f64::from(point.weight * f32::from(error.abs() < HABIT_REACH_SEMITONES));
        let (errors, weights) = sums[sums.len() - 1];
        sums.push((errors + weight * f64::from(error), weights + weight));
    }
    for (place, point) in points.iter_mut().enumerate() {
        let (from, to) = (
            sums[place.saturating_sub(HABIT_FRAMES)],
            sums[(place + HABIT_FRAMES).min(path.len())],
        );
        point.pitch -= HABIT_SHARE * ((to.0 - from.0) / (to.1 - from.1).max(1.0)) as f32;
    }
}

/// Whether the first frames of a syllable are only on their way to those that are `next`: they slide up
/// to them from a neighbouring key, or lie too near to be a step away.
fn is_scoop(first: &[(u8, Point)], next: &[(u8, Point)]) -> bool {
    let mean = |frames: &[(u8, Point)]| {
        frames.iter().map(|it| it.1.pitch).sum::<f32>() / frames.len() as f32
    };
    let (third, length) = (first.len().div_ceil(3), first.len() as Ms * FRAME);
    let rises = mean(&first[first.len() - third..]) - mean(&first[..third]) > SCOOP_SEMITONES;
    let slides =
        rises && length <= LONGEST_SCOOP && (first[0].0 + 1..=first[0].0 + 2).contains(&next[0].0);
    let settles =
        length <= LONGEST_SETTLING && (mean(next) - mean(first)).abs() < NARROWEST_STEP_SEMITONES;
    first.len() < next.len() && (slides || settles)
}

/// The times at which the level of one key's frames is lowest in a dip.
fn syllable_starts(held: &[(u8, Point)]) -> Vec<Ms> {
    let (reach, edge) = ((DIP_REACH / FRAME) as usize, (BRIEFEST / FRAME) as usize);
    let is_dip = |&place: &usize| {
        let before = held[place.saturating_sub(reach)..place].iter().map(|it| it.1.db);
        let after = held[place + 1..].iter().take(reach).map(|it| it.1.db);
        let db = held[place].1.db;
        let is_lowest = before.clone().rev().take(edge).all(|it| it >= db)
            && after.clone().take(edge).all(|it| it > db);
        is_lowest && before.max().min(after.max()) >= Some(db + DIP_DB)
    };
    (edge..held.len().saturating_sub(edge)).filter(is_dip).map(|place| held[place].1.time).collect()
}
