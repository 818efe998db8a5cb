//! Writes the parts that hold notes of the chords on a vowel.
//!
//! They stand in close position around the melody, from the top down, and move as little as they can. Costs
//! are in semitones of movement.

use super::timeline::{Ms, Span, Timed, Timeline};
use super::{Note, Song, Task};
use crate::analysis::viterbi::cheapest_options;
use crate::choice::Choice;
use crate::music::part_writing::with_part;
use crate::music::{Chord, KeySet, VoiceType, Vowel};
use crate::voices::PARTS;

/// The top part lies this far above the middle of the melody, and each other so much below the last.
const TOP_SEMITONES: f32 = 2.0;
const SPACING_SEMITONES: f32 = 4.5;
/// Fewer than three make no chord around the melody, so they keep below it.
const FEW_TOP_SEMITONES: f32 = -6.0;
/// A bass keeps near this key (B2), and no other part has its place lower.
const BASS_KEY: f32 = 47.0;
/// The keys that each part considers, and the combinations that are kept for each chord.
const CANDIDATES: usize = 4;
const OPTIONS: usize = 24;
/// For each semitone that a part lies from its place.
const STRAYING: f32 = 0.4;
/// For each note of the chord that could have been sung, and more for its third.
const MISSING_NOTE: f32 = 3.0;
const MISSING_THIRD: f32 = 3.0;
/// For the lowest of three or more that is not on the chord's bass. A bass, even alone, would rather leap a
/// fifth there and back.
const NO_BASS: f32 = 2.0;
const BASS_ASTRAY: f32 = 16.0;
/// What each semitone of such a leap costs, so that a bass stays low.
const BASS_LEAPING: f32 = 0.3;
/// For two that meet or cross, and for two that rub: a semitone anywhere, or up to a third below this key (C3).
const CROSSING: f32 = 20.0;
const RUBBING: f32 = 3.0;
const MUDDY_KEY: u8 = 48;
/// A chord that only reaches so far into a section is not sung there.
const BRIEFEST: Ms = 250;

/// A part that holds, with the pitch that it keeps near.
#[derive(Clone, Copy)]
struct Holder {
    part: usize,
    vowel: Vowel,
    home: f32,
    /// Whether it is the lowest, and low enough that the chord stands on it.
    is_bass: bool,
}

/// Adds the notes of those who hold in a `section`.
pub fn write(
    song: &Song,
    section: &Timed<[Task; PARTS]>,
    chords: &Timeline<Chord>,
    parts: &mut [Timeline<Note>; PARTS],
) {
    let holders = holders(song, section);
    if holders.is_empty() {
        return;
    }
    let within = |chord: &Timed<Chord>| {
        let span = chord
            .span
            .within(section.span)
            .filter(|it| *it == chord.span || it.len() >= BRIEFEST)?;
        Some((span, chord.value))
    };
    let chords: Vec<_> = chords.during(section.span).iter().filter_map(within).collect();
    let options: Vec<_> =
        chords.iter().map(|&(span, chord)| voicings(song, &holders, span, chord)).collect();
    let moved = |_, from: [u8; PARTS], to: [u8; PARTS]| {
        let cost = |(place, holder): (usize, &Holder)| {
            let weight = if holder.is_bass { BASS_LEAPING } else { 1.0 };
            weight * f32::from(from[place].abs_diff(to[place]))
        };
        holders.iter().enumerate().map(cost).sum()
    };
    for (&(span, _), keys) in chords.iter().zip(cheapest_options(&options, moved)) {
        for (&Holder { part, vowel, .. }, key) in holders.iter().zip(keys) {
            parts[part].put(span, Note { vowel, ..Note::on(key) });
        }
    }
    for holder in holders {
        parts[holder.part]
            .join(|last, next| last.value == next.value && last.value.vowel != Vowel::Words);
    }
}

