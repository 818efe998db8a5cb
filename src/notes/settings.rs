//! The controls of the note sources, the voices and the lead correction.

use crate::analysis::key::FoundKey;
use crate::choice::choice;
use crate::midi::{MidiOut, MidiSettings};
use crate::music::{Interval, Tonality, VoiceType};
use crate::voices::{PARTS, PartSettings, PoolSettings, VoiceSettings};

choice! {
    /// Where the notes come from.
    pub enum Source {
        /// The host and the on-screen keyboard.
        Midi = "midi",
        /// What the listener hears.
        Sidechain = "sidechain",
        /// Intervals from the sung note.
        Scale = "scale",
        /// The note recording.
        Recording = "recording",
    }
}

choice! {
    /// The intervals that the `scale` source sings.
    pub enum Voicing {
        ThirdUp = "3rd-up",
        ThirdDown = "3rd-down",
        FifthUp = "5th-up",
        FourthDown = "4th-down",
        SixthUp = "6th-up",
        SixthDown = "6th-down",
        TriadUp = "triad-up",
        TriadDown = "triad-down",
        Around = "around",
        Open = "open",
        Seventh = "seventh",
        Choir = "choir",
        Octaves = "octaves",
        Unison = "unison",
        Custom = "custom",
    }
}

choice! {
    /// Where the chords come from that the `scale` source follows.
    pub enum Guide {
        Off = "off",
        /// The host and the on-screen keyboard.
        Midi = "midi",
        /// What the listener hears.
        Sidechain = "sidechain",
    }
}

choice! {
    /// In which octaves a heard chord is sung.
    pub enum Placement {
        AsPlayed = "as-played",
        /// Each of its notes once, as near to the singer as can be.
        Near = "near",
        /// Each of its notes once, in the octave above the singer.
        Above = "above",
        /// Each of its notes once, in the octave below the singer.
        Below = "below",
    }
}

choice! {
    /// What the recorder takes down.
    pub enum RecordFrom {
        /// The notes that the voices are given.
        Harmony = "harmony",
        /// The singer's melody.
        Sung = "sung",
        /// The listener's notes.
        Heard = "heard",
    }
}

choice! {
    /// What the lead voice is pulled to.
    pub enum Tune {
        Off = "off",
        /// The notes of the key and scale.
        Scale = "scale",
        /// The notes that are held, in any octave.
        Keys = "keys",
    }
}

/// The controls of the notes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoteSettings {
    pub source: Source,
    /// Whether the song has the voices, where it knows the take.
    pub song: bool,
    /// The frequency of A4.
    pub reference_hz: f32,
    pub latch: bool,
    pub tonality: Tonality,
    pub auto_key: bool,
    pub just_intonation: bool,
    /// Whether an MTS-ESP master sets the tuning, while one runs.
    pub mts_esp: bool,
    pub voicing: Voicing,
    pub guide: Guide,
    /// The intervals of [`Voicing::Custom`].
    pub custom_intervals: [Interval; PARTS],
    /// How long a heard or guiding chord outlasts its sound.
    pub chord_hold_ms: f32,
    pub placement: Placement,
    pub record_from: RecordFrom,
    pub loop_recording: bool,
    pub midi_out: MidiOut,
    pub midi: MidiSettings,
    pub voices: VoiceSettings,
    pub parts: PartSettings,
    pub lead: LeadSettings,
}

impl Default for NoteSettings {
    fn default() -> Self {
        Self {
            source: Source::Midi,
            song: false,
            reference_hz: 440.0,
            latch: false,
            tonality: Tonality::default(),
            auto_key: false,
            just_intonation: false,
            mts_esp: false,
            voicing: Voicing::ThirdUp,
            guide: Guide::Off,
            custom_intervals: [Interval::ThirdUp, Interval::Off, Interval::Off, Interval::Off],
            chord_hold_ms: 2_000.0,
            placement: Placement::AsPlayed,
            record_from: RecordFrom::Harmony,
            loop_recording: false,
            midi_out: MidiOut::Off,
            midi: MidiSettings::default(),
            voices: VoiceSettings::default(),
            parts: PartSettings::default(),
            lead: LeadSettings::default(),
        }
    }
}

