//! The lock-free link between the audio thread and the editor. It outlives any one processor.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use rtrb::{Consumer, Producer, RingBuffer};
use triple_buffer::{Input, Output, triple_buffer};

use super::display::{Moment, MomentBuilder, ProcessorView, Snapshot};
use crate::midi::Command;
use crate::music::KeySet;
use crate::recording::Tape;
use crate::song::SharedSong;
use crate::tuning::{SharedTuning, TuningFeed};

/// Two thirds of a second at 48 kHz. An editor that stalls for longer misses some.
const MOST_MOMENTS: usize = 64;
/// Room for a release of each of the 128 keys, and as much again.
const MOST_COMMANDS: usize = 256;

/// What the audio thread has been doing, for an editor that is not taking its moments.
#[derive(Default)]
pub struct Activity {
    moments: AtomicU32,
    has_news: AtomicBool,
}

impl Activity {
    /// A count that goes round for as long as audio runs.
    pub fn moments(&self) -> u32 {
        self.moments.load(Ordering::Relaxed)
    }

    /// Whether a moment has had news since it was last forgotten.
    pub fn has_news(&self) -> bool {
        self.has_news.load(Ordering::Relaxed)
    }

    /// The editor calls this before it takes the moments.
    pub fn forget_news(&self) {
        self.has_news.swap(false, Ordering::Acquire);
    }
}

/// The audio thread's end.
pub struct AudioLink {
    tape: Arc<Tape>,
    pub song: Arc<SharedSong>,
    pub tuning: Box<TuningFeed>,
    watched: Arc<AtomicBool>,
    commands: Consumer<Command>,
    moments: Producer<Moment>,
    snapshots: Input<Snapshot>,
    moment_builder: Box<MomentBuilder>,
    activity: Arc<Activity>,
    last_snapshot: Box<Snapshot>,
    /// Whether news has gone by in moments for which there was no room.
    owes_news: bool,
}

/// The editor's end.
pub struct EditorLink {
    /// The note recording.
    pub tape: Arc<Tape>,
    pub song: Arc<SharedSong>,
    pub tuning: Arc<SharedTuning>,
    pub activity: Arc<Activity>,
    watched: Arc<AtomicBool>,
    commands: Producer<Command>,
    moments: Consumer<Moment>,
    snapshots: Output<Snapshot>,
    keys_down: KeySet,
}

/// Both ends of a new link, around a note recording.
pub fn link(tape: Arc<Tape>) -> (AudioLink, EditorLink) {
    link_with(tape, Arc::default(), TuningFeed::default())
}

/// The same around a song and a tuning too.
pub fn link_with(
    tape: Arc<Tape>,
    song: Arc<SharedSong>,
    feed: TuningFeed,
) -> (AudioLink, EditorLink) {
    let tuning = feed.shared.clone();
    let watched = Arc::new(AtomicBool::new(false));
    let activity = Arc::<Activity>::default();
    let (send_commands, take_commands) = RingBuffer::new(MOST_COMMANDS);
    let (send_moments, take_moments) = RingBuffer::new(MOST_MOMENTS);
    let (send_snapshots, take_snapshots) = triple_buffer(&Snapshot::default());
    let audio = AudioLink {
        tape: tape.clone(),
        song: song.clone(),
        tuning: Box::new(feed),
        watched: watched.clone(),
        commands: take_commands,
        moments: send_moments,
        snapshots: send_snapshots,
        moment_builder: Box::default(),
        activity: activity.clone(),
        last_snapshot: Box::default(),
        owes_news: false,
    };
    let editor = EditorLink {
        tape,
        song,
        tuning,
        activity,
        watched,
        commands: send_commands,
        moments: take_moments,
        snapshots: take_snapshots,
        keys_down: KeySet::EMPTY,
    };
    (audio, editor)
}

impl AudioLink {
    /// The note recording.
    pub fn tape(&self) -> Arc<Tape> {
        self.tape.clone()
    }

    /// The editor's next command, if one is waiting.
    pub fn next_command(&mut self) -> Option<Command> {
        self.commands.pop().ok()
    }

    /// Whether an editor is open.
    pub fn is_watched(&self) -> bool {
        self.watched.load(Ordering::Relaxed)
    }

    /// Shows the editor one chunk. Called only while it is watching.
    pub fn observe(&mut self, view: &ProcessorView) {
        self.moment_builder.gather(view, |moment| {
            let snapshot = Snapshot::of(view);
            let has_news =
                self.owes_news || !moment.is_silent() || !snapshot.looks_like(&self.last_snapshot);
            *self.last_snapshot = snapshot;
            self.snapshots.write(snapshot);
            // The audio thread never waits: with no room, the moment goes unseen.
            let is_taken = self.moments.push(Moment { has_news, ..*moment }).is_ok();
            self.owes_news = has_news && !is_taken;
            self.activity.moments.fetch_add(1, Ordering::Relaxed);
            self.activity.has_news.fetch_or(has_news, Ordering::Release);
            is_taken
        });
    }
}

