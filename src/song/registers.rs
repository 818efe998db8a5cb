//! Chooses the octave in which each part follows each phrase, so that the parts suit their voices and one another.
//!
//! Costs are in phrases that a part sings wholly beyond its range.

use super::timeline::{Ms, Timed};
use super::{Note, Task};
use crate::analysis::viterbi::cheapest_options;
use crate::music::part_writing::with_part;
use crate::music::{Interval, KeySet, VoiceType};
use crate::voices::PARTS;

/// For a part that is an octave from its interval, and for one that changes octave between two phrases.
const TRANSPOSING: f32 = 0.3;
const CHANGING: f32 = 0.2;
/// For two parts that come to sing the same line, or a lower voice that lies above a higher one.
const CROSSING: f32 = 0.6;
/// The octaves that each part considers.
const CANDIDATES: usize = 3;

type Intervals = [Interval; PARTS];

/// The parts' intervals in each of a section's `phrases`. One who does not follow the lead has none.
pub fn choose(
    phrases: &[&[Timed<Note>]],
    tasks: [Task; PARTS],
    voices: [VoiceType; PARTS],
) -> Vec<Intervals> {
    let asked = tasks.map(|task| match task {
        Task::Follow(interval) => interval,
        Task::Silent | Task::Hold(_) => Interval::Off,
    });
    let options = Vec::from_iter(phrases.iter().map(|phrase| options(phrase, asked, voices)));
    cheapest_options(&options, |_, from: Intervals, to: Intervals| {
        CHANGING * from.into_iter().zip(to).filter(|(from, to)| from != to).count() as f32
    })
}

fn options(
    phrase: &[Timed<Note>],
    asked: Intervals,
    voices: [VoiceType; PARTS],
) -> Vec<(Intervals, f32)> {
    let mut options = vec![(asked, 0.0)];
    for part in (0..PARTS).filter(|&part| asked[part] != Interval::Off) {
        let crosses = |intervals: Intervals, other: usize| {
            let order = (intervals[part] as i32).cmp(&(intervals[other] as i32));
            let heights = voices[part].height().zip(voices[other].height());
            match order.is_eq() {
                true => asked[part] != asked[other],
                false => heights.is_some_and(|(own, other)| own.cmp(&other) == order.reverse()),
            }
        };
        let candidates = candidates(asked[part], phrase, voices[part]);
        options = with_part(&options, part, candidates.into_iter(), |intervals| {
            let others = (0..part).filter(|&other| asked[other] != Interval::Off);
            CROSSING * others.filter(|&other| crosses(intervals, other)).count() as f32
        });
    }
    options
}

/// The best octaves of an interval for one part alone. The lead's own voice goes where it is sent.
fn candidates(asked: Interval, phrase: &[Timed<Note>], voice: VoiceType) -> Vec<(Interval, f32)> {
    let (reach, range) = (if voice == VoiceType::Own { 0 } else { 3_i32 }, voice.range());
    let mut candidates = Vec::from_iter((-reach..=reach).filter_map(|octaves| {
        let moved = asked.moved_by_octaves(octaves)?;
        let cost = share_beyond(range, moved, phrase) + TRANSPOSING * (octaves.abs() as f32).sqrt();
        Some((moved, cost))
    }));
    candidates.sort_by(|a, b| a.1.total_cmp(&b.1));
    candidates.truncate(CANDIDATES);
    candidates
}

fn share_beyond(range: KeySet, interval: Interval, phrase: &[Timed<Note>]) -> f32 {
    let key =
        |note: &Timed<Note>| (f32::from(note.value.key) + interval.usual_semitones()).round() as u8;
    let length = |note: &Timed<Note>| note.span.len();
    let beyond: Ms = phrase.iter().filter(|note| !range.contains(key(note))).map(length).sum();
    beyond as f32 / phrase.iter().map(length).sum::<Ms>() as f32
}
