//! Look-ahead: holds back the sound and the settings, while the voice analysis hears the input at once.

use std::collections::VecDeque;

use super::Settings;
use crate::dsp::{History, Switch, TICK, crossfade};

/// The signals that are held back: the five that the lead takes, the mono input without DC, and the side-chain.
pub const SIGNALS: usize = 7;
/// Automation is held back in at most this many steps, which are shorter than its smoothing.
const SETTINGS_STEPS: usize = 96;

/// A delay that can be switched in and out while it plays.
pub struct Lookahead {
    /// Whole ticks, so that everything falls on them as it does live.
    delay_samples: usize,
    switch: Switch,
    histories: [History; SIGNALS],
    outputs: [[f32; TICK]; SIGNALS],
    /// Settings on their way, each with the tick at which it is due, and the ticks since the last reset.
    waiting: VecDeque<(u64, Settings)>,
    ticks: u64,
}

impl Lookahead {
    /// A silent delay of no more than `most_samples`.
    pub fn new(sample_rate: f32, most_samples: usize) -> Self {
        let delay_samples = most_samples / TICK * TICK;
        Self {
            delay_samples,
            switch: Switch::new(false, sample_rate),
            histories: std::array::from_fn(|_| History::new(delay_samples + TICK)),
            outputs: [[0.0; _]; _],
            waiting: VecDeque::with_capacity(SETTINGS_STEPS + 2),
            ticks: 0,
        }
    }

    /// Drops all that is on its way.
    pub fn reset(&mut self, is_on: bool) {
        self.switch.reset(is_on);
        self.histories.iter_mut().for_each(History::reset);
        self.waiting.clear();
        self.ticks = 0;
    }

    /// What it adds to the latency.
    pub fn delay_samples(&self, is_on: bool) -> usize {
        if is_on { self.delay_samples } else { 0 }
    }

    /// Holds `settings` back until the sound of this moment comes out.
    pub fn hold(&mut self, settings: &Settings) {
        let delay_ticks = self.delay_samples / TICK;
        let step = delay_ticks.div_ceil(SETTINGS_STEPS) as u64;
        let due = (self.ticks + delay_ticks as u64).next_multiple_of(step);
        self.waiting.pop_back_if(|(last, _)| *last == due);
        self.waiting.push_back((due, *settings));
    }

    /// Forgets the settings that it holds.
    pub fn drop_settings(&mut self) {
        self.waiting.clear();
    }

    /// Starts a tick, and gives the settings that are due at it, if any are.
    pub fn tick(&mut self) -> Option<Settings> {
        let due = self.waiting.pop_front_if(|(due, _)| *due <= self.ticks);
        self.ticks += 1;
        due.map(|(_, settings)| settings)
    }

    /// Takes in a chunk of each signal, and gives those that come out meanwhile.
    pub fn exchange<'a>(
        &'a mut self,
        is_on: bool,
        inputs: [&'a [f32]; SIGNALS],
    ) -> [&'a [f32]; SIGNALS] {
        let len = inputs[0].len();
        if is_on && self.switch.is_asleep() {
            self.histories.iter_mut().for_each(History::reset);
        }
        let Some(share) = self.switch.follow(is_on, len) else { return inputs };
        for ((history, output), input) in
            self.histories.iter_mut().zip(&mut self.outputs).zip(inputs)
        {
            // The delay starts empty, so what goes into it is faded in too.
            let output = &mut output[..len];
            crossfade(&[0.0; TICK], input, share, output);
            history.push(output);
            crossfade(input, history.ending(self.delay_samples, len), share, output);
        }
        self.outputs.each_ref().map(|output| &output[..len])
    }
}
