//! Which notes sound: the note sources, and the router that passes one of them to the voices.
//!
//! Events wait in a queue and then play the keyboard, while `hearing` works notes out from sound.

mod hearing;
mod key_in_force;
mod lead_tuner;
mod router;
mod settings;
mod song_link;
mod sources;
mod status;
mod temperament;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use settings::{Guide, LeadSettings, NoteSettings, Source, Tune, Voicing};
pub use song_link::SongStatus;
pub use status::Silence;

use crate::analysis::listener::HeardFrame;
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::TICK;
use crate::midi::{
    Command, Event, EventQueue, Keyboard, Metre, MidiOut, MidiSender, NoteSet, Transport,
};
use crate::music::{KeySet, Tonality, TuningTable};
use crate::recording::{Deck, Tape};
use crate::song::SharedSong;
use crate::voices::{VoicePool, Voices};
use hearing::{Frames, Hearing, Keys, Needs};
use key_in_force::KeyInForce;
use router::Router;
use song_link::SongLink;
use temperament::{Chord, Temperament};

/// Turns MIDI and what is heard into voices.
pub struct Notes {
    sample_rate: f32,
    delay_samples: u64,
    /// Samples since the last reset.
    now: u64,
    queue: EventQueue,
    keyboard: Keyboard,
    /// Whether the host has ever sent a note. A reset does not forget it.
    has_had_midi: bool,
    hearing: Hearing,
    key: KeyInForce,
    temperament: Temperament,
    song: SongLink,
    router: Router,
    /// The voices' notes, while they are sent as MIDI.
    harmony: NoteSet,
    sender: MidiSender,
}

impl Notes {
    /// No notes. Those that come are held back by `delay_samples`, to line up with the voice.
    pub fn new(
        sample_rate: f32,
        delay_samples: usize,
        tape: Arc<Tape>,
        song: Arc<SharedSong>,
    ) -> Self {
        let pool = VoicePool::new(&NoteSettings::default().of_pool(), sample_rate);
        Self {
            sample_rate,
            delay_samples: delay_samples as u64,
            now: 0,
            queue: EventQueue::new(),
            keyboard: Keyboard::new(),
            has_had_midi: false,
            hearing: Hearing::new(sample_rate),
            key: KeyInForce::default(),
            temperament: Temperament::EQUAL,
            song: SongLink::new(sample_rate, song),
            router: Router::new(pool, Deck::new(sample_rate, delay_samples, tape)),
            harmony: NoteSet::EMPTY,
            sender: MidiSender::default(),
        }
    }

    /// Ends every note at once. The note-offs owed to the host are sent with the next chunk.
    pub fn reset(&mut self, settings: &NoteSettings) {
        self.now = 0;
        self.queue.clear();
        self.keyboard.reset();
        self.hearing = Hearing::new(self.sample_rate);
        self.key = KeyInForce::default();
        self.temperament.forget_chords();
        self.song.reset();
        self.router.reset(settings, VoicePool::new(&settings.of_pool(), self.sample_rate));
        self.sender.reset();
    }

    /// Holds the events that come from now on back by `delay_samples`. None overtakes an earlier one.
    pub fn set_delay(&mut self, delay_samples: usize) {
        self.delay_samples = delay_samples as u64;
        self.router.deck.set_delay(delay_samples);
    }

    /// Takes the pitch of each key from this sample on. Without a table they are in equal temperament.
    pub fn set_tuning(&mut self, table: Option<&TuningTable>) {
        self.temperament.set_table(table);
    }

    /// Takes an event at the present sample.
    pub fn handle(&mut self, event: Event) {
        self.has_had_midi |= matches!(event, Event::NoteOn { .. });
        self.enqueue(event);
    }

    /// Takes a command at the present sample.
    pub fn command(&mut self, command: Command) {
        match command {
            Command::KeyDown { key, velocity } => {
                self.enqueue(Event::NoteOn { channel: 0, key, velocity })
            }
            Command::KeyUp { key } => {
                self.enqueue(Event::NoteOff { channel: Some(0), key: Some(key) })
            }
            Command::Panic => self.panic(),
            Command::Record => self.router.record(),
            Command::Stop => self.router.deck.stop(),
            Command::Replay => self.router.deck.replay(),
            Command::Audition { part, key } => self.song.audition(part, key),
        }
    }

