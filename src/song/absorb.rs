//! Takes what has been captured into the song, and leaves the rest of the song as it was.

use std::sync::Arc;

use super::beats::tempos_of;
use super::capture::{Frames, Take};
use super::curve::{Curve, FRAME};
use super::timeline::{Ms, Span, Timeline};
use super::transcribe::{Purpose, transcribe, unnamed_notes};
use super::{LEAD, Song, Task};
use crate::analysis::key::{Clue, PlayedNotes, TakeKeys};
use crate::music::{KeySet, Tonality, VoiceType, key_to_hz};
use crate::voices::PARTS;

/// A take that is nearer to the reference than this is taken to mean it.
const IN_TUNE_SEMITONES: f32 = 0.08;
/// With fewer notes and chords than this, the key that is set is kept.
const FEWEST_CLUES: usize = 4;
/// An edit is dropped if more than this share of the frames under it are now this far from what they were.
const OTHER_SHARE: f32 = 0.3;
const OTHER_CENTS: u16 = 70;

/// What the controls say about a take.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brief {
    pub tonality: Tonality,
    pub reference_hz: f32,
    /// Whether the key and the tuning are to be found.
    pub finds_key: bool,
    pub tasks: [Task; PARTS],
    pub voices: [VoiceType; PARTS],
}

impl Song {
    /// The song with all the captured `frames` in it.
    pub fn with_frames(&self, frames: &Frames, brief: &Brief, progress: &dyn Fn(f32)) -> Self {
        self.absorbing(frames.take(), brief, progress)
    }

    /// What a user should be told if a capture has made this of the song `before`, and lost edits.
    pub fn lost_edits(&self, before: &Self) -> Option<String> {
        let edits = |song: &Self| song.notes().filter(|it| it.note.is_edited).count();
        let lost = edits(before).saturating_sub(edits(self));
        (lost > 0).then(|| {
            format!(
                "edited notes that were dropped, since the melody under them has changed: {lost}"
            )
        })
    }

    /// The song with a take in the place of what it had there. `progress` is told the share that is done.
    pub(super) fn absorbing(&self, mut take: Take, brief: &Brief, progress: &dyn Fn(f32)) -> Self {
        // A stretch with no singing at all, where there was some, is a track that was muted.
        take.stretches.retain(|new| {
            new.frames.iter().any(Option::is_some) || self.curve.sung(new.span()).next().is_none()
        });
        let spans: Vec<_> = take.stretches.iter().map(|stretch| stretch.span()).collect();
        if spans.is_empty() {
            return self.clone();
        }
        let mut song = Self { voices: brief.voices, ..self.clone() };
        if self.curve.stretches().is_empty() && self.lead().is_empty() {
            (song.reference_hz, song.sections) =
                (brief.reference_hz, Timeline::always(brief.tasks));
            song.tempos = Timeline::default();
        }
        take.stretches.into_iter().for_each(|stretch| Arc::make_mut(&mut song.curve).put(stretch));
        song.drop_edits_unlike(&self.curve);
        let passes = take.counts.chunk_by(|last, next| next.time - last.time == FRAME);
        passes.flat_map(tempos_of).for_each(|(span, tempo)| song.tempos.put(span, tempo));
        song.tempos.fill();
        if song.tempos.is_empty() {
            song.tempos = self.tempos.clone();
        }
        progress(0.1);
        song.find_keys(self, &take.played, brief);
        progress(0.6);
        let spans = song.find_lead(&spans);
        progress(0.8);
        let heard = song.name_chords(&take.played);
        for &span in &spans {
            let entered: Vec<_> = song
                .chords
                .during(span)
                .iter()
                .filter(|mark| mark.value.is_edited)
                .copied()
                .collect();
            song.chords.cut(span);
            for mark in heard.during(span).iter().chain(&entered) {
                mark.span
                    .within(span)
                    .into_iter()
                    .for_each(|span| song.chords.put(span, mark.value));
            }
        }
        song.chords.join(|last, next| last.value == next.value);
        spans.into_iter().for_each(|span| song.arrange(span));
        song
    }

