//! The tempo of a tapping foot, and of MIDI clock. Times are in seconds of the stream.

use std::collections::VecDeque;

use crate::presets::set_list::TEMPOS_BPM;

pub const PULSES_PER_BEAT: u64 = 24;

/// The last so many events of a steady series.
struct Series {
    seconds: VecDeque<f64>,
    most: usize,
}

impl Series {
    fn new(most: usize) -> Self {
        Self { seconds: VecDeque::with_capacity(most), most }
    }

    /// How long ago the last was.
    fn pause(&self, now: f64) -> f64 {
        self.seconds.back().map_or(f64::INFINITY, |last| now - last)
    }

    fn keep_last(&mut self, count: usize) {
        self.seconds.drain(..self.seconds.len().saturating_sub(count));
    }

    fn push(&mut self, now: f64) {
        self.keep_last(self.most - 1);
        self.seconds.push_back(now);
    }

    /// The time from one to the next among the last `count`, by least squares, which averages out jitter.
    fn period(&self, count: usize) -> Option<f64> {
        let count = Some(count.min(self.seconds.len())).filter(|&count| count > 1)?;
        let (middle, last) = (0.5 * (count - 1) as f64, self.seconds.back()?);
        let ages = self.seconds.iter().rev().take(count).map(|time| last - time);
        let moment: f64 = ages.enumerate().map(|(n, age)| (n as f64 - middle) * age).sum();
        Some(12.0 * moment / (count * (count * count - 1)) as f64)
    }
}

fn tempo_of(beat_seconds: f64) -> Option<f32> {
    Some((60.0 / beat_seconds) as f32).filter(|bpm| TEMPOS_BPM.contains(bpm))
}

/// Tap tempo.
pub struct Taps(Series);

impl Taps {
    /// Sooner is a switch that has bounced, and later is the first tap of another count.
    const PAUSES_SECONDS: (f64, f64) = (0.1, 2.0);
    /// A tap this share of a beat early or late begins a new tempo.
    const MOST_STRAY: f64 = 0.25;

    pub fn new() -> Self {
        Self(Series::new(8))
    }

    /// Takes a tap, and gives the tempo from the second on.
    pub fn tap(&mut self, now: f64) -> Option<f32> {
        let (pause, taps) = (self.0.pause(now), &mut self.0);
        let pause = Some(pause).filter(|&pause| pause > Self::PAUSES_SECONDS.0)?;
        if pause > Self::PAUSES_SECONDS.1 {
            taps.keep_last(0);
        } else if taps
            .period(taps.most)
            .is_some_and(|beat| (pause / beat - 1.0).abs() > Self::MOST_STRAY)
        {
            taps.keep_last(1);
        }
        taps.push(now);
        tempo_of(taps.period(taps.most)?)
    }
}

/// Follows MIDI clock.
pub struct Clock {
    pulses: Series,
    /// The number of the last pulse, counted from the first after a pause.
    pub pulse: u64,
}

impl Clock {
    /// A longer pause is a clock that has stopped.
    const LONGEST_PAUSE_SECONDS: f64 = 0.5;
    /// If the last beat differs by this share from the average, the tempo has been changed.
    const CHANGE: f64 = 0.02;
    /// Smaller moves are not passed on, since each moves the delay. A tempo this near a whole one is that.
    const STEADY: f32 = 0.001;

    pub fn new() -> Self {
        Self { pulses: Series::new(16 * PULSES_PER_BEAT as usize), pulse: 0 }
    }

    pub fn is_running(&self, now: f64) -> bool {
        self.pulses.pause(now) < Self::LONGEST_PAUSE_SECONDS
    }

    /// Takes a pulse. Once a beat it gives the tempo, if that is not the `present` one.
    pub fn pulse(&mut self, now: f64, present_bpm: f32) -> Option<f32> {
        self.pulse = if self.is_running(now) { self.pulse + 1 } else { 0 };
        let (pulses, beat) = (&mut self.pulses, PULSES_PER_BEAT as usize);
        if self.pulse == 0 {
            pulses.keep_last(0);
        }
        pulses.push(now);
        if !self.pulse.is_multiple_of(PULSES_PER_BEAT) {
            return None;
        }
        if (pulses.period(beat)? / pulses.period(pulses.most)? - 1.0).abs() > Self::CHANGE {
            pulses.keep_last(beat);
        }
        let bpm = tempo_of(pulses.period(pulses.most)? * beat as f64)?;
        let is_near = |other: f32| (bpm / other - 1.0).abs() < Self::STEADY;
        match is_near(bpm.round()) {
            true => Some(bpm.round()).filter(|&whole| whole != present_bpm),
            false => Some(bpm).filter(|_| !is_near(present_bpm)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_taps_are_averaged_a_bounce_is_ignored_and_a_pause_or_a_new_pace_starts_afresh() {
        let mut taps = Taps::new();
        let mut tap = |times: &[f64]| times.iter().map(|&now| taps.tap(now)).last().flatten();
        assert_eq!(tap(&[0.0]), None);
        assert!((tap(&[0.62, 0.63, 1.18, 1.81, 2.4]).unwrap() - 100.0).abs() < 0.5);
        assert!((tap(&[2.8]).unwrap() - 150.0).abs() < 0.01);
        assert_eq!((tap(&[9.0]), tap(&[10.0])), (None, Some(60.0)));
    }

    #[test]
    fn a_clock_that_comes_in_blocks_gives_a_steady_tempo_and_a_new_one_within_a_bar() {
        let (mut clock, mut now, mut present_bpm) = (Clock::new(), 0.0, 120.0);
        let mut run = |bpm: f64, beats: u64| {
            let mut changes = 0;
            for _ in 0..beats * PULSES_PER_BEAT {
                now += 60.0 / bpm / PULSES_PER_BEAT as f64;
                let block_seconds = 256.0 / 48e3;
                let found = clock.pulse((now / block_seconds).ceil() * block_seconds, present_bpm);
                (present_bpm, changes) =
                    (found.unwrap_or(present_bpm), changes + found.iter().len());
            }
            (present_bpm, changes)
        };
        assert_eq!(run(97.0, 8).0, 97.0);
        assert_eq!(run(97.0, 200), (97.0, 0));
        assert!((run(140.5, 4).0 - 140.5).abs() < 0.3);
        assert!(clock.is_running(now) && !clock.is_running(now + 1.0));
    }
}
