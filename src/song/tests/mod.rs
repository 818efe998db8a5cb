//! The song, from capture to sound, with a synthesised singer.

mod arranging;
mod capturing;
mod file;
mod playing;

use std::f32::consts::TAU;
use std::sync::{Arc, LazyLock};

use super::*;
use crate::Settings;
use crate::instance::{Instance, Patch};
use crate::test_signals::{AH, RATE, key_hz, samples, sung};

/// Three phrases in C major. Each has a lead-in of silence, and every note lasts as long.
pub const PHRASES: [[u8; 4]; 3] = [[60, 62, 64, 65], [67, 69, 71, 72], [67, 65, 64, 60]];
const NOTE: Ms = 500;
const PHRASE: Ms = 2_600;
/// The third note is this flat.
pub const FLAT_SEMITONES: f32 = 0.35;

/// The middle of a note, counted through the phrases.
pub fn middle_of(note: usize) -> Ms {
    (note / 4) as Ms * PHRASE + 300 + (note % 4) as Ms * NOTE + NOTE / 2
}

/// The phrases with slides and vibrato, so many semitones higher.
fn singing(phrases: [[u8; 4]; 3], semitones: f32) -> Vec<f32> {
    let mut take = Vec::new();
    for (index, keys) in phrases.into_iter().enumerate() {
        let aim = |note: usize| {
            f32::from(keys[note]) + semitones
                - if (index, note) == (0, 2) { FLAT_SEMITONES } else { 0.0 }
        };
        let hz_at = |time: f32| {
            let note = ((time / 0.5) as usize).min(3);
            let (from, slid) =
                (aim(note.saturating_sub(1)), ((time - 0.5 * note as f32) / 0.04).min(1.0));
            key_hz(from + slid * (aim(note) - from) + 0.15 * (TAU * 6.0 * time).sin())
        };
        take.extend(vec![0.0; samples(0.3, RATE)]);
        take.extend(sung(hz_at, &AH, 2.0, RATE));
        take.extend(vec![0.0; samples(0.3, RATE)]);
    }
    take
}

pub fn take() -> &'static [f32] {
    static TAKE: LazyLock<Vec<f32>> = LazyLock::new(|| singing(PHRASES, 0.0));
    &TAKE
}

pub fn sample_at(time: Ms) -> usize {
    time as usize * RATE as usize / 1_000
}

/// The steady part of a note, in a sound that has the take's times.
pub fn during(note: usize, sound: &[f32]) -> &[f32] {
    &sound[sample_at(middle_of(note) - 166)..sample_at(middle_of(note) + 167)]
}

/// An instance on a timeline.
struct Studio {
    patch: Arc<Patch>,
    instance: Instance,
    block: usize,
}

impl Studio {
    fn new(changes: &str) -> Self {
        let mut settings = Settings::default();
        for (id, text) in changes.split_whitespace().filter_map(|change| change.split_once('=')) {
            settings.set(id, text).unwrap();
        }
        let patch = Arc::new(Patch::new(&settings));
        let mut instance = Instance::offline(patch.clone());
        instance.activate(RATE);
        Self { patch, instance, block: 256 }
    }

    fn singing(song: &Song, changes: &str) -> Self {
        let studio = Self::new(&format!("song=on {changes}"));
        studio.patch.song.replace(Arc::new(song.clone()));
        studio
    }

    /// Plays a sound from a place in the song, or with the transport stopped, and gives the left output.
    fn play(&mut self, sound: &[f32], from: Option<Ms>) -> Vec<f32> {
        let mut output = sound.to_vec();
        for (index, left) in output.chunks_mut(self.block).enumerate() {
            let seconds =
                from.map(|from| seconds_of(from) + (index * self.block) as f64 / f64::from(RATE));
            let right = &mut left.to_vec();
            let allocations = crate::test_allocations::during(|| {
                self.instance
                    .set_transport(Transport { position_seconds: seconds, tempo_bpm: 100.0 });
                self.instance
                    .process([left, right], Default::default(), &mut |_, _| true, None)
                    .unwrap();
            });
            assert_eq!(allocations, 0);
        }
        output
    }

    /// The same from the start, without the latency.
    fn bounce(&mut self, sound: &[f32]) -> Vec<f32> {
        let latency = self.instance.latency_samples();
        self.play(&[sound, &vec![0.0; latency]].concat(), Some(0)).split_off(latency)
    }

    /// Captures whatever is played meanwhile.
    fn capture(&mut self, playing: impl FnOnce(&mut Self)) -> Song {
        self.patch.song.begin_capture();
        playing(self);
        let song = self.patch.song.with_capture(&self.patch.settings().brief(), &|_| {});
        self.patch.song.close_capture();
        self.patch.song.choose(song.clone());
        Song::clone(&song)
    }
}

/// The take, with a third above it.
pub fn song() -> Song {
    static SONG: LazyLock<Song> =
        LazyLock::new(|| Studio::new("").capture(|studio| drop(studio.bounce(take()))));
    SONG.clone()
}

/// The key that a line has in the middle of each note of the lead, or zero.
pub fn keys_of(song: &Song, line: usize) -> Vec<u8> {
    (0..12)
        .map(|note| song.lines[line].notes.at(middle_of(note)).map_or(0, |it| it.value.key))
        .collect()
}

pub const THIRDS: [u8; 12] = [64, 65, 67, 69, 71, 72, 74, 76, 71, 69, 67, 64];

/// Changes the note that a line has in the middle of one of the lead's.
fn change(song: &mut Song, line: usize, note: usize, change: impl Fn(Note) -> Option<Note>) {
    let placed =
        song.notes().find(|it| it.line == line && it.span.contains(middle_of(note))).unwrap();
    song.apply(&Edit::of(&[placed], |it| change(it.note).map(|note| Placed { note, ..it })));
}

/// The take over and over, for so many minutes, in four parts.
pub fn long_song(minutes: Ms) -> Song {
    let mut take = capture::Take::default();
    let frames: Vec<_> = song().curve.frames(Span::ALWAYS).map(|it| it.1).collect();
    let frames = frames.into_iter().cycle().take((minutes * 60_000 / FRAME) as usize).collect();
    take.stretches.push(curve::Stretch { start: 0, frames });
    Song::default().absorbing(
        take,
        &Studio::new("voicing=choir auto_key=on").patch.settings().brief(),
        &|_| {},
    )
}