    /// Takes the host's position at the present sample.
    pub fn set_transport(&mut self, transport: Transport) {
        self.router.deck.set_transport(transport);
        self.song.set_transport(transport);
    }

    /// Takes its beat at the present sample, after its position.
    pub fn set_metre(&mut self, metre: Metre) {
        self.song.set_metre(metre);
    }

    /// Whether it needs the listener to run.
    pub fn needs_listener(&self, settings: &NoteSettings) -> bool {
        self.needs(settings).listener()
    }

    /// Whether it needs the singer's pitch.
    pub fn needs_singer(&self, settings: &NoteSettings) -> bool {
        self.needs(settings).singer() || self.song.needs_singer(settings)
    }

    /// Does one tick's work. `heard` is the listener's frame, if there is a new one.
    pub fn tick(
        &mut self,
        settings: &NoteSettings,
        analysis: &VoiceAnalysis,
        heard: Option<&HeardFrame>,
    ) {
        let settled = self.needs(settings).sung_notes().then(|| analysis.settled_frame());
        let frames = Frames {
            sung: analysis.frame(),
            hindsight_seconds: analysis.hindsight_seconds(),
            is_creaking: analysis.is_creaking(),
            upcoming: analysis.upcoming(),
            settled,
            earlier: &|age_seconds| analysis.settled_frame_at(age_seconds),
            heard,
        };
        self.tick_with(settings, &frames);
    }

    fn tick_with(&mut self, settings: &NoteSettings, frames: &Frames) {
        let seconds = self.now as f64 / f64::from(self.sample_rate);
        self.keyboard.advance_to(seconds, &mut self.router.input(Source::Midi));
        let delay_seconds = self.delay_samples as f64 / f64::from(self.sample_rate);
        self.song.read(settings, frames, delay_seconds);
        self.router.is_song_due = self.song.cue().is_some();
        // All that follows finds the key in force in its settings.
        let settings = &NoteSettings { tonality: self.follow_key(settings, frames), ..*settings };
        let (played, needs) = (self.keyboard_notes(), self.needs(settings));
        let held = match (settings.lead.tune, self.router.source()) {
            // Scale harmony follows the lead, so the lead cannot follow it.
            (Tune::Keys, Source::Scale) => played,
            (Tune::Keys, _) => self.voice_notes(),
            _ => KeySet::EMPTY,
        };
        let keys = Keys { played, tuned_to: held, song: self.song.cue() };
        let movement = self.hearing.tick(settings, needs, frames, keys, &self.temperament);
        self.song.capture(settings, frames, [played, self.hearing.chord.played()], delay_seconds);
        let expected_parts = match (self.router.source(), self.song.cue()) {
            (Source::Scale, Some(cue)) => cue.breathing,
            (Source::Scale, None) => settings.scale_parts(),
            _ => [false; _],
        };
        let is_expected = match self.router.source() {
            Source::Scale => expected_parts.contains(&true),
            Source::Midi => !frames.upcoming.hz().is_empty() && self.queue.has_note_on(),
            Source::Sidechain | Source::Recording => false,
        };
        self.router.pool.tick(movement, is_expected, expected_parts);
        self.router.deck.look_at_tape();
        self.router.deck.stop_if_full();
    }

    /// Lets the key finder hear a tick of all that is sung and played, and gives the key in force.
    fn follow_key(&mut self, settings: &NoteSettings, frames: &Frames) -> Tonality {
        let keys = match self.router.source() {
            _ if !settings.finds_key() => KeySet::EMPTY,
            Source::Midi | Source::Recording => self.voice_notes(),
            Source::Sidechain | Source::Scale => self.keyboard_notes(),
        };
        let sung_hz = frames.sung.hz.filter(|_| !frames.is_creaking);
        self.key.tick(settings, sung_hz, keys | self.heard_keys(), TICK as f32 / self.sample_rate);
        let of_song = self.song.cue().and_then(|cue| cue.tonality);
        of_song.unwrap_or_else(|| settings.tonality_with(self.key.found()))
    }

