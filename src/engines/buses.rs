//! What the engines render into: a stereo bus for each part, and one for the lead.
//!
//! While nothing needs the parts apart, the buses are *merged*: every signal goes to the first, and an
//! engine does the work of one bus. Only a bus that is written to costs anything.

use crate::dsp::simd::add_scaled;
use crate::dsp::{Limiter, Ramp, TICK};
use crate::voices::{PARTS, Voice};

/// The bus for the lead, where an engine passes that on. The part mixer leaves it alone.
pub const LEAD_BUS: usize = PARTS;
pub const BUSES: usize = PARTS + 1;

/// One chunk of every bus.
pub struct Buses {
    samples: [[[f32; TICK]; 2]; BUSES],
    /// A bit for each bus that has been written to. The others hold stale samples, and are silent.
    used: u8,
    len: usize,
    is_split: bool,
}

impl Buses {
    pub fn new() -> Self {
        Self { samples: [[[0.0; _]; _]; _], used: 0, len: 0, is_split: false }
    }

    /// Starts a silent chunk of `len` samples, with the buses split or merged.
    pub fn begin(&mut self, len: usize, is_split: bool) {
        (self.used, self.len, self.is_split) = (0, len, is_split);
    }

    pub fn is_split(&self) -> bool {
        self.is_split
    }

    /// The samples of the chunk.
    pub fn chunk_len(&self) -> usize {
        self.len
    }

    /// Where the signal of a part, or of [`LEAD_BUS`], goes.
    pub fn route(&self, part: usize) -> usize {
        if self.is_split { part } else { 0 }
    }

    /// Whether anything has been written to `bus`.
    pub fn is_used(&self, bus: usize) -> bool {
        self.used >> bus & 1 == 1
    }

    /// The left and the right channel for a part, or for [`LEAD_BUS`], to add to.
    #[inline]
    pub fn part(&mut self, part: usize) -> [&mut [f32]; 2] {
        let bus = self.route(part);
        if !self.is_used(bus) {
            self.used |= 1 << bus;
            self.samples[bus] = [[0.0; _]; _];
        }
        self.samples[bus].each_mut().map(|channel| &mut channel[..self.len])
    }

    /// The channels of `bus`, unless it is silent.
    pub fn get(&self, bus: usize) -> Option<[&[f32]; 2]> {
        self.is_used(bus).then(|| self.samples[bus].each_ref().map(|channel| &channel[..self.len]))
    }

    /// Every channel that has been written to.
    pub fn channels(&mut self) -> impl Iterator<Item = &mut [f32]> {
        let Self { used, len, .. } = *self;
        let buses =
            self.samples.iter_mut().enumerate().filter(move |(bus, _)| used >> bus & 1 == 1);
        buses.flat_map(move |(_, bus)| bus.each_mut().map(|channel| &mut channel[..len]))
    }

    /// Adds a mono signal to both channels of a part.
    pub fn add_mono(&mut self, part: usize, signal: &[f32], gain: Ramp) {
        self.add_stereo(part, [signal; 2], gain);
    }

    /// Adds a left and a right channel to a part.
    pub fn add_stereo(&mut self, part: usize, signal: [&[f32]; 2], gain: Ramp) {
        for (signal, channel) in signal.into_iter().zip(self.part(part)) {
            add_scaled(signal, gain, channel);
        }
    }

    /// Lets `render` add a voice to its part. One that is changing parts is crossfaded between them.
    pub fn add_voice(&mut self, voice: &Voice, render: impl FnOnce([&mut [f32]; 2])) {
        self.add_shared(voice.part, &voice.part_shares, render);
    }

    /// The same for any sound that has these `shares` in the parts, and is on its way to `part`.
    pub fn add_shared(
        &mut self,
        part: usize,
        shares: &[Ramp; PARTS],
        render: impl FnOnce([&mut [f32]; 2]),
    ) {
        if !self.is_split || shares[part].rests_at(1.0) {
            return render(self.part(part));
        }
        let own = &mut [[0.0; TICK]; 2];
        render(own.each_mut().map(|channel| &mut channel[..self.len]));
        for (part, &share) in shares.iter().enumerate() {
            if !share.rests_at(0.0) {
                for (own, output) in own.iter().zip(self.part(part)) {
                    add_scaled(own, share, output);
                }
            }
        }
    }

    /// Adds, at `level`, what `render` writes to the silent buses that it is given.
    pub fn add_faded(&mut self, level: Ramp, render: impl FnOnce(&mut Self)) {
        if self.used == 0 && level.rests_at(1.0) {
            return render(self);
        }
        let mut own = Self::new();
        own.begin(self.len, self.is_split);
        render(&mut own);
        for (bus, channels) in (0..BUSES).filter_map(|bus| Some((bus, own.get(bus)?))) {
            for (own, output) in channels.into_iter().zip(self.part(bus)) {
                add_scaled(own, level, output);
            }
        }
    }

    /// Limits the sum of the buses, by turning each down as far.
    pub fn limit(&mut self, limiter: &mut Limiter) {
        let gains = match self.get(0).filter(|_| self.used == 1) {
            Some(only) => limiter.gains(only),
            None => {
                let sum = &mut [[0.0; TICK]; 2];
                let mut sum = sum.each_mut().map(|channel| &mut channel[..self.len]);
                Self::add_up(&self.samples, self.used, &mut sum);
                limiter.gains(sum.map(|channel| &*channel))
            }
        };
        if let Some(gains) = gains {
            for channel in self.channels() {
                channel.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
            }
        }
    }

    /// Adds every other bus to the first, and gives that.
    pub fn mix_down(&mut self) -> [&mut [f32]; 2] {
        self.part(0);
        let [first, others @ ..] = &mut self.samples;
        let mut sum = first.each_mut().map(|channel| &mut channel[..self.len]);
        Self::add_up(others, std::mem::replace(&mut self.used, 1) >> 1, &mut sum);
        sum
    }

    fn add_up(buses: &[[[f32; TICK]; 2]], used: u8, sum: &mut [&mut [f32]; 2]) {
        for (_, bus) in buses.iter().enumerate().filter(|(bus, _)| used >> bus & 1 == 1) {
            for (channel, sum) in bus.iter().zip(sum.iter_mut()) {
                add_scaled(channel, Ramp::steady(1.0), sum);
            }
        }
    }
}
