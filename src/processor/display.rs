//! What the editor is shown, and how it is gathered on the audio thread.

use super::Settings;
use crate::analysis::key::FoundKey;
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{Cancellation, gain_to_db};
use crate::engines::Engines;
use crate::engines::additive::MOST_HARMONICS;
use crate::engines::vocoder::MOST_BANDS;
use crate::music::{KeySet, hz_to_key};
use crate::notes::{Notes, Silence, SongStatus};
use crate::recording::RecorderStatus;
use crate::voices::SLOTS;

/// The samples in one [`Moment`]: 10.7 ms at 48 kHz.
pub const MOMENT_SAMPLES: usize = 512;
/// A signal that peaks below this does not show on the meters.
pub const SILENT_DB: f32 = -60.0;
/// Faster streams are thinned by a whole factor, since the displays end at 20 kHz.
const FASTEST_SHOWN_HZ: f32 = 50_000.0;

/// Everything in the processor after one chunk.
pub struct ProcessorView<'a> {
    pub sample_rate: f32,
    pub settings: &'a Settings,
    /// The chosen channels of the main input and of the side-chain, as they arrived.
    pub input: [&'a [f32]; 2],
    pub sidechain: [&'a [f32]; 2],
    pub output: [&'a [f32]; 2],
    pub analysis: &'a VoiceAnalysis,
    pub notes: &'a Notes,
    pub engines: &'a Engines,
}

/// Up to `MOST` levels.
#[derive(Clone, Copy)]
pub struct Bars<const MOST: usize> {
    levels: [f32; MOST],
    count: usize,
}

impl<const MOST: usize> Bars<MOST> {
    fn of(levels: impl IntoIterator<Item = f32>) -> Self {
        let mut bars = Self { levels: [0.0; MOST], count: 0 };
        for (bar, level) in bars.levels.iter_mut().zip(levels) {
            *bar = level;
            bars.count += 1;
        }
        bars
    }

    pub fn as_slice(&self) -> &[f32] {
        &self.levels[..self.count]
    }
}

/// The processor's state for the editor. Only the newest snapshot matters.
#[derive(Clone, Copy)]
pub struct Snapshot {
    pub sample_rate: f32,
    pub held: KeySet,
    pub heard: KeySet,
    pub guide: KeySet,
    pub sounding: KeySet,
    pub found_key: Option<FoundKey>,
    pub silence: Option<Silence>,
    pub recorder: RecorderStatus,
    pub song: SongStatus,
    /// The RMS level of each of the vocoder's bands, lowest first.
    pub bands: Bars<MOST_BANDS>,
    /// The amplitude of each of the additive engine's harmonics.
    pub harmonics: Bars<MOST_HARMONICS>,
}

impl Default for Snapshot {
    fn default() -> Self {
        Self {
            sample_rate: 48_000.0,
            held: KeySet::EMPTY,
            heard: KeySet::EMPTY,
            guide: KeySet::EMPTY,
            sounding: KeySet::EMPTY,
            found_key: None,
            silence: None,
            recorder: RecorderStatus::default(),
            song: SongStatus::default(),
            bands: Bars::of([]),
            harmonics: Bars::of([]),
        }
    }
}

impl Snapshot {
    /// Whether it shows what `other` does, apart from the bars, which only sound moves.
    pub fn looks_like(&self, other: &Self) -> bool {
        let shown = |it: &Self| {
            let keys = [it.held, it.heard, it.guide, it.sounding];
            (
                it.sample_rate,
                keys,
                it.found_key,
                it.silence,
                it.recorder,
                it.song.seconds.is_some(),
                it.song.is_stale,
            )
        };
        shown(self) == shown(other)
    }

    pub fn of(view: &ProcessorView) -> Self {
        let (notes, engines) = (view.notes, view.engines);

        Self {
            sample_rate: view.sample_rate,
            held: notes.held_keys(),
            heard: notes.heard_keys(),
            guide: notes.guide_keys(),
            sounding: notes.sounding_keys(),
            found_key: notes.found_key(),
            silence: notes.why_silent(&view.settings.notes),
            recorder: notes.recorder(),
            song: notes.song(),
            bands: Bars::of(engines.vocoder.band_levels().map(|(_, level)| level)),
            harmonics: Bars::of(engines.additive.harmonic_levels().iter().copied()),
        }
    }
}

/// One voice of the harmony at one moment.
#[derive(Clone, Copy, Default)]
pub struct VoiceMark {
    /// Tells one note in a slot from the next; zero while the slot is silent.
    pub serial: u32,
    /// Its pitch as a MIDI key with a fraction.
    pub key: f32,
    /// The key that it is on, whatever it takes of the lead's movement.
    pub note: u8,
    pub part: usize,
}

/// A short stretch of time. The editor needs every one, in order.
#[derive(Clone, Copy)]
pub struct Moment {
    /// The rate of `input` and `output`.
    pub rate: f32,
    /// The main input and the output, in mono.
    pub input: [f32; MOMENT_SAMPLES],
    pub output: [f32; MOMENT_SAMPLES],
    /// The peaks of the main input, the side-chain, and the left and the right output.
    pub peaks: [f32; 4],
    /// How the channels of the main input, and of the side-chain, fare in their sum.
    pub cancellation: [Cancellation; 2],
    /// Whether the engine was following the singer. If not, `sung_hz` says nothing.
    pub followed: bool,
    pub sung_hz: Option<f32>,
    /// Where in the host's song that was sung.
    pub song_seconds: Option<f64>,
    pub voices: [VoiceMark; SLOTS],
    /// Whether it has sound or notes, or its snapshot differs from the last.
    pub has_news: bool,
}

impl Moment {
    pub fn is_silent(&self) -> bool {
        gain_to_db(self.peaks.into_iter().fold(0.0, f32::max)) < SILENT_DB
            && self.voices.iter().all(|voice| voice.serial == 0)
    }
}

/// Cuts the stream into moments.
pub struct MomentBuilder {
    moment: Moment,
    filled: usize,
    /// The input and the output summed towards the next shown sample, and how many went into them.
    sums: [f32; 2],
    summed: usize,
}

impl Default for MomentBuilder {
    fn default() -> Self {
        let moment = Moment {
            rate: 0.0,
            input: [0.0; _],
            output: [0.0; _],
            peaks: [0.0; _],
            cancellation: Default::default(),
            followed: false,
            sung_hz: None,
            song_seconds: None,
            voices: [VoiceMark::default(); _],
            has_news: false,
        };
        Self { moment, filled: 0, sums: [0.0; 2], summed: 0 }
    }
}

impl MomentBuilder {
    /// Takes one chunk, and hands over the moment that it completes, if it does.
    ///
    /// `completed` says whether it took the moment. If not, the peaks carry over, so that no clip is missed.
    pub fn gather(&mut self, view: &ProcessorView, mut completed: impl FnMut(&Moment) -> bool) {
        let thinning = (view.sample_rate / FASTEST_SHOWN_HZ).ceil() as usize;
        let ([in_left, in_right], [left, right]) = (view.input, view.output);
        for (n, (&side_left, &side_right)) in
            view.sidechain[0].iter().zip(view.sidechain[1]).enumerate()
        {
            let sidechain = 0.5 * (side_left + side_right);
            self.moment.cancellation[0].add(&[in_left[n], in_right[n]]);
            self.moment.cancellation[1].add(&[side_left, side_right]);
            let samples = [in_left[n].abs().max(in_right[n].abs()), sidechain, left[n], right[n]];
            for (peak, sample) in self.moment.peaks.iter_mut().zip(samples) {
                *peak = peak.max(sample.abs());
            }
            self.sums[0] += in_left[n] + in_right[n];
            self.sums[1] += left[n] + right[n];
            self.summed += 1;
            if self.summed < thinning {
                continue;
            }
            let scale = 0.5 / std::mem::take(&mut self.summed) as f32;
            [self.moment.input[self.filled], self.moment.output[self.filled]] =
                std::mem::take(&mut self.sums).map(|sum| scale * sum);
            self.filled = (self.filled + 1) % MOMENT_SAMPLES;
            if self.filled == 0 {
                self.moment.rate = view.sample_rate / thinning as f32;
                self.mark_pitches(view);
                if completed(&self.moment) {
                    self.moment.peaks = [0.0; _];
                }
                self.moment.cancellation = Default::default();
            }
        }
    }

    fn mark_pitches(&mut self, view: &ProcessorView) {
        self.moment.followed =
            view.settings.engines.chosen.follows_singer() || view.settings.input.voice_focus;
        let frame = view.analysis.settled_frame();
        let age = f64::from(frame.age_seconds + view.analysis.hindsight_seconds());
        self.moment.sung_hz = frame.hz;
        self.moment.song_seconds = view.notes.song().seconds.map(|seconds| seconds - age);
        self.moment.voices = [VoiceMark::default(); _];
        for (slot, voice) in view.notes.voices().sounding() {
            let key = hz_to_key(voice.hz, view.settings.notes.reference_hz);
            let note = (key - voice.carried_semitones).round() as u8;
            self.moment.voices[slot] =
                VoiceMark { serial: voice.serial, key, note, part: voice.part };
        }
    }
}
