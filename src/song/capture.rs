//! Capture: the audio thread writes frames at their places in the song, and another thread reads them.
//!
//! There is no queue to overflow, however fast a bounce runs and whether or not anything is reading. A loop
//! or a second pass just writes over the first.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, AtomicU64};
use std::sync::{Arc, OnceLock};

use super::beats::{COMMON_TIME, Count, Tempo};
use super::curve::{FRAME, Stretch, Sung};
use super::timeline::{Ms, Span, seconds_of};
use super::{LONGEST, SharedSong};
use crate::analysis::pitch::PitchFrame;
use crate::dsp::gain_to_db;
use crate::midi::{Metre, Playhead};
use crate::music::{KeySet, hz_to_key};

/// A frame's pitch is taken this long after it, when the tracker will no longer change its mind.
pub const HINDSIGHT_SECONDS: f32 = 0.09;
/// This near to a jump, the pitch is a blend of both sides.
const BLURRED_SECONDS: f64 = 0.025;
/// So much that is missing between two frames, as around a stop, is filled in.
const BRIDGED: Ms = 100;
const SLOTS: usize = (LONGEST / FRAME) as usize;
const EMPTY: u64 = (i32::MIN as u32 as u64) << 32;

/// A word for each frame. The song may start at any time, so the slots go round, and each says which frame
/// it holds.
struct Lane(Box<[AtomicU64]>);

impl Lane {
    fn new() -> Self {
        Self((0..SLOTS).map(|_| EMPTY.into()).collect())
    }

    fn slot(&self, time: Ms) -> &AtomicU64 {
        &self.0[(time / FRAME).rem_euclid(SLOTS as i32) as usize]
    }

    fn write(&self, time: Ms, word: u32) {
        self.slot(time).store(u64::from(time as u32) << 32 | u64::from(word), Relaxed);
    }

    fn read(&self, time: Ms) -> Option<u32> {
        let slot = self.slot(time).load(Relaxed);
        ((slot >> 32) as Ms == time).then_some(slot as u32)
    }

    fn words(&self, span: Span) -> impl Iterator<Item = (Ms, u32)> {
        let times = (span.start.div_euclid(FRAME) * FRAME..span.end).step_by(FRAME as usize);
        times.filter_map(|time| Some((time, self.read(time)?)))
    }
}

struct Lanes {
    voice: Lane,
    chords: Lane,
    quarters: Lane,
    signatures: Lane,
}

/// What has been captured, as plain data.
#[derive(Default)]
pub struct Take {
    pub stretches: Vec<Stretch>,
    pub played: Vec<(Ms, KeySet)>,
    pub counts: Vec<Count>,
}

/// The frames that threads share. They take no memory until the first capture.
#[derive(Default)]
pub struct Frames {
    lanes: OnceLock<Lanes>,
    is_armed: AtomicBool,
    /// All that the song and the frames cover together. It is empty while the first is after the second.
    extent: [AtomicI32; 2],
    written: AtomicU32,
    has_refused: AtomicBool,
}

impl Frames {
    /// Forgets all frames, and takes new ones for a song that has this `extent`.
    pub(super) fn arm(&self, extent: Option<Span>) {
        let Lanes { voice, chords, quarters, signatures } = self.lanes.get_or_init(|| Lanes {
            voice: Lane::new(),
            chords: Lane::new(),
            quarters: Lane::new(),
            signatures: Lane::new(),
        });
        let slots = [voice, chords, quarters, signatures].into_iter().flat_map(|lane| &lane.0);
        slots.for_each(|slot| slot.store(EMPTY, Relaxed));
        let Span { start, end } = extent.unwrap_or(Span::new(Span::ALWAYS.end, Span::ALWAYS.start));
        self.extent.iter().zip([start, end]).for_each(|(edge, time)| edge.store(time, Relaxed));
        self.written.store(0, Relaxed);
        self.has_refused.store(false, Relaxed);
        self.is_armed.store(true, Release);
    }

    /// Takes no more frames.
    pub fn disarm(&self) {
        self.is_armed.store(false, Release);
    }

    pub fn is_armed(&self) -> bool {
        self.is_armed.load(Acquire)
    }

    /// How many frames have been written since it was armed.
    pub fn written(&self) -> u32 {
        self.written.load(Acquire)
    }

    /// Why frames have been left out, if any have.
    pub fn refusal(&self) -> Option<String> {
        let minutes = LONGEST / 60_000;
        (self.has_refused.load(Relaxed)).then(|| {
            format!(
                "a song spans at most {minutes} minutes, and what lay beyond that was not captured"
            )
        })
    }

    pub fn extent(&self) -> Span {
        Span::new(self.extent[0].load(Relaxed), self.extent[1].load(Relaxed))
    }

    /// The lanes, if a frame at this time may be written.
    fn open_at(&self, time: Ms) -> Option<&Lanes> {
        let extent = self.extent().with(Span::new(time, time + FRAME));
        // Notes and chords reach a little beyond their frames.
        if extent.len() > LONGEST - 1_000 {
            self.has_refused.store(true, Relaxed);
            return None;
        }
        self.extent[0].store(extent.start, Relaxed);
        self.extent[1].store(extent.end, Relaxed);
        self.lanes.get()
    }

