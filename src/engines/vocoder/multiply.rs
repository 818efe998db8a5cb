//! The `c5515` vocoder: each FFT bin takes the product of the voice's and the carrier's magnitudes,
//! and the carrier's phase. Square-root triangular windows, half overlap, mono.
//!
//! The frame's length is assumed, and the levelling is Descant's addition. Only a prototype of the
//! device swapped in noise for fricatives, so the `c5515` preset has `vocoder_consonants` at zero.

use std::array::from_fn;

use super::NOISE_POWER;
use super::carrier::CarrierChunk;
use super::leveller::Leveller;
use crate::dsp::simd::dot;
use crate::dsp::{Complex32, Delay, History, Noise, RealFft, SILENCE, Switch, TICK};

/// The device's delay from in to out, less the half millisecond of Descant's converters.
pub const DELAY_SECONDS: f32 = 0.052;
/// By this time after a reset, its abrupt start has passed through it.
pub const WARM_UP_SECONDS: f32 = DELAY_SECONDS + 0.02;
/// 1,024 samples at 24 kHz: the longest power of two that fits the delay.
const FRAME_SECONDS: f32 = 1_024.0 / 24_000.0;
/// The upper limit of the device's bandwidth.
const HIGHEST_HZ: f32 = 12_000.0;
/// Between these rates of zero crossings, the carrier turns to white noise.
const FRICATIVE_CROSSINGS_PER_SECOND: (f32, f32) = (4_000.0, 7_000.0);
/// The device had no level control of its own. Levelling takes several frames, so that a note still
/// swells where its harmonics meet the singer's.
const LEVELLING_SECONDS: f32 = 0.2;
/// No frame comes out more than 6 dB above the voice.
const LOUDEST_RATIO: f32 = 2.0;
/// Spectra that barely overlap are raised by no more than 40 dB.
const MOST_MAKE_UP: f32 = 100.0;

/// One frame's work, in pieces that are spread over the time that the delay leaves.
#[derive(Clone, Copy)]
enum Job {
    AnalyseVoice,
    AnalyseCarrier,
    Multiply,
    Synthesise,
}

const JOBS: [Job; 4] = [Job::AnalyseVoice, Job::AnalyseCarrier, Job::Multiply, Job::Synthesise];

/// The vintage vocoder.
pub struct Multiply {
    sample_rate: f32,
    fft: RealFft,
    window: Box<[f32]>,
    /// Fades the inputs in after a reset, which may come in the middle of a sound.
    opening: Switch,
    voice: History,
    carrier: History,
    carrier_delay_samples: usize,
    presence_delay: Delay,
    /// Samples from one job to the next. The last job's frame starts to sound at once.
    job_samples: usize,
    /// Samples since the newest frame ended.
    hop_position: usize,
    frame: Box<[f32]>,
    voice_spectrum: Box<[Complex32]>,
    spectrum: Box<[Complex32]>,
    /// How far this frame's carrier is noise, 0 to 1; `None` if an input is silent.
    noise_share: Option<f32>,
    voice_energy: f32,
    noise: Noise,
    leveller: Leveller,
    /// The overlapping frames, from the start of the newest, and how much of them has been played.
    output: Box<[f32]>,
    played: usize,
}