    /// Applies what is due, sends MIDI out, and says how many samples (1 to `most`) the chunk may have.
    pub fn begin_chunk(
        &mut self,
        settings: &NoteSettings,
        bypassed: bool,
        most: usize,
        send: &mut dyn FnMut(Event),
    ) -> usize {
        self.router.pool.configure(&settings.of_pool());
        if self.router.switch_source(settings) {
            self.keyboard.restate(&mut self.router.input(Source::Midi));
        }
        self.router.feed_recorder(settings.record_from, &self.hearing);

        // The keyboard is kept up to date even while another source has the voices.
        self.keyboard.configure(
            settings.latch,
            settings.midi.mpe,
            &mut self.router.input(Source::Midi),
        );
        while let Some(event) = self.queue.pop_due(self.now) {
            self.keyboard.play(event, &mut self.router.input(Source::Midi));
        }
        let mut len = self.queue.quiet_samples(self.now, most);
        match self.router.source() {
            Source::Midi => {}
            Source::Sidechain => self.router.play_chord(&self.hearing.chord.notes),
            Source::Scale if self.router.has_song() => self.router.play_song(&self.hearing.song),
            Source::Scale => self.router.play_harmony(&self.hearing.harmony),
            Source::Recording => len = self.router.play_recording(settings.loop_recording, len),
        }

        self.router.assign_parts(settings.parts.from);

        self.retune(settings);
        self.send_midi(if bypassed { MidiOut::Off } else { settings.midi_out }, send);
        self.hearing.forget_strikes();
        len
    }

    /// Moves on to the next chunk.
    pub fn end_chunk(&mut self, len: usize) {
        self.now += len as u64;
        self.router.pool.advance(len);
        self.router.deck.advance(len);
        self.song.advance(len);
    }

    /// The voices during this chunk.
    pub fn voices(&self) -> &Voices {
        self.router.pool.voices()
    }

    /// The pitch that the lead is corrected to; `None` while correction is off. Changes on ticks.
    pub fn lead_hz(&self) -> Option<f32> {
        self.hearing.lead.hz()
    }

    /// How soon that correction ends in mid-phrase, if it is known to.
    pub fn lead_seconds_left(&self) -> Option<f32> {
        self.hearing.lead.seconds_left()
    }

    fn needs(&self, settings: &NoteSettings) -> Needs {
        let source = self.router.source_for(settings);
        Needs::new(settings, source, self.router.deck.is_taking(), self.song.is_capturing())
    }

    /// Gives the voices their places in the tuning, once all that is due at this sample has been played.
    fn retune(&mut self, settings: &NoteSettings) {
        let (temperament, source) = (&mut self.temperament, self.router.source());
        if !temperament.has_table() && !settings.just_intonation {
            temperament.forget_chords();
            return self.router.pool.retune(false, |_| Some(0.0));
        }
        let voices = Chord::of_voices(
            settings,
            source,
            self.router.pool.held_keys(),
            self.song.cue().map_or(self.hearing.sung_key(), |cue| cue.lead.map(|note| note.key)),
        );
        temperament.follow(voices, Chord::of_keyboard(settings, self.keyboard.held()));
        self.router.pool.retune(source == Source::Scale, |key| temperament.detune_semitones(key));
    }

    /// The notes that the voices hold, named by their pitch. A tuning may put any pitch on any key.
    fn voice_notes(&self) -> KeySet {
        if self.temperament.has_table() {
            self.temperament.voices.names()
        } else {
            self.router.pool.held_keys()
        }
    }

    /// The same for the notes that the keyboard holds.
    fn keyboard_notes(&self) -> KeySet {
        if self.temperament.has_table() {
            self.temperament.keyboard.names()
        } else {
            self.keyboard.held()
        }
    }

    fn enqueue(&mut self, event: Event) {
        let due = self.now + self.delay_samples;
        if let Some(early) = event.checked().and_then(|event| self.queue.push(due, event)) {
            self.keyboard.play(early, &mut self.router.input(Source::Midi));
        }
    }

    fn panic(&mut self) {
        self.queue.clear();
        self.keyboard.let_go();
        self.hearing = Hearing::new(self.sample_rate);
        self.song.end_audition();
        self.router.choke_all();
    }

    fn send_midi(&mut self, mode: MidiOut, send: &mut dyn FnMut(Event)) {
        let notes = match mode {
            MidiOut::Off => &NoteSet::EMPTY,
            MidiOut::Sung => &self.hearing.melody.notes,
            MidiOut::Heard => &self.hearing.instrument.notes,
            MidiOut::Harmony => {
                self.router.pool.describe(&mut self.harmony);
                &self.harmony
            }
        };
        self.sender.send(mode, notes, send);
    }
}
