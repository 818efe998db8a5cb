//! The `scale` source: voices at intervals of the scale from the sung note.
//!
//! Each part has a key, for MIDI and the recorder, and a pitch curve, which is what it sings. With full
//! expression the curve is the singer's own plus the interval, so naming the note only refines it. But a
//! part that follows chords may stay on its key while the melody moves, so once it has arrived there it
//! takes only the vibrato.

use super::guide::GuidedKeys;
use crate::dsp::{flush, one_pole_step};
use crate::melody::SungKey;
use crate::midi::{NoteSet, PLAIN_VELOCITY};
use crate::music::{ChordScale, Interval};
use crate::notes::settings::NoteSettings;
use crate::voices::{Arrival, PARTS};

/// A change of interval with no glide: quick, but without a jolt.
const SHORTEST_GLIDE_MS: f32 = 15.0;
/// A glide has gone this many time constants when its time is up.
const GLIDE_TIME_CONSTANTS: f32 = 3.5;
/// Joins the steps from one frame of the singer's pitch to the next.
const JOIN_SECONDS: f32 = 0.002;

/// How quickly a part that follows chords joins the lead's slide when it has a new key.
const JOIN_SLIDE_SECONDS: f32 = 0.008;

/// How long a part takes from one interval to another.
pub fn glide_seconds(settings: &NoteSettings) -> f32 {
    settings.voices.glide_ms.max(SHORTEST_GLIDE_MS) / 1e3
}

/// The share of the rest of that way which it goes in `seconds`.
pub fn glide_step(settings: &NoteSettings, seconds: f32) -> f32 {
    one_pole_step(glide_seconds(settings) / GLIDE_TIME_CONSTANTS, seconds.recip())
}

/// The lead during a tick, in semitones.
#[derive(Clone, Copy)]
pub struct LeadPitch {
    pub pitch: Option<f32>,
    /// How much of that is vibrato, and how far the tuning puts its note from equal temperament.
    pub vibrato: f32,
    pub detune: f32,
    /// The share of its movement that the parts take.
    pub expression: f32,
}

/// What a part sings at present.
#[derive(Clone, Copy)]
pub struct PartCurve {
    pub key: u8,
    /// Its pitch, and how much of that is the lead's movement.
    pub pitch: f32,
    pub carried_semitones: f32,
}

/// One part's line.
#[derive(Clone, Copy)]
struct PartState {
    key: u8,
    /// The sung key and the voice's, on their way to the prompt ones.
    from: f32,
    to: f32,
    /// The voice's prompt key, and how far it has got in arriving there.
    goal: u8,
    arrival: Arrival,
    /// The share that it takes of what the lead does beyond vibrato, and all that it takes.
    slide_share: f32,
    carried_semitones: f32,
}

/// Harmony from the melody, and from a guiding chord if there is one.
pub struct ScaleHarmony {
    /// The keys of all the lines, each once.
    pub notes: NoteSet,
    lines: [Option<PartState>; PARTS],
    guided: GuidedKeys,
    /// The lead's pitch, or the last that it had.
    pitch: f32,
    /// How long it has had none.
    gap_seconds: f32,
}

impl ScaleHarmony {
    /// The harmony outlasts the pitch by this long, so that consonants stay within the chord.
    pub const HOLD_SECONDS: f32 = 0.25;

    pub fn new() -> Self {
        Self {
            notes: NoteSet::EMPTY,
            lines: [None; _],
            guided: GuidedKeys::default(),
            pitch: 0.0,
            gap_seconds: Self::HOLD_SECONDS,
        }
    }

    /// Ends every note.
    pub fn clear(&mut self) {
        self.notes.clear();
        self.guided = GuidedKeys::default();
        (self.lines, self.gap_seconds) = ([None; _], Self::HOLD_SECONDS);
    }

    /// Lets `seconds` pass, with the `lead` on the `sung` key, which is one of the scale's.
    pub fn follow(
        &mut self,
        settings: &NoteSettings,
        sung: &SungKey,
        chord: Option<ChordScale>,
        lead: LeadPitch,
        seconds: f32,
    ) {
        let keys = sung.key().zip(sung.prompt_key());
        let Some((sure, prompt)) = keys.filter(|_| sung.silent_seconds() < Self::HOLD_SECONDS)
        else {
            return self.clear();
        };
        // A glide has all the time of a consonant, so that a syllable starts on its own note.
        let mut elapsed = seconds;
        if let Some(pitch) = lead.pitch {
            elapsed += std::mem::take(&mut self.gap_seconds);
            self.pitch += one_pole_step(JOIN_SECONDS, elapsed.recip()) * (pitch - self.pitch);
        } else {
            if self.notes.keys.is_empty() {
                self.pitch = f32::from(prompt) + lead.detune;
            }
            self.gap_seconds += seconds;
        }
        let kept = 1.0 - glide_step(settings, elapsed);
        let approach = |value: f32, goal: f32| goal + flush((value - goal) * kept);

        self.notes.clear();
        let [sure_keys, prompt_keys] = self.keys(settings, chord, [sure, prompt], seconds);
        for ((line, key), to) in self.lines.iter_mut().zip(sure_keys).zip(prompt_keys) {
            *line = key.zip(to).map(|(key, goal)| {
                self.notes.hold(key, PLAIN_VELOCITY);
                let (from, to) = (f32::from(prompt) + lead.detune, f32::from(goal));
                let arrival = Arrival::default();
                let new = PartState {
                    key,
                    from,
                    to,
                    goal,
                    arrival,
                    slide_share: 1.0,
                    carried_semitones: 0.0,
                };
                let old = line.unwrap_or(new);
                let mut arrival = if old.goal == goal { old.arrival } else { arrival };
                arrival.advance(if lead.pitch.is_some() { seconds } else { 0.0 });
                let share = if chord.is_some() { arrival.share() } else { 1.0 };
                let slide_share = share.min(old.slide_share + elapsed / JOIN_SLIDE_SECONDS);
                let (from, to) = (approach(old.from, from), approach(old.to, to));
                let carried = lead.vibrato + slide_share * (self.pitch - from - lead.vibrato);
                PartState {
                    from,
                    to,
                    arrival,
                    slide_share,
                    carried_semitones: lead.expression * carried,
                    ..new
                }
            });
        }
    }

    /// The parts' keys for each of two `sung` ones.
    fn keys(
        &mut self,
        settings: &NoteSettings,
        chord: Option<ChordScale>,
        sung: [u8; 2],
        seconds: f32,
    ) -> [[Option<u8>; PARTS]; 2] {
        let chosen = settings.intervals();
        let intervals = std::array::from_fn(|part| *chosen.get(part).unwrap_or(&Interval::Off));
        if let Some(chord) = chord {
            return self.guided.follow(chord, intervals, sung, seconds);
        }
        self.guided = GuidedKeys::default();
        let scale = settings.tonality.keys();
        sung.map(|key| intervals.map(|interval| interval.key_in(scale, key)))
    }

    /// What each part sings.
    pub fn curves(&self) -> [Option<PartCurve>; PARTS] {
        let curve = |PartState { key, to, carried_semitones, .. }: PartState| PartCurve {
            key,
            pitch: to + carried_semitones,
            carried_semitones,
        };
        self.lines.map(|line| line.map(curve))
    }
}