    /// The lead's frames within `span`, as far as they have been captured.
    pub fn voice(&self, span: Span) -> impl Iterator<Item = (Ms, Option<Sung>)> {
        let lanes = self.lanes.get().zip(span.within(self.extent()));
        let words = lanes.into_iter().flat_map(|(lanes, span)| lanes.voice.words(span));
        words.map(|(time, word)| {
            (time, (word != 0).then_some(Sung { cents: (word >> 8) as i16, db: word as i8 }))
        })
    }

    pub(super) fn take(&self) -> Take {
        let (Some(lanes), mut take) = (self.lanes.get(), Take::default()) else {
            return Take::default();
        };
        for (time, frame) in self.voice(Span::ALWAYS) {
            match take.stretches.last_mut().filter(|last| time - last.span().end <= BRIDGED) {
                Some(last) => last.frames.resize(((time - last.start) / FRAME + 1) as usize, frame),
                None => take.stretches.push(Stretch { start: time, frames: vec![frame] }),
            }
        }
        let keys = |word: u32| {
            let bass = (word >> 12) as u8 % 12;
            let above = KeySet::in_every_octave(word as u16 & 0xFFF).below(bass + 12);
            above - above.below(bass)
        };
        take.played
            .extend(lanes.chords.words(self.extent()).map(|(time, word)| (time, keys(word))));
        take.counts.extend(lanes.quarters.words(self.extent()).filter_map(|(time, word)| {
            let [.., beats, note] = lanes.signatures.read(time)?.to_be_bytes();
            Some(Count { time, quarters: f32::from_bits(word).into(), signature: [beats, note] })
        }));
        take
    }
}

/// Tells when a clock that runs through the song has come to a new frame.
#[derive(Clone, Copy, Default)]
struct FrameClock(Option<Ms>);

impl FrameClock {
    /// The frame that has just begun, and how many seconds ago.
    fn reach(&mut self, seconds: Option<f64>) -> Option<(Ms, f64)> {
        let time = seconds.map(|seconds| (seconds * 1e3 / f64::from(FRAME)).floor() as Ms * FRAME);
        let last = std::mem::replace(&mut self.0, time);
        time.zip(seconds)
            .filter(|_| time != last)
            .map(|(time, seconds)| (time, seconds - seconds_of(time)))
    }
}

/// The audio thread's end.
pub struct Capturer {
    shared: Arc<SharedSong>,
    /// For the voice, the chords and the beats, which each have their own delay.
    clocks: [FrameClock; 3],
    /// The quarter notes at the present sample, as the host has said or else as its tempos add up.
    quarters: f64,
    signature: [u8; 2],
}

impl Capturer {
    pub fn new(shared: Arc<SharedSong>) -> Self {
        Self { shared, clocks: Default::default(), quarters: 0.0, signature: COMMON_TIME }
    }

    pub fn is_armed(&self) -> bool {
        self.shared.frames.is_armed()
    }

    /// Takes up the beat after the song has started or jumped.
    pub fn restart(&mut self, playhead: &Playhead) {
        self.quarters =
            playhead.seconds_at(0.0).unwrap_or(0.0) * f64::from(playhead.tempo_bpm()) / 60.0;
    }

    pub fn set_metre(&mut self, metre: Metre) {
        self.quarters =
            metre.quarters.filter(|quarters| quarters.abs() < 1e7).unwrap_or(self.quarters);
        self.signature =
            metre.signature.filter(|&it| Tempo::is_signature(it)).unwrap_or(COMMON_TIME);
    }

    pub fn advance(&mut self, playhead: &Playhead, seconds: f64) {
        self.quarters += seconds * f64::from(playhead.tempo_bpm()) / 60.0;
    }

    /// Writes the frames that are due. `pitch_at` gives the lead of so many seconds ago, and the `chord` is
    /// the second number of seconds old.
    pub fn tick(
        &mut self,
        playhead: &Playhead,
        pitch_at: impl FnOnce(f32) -> PitchFrame,
        (chord, chord_age): (KeySet, f64),
    ) {
        let (frames, [voice_clock, chord_clock, beat_clock]) =
            (&self.shared.frames, &mut self.clocks);
        let age = f64::from(HINDSIGHT_SECONDS);
        if let Some((time, since)) = voice_clock.reach(playhead.seconds_at(age))
            && (playhead.seconds_since_break() - age - since).abs() > BLURRED_SECONDS
            && let Some(lanes) = frames.open_at(time)
        {
            let PitchFrame { hz, level, .. } = pitch_at((age + since) as f32);
            let cents =
                hz.map(|hz| (100.0 * hz_to_key(hz, 440.0)).round().clamp(1.0, 12_700.0) as u32);
            let db = gain_to_db(level).round() as i8 as u8;
            lanes.voice.write(time, cents.map_or(0, |cents| cents << 8 | u32::from(db)));
            frames.written.fetch_add(1, Release);
        }
        if let Some((time, _)) = chord_clock.reach(playhead.seconds_at(chord_age))
            && let Some(lanes) = frames.open_at(time)
        {
            lanes.chords.write(
                time,
                u32::from(chord.lowest().unwrap_or(0) % 12) << 12 | u32::from(chord.classes()),
            );
        }
        if let Some((time, since)) = beat_clock.reach(playhead.seconds_at(0.0))
            && let Some(lanes) = frames.open_at(time)
        {
            let quarters = self.quarters - since * f64::from(playhead.tempo_bpm()) / 60.0;
            lanes.quarters.write(time, (quarters as f32).to_bits());
            lanes.signatures.write(time, u16::from_be_bytes(self.signature).into());
        }
    }
}