/// From the highest down.
fn holders(song: &Song, section: &Timed<[Task; PARTS]>) -> Vec<Holder> {
    let notes = Some(song.lead().during(section.span))
        .filter(|notes| !notes.is_empty())
        .unwrap_or(song.lead());
    let mut melody: Vec<_> = notes.iter().map(|note| note.value.key).collect();
    melody.sort_unstable();
    let count = section.value.iter().filter(|task| matches!(task, Task::Hold(_))).count();
    let top = if count < 3 { FEW_TOP_SEMITONES } else { TOP_SEMITONES };
    let middle = f32::from(melody.get(melody.len() / 2).copied().unwrap_or(60));
    let mut place =
        (middle + top + SPACING_SEMITONES).max(BASS_KEY + count as f32 * SPACING_SEMITONES);
    let holder = |part: usize| {
        let (Task::Hold(vowel), range) = (section.value[part], song.voices[part].range()) else {
            return None;
        };
        let (lowest, highest) = (f32::from(range.lowest()?), f32::from(range.highest()?));
        place -= SPACING_SEMITONES;
        let home = match song.voices[part].height() {
            Some(_) => 0.5 * (lowest + highest),
            None => place.clamp(lowest + SPACING_SEMITONES, highest - SPACING_SEMITONES),
        };
        Some(Holder { part, vowel, home, is_bass: false })
    };
    let mut holders: Vec<_> = (0..PARTS).filter_map(holder).collect();
    holders.sort_by(|a, b| b.home.total_cmp(&a.home));
    if let Some(lowest) = holders.last_mut() {
        if song.voices[lowest.part] == VoiceType::Bass {
            (lowest.home, lowest.is_bass) = (BASS_KEY, true);
        }
        let is_low = VoiceType::Auto.for_key(lowest.home) == VoiceType::Bass;
        lowest.is_bass |= count == PARTS || (count > 2 && is_low);
    }
    holders
}

/// The best ways for the holders to share a chord: a key for each, in their order.
fn voicings(song: &Song, holders: &[Holder], span: Span, chord: Chord) -> Vec<([u8; PARTS], f32)> {
    let mut voicings = vec![([0; PARTS], 0.0)];
    for (place, holder) in holders.iter().enumerate() {
        let open = song.keys_open_to(holder.part, span.middle());
        let distance = |key: u8| (f32::from(key) - holder.home).abs();
        let mut keys: Vec<_> =
            if open.len() == 1 { open } else { open & chord.tones() }.iter().collect();
        keys.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let nearest = keys.iter().take(CANDIDATES).map(|&key| (key, STRAYING * distance(key)));
        voicings = with_part(&voicings, place, nearest, |voicing| {
            let (key, above) = (voicing[place], voicing[..place].last());
            match above.map(|&above| i32::from(above) - i32::from(key)) {
                Some(..=0) => CROSSING,
                Some(1) => RUBBING,
                Some(2..=4) if key < MUDDY_KEY => RUBBING,
                _ => 0.0,
            }
        });
    }
    let thirds =
        [3, 4].map(|semitones| 1 << ((chord.root().index() + semitones) % 12)).iter().sum::<u16>()
            & chord.tones().classes();
    let no_bass = match holders.last() {
        Some(Holder { is_bass: true, .. }) => BASS_ASTRAY,
        _ => NO_BASS * f32::from(holders.len() > 2),
    };
    for (voicing, cost) in &mut voicings {
        let sung = voicing[..holders.len()].iter().copied().collect::<KeySet>().classes();
        let possible = chord.tones().classes().count_ones().min(holders.len() as u32);
        let lacks_bass = usize::from(voicing[holders.len() - 1] % 12) != chord.bass().index();
        *cost += MISSING_NOTE * possible.saturating_sub(sung.count_ones()) as f32
            + MISSING_THIRD * f32::from(holders.len() > 1 && thirds != 0 && sung & thirds == 0)
            + no_bass * f32::from(lacks_bass);
    }
    voicings.sort_by(|a, b| a.1.total_cmp(&b.1));
    voicings.truncate(OPTIONS);
    voicings
}