impl Multiply {
    /// A silent vocoder whose carrier comes in `carrier_delay_samples` late.
    pub fn new(sample_rate: f32, carrier_delay_samples: usize) -> Self {
        let len = 2 * nearest_quick_length(0.5 * FRAME_SECONDS * sample_rate);
        let delay_samples = (DELAY_SECONDS * sample_rate) as usize;
        let job_samples = (delay_samples - len) / JOBS.len();
        Self {
            sample_rate,
            window: (0..len)
                .map(|n| (1.0 - (2.0 * n as f32 / len as f32 - 1.0).abs()).sqrt())
                .collect(),
            opening: Switch::new(false, sample_rate),
            voice: History::new(delay_samples),
            carrier: History::new(delay_samples),
            carrier_delay_samples,
            presence_delay: Delay::new(delay_samples.saturating_sub(carrier_delay_samples)),
            job_samples,
            hop_position: 0,
            frame: vec![0.0; len].into(),
            voice_spectrum: vec![Complex32::ZERO; len / 2 + 1].into(),
            spectrum: vec![Complex32::ZERO; len / 2 + 1].into(),
            noise_share: None,
            voice_energy: 0.0,
            noise: Noise::new(0),
            leveller: Leveller::new(LEVELLING_SECONDS, 2.0 * sample_rate / len as f32),
            output: vec![0.0; len].into(),
            played: 0,
            fft: RealFft::new(len),
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        self.opening.reset(false);
        self.voice.reset();
        self.carrier.reset();
        self.presence_delay.reset();
        self.leveller.reset();
        self.output.fill(0.0);
        (self.hop_position, self.played, self.noise_share, self.noise) =
            (0, 0, None, Noise::new(0));
    }

    /// Writes one chunk.
    pub fn render(
        &mut self,
        consonants: f32,
        voice: &[f32],
        carrier: &CarrierChunk,
        output: &mut [f32],
    ) {
        let (len, hop) = (voice.len(), self.window.len() / 2);
        let opening = self.opening.follow(true, len).unwrap_or_default();
        let voice: [f32; TICK] = from_fn(|n| opening.at(n) * voice.get(n).unwrap_or(&0.0));
        let mono: [f32; TICK] =
            from_fn(|n| opening.at(n) * (carrier.sides[0][n] + carrier.sides[1][n]));
        let mut start = 0;
        while start < len {
            let to_next_job = self.job_samples - self.hop_position % self.job_samples;
            let piece = start..len.min(start + to_next_job.min(hop - self.hop_position));
            self.voice.push(&voice[piece.clone()]);
            self.carrier.push(&mono[piece.clone()]);
            output[piece.clone()].copy_from_slice(&self.output[self.played..][..piece.len()]);
            self.played += piece.len();
            self.hop_position = (self.hop_position + piece.len()) % hop;
            start = piece.end;
            if self.hop_position.is_multiple_of(self.job_samples)
                && let Some(&job) = JOBS.get((self.hop_position / self.job_samples).wrapping_sub(1))
            {
                self.work(job, consonants);
            }
        }
        for (output, presence) in
            output.iter_mut().zip(self.presence_delay.exchange(&carrier.presence[..len]))
        {
            *output *= presence;
        }
    }

    fn work(&mut self, job: Job, consonants: f32) {
        match (job, self.noise_share) {
            (Job::AnalyseVoice, _) => self.analyse_voice(consonants),
            (Job::AnalyseCarrier, Some(noise_share)) => self.analyse_carrier(noise_share),
            (Job::Multiply, Some(_)) => self.multiply(),
            (Job::Synthesise, _) => self.synthesise(),
            (_, None) => {}
        }
    }

    fn analyse_voice(&mut self, consonants: f32) {
        let len = self.window.len();
        let voice = &self.voice.newest(len + self.hop_position)[..len];
        self.noise_share = (dot(voice, voice) > SILENCE).then(|| {
            let crossings =
                voice.windows(2).filter(|pair| (pair[0] < 0.0) != (pair[1] < 0.0)).count();
            let (fewest, most) = FRICATIVE_CROSSINGS_PER_SECOND;
            let rate = crossings as f32 * self.sample_rate / len as f32;
            consonants * ((rate - fewest) / (most - fewest)).clamp(0.0, 1.0)
        });
        if self.noise_share.is_some() {
            for ((frame, voice), window) in self.frame.iter_mut().zip(voice).zip(&self.window) {
                *frame = voice * window;
            }
            // The second window will leave two thirds of it.
            self.voice_energy = dot(&self.frame, &self.frame) * (2.0 / 3.0);
            self.fft.forward(&mut self.frame, &mut self.voice_spectrum);
        }
    }

    fn analyse_carrier(&mut self, noise_share: f32) {
        let len = self.window.len();
        let carrier = &self
            .carrier
            .newest(len + self.hop_position.saturating_sub(self.carrier_delay_samples))[..len];
        let power = dot(carrier, carrier) / len as f32;
        if power <= SILENCE {
            self.noise_share = None;
            return;
        }
        // Both have a power of one, the noise within the device's band.
        let tone_gain = ((1.0 - noise_share) / power).sqrt();
        let noise_gain = (noise_share * 0.5 * self.sample_rate / HIGHEST_HZ / NOISE_POWER).sqrt();
        for ((frame, carrier), window) in self.frame.iter_mut().zip(carrier).zip(&self.window) {
            let noise = if noise_share > 0.0 { noise_gain * self.noise.sample() } else { 0.0 };
            *frame = (tone_gain * carrier + noise) * window;
        }
        self.fft.forward(&mut self.frame, &mut self.spectrum);
    }

    fn multiply(&mut self) {
        let len = self.window.len() as f32;
        let end = ((HIGHEST_HZ * len / self.sample_rate) as usize).min(self.spectrum.len() - 1);
        // With this, a carrier of white noise leaves the voice's level as it is.
        let scale = (4.0 * HIGHEST_HZ / self.sample_rate / len).sqrt() / len;
        for (bin, voice) in self.spectrum[1..end].iter_mut().zip(&self.voice_spectrum[1..]) {
            *bin *= scale * voice.norm_sqr().sqrt();
        }
        self.spectrum[0] = Complex32::ZERO;
        self.spectrum[end..].fill(Complex32::ZERO);
    }

    fn synthesise(&mut self) {
        let hop = self.window.len() / 2;
        self.output.copy_within(hop.., 0);
        self.output[hop..].fill(0.0);
        self.played = 0;
        if self.noise_share.is_some() {
            self.fft.inverse(&mut self.spectrum, &mut self.frame);
            self.frame.iter_mut().zip(&self.window).for_each(|(sample, window)| *sample *= window);
            let (wanted, made) = (self.voice_energy, dot(&self.frame, &self.frame));
            let loudest = LOUDEST_RATIO * (wanted / (made + SILENCE)).sqrt();
            let gain = self.leveller.gain(wanted, made).min(loudest).min(MOST_MAKE_UP);
            self.output
                .iter_mut()
                .zip(&self.frame)
                .for_each(|(output, frame)| *output += gain * frame);
        }
    }
}

/// The whole number nearest to `len` that has no prime factor above seven, which an FFT is quick at.
fn nearest_quick_length(len: f32) -> usize {
    let is_quick = |&len: &usize| {
        [2, 3, 5, 7].iter().fold(len, |mut rest, factor| {
            while rest % factor == 0 {
                rest /= factor;
            }
            rest
        }) == 1
    };
    let len = len.round() as usize;
    (0..len).flat_map(|distance| [len - distance, len + distance]).find(is_quick).unwrap_or(1)
}