impl NoteSettings {
    /// Those that the pool of voices goes by.
    pub fn of_pool(&self) -> PoolSettings {
        let Self { voices, midi, parts, reference_hz, just_intonation, .. } = *self;
        PoolSettings { voices, midi, tones: parts.tones, reference_hz, just_intonation }
    }

    /// Whether the harmony is scale harmony that follows chords from `guide`.
    pub fn is_guided_by(&self, guide: Guide) -> bool {
        self.source == Source::Scale && self.guide == guide
    }

    /// Whether the harmony takes its notes or its chords from the listener.
    pub fn follows_listener(&self) -> bool {
        self.source == Source::Sidechain || self.is_guided_by(Guide::Sidechain)
    }

    /// Whether the key is found from the music. A custom scale overrules that.
    pub fn finds_key(&self) -> bool {
        self.auto_key && !self.tonality.custom.on
    }

    /// The key in force: the one that has been `found`, if that is wanted, or else the one that is set.
    pub fn tonality_with(&self, found: Option<FoundKey>) -> Tonality {
        found.filter(|_| self.finds_key()).map_or(self.tonality, |found| found.tonality)
    }

    /// Whether the chosen voicing has any voice.
    pub fn has_intervals(&self) -> bool {
        self.intervals().iter().any(|&interval| interval != Interval::Off)
    }

    /// Whether each part has an interval in the chosen voicing.
    pub fn scale_parts(&self) -> [bool; PARTS] {
        std::array::from_fn(|part| {
            self.intervals().get(part).is_some_and(|&it| it != Interval::Off)
        })
    }

    /// Changes to the custom voicing, with each part on the interval that it has.
    #[cfg(feature = "plugin")]
    pub fn customise_voicing(&mut self) {
        let present = |part| self.intervals().get(part).copied().unwrap_or(Interval::Off);
        (self.custom_intervals, self.voicing) = (std::array::from_fn(present), Voicing::Custom);
    }

    /// The interval of each part in the chosen voicing. The named voicings go from the top down.
    pub fn intervals(&self) -> &[Interval] {
        use Interval::*;
        match self.voicing {
            Voicing::ThirdUp => &[ThirdUp],
            Voicing::ThirdDown => &[ThirdDown],
            Voicing::FifthUp => &[FifthUp],
            Voicing::FourthDown => &[FourthDown],
            Voicing::SixthUp => &[SixthUp],
            Voicing::SixthDown => &[SixthDown],
            Voicing::TriadUp => &[FifthUp, ThirdUp],
            Voicing::TriadDown => &[FourthDown, SixthDown],
            Voicing::Around => &[ThirdUp, FourthDown],
            Voicing::Open => &[ThirdUp, FourthDown, OctaveDown],
            Voicing::Seventh => &[SeventhUp, FifthUp, ThirdUp],
            Voicing::Choir => &[FifthUp, ThirdUp, FourthDown, OctaveDown],
            Voicing::Octaves => &[OctaveUp, OctaveDown],
            Voicing::Unison => &[Unison],
            Voicing::Custom => &self.custom_intervals,
        }
    }
}

/// The controls of the lead.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LeadSettings {
    pub tune: Tune,
    /// The share of the error that is taken away.
    pub amount: f32,
    /// The time constant of the correction. Zero is hard tuning.
    pub speed_ms: f32,
    pub transpose_semitones: i32,
    pub formant_semitones: f32,
    pub voice: VoiceType,
}

impl LeadSettings {
    /// Whether the lead is transposed, or has other formants or another voice.
    pub fn is_shifted(&self) -> bool {
        self.transpose_semitones != 0
            || self.formant_semitones != 0.0
            || self.voice != VoiceType::Own
    }
}

impl Default for LeadSettings {
    fn default() -> Self {
        Self {
            tune: Tune::Off,
            amount: 1.0,
            speed_ms: 60.0,
            transpose_semitones: 0,
            formant_semitones: 0.0,
            voice: VoiceType::Own,
        }
    }
}
