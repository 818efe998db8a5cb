//! Where each voice and the tuned lead lie, when that is not in equal temperament.
//!
//! A key of the keyboard has the pitch that the tuning's table gives it. A note that was named from
//! sound, in semitones, takes the table's nearest pitch. Just intonation then tunes the chord purely
//! to one note that stays where it is: the lead in scale harmony, and otherwise the root. Each chord
//! is anchored afresh, so no error builds up from one to the next.

use super::settings::{NoteSettings, Source, Tune};
use crate::music::{JustChord, KeySet, Tuning, TuningTable};

/// The notes that sound together, and all else that their pitches depend on.
#[derive(Clone, Copy, PartialEq)]
pub struct Chord {
    /// As they are after transposition.
    keys: KeySet,
    transpose_semitones: i32,
    /// Whether they are keys of the keyboard, and not notes that were heard or worked out.
    are_played: bool,
    /// The sung note, if the chord is built on it.
    lead: Option<u8>,
    is_just: bool,
    reference_hz: f32,
}

impl Chord {
    /// The `keys` that the voices have from `source`, with the singer on the key `sung`.
    pub fn of_voices(
        settings: &NoteSettings,
        source: Source,
        keys: KeySet,
        sung: Option<u8>,
    ) -> Self {
        Self {
            keys,
            transpose_semitones: settings.voices.transpose_semitones,
            are_played: matches!(source, Source::Midi | Source::Recording),
            lead: sung.filter(|_| source == Source::Scale),
            is_just: settings.just_intonation,
            reference_hz: settings.reference_hz,
        }
    }

    /// Keys that are held on the keyboard while another source has the voices.
    pub fn of_keyboard(settings: &NoteSettings, keys: KeySet) -> Self {
        Self {
            transpose_semitones: 0,
            is_just: false,
            ..Self::of_voices(settings, Source::Midi, keys, None)
        }
    }

    /// A key's pitch before just intonation, and the equal-tempered key that names that.
    fn place_of(&self, key: u8, tuning: Tuning) -> Option<(f32, u8)> {
        if !self.are_played {
            return Some((tuning.nearest(key.into()), key));
        }
        let pitch = match self.transpose_semitones {
            0 => tuning.pitch_of(key)?,
            by => tuning
                .nearest(tuning.pitch_of(u8::try_from(i32::from(key) - by).ok()?)? + by as f32),
        };
        Some((pitch, (pitch.round() as u8).min(127)))
    }

    /// Whether it is only what is left of `before` as its keys are lifted, and so keeps that tuning.
    fn is_remnant_of(&self, before: &Self) -> bool {
        let is_part = !self.keys.is_empty() && (self.keys - before.keys).is_empty();
        let is_chord = self.lead.is_some() || self.keys.classes().count_ones() > 2;
        is_part && !is_chord && *before == Self { keys: before.keys, ..*self }
    }
}

/// A chord with its pitches.
pub struct TunedChord {
    chord: Option<Chord>,
    /// The pitch of each of its keys, and the key that names it.
    places: [Option<(f32, u8)>; 128],
    /// How far the lead's note is from equal temperament.
    lead_semitones: f32,
}

impl TunedChord {
    const EMPTY: Self = Self { chord: None, places: [None; _], lead_semitones: 0.0 };

    fn follow(&mut self, chord: Chord, table: Option<&TuningTable>) {
        let before = self.chord.replace(chord);
        if before.is_some_and(|before| before == chord || chord.is_remnant_of(&before)) {
            return;
        }
        let tuning = Tuning::new(table, chord.reference_hz);
        for key in chord.keys.iter() {
            self.places[usize::from(key)] = chord.place_of(key, tuning);
        }
        let lead = chord.lead.map(|key| (tuning.nearest(key.into()), key));
        self.lead_semitones = lead.map_or(0.0, |(pitch, key)| pitch - f32::from(key));

        let names = self.names() | chord.lead.into_iter().collect();
        let Some(just) = chord.is_just.then(|| JustChord::of(names)).flatten() else { return };
        let root = || self.notes().find(|&(_, name)| name == just.root);
        let Some((anchor_pitch, anchor)) = lead.or_else(root) else { return };
        let pure = |name: u8| f32::from(name) + just.correction(name);
        for key in chord.keys.iter() {
            if let Some((pitch, name)) = &mut self.places[usize::from(key)] {
                *pitch = anchor_pitch + (pure(*name) - pure(anchor));
            }
        }
    }

