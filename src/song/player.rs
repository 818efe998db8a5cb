//! Reads the score on the audio thread. What it says depends on the place in the song alone, and not on
//! where playback began.

use std::sync::Arc;

use super::SharedSong;
use super::score::{LeadNote, PartNote, SLIDE, Score};
use super::stale::Doubt;
use super::timeline::{Ms, Span, Timed, ms_of};
use crate::dsp::fast;
use crate::music::{Tonality, Vowel, hz_to_key};
use crate::sync::Edition;
use crate::voices::PARTS;

/// A vowel's first periods come before its pitch, by up to this long.
const ONSET: Ms = 80;
/// A held vowel swells and dies away over these times.
const SWELL_MS: (f32, f32) = (120.0, 150.0);
/// A note that is being edited is heard for this long.
const AUDITION_SECONDS: f32 = 0.6;
const AUDITION_FADE_SECONDS: f32 = 0.04;

/// The lead's note at a moment.
#[derive(Clone, Copy)]
pub struct LeadCue {
    pub key: u8,
    /// The key that `tune=scale` moves it to.
    pub scale_key: u8,
    /// Whether it is moved onto its key in any case.
    pub is_tuned: bool,
    /// The pitch that it was sung at, if that is known.
    pub centre: Option<f32>,
    /// How soon a note follows on it that is not moved.
    pub seconds_to_untuned: Option<f32>,
}

/// What a part sings at a moment.
#[derive(Clone, Copy)]
pub struct PartCue {
    pub key: u8,
    pub vowel: Vowel,
    /// The share that it takes of what the lead does beyond vibrato.
    pub slide_share: f32,
    /// The gain of a sustained vowel.
    pub swell: f32,
}

/// What the song has at a moment. Pitches are semitones from the reference that is set.
#[derive(Clone, Copy, Default)]
pub struct SongCue {
    /// How far its keys lie above that reference's.
    pub tuning_semitones: f32,
    pub tonality: Option<Tonality>,
    /// The lead's pitch as it was captured or, just before a note, the one that it will start on.
    pub pitch: Option<f32>,
    pub lead: Option<LeadCue>,
    pub parts: [Option<PartCue>; PARTS],
    pub seats: [usize; PARTS],
    /// In a rest of the lead, the parts that take its breath, since they are to sing its next words.
    pub breathing: [bool; PARTS],
}

/// The audio thread's end of the song.
pub struct Player {
    shared: Arc<SharedSong>,
    score: Arc<Score>,
    edition: Edition,
    doubt: Doubt,
    /// The part and the key that are being tried, and for how long they have been.
    audition: Option<(usize, u8, f32)>,
}

impl Player {
    pub fn new(shared: Arc<SharedSong>) -> Self {
        let (edition, score) = shared.score();
        Self { shared, score, edition, doubt: Doubt::default(), audition: None }
    }

    pub fn reset(&mut self) {
        (self.doubt, self.audition) = (Doubt::default(), None);
    }

    /// Forgets its doubts, as after a jump to a place that may not have changed.
    pub fn trust(&mut self) {
        self.doubt = Doubt::default();
    }

    /// Takes up a song that another thread has put in the place of its own.
    pub fn look_for_changes(&mut self) {
        if let Some((edition, score)) = self.shared.score_since(self.edition) {
            (self.edition, self.score) = (edition, score);
        }
    }

    pub fn has_song(&self) -> bool {
        !self.score.ranges.is_empty()
    }

    /// Whether what is being sung is not what was captured.
    pub fn is_stale(&self) -> bool {
        self.doubt.is_stale()
    }

    /// How long a part may yet sing by itself, after this place in the song.
    pub fn seconds_to_hold(&self, seconds: f64) -> f32 {
        let ends =
            self.score.parts.iter().filter_map(|notes| notes.last()).map(|note| note.span.end);
        ends.max().map_or(0.0, |end| (f64::from(end) / 1e3 - seconds).max(0.0) as f32)
    }

    pub fn audition(&mut self, part: usize, key: u8) {
        let so_far = self.audition.map_or(0.0, |it| it.2.min(AUDITION_FADE_SECONDS));
        self.audition = (part < PARTS && key < 128).then_some((part, key, so_far));
    }

