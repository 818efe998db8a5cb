//! How long the processor took over each block, kept in a histogram of fixed size.

use std::time::Duration;

/// Bins for each doubling of time, so a percentile is right to about half a percent.
const BINS_PER_OCTAVE: f64 = 128.0;
/// From one nanosecond to 18 minutes.
const BINS: usize = 40 * BINS_PER_OCTAVE as usize;

/// The times of all blocks so far.
pub struct BlockTimes {
    counts: Vec<u64>,
    pub total: Duration,
    pub longest: Duration,
}

impl BlockTimes {
    pub fn new() -> Self {
        Self { counts: vec![0; BINS], total: Duration::ZERO, longest: Duration::ZERO }
    }

    pub fn add(&mut self, time: Duration) {
        let bin = ((time.as_nanos() as f64).log2() * BINS_PER_OCTAVE) as usize;
        self.counts[bin.min(BINS - 1)] += 1;
        self.total += time;
        self.longest = self.longest.max(time);
    }

    /// The time that this share of the blocks stayed within, rounded up to the edge of its bin.
    pub fn percentile_seconds(&self, share: f64) -> f64 {
        let rank = (share * self.counts.iter().sum::<u64>() as f64).ceil() as u64;
        let mut seen = 0;
        let bin = self.counts.iter().position(|count| {
            seen += count;
            seen >= rank
        });
        let nanoseconds = ((bin.unwrap_or(BINS) + 1) as f64 / BINS_PER_OCTAVE).exp2();
        (nanoseconds * 1e-9).min(self.longest.as_secs_f64())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_agree_with_the_sorted_times() {
        let mut times = BlockTimes::new();
        assert_eq!(times.percentile_seconds(0.999), 0.0);
        (1..=10_000).for_each(|micros| times.add(Duration::from_micros(micros)));
        for (share, seconds) in [(0.01, 100e-6), (0.5, 5e-3), (0.999, 9.99e-3), (1.0, 10e-3)] {
            let ratio = times.percentile_seconds(share) / seconds;
            assert!((0.9999..1.006).contains(&ratio), "{share}: {ratio}");
        }
        assert_eq!(times.total, Duration::from_micros(10_000 * 10_001 / 2));
    }
}
