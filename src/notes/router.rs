//! Routes the active source's notes to the voices, and the chosen notes to the recorder.
//!
//! One source at a time owns the voices. When another takes over, every voice is released and the
//! new source strikes the notes that it holds, so no change can leave a note stuck.

use super::hearing::Hearing;
use super::settings::{NoteSettings, RecordFrom, Source};
use super::sources::{PartCurve, ScaleHarmony, SongHarmony};
use crate::midi::{Change, Note, NoteSet, PLAIN_VELOCITY};
use crate::music::KeySet;
use crate::recording::Deck;
use crate::voices::{PARTS, PartsFrom, VoicePool};

/// The voices, the recorder, and what feeds each.
pub struct Router {
    pub pool: VoicePool,
    pub deck: Deck,
    /// The source that owns the voices, and the keys that they hold if it gives its notes as a set.
    source: Source,
    voiced_keys: KeySet,
    /// Whether the song wants the voices, and whether it has them. It takes the place of scale harmony.
    pub is_song_due: bool,
    has_song: bool,
    /// The key on which each part doubles an earlier one, or sings the song. That voice has the part's number
    /// as its channel.
    doublings: [Option<u8>; PARTS],
    /// What the recorder is taking down, and the keys that it holds if that is a set.
    recording: Option<RecordFrom>,
    recorded_keys: KeySet,
}

impl Router {
    pub fn new(pool: VoicePool, deck: Deck) -> Self {
        Self {
            pool,
            deck,
            source: Source::default(),
            voiced_keys: KeySet::EMPTY,
            is_song_due: false,
            has_song: false,
            doublings: [None; _],
            recording: None,
            recorded_keys: KeySet::EMPTY,
        }
    }

    /// Stops the deck, and starts again with the silent voices of `pool`.
    pub fn reset(&mut self, settings: &NoteSettings, pool: VoicePool) {
        self.deck.reset();
        (self.is_song_due, self.has_song) = (false, false);
        (self.pool, self.recording, self.doublings) = (pool, None, [None; _]);
        (self.source, self.voiced_keys) = (self.source_for(settings), KeySet::EMPTY);
    }

    /// The source that owns the voices.
    pub fn source(&self) -> Source {
        self.source
    }

    /// Whether the song has them.
    pub fn has_song(&self) -> bool {
        self.has_song
    }

    /// The chosen source, unless a replay or the song overrides it or the recording is itself being made.
    pub fn source_for(&self, settings: &NoteSettings) -> Source {
        match (settings.source, settings.record_from) {
            _ if self.deck.is_replaying() => Source::Recording,
            _ if self.is_song_due => Source::Scale,
            (Source::Recording, RecordFrom::Heard) if self.deck.is_taking() => Source::Sidechain,
            (Source::Recording, _) if self.deck.is_taking() => Source::Midi,
            (source, _) => source,
        }
    }

    /// Gives the voices to the source that should have them, and says whether that is a new one.
    pub fn switch_source(&mut self, settings: &NoteSettings) -> bool {
        let source = self.source_for(settings);
        let has_song = self.is_song_due && source == Source::Scale;
        let is_new = (self.source, self.has_song) != (source, has_song);
        (self.source, self.has_song) = (source, has_song);
        if is_new {
            self.pool.release_all();
            self.forget_voices();
        }
        is_new
    }

    /// Where `source` sends its changes. They are dropped unless it owns the voices.
    pub fn input(&mut self, source: Source) -> impl FnMut(Change) {
        move |change| {
            if source != self.source {
                return;
            }
            self.pool.apply(change);
            if self.recording == Some(RecordFrom::Harmony) {
                self.deck.write(change);
            }
        }
    }

    /// Brings the voices to the chord that the listener hears.
    pub fn play_chord(&mut self, chord: &NoteSet) {
        let mut held = self.voiced_keys;
        chord.sync(&mut held, &mut self.input(Source::Sidechain));
        self.voiced_keys = held;
    }