impl EditorLink {
    /// Asks to be shown what happens from now on.
    pub fn start_watching(&mut self) {
        while self.next_moment().is_some() {}
        self.watched.store(true, Ordering::Relaxed);
    }

    /// Lifts the on-screen keys, and stops the audio thread gathering for the display.
    pub fn stop_watching(&mut self) {
        self.hold_keys(KeySet::EMPTY, 0.0);
        self.watched.store(false, Ordering::Relaxed);
    }

    /// The oldest moment that has not been taken.
    pub fn next_moment(&mut self) -> Option<Moment> {
        self.moments.pop().ok()
    }

    /// The snapshot taken at the newest moment.
    pub fn snapshot(&mut self) -> Snapshot {
        *self.snapshots.read()
    }

    /// Lifts and strikes on-screen keys so that just these are down. A mouse builds a chord key by key,
    /// so each new key strikes all of them again, and they go to the parts as one chord.
    pub fn hold_keys(&mut self, keys: KeySet, velocity: f32) {
        // Each key is lifted, struck and in the end lifted again. Without room for that, the old ones stay.
        let has_room = self.commands.slots() > 3 * (keys | self.keys_down).len() + 1;
        let strikes_all = has_room && !(keys - self.keys_down).is_empty();
        for key in (if strikes_all { self.keys_down } else { self.keys_down - keys }).iter() {
            if self.commands.push(Command::KeyUp { key }).is_ok() {
                self.keys_down.remove(key);
            }
        }
        for key in (keys - self.keys_down).iter() {
            if self.send(Command::KeyDown { key, velocity }) {
                self.keys_down.insert(key);
            }
        }
    }

    /// Sends a command and says whether it went, which it does unless the audio has long stopped.
    ///
    /// Room is always kept to lift every key, so that none can stick.
    pub fn send(&mut self, command: Command) -> bool {
        self.commands.slots() > self.keys_down.len() + 1 && self.commands.push(command).is_ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::processor::display::MOMENT_SAMPLES;
    use crate::processor::{Processor, Settings};
    use crate::test_signals::{RATES, peak, sine};

    fn thru(rate: f32) -> (Processor, EditorLink) {
        let mut settings = Settings::default();
        settings.set("engine", "thru").unwrap();
        let (audio, editor) = link(Arc::default());
        (Processor::with_link(rate, &settings, audio), editor)
    }

    fn play(processor: &mut Processor, signal: &[f32]) {
        processor.process(&mut signal.to_vec(), &mut signal.to_vec(), None, |_, _| {});
    }

    #[test]
    fn nothing_is_gathered_for_a_closed_editor() {
        let (mut processor, mut editor) = thru(48_000.0);
        editor.start_watching();
        editor.stop_watching();
        play(&mut processor, &sine(220.0, 0.5, 0.1, 48_000.0));
        assert!(editor.next_moment().is_none());
    }

    #[test]
    fn moments_keep_time_and_level_at_every_rate() {
        for rate in RATES {
            let (mut processor, mut editor) = thru(rate);
            editor.start_watching();
            play(&mut processor, &sine(220.0, 0.5, 0.5, rate));
            let moments: Vec<_> = std::iter::from_fn(|| editor.next_moment()).collect();
            let last = moments.last().unwrap();
            let moment_seconds = MOMENT_SAMPLES as f32 / last.rate;
            assert_eq!(moments.len(), (0.5 / moment_seconds) as usize, "{rate} Hz");
            for level in [last.peaks[0], last.peaks[2], peak(&last.input), peak(&last.output)] {
                assert!((level - 0.5).abs() < 0.02, "{level} at {rate} Hz");
            }
            assert_eq!(last.peaks[1], 0.0);
        }
    }

    #[test]
    fn a_clip_while_the_editor_stalls_is_shown_when_it_returns() {
        let (mut processor, mut editor) = thru(48_000.0);
        editor.start_watching();
        play(&mut processor, &[vec![0.0; 48_000], vec![1.5], vec![0.0; 4_800]].concat());
        while editor.next_moment().is_some() {}
        play(&mut processor, &[0.0; MOMENT_SAMPLES]);
        assert_eq!(editor.next_moment().unwrap().peaks[0], 1.5);
    }

    #[test]
    fn no_key_sticks_however_much_was_played_while_the_audio_was_stopped() {
        let (mut audio, mut editor) = link(Arc::default());
        for round in 0..1_000_u32 {
            editor
                .hold_keys((0..128).filter(|&key| (round + u32::from(key)) % 7 > 1).collect(), 1.0);
            editor.send(Command::Replay);
        }
        editor.stop_watching();
        let (mut down, mut struck) = (KeySet::EMPTY, KeySet::EMPTY);
        while let Some(command) = audio.next_command() {
            match command {
                Command::KeyDown { key, .. } => down.insert(key),
                Command::KeyUp { key } => down.remove(key),
                _ => {}
            }
            struck = struck | down;
        }
        assert!(down.is_empty() && struck.len() > 64);
    }
}