    fn notes(&self) -> impl Iterator<Item = (f32, u8)> {
        let keys = self.chord.map_or(KeySet::EMPTY, |chord| chord.keys);
        keys.iter().filter_map(|key| self.places[usize::from(key)])
    }

    /// The equal-tempered keys that name its notes.
    pub fn names(&self) -> KeySet {
        self.notes().map(|(_, name)| name).collect()
    }

    /// The pitch that it has for a named key, from its nearest note of that pitch class.
    fn pitch_in_any_octave(&self, key: u8) -> Option<f32> {
        let octaves = self.notes().filter(|(_, name)| name % 12 == key % 12);
        let (pitch, name) = octaves.min_by_key(|(_, name)| name.abs_diff(key))?;
        Some(pitch + f32::from(key) - f32::from(name))
    }
}

/// The tuning, and the chords that are tuned by it.
pub struct Temperament {
    table: Option<TuningTable>,
    pub voices: TunedChord,
    pub keyboard: TunedChord,
}

impl Temperament {
    pub const EQUAL: Self =
        Self { table: None, voices: TunedChord::EMPTY, keyboard: TunedChord::EMPTY };

    pub fn set_table(&mut self, table: Option<&TuningTable>) {
        if self.table.as_ref() != table {
            self.table = table.copied();
            self.forget_chords();
        }
    }

    pub fn has_table(&self) -> bool {
        self.table.is_some()
    }

    pub fn forget_chords(&mut self) {
        (self.voices.chord, self.keyboard.chord) = (None, None);
    }

    /// Takes the chords as they are now. It is cheap while they stay the same.
    pub fn follow(&mut self, voices: Chord, keyboard: Chord) {
        self.voices.follow(voices, self.table.as_ref());
        self.keyboard.follow(keyboard, self.table.as_ref());
    }

    /// How far the voice on `key` is moved, or `None` if the tuning leaves that key silent.
    pub fn detune_semitones(&self, key: u8) -> Option<f32> {
        let (pitch, _) = (*self.voices.places.get(usize::from(key))?)?;
        Some(pitch - f32::from(key))
    }

    /// How far the note that scale harmony is built on lies from equal temperament.
    pub fn lead_semitones(&self) -> f32 {
        if self.voices.chord.is_some() { self.voices.lead_semitones } else { 0.0 }
    }

    /// The pitch that the lead is pulled to when it means `key`, and lies around `centre`.
    pub fn lead_pitch(&self, settings: &NoteSettings, key: u8, centre: f32) -> f32 {
        let is_built_on_lead = self.voices.chord.is_some_and(|chord| chord.lead.is_some());
        let chord = match (settings.lead.tune, is_built_on_lead) {
            (Tune::Keys, true) => Some(&self.keyboard),
            (Tune::Keys, false) => Some(&self.voices),
            (_, false) if settings.just_intonation => Some(&self.voices),
            _ => None,
        };
        chord.and_then(|chord| chord.pitch_in_any_octave(key)).unwrap_or_else(|| {
            // The chromatic scale of a tuning has all its steps, even those between the semitones.
            let has_all = settings.tonality.keys() == KeySet::ALL && self.has_table();
            let aside = if has_all { (centre - f32::from(key)).clamp(-0.5, 0.5) } else { 0.0 };
            Tuning::new(self.table.as_ref(), settings.reference_hz).nearest(f32::from(key) + aside)
        })
    }
}
