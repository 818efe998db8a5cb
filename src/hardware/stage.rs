//! A slot for a converter. Its delay is the same with any converter or with none.
//!
//! A converter never changes while it runs. Any change, of the device or of one custom control,
//! starts a second one and crossfades to it.

use super::converter::{Converter, Design, convert};
use super::resampler::Decays;
use crate::dsp::{Delay, TICK};

/// A new converter runs unheard for this long, so that its abrupt start has passed through it.
const WARM_UP_SECONDS: f32 = 0.005;
const CROSSFADE_SECONDS: f32 = 0.02;
/// A change of gain moves the level of a clipped voice, and an engine takes a sudden rise for a
/// consonant. So it is faded evenly in decibels, and each doubling takes this much longer.
const SECONDS_PER_DOUBLING: f32 = 0.015;

/// A converter for each channel. With no design, they rest and a plain delay stands in.
struct Route<const CHANNELS: usize> {
    design: Option<Design>,
    converters: [Converter; CHANNELS],
}

impl<const CHANNELS: usize> Route<CHANNELS> {
    fn start(&mut self, design: Option<Design>) {
        self.design = design;
        if let Some(design) = &design {
            self.converters.iter_mut().for_each(|converter| converter.start(design));
        }
    }

    /// Converts in place. `delayed` is the same audio after the plain delay.
    fn process(
        &mut self,
        decays: &Decays,
        clock: u64,
        delayed: [&[f32]; CHANNELS],
        mut audio: [&mut [f32]; CHANNELS],
    ) {
        match (self.design, &mut audio[..]) {
            (None, channels) => {
                channels
                    .iter_mut()
                    .zip(delayed)
                    .for_each(|(own, delayed)| own.copy_from_slice(delayed));
            }
            (Some(Design { mono: true, .. }), [left, right]) => {
                left.iter_mut()
                    .zip(right.iter())
                    .for_each(|(left, right)| *left = 0.5 * (*left + right));
                convert(&mut self.converters[0], decays, clock, left);
                right.copy_from_slice(left);
            }
            (Some(_), channels) => {
                for (converter, channel) in self.converters.iter_mut().zip(channels) {
                    convert(converter, decays, clock, channel);
                }
            }
        }
    }
}

pub struct Stage<const CHANNELS: usize> {
    plain: [Delay; CHANNELS],
    /// The route that is heard or coming in, and the one that is going out.
    routes: [Route<CHANNELS>; 2],
    /// Samples since the reset.
    clock: u64,
    sample_rate: f32,
    /// The length of the present crossfade, and how many times it doubles the level at which the input clips.
    crossfade_samples: usize,
    doublings: f32,
    /// Samples until the present change is over.
    change_samples_left: usize,
}

impl<const CHANNELS: usize> Stage<CHANNELS> {
    pub fn new(sample_rate: f32, latency_samples: usize) -> Self {
        let converters = || std::array::from_fn(|_| Converter::new(sample_rate, latency_samples));
        Self {
            plain: std::array::from_fn(|_| Delay::new(latency_samples)),
            routes: [0, 1].map(|_| Route { design: None, converters: converters() }),
            clock: 0,
            sample_rate,
            crossfade_samples: 0,
            doublings: 0.0,
            change_samples_left: 0,
        }
    }

    pub fn reset(&mut self, design: Option<Design>) {
        self.plain.iter_mut().for_each(Delay::reset);
        self.routes[0].start(design);
        (self.clock, self.change_samples_left) = (0, 0);
    }

    /// Converts one chunk in place.
    pub fn process(
        &mut self,
        design: Option<Design>,
        decays: &Decays,
        mut audio: [&mut [f32]; CHANNELS],
    ) {
        let (mut start, len) = (0, audio[0].len());
        while start < len {
            if self.change_samples_left == 0 && design != self.routes[0].design {
                self.begin_change(design);
            }
            let end = if self.change_samples_left == 0 {
                len
            } else {
                len.min(start + self.change_samples_left)
            };
            self.process_piece(decays, audio.each_mut().map(|channel| &mut channel[start..end]));
            self.clock += (end - start) as u64;
            start = end;
        }
    }

    fn begin_change(&mut self, design: Option<Design>) {
        self.routes.swap(0, 1);
        let [new, old] = &mut self.routes;
        new.start(design);
        if old.design.is_some() {
            new.converters[0].take_over_level(&old.converters[0]);
        }
        let gain = |design: Option<Design>| design.map_or(1.0, |design| design.gain);
        self.doublings = (gain(old.design) / gain(design)).log2();
        let seconds = CROSSFADE_SECONDS + SECONDS_PER_DOUBLING * self.doublings.abs();
        self.crossfade_samples = (seconds * self.sample_rate) as usize;
        self.change_samples_left =
            (WARM_UP_SECONDS * self.sample_rate) as usize + self.crossfade_samples;
    }

    /// Converts samples among which no change begins or ends.
    fn process_piece(&mut self, decays: &Decays, mut audio: [&mut [f32]; CHANNELS]) {
        let mut delayed = [&[][..]; CHANNELS];
        for ((delayed, plain), channel) in delayed.iter_mut().zip(&mut self.plain).zip(&audio) {
            *delayed = plain.exchange(channel);
        }
        let [new, old] = &mut self.routes;
        if self.change_samples_left == 0 {
            return new.process(decays, self.clock, delayed, audio);
        }
        let (len, mut fading) = (audio[0].len(), [[0.0; TICK]; CHANNELS]);
        fading
            .iter_mut()
            .zip(&audio)
            .for_each(|(copy, channel)| copy[..len].copy_from_slice(channel));
        old.process(
            decays,
            self.clock,
            delayed,
            fading.each_mut().map(|channel| &mut channel[..len]),
        );
        new.process(decays, self.clock, delayed, audio.each_mut().map(|channel| &mut **channel));
        for (channel, fading) in audio.into_iter().zip(&fading) {
            for (n, (sample, fading)) in channel.iter_mut().zip(fading).enumerate() {
                let left = (self.change_samples_left - n) as f32 / self.crossfade_samples as f32;
                *sample += old_share(left.min(1.0), self.doublings) * (fading - *sample);
            }
        }
        self.change_samples_left -= len;
    }
}

/// The share of the old sound with so much of a crossfade `left`, which moves the level by `doublings`.
fn old_share(left: f32, doublings: f32) -> f32 {
    let growth = -doublings * std::f32::consts::LN_2;
    if growth == 0.0 { left } else { (growth * left).exp_m1() / growth.exp_m1() }
}