    /// Brings the voices to the keys and the pitch curves of the scale harmony. As with singers, the old
    /// note does not ring on under the new, however long the release.
    pub fn play_harmony(&mut self, harmony: &ScaleHarmony) {
        let mut held = self.voiced_keys;
        harmony.notes.sync_legato(&mut held, &mut self.input(Source::Scale));
        self.voiced_keys = held;
        let mut taken = KeySet::EMPTY;
        for (part, curve) in harmony.curves().into_iter().enumerate() {
            let doubling = curve.map(|curve| curve.key).filter(|&key| taken.contains(key));
            self.double(part, doubling);
            if let Some(PartCurve { key, pitch, carried_semitones }) = curve {
                taken.insert(key);
                let channel = if doubling.is_some() { part as u8 } else { 0 };
                self.pool.steer(Note { channel, key }, part, [pitch, carried_semitones]);
            }
        }
    }

    /// Brings the voices to the song's parts.
    pub fn play_song(&mut self, song: &SongHarmony) {
        for (part, line) in song.curves().into_iter().enumerate() {
            self.double(part, line.map(|(curve, _)| curve.key));
            if let Some((PartCurve { key, pitch, carried_semitones }, delivery)) = line {
                let note = Note { channel: part as u8, key };
                self.pool.steer(note, part, [pitch, carried_semitones]);
                self.pool.deliver(note, delivery);
            }
        }
    }

    /// Starts, moves or ends the voice that `part` has on its own channel.
    fn double(&mut self, part: usize, key: Option<u8>) {
        let channel = part as u8;
        let change = match (std::mem::replace(&mut self.doublings[part], key), key) {
            (None, Some(key)) => Change::Strike(Note { channel, key }, PLAIN_VELOCITY),
            (Some(key), None) => Change::Release(Note { channel, key }),
            (Some(from), Some(to)) if from != to => {
                Change::Slur(channel, KeySet::of(from), KeySet::of(to))
            }
            _ => return,
        };
        self.input(Source::Scale)(change);
    }

    /// Gives the newest notes their parts. Those of the scale harmony have theirs already.
    pub fn assign_parts(&mut self, from: PartsFrom) {
        self.pool.assign_parts(match self.source {
            Source::Midi | Source::Recording => Some(from),
            Source::Sidechain => Some(PartsFrom::Pitch),
            Source::Scale => None,
        });
    }

    /// Plays what is due in the recording, and says how many samples may pass, up to `most`.
    pub fn play_recording(&mut self, looping: bool, most: usize) -> usize {
        self.deck.play(looping, most, &mut |change| match change {
            Some(change) => self.pool.apply(change),
            None => self.pool.release_all(),
        })
    }

    /// Stops every voice at once, and any replay.
    pub fn choke_all(&mut self) {
        if self.deck.is_replaying() {
            self.deck.stop();
        }
        self.pool.choke_all();
        self.forget_voices();
    }

    /// Arms the recorder for a new take.
    pub fn record(&mut self) {
        self.deck.record();
        self.recording = None;
    }

    /// Gives the recorder the sung or the heard notes, if it takes those. The harmony comes through
    /// [`Self::input`].
    pub fn feed_recorder(&mut self, record_from: RecordFrom, hearing: &Hearing) {
        let from = self.deck.is_taking().then_some(record_from);
        if std::mem::replace(&mut self.recording, from) != from {
            self.deck.write_release_of_all();
            self.recorded_keys = KeySet::EMPTY;
            if from == Some(RecordFrom::Harmony) {
                self.pool.restate(&mut |change| self.deck.write(change));
            }
        }
        let notes = match from {
            Some(RecordFrom::Sung) => &hearing.melody.notes,
            Some(RecordFrom::Heard) => &hearing.instrument.notes,
            Some(RecordFrom::Harmony) | None => return,
        };
        notes.sync(&mut self.recorded_keys, &mut |change| self.deck.write(change));
    }

    /// Tells the sources and the recorder that the voices hold nothing.
    fn forget_voices(&mut self) {
        (self.voiced_keys, self.doublings) = (KeySet::EMPTY, [None; _]);
        self.deck.leave();
        if self.recording == Some(RecordFrom::Harmony) {
            self.deck.write_release_of_all();
        }
    }
}