    /// Finds the lead's notes again during the `spans`, and gives those widened to whole notes.
    pub(super) fn find_lead(&mut self, spans: &[Span]) -> Vec<Span> {
        let found = transcribe(&self.curve, self.tuning_semitones(), &self.keys, Purpose::Harmony);
        let whole = |&span: &Span| {
            let notes = [self.lead(), &found].into_iter().flat_map(|notes| notes.during(span));
            notes.fold(span, |whole, note| whole.with(note.span))
        };
        let spans: Vec<_> = spans.iter().map(whole).collect();
        spans.iter().for_each(|&span| self.lines[LEAD].renew(span, &found));
        spans
    }

    /// An edit was made for the melody that was there, so it goes when another has been sung.
    fn drop_edits_unlike(&mut self, old: &Curve) {
        let is_alike = |span: Span| {
            let (mut compared, mut differing) = (0.0, 0.0);
            for (time, before) in old.frames(span) {
                let now = self
                    .curve
                    .frames(Span::new(time - FRAME / 2, time + FRAME / 2))
                    .next()
                    .and_then(|it| it.1);
                let is_same =
                    before.zip(now).is_some_and(|(a, b)| a.cents.abs_diff(b.cents) < OTHER_CENTS);
                compared += f32::from(before.or(now).is_some());
                differing += f32::from(before.or(now).is_some() && !is_same);
            }
            differing <= OTHER_SHARE * compared
        };
        for line in &mut self.lines {
            line.notes.retain(|note| !note.value.is_edited || is_alike(note.span));
            line.rests.retain(|rest| is_alike(rest.span));
        }
    }

    /// Gives a key to all that the `old` song had not heard, and a tuning to a first take.
    fn find_keys(&mut self, old: &Self, played: &[(Ms, KeySet)], brief: &Brief) {
        let clues = if brief.finds_key { self.clues(played) } else { Vec::new() };
        self.keys = Timeline::always(brief.tonality);
        if clues.len() >= FEWEST_CLUES {
            let found = TakeKeys::find(&Vec::from_iter(clues.iter().map(|it| it.1)));
            self.keys = Timeline::default();
            for (&(time, _), tonality) in clues.iter().zip(found.tonalities) {
                self.keys.put(Span::new(time, Span::ALWAYS.end), tonality);
            }
            // Beside an instrument, a singer who is away from the reference is out of tune.
            let is_alone = clues.iter().all(|it| matches!(it.1, Clue::Sung(_)));
            let is_first = old.curve.stretches().is_empty();
            if is_first && is_alone && found.tuning_semitones.abs() > IN_TUNE_SEMITONES {
                self.reference_hz =
                    (10.0 * key_to_hz(69.0 + found.tuning_semitones, self.reference_hz)).round()
                        / 10.0;
            }
        }
        for heard in old.curve.stretches().iter().map(|stretch| stretch.span()) {
            for key in old.keys.during(heard) {
                key.span.within(heard).into_iter().for_each(|span| self.keys.put(span, key.value));
            }
        }
        // A key that lies only in a rest between two takes is none of the song's.
        let curve = &self.curve;
        if curve.sung(Span::ALWAYS).next().is_some() {
            self.keys.retain(|key| curve.sung(key.span).next().is_some());
        }
        self.keys.fill();
        self.keys.join(|last, next| last.value == next.value);
    }

    /// All that speaks for a key, with the time at which each begins.
    fn clues(&self, played: &[(Ms, KeySet)]) -> Vec<(Ms, Clue)> {
        let (tuning, seconds) = (self.tuning_semitones(), FRAME as f32 / 1e3);
        let sung = unnamed_notes(&self.curve, tuning, Purpose::Harmony).into_iter();
        let mut clues: Vec<_> = sung.map(|(time, note)| (time, Clue::Sung(note))).collect();
        let mut accompaniment = PlayedNotes::default();
        for &(time, keys) in played {
            let start = time - (1e3 * PlayedNotes::SEGMENT_SECONDS) as Ms;
            clues.extend(
                accompaniment
                    .follow(keys.classes(), seconds)
                    .map(|weights| (start, Clue::Played(weights))),
            );
        }
        clues.sort_by_key(|clue| clue.0);
        clues
    }
}
