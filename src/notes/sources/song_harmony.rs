//! The pitch curves of the song's parts.
//!
//! As in [scale harmony](super::scale_harmony), a part sings the lead's own curve plus an interval. Here the
//! curve is the captured one and the notes are known, so nothing lags and nothing is guessed.

use super::scale_harmony::{LeadPitch, PartCurve, glide_seconds, glide_step};
use crate::dsp::{flush, one_pole_step};
use crate::music::Vowel;
use crate::notes::settings::NoteSettings;
use crate::song::{LeadCue, SongCue};
use crate::voices::{Delivery, PARTS};

/// Up to the first of these from its key, the lead is out of tune and the parts go with it, so that their
/// intervals are true. By the second it has been given another name, and they keep to that.
const MISS_SEMITONES: (f32, f32) = (0.5, 1.0);
/// The time constants with which a part takes up the lead's movement, and lets go of it in a rest.
const JOIN_SECONDS: f32 = 0.002;
const LET_GO_SECONDS: f32 = 0.05;
/// A swell that is cut short takes this long.
const QUICKEST_SWELL_SECONDS: f32 = 0.02;

#[derive(Clone, Copy)]
struct PartState {
    key: u8,
    /// Its key with the song's tuning, or the pitch that it has on the way there.
    pitch: f32,
    carried_semitones: f32,
    delivery: Delivery,
}

/// Harmony from the song.
#[derive(Default)]
pub struct SongHarmony {
    lines: [Option<PartState>; PARTS],
    /// The pitch that the lead's movement is measured from, while it has one.
    origin: Option<f32>,
}

impl SongHarmony {
    /// How early a note begins, so that the glide to it is halfway at its edge.
    pub fn head_start_seconds(settings: &NoteSettings) -> f32 {
        0.2 * glide_seconds(settings)
    }

    /// Lets `seconds` pass, in which the `lead` is heard `shift_semitones` from where it was sung.
    pub fn follow(
        &mut self,
        settings: &NoteSettings,
        cue: &SongCue,
        lead: LeadPitch,
        shift_semitones: f32,
        seconds: f32,
    ) {
        let glide = glide_step(settings, seconds);
        let approach =
            |value: f32, goal: f32, step: f32| goal + flush((value - goal) * (1.0 - step));
        let was_resting = self.origin.is_none();
        let origin = cue
            .lead
            .and_then(|note| origin_of(note, shift_semitones, cue.tuning_semitones + lead.detune));
        let origin = origin.filter(|_| lead.pitch.is_some());
        self.origin = origin.map(|goal| approach(self.origin.unwrap_or(goal), goal, glide));
        let slide =
            lead.pitch.zip(self.origin).map(|(pitch, origin)| pitch - origin - lead.vibrato);

        for ((line, part), seat) in self.lines.iter_mut().zip(cue.parts).zip(cue.seats) {
            *line = part.map(|part| {
                let has_words = part.vowel == Vowel::Words;
                let share = if has_words { part.slide_share } else { 0.0 };
                let new = PartState {
                    key: part.key,
                    pitch: f32::from(part.key) + cue.tuning_semitones,
                    carried_semitones: lead.expression
                        * (lead.vibrato + share * slide.unwrap_or(0.0)),
                    delivery: Delivery {
                        vowel: part.vowel,
                        swell: if has_words { 1.0 } else { part.swell },
                        seat,
                    },
                };
                // A syllable starts on its own note.
                let is_new = has_words && was_resting && slide.is_some();
                let old = line.unwrap_or(new);
                let time = if slide.is_some() { JOIN_SECONDS } else { LET_GO_SECONDS };
                let [glide, join] =
                    if is_new { [1.0; 2] } else { [glide, one_pole_step(time, seconds.recip())] };
                let most = seconds / QUICKEST_SWELL_SECONDS;
                let swell = old.delivery.swell
                    + (new.delivery.swell - old.delivery.swell).clamp(-most, most);
                PartState {
                    pitch: approach(old.pitch, new.pitch, glide),
                    carried_semitones: approach(old.carried_semitones, new.carried_semitones, join),
                    delivery: Delivery { swell, ..new.delivery },
                    ..new
                }
            });
        }
    }

    /// What each part sings, and how.
    pub fn curves(&self) -> [Option<(PartCurve, Delivery)>; PARTS] {
        self.lines.map(|line| {
            let PartState { key, pitch, carried_semitones, delivery } = line?;
            Some((PartCurve { key, pitch: pitch + carried_semitones, carried_semitones }, delivery))
        })
    }
}

fn origin_of(note: LeadCue, shift_semitones: f32, tuning_semitones: f32) -> Option<f32> {
    let heard = note.centre? + shift_semitones;
    let miss = heard - f32::from(note.key) - tuning_semitones;
    let shared = (MISS_SEMITONES.1 - miss.abs()) / (MISS_SEMITONES.1 - MISS_SEMITONES.0);
    Some(heard - miss * shared.clamp(0.0, 1.0))
}
