//! The notes that are worked out from the singer and the listener on each tick. Each analysis runs only while something needs it.

use super::lead_tuner::LeadTuner;
use super::settings::{Guide, NoteSettings, Placement, RecordFrom, Source, Tune};
use super::sources::{GuideChord, HeardChord, LeadPitch, ScaleHarmony, SongHarmony, TrackedNotes};
use super::temperament::Temperament;
use crate::analysis::listener::{HeardFrame, HeardPitch};
use crate::analysis::pitch::{PitchCurve, PitchFrame};
use crate::dsp::{Smoother, TICK};
use crate::melody::{Contour, Inflection, Intonation, SungKey, Vibrato};
use crate::midi::MidiOut;
use crate::music::{ChordScale, KeySet};
use crate::song::SongCue;
use crate::voices::Movement;

/// Which analyses are needed.
#[derive(Clone, Copy)]
pub struct Needs {
    heard_notes: bool,
    sung_notes: bool,
    key: bool,
    chord: bool,
    guide: Guide,
    placement: bool,
    harmony: bool,
    tune: Tune,
    vibrato: bool,
    inflection: bool,
}

impl Needs {
    /// What `source` and the settings need, with the recorder `taking` or not, and the song `capturing` or not.
    pub fn new(settings: &NoteSettings, source: Source, taking: bool, capturing: bool) -> Self {
        let wanted =
            |out, from| settings.midi_out == out || (taking && settings.record_from == from);
        let guide = if source == Source::Scale { settings.guide } else { Guide::Off };
        let chord = source == Source::Sidechain || guide == Guide::Sidechain || capturing;
        Self {
            key: settings.finds_key(),
            heard_notes: chord || wanted(MidiOut::Heard, RecordFrom::Heard),
            sung_notes: wanted(MidiOut::Sung, RecordFrom::Sung),
            chord,
            guide,
            placement: source == Source::Sidechain && settings.placement != Placement::AsPlayed,
            harmony: source == Source::Scale,
            tune: settings.lead.tune,
            vibrato: settings.voices.vibrato > 0.0 || settings.voices.expression > 0.0,
            inflection: settings.voices.expression > 0.0 && source != Source::Scale,
        }
    }

    pub fn listener(self) -> bool {
        self.heard_notes || self.key
    }

    pub fn singer(self) -> bool {
        self.sung_notes
            || self.key
            || self.placement
            || self.harmony
            || self.tune != Tune::Off
            || self.vibrato
    }

    pub fn sung_notes(self) -> bool {
        self.sung_notes
    }
}

/// One tick's analysis of the singer and of the listener's input.
pub struct Frames<'a> {
    /// The singer's present pitch, whether it is a creak, and what is known of the coming one.
    pub sung: PitchFrame,
    pub is_creaking: bool,
    pub upcoming: &'a PitchCurve,
    /// How long before the newest sample that present lies.
    pub hindsight_seconds: f32,
    /// The surer pitch that is a little older, if sung notes are needed.
    pub settled: Option<PitchFrame>,
    /// The sure pitch of so many seconds ago.
    pub earlier: &'a dyn Fn(f32) -> PitchFrame,
    pub heard: Option<&'a HeardFrame>,
}

/// The keys that matter to a tick.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    /// Those that MIDI holds, and those that `tune=keys` pulls to.
    pub played: KeySet,
    pub tuned_to: KeySet,
    /// What the song has, if it is in charge.
    pub song: Option<&'a SongCue>,
}

/// The notes of the singer and the instrument, and what follows from them.
pub struct Hearing {
    pub instrument: TrackedNotes,
    pub melody: TrackedNotes,
    pub chord: HeardChord,
    pub guide: GuideChord,
    pub harmony: ScaleHarmony,
    pub song: SongHarmony,
    /// Whether nothing has been sung since the song had the voices. The harmony that it would still be
    /// holding belongs to a note that the song has finished.
    is_after_song: bool,
    pub lead: LeadTuner,
    /// The sung key within the scale. The harmony and the tuned lead share it, and so agree.
    in_scale: SungKey,
    intonation: Intonation,
    /// The sung key among the held notes, and among all keys.
    in_chord: SungKey,
    anywhere: SungKey,
    vibrato: Vibrato,
    inflection: Inflection,
    /// The expression control's smoother and its present value; `None` before the first tick.
    smoother: Smoother,
    expression: Option<f32>,
    tick_seconds: f32,
}

impl Hearing {
    /// Has heard nothing. It allocates nothing, so this is also how it is reset.
    pub fn new(sample_rate: f32) -> Self {
        Self {
            instrument: TrackedNotes::new(),
            melody: TrackedNotes::new(),
            chord: HeardChord::new(),
            guide: GuideChord::default(),
            harmony: ScaleHarmony::new(),
            song: SongHarmony::default(),
            is_after_song: false,
            lead: LeadTuner::default(),
            in_scale: SungKey::default(),
            intonation: Intonation::new(),
            in_chord: SungKey::default(),
            anywhere: SungKey::default(),
            vibrato: Vibrato::new(TICK as f32 / sample_rate),
            inflection: Inflection::new(TICK as f32 / sample_rate),
            smoother: Smoother::new(0.0, sample_rate),
            expression: None,
            tick_seconds: TICK as f32 / sample_rate,
        }
    }