    /// Lets `seconds` pass in which the singer is at `hz`, and the song at `place`.
    pub fn hear(&mut self, place: Option<f64>, hz: Option<f32>, seconds: f32) {
        match place.map(ms_of).filter(|&time| self.score.ranges.at(time).is_some()) {
            Some(time) => self.doubt.hear(
                &self.score.song.curve,
                time,
                hz.map(|hz| hz_to_key(hz, 440.0)),
                seconds,
            ),
            None => self.trust(),
        }
        self.audition = self
            .audition
            .map(|(part, key, so_far)| (part, key, so_far + seconds))
            .filter(|it| it.2 < AUDITION_SECONDS);
    }

    /// What is to be sung at a `place`, unless that is left to the live notes. The notes are read
    /// `glide_seconds` early, so that a glide is halfway at their edge.
    pub fn cue(
        &self,
        place: Option<f64>,
        glide_seconds: f32,
        reference_hz: f32,
    ) -> Option<SongCue> {
        let place =
            place.filter(|&place| !self.is_stale() && self.score.ranges.at(ms_of(place)).is_some());
        if place.is_none() && self.audition.is_none() {
            return None;
        }
        let (Score { song, seats, .. }, above_440) =
            (&*self.score, hz_to_key(440.0, reference_hz) - 69.0);
        let tuning_semitones =
            if self.has_song() { song.tuning_semitones() + above_440 } else { 0.0 };
        let mut cue = SongCue { tuning_semitones, seats: *seats, ..SongCue::default() };
        if let Some(place) = place {
            let (now, time) = (ms_of(place), ms_of(place + f64::from(glide_seconds)));
            let coming =
                || song.curve.sung(Span::new(now, now + ONSET)).next().map(|it| it.1.pitch());
            cue.tonality = Some(song.key_at(time));
            cue.pitch = song.curve.pitch_at(place).or_else(coming).map(|pitch| pitch + above_440);
            cue.lead =
                self.score.lead.at(time).map(|note| self.lead_cue(note, time, tuning_semitones));
            cue.parts = self
                .score
                .parts
                .each_ref()
                .map(|notes| Some(part_cue(notes.at(time)?.value, time)));
            let next = song
                .lead()
                .during(Span::new(time, Span::ALWAYS.end))
                .first()
                .or(song.lead().last());
            cue.breathing = self.score.parts.each_ref().map(|notes| {
                let note = next
                    .filter(|_| cue.lead.is_none())
                    .and_then(|next| notes.at(next.span.middle()));
                note.is_some_and(|note| note.value.vowel == Vowel::Words)
            });
        }
        if let Some((part, key, so_far)) = self.audition {
            let swell = (so_far.min(AUDITION_SECONDS - so_far) / AUDITION_FADE_SECONDS).min(1.0);
            cue.parts[part] = Some(PartCue { key, vowel: Vowel::Aah, slide_share: 0.0, swell });
        }
        Some(cue)
    }

    fn lead_cue(
        &self,
        &Timed { span, value }: &Timed<LeadNote>,
        time: Ms,
        tuning_semitones: f32,
    ) -> LeadCue {
        let next = self.score.lead.at(span.end).filter(|next| !next.value.note.is_tuned);
        LeadCue {
            key: value.note.key,
            scale_key: value.scale_key,
            is_tuned: value.note.is_tuned,
            centre: value.centre.map(|centre| centre + tuning_semitones),
            seconds_to_untuned: next.map(|_| (span.end - time) as f32 / 1e3),
        }
    }
}

fn part_cue(PartNote { key, vowel, staying, slur }: PartNote, time: Ms) -> PartCue {
    let outside = staying.map_or(SLIDE, |span| (span.start - time).max(time - span.end));
    let swell =
        ((time - slur.start) as f32 / SWELL_MS.0).min((slur.end - time) as f32 / SWELL_MS.1);
    PartCue {
        key,
        vowel,
        slide_share: outside.clamp(0, SLIDE) as f32 / SLIDE as f32,
        swell: fast::ease(swell.clamp(0.0, 1.0)),
    }
}