    /// Does one tick's work, and gives what the voices take of the lead's movement.
    pub fn tick(
        &mut self,
        settings: &NoteSettings,
        needs: Needs,
        frames: &Frames,
        keys: Keys,
        temperament: &Temperament,
    ) -> Movement {
        let (seconds, reference_hz) = (self.tick_seconds, settings.reference_hz);
        let contour = if needs.singer() {
            &Contour::new(frames.sung.hz, frames.upcoming, reference_hz)
        } else {
            &Contour::SILENT
        };
        let pitch = contour.pitch;

        self.instrument.tick(frames.heard, seconds, reference_hz);
        let sung = frames.settled.filter(|_| needs.sung_notes).map(as_listener_frame);
        self.melody.tick(sung.as_ref(), seconds, reference_hz);

        // A key follower with no allowed keys does nothing.
        let needs_scale = needs.harmony || needs.tune == Tune::Scale;
        let scale = if needs_scale { settings.tonality.keys() } else { KeySet::EMPTY };
        let guide = self.follow_guide(settings, needs, keys.played);
        let scale = guide.map_or(scale, |chord| scale | chord.scale);
        let held = keys.tuned_to;
        let chord = if held.is_empty() { held } else { KeySet::in_every_octave(held.classes()) };
        // A tuned lead goes to the nearest note, and the harmony must agree with it.
        if needs.harmony && needs.tune == Tune::Off {
            self.intonation.learn(pitch, scale, seconds);
            let aimed = contour.mapped(|pitch| self.intonation.aim(pitch));
            self.in_scale.follow(&aimed, seconds, scale);
        } else {
            self.in_scale.follow(contour, seconds, scale);
        }
        if frames.is_creaking {
            self.in_scale.sustain();
        }
        self.in_chord.follow(contour, seconds, chord);
        self.anywhere.follow(
            contour,
            seconds,
            if needs.placement { KeySet::ALL } else { KeySet::EMPTY },
        );

        if needs.chord {
            self.chord.follow(settings, &self.instrument, self.anywhere.key(), seconds);
        } else {
            self.chord.clear();
        }
        match (keys.song.filter(|cue| LeadTuner::follows_song(settings, cue)), needs.tune) {
            (Some(cue), _) => self.lead.repair(settings, cue, pitch, temperament, seconds),
            (None, Tune::Off) => self.lead = LeadTuner::default(),
            (None, Tune::Scale) => {
                self.lead.follow(settings, contour, &self.in_scale, scale, temperament, seconds)
            }
            (None, Tune::Keys) => {
                self.lead.follow(settings, contour, &self.in_chord, chord, temperament, seconds)
            }
        }
        // The voices move as the lead is heard to, so a hard-tuned lead gets a straight harmony.
        let shift = self.lead.shift_semitones();
        let lead = contour.moved_by(shift);
        let expression = self.smooth_expression(settings.voices.expression);
        let known = keys.song.map(|cue| match self.lead.is_flattening() {
            true => lead.pitch,
            false => cue.pitch.map(|pitch| pitch + shift),
        });
        let vibrato = self.vibrato.follow(known.unwrap_or(lead.pitch).filter(|_| needs.vibrato));
        let heard = LeadPitch {
            pitch: lead.pitch,
            vibrato,
            detune: temperament.lead_semitones(),
            expression,
        };
        self.is_after_song = lead.pitch.is_none() && (self.is_after_song || keys.song.is_some());
        if needs.harmony && !self.is_after_song {
            self.harmony.follow(settings, &self.in_scale, guide, heard, seconds);
        } else {
            self.harmony.clear();
        }
        match keys.song.zip(known) {
            Some((cue, pitch)) => {
                let centre_shift = self.lead.centre_shift_semitones();
                self.song.follow(
                    settings,
                    cue,
                    LeadPitch { pitch, ..heard },
                    centre_shift,
                    seconds,
                );
            }
            None => self.song = SongHarmony::default(),
        }

        let inflection =
            self.inflection.follow(if needs.inflection { &lead } else { &Contour::SILENT });
        // Scale harmony has the expression in its curves already.
        let (on_keys, rest) = (f32::from(!needs.harmony) * expression, 1.0 - expression);
        Movement {
            shared: (on_keys + rest * settings.voices.vibrato) * vibrato,
            scoop: on_keys * (inflection - vibrato),
            vibrato_depth: (expression + rest * settings.voices.vibrato)
                * self.vibrato.depth_semitones(),
            has_pitch: pitch.is_some(),
        }
    }

    fn follow_guide(
        &mut self,
        settings: &NoteSettings,
        needs: Needs,
        played: KeySet,
    ) -> Option<ChordScale> {
        match needs.guide {
            Guide::Off => self.guide = GuideChord::default(),
            Guide::Midi => self.guide.follow_keys(settings, played, self.tick_seconds),
            Guide::Sidechain => self.guide.take(settings, self.chord.notes.keys),
        }
        self.guide.chord_scale()
    }

    /// The sung key that the keys of the scale harmony are built on.
    pub fn sung_key(&self) -> Option<u8> {
        self.in_scale.key()
    }

    fn smooth_expression(&mut self, setting: f32) -> f32 {
        if self.expression.is_none() {
            self.smoother.reset(setting);
        }
        *self.expression.insert(self.smoother.follow(setting, TICK).at(0))
    }

    /// Forgets which notes were just struck, once every follower has seen them.
    pub fn forget_strikes(&mut self) {
        (self.instrument.notes.struck, self.melody.notes.struck) = (KeySet::EMPTY, KeySet::EMPTY);
    }
}

fn as_listener_frame(sung: PitchFrame) -> HeardFrame {
    let mut frame = HeardFrame::default();
    (frame.level, frame.age_seconds) = (sung.level, sung.age_seconds);
    if let Some(hz) = sung.hz {
        frame.add(HeardPitch::new(hz, sung.level));
    }
    frame
}
