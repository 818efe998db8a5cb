//! The host's place in its song, counted sample by sample between the times that it is told.

use super::event::Transport;

/// A position beyond this (some eleven days) is a host's mistake.
pub const LONGEST_SONG_SECONDS: f64 = 1e6;
/// A host's position may be this far from the count of samples without being a jump.
const JITTER_SECONDS: f64 = 0.002;

/// The beats of the host's song, as far as it tells of them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Metre {
    /// Quarter notes from the start of the song to the next sample.
    pub quarters: Option<f64>,
    /// Beats to the bar, and the note that has the beat.
    pub signature: Option<[u8; 2]>,
}

/// Where the song is, and where it was before it last started, stopped or jumped.
#[derive(Clone, Copy)]
pub struct Playhead {
    sample_rate: f64,
    /// The place at that break, after it and before it. There is none while the song stands still.
    began: Option<i64>,
    left: Option<i64>,
    samples_since_break: i64,
    tempo_bpm: f32,
}

impl Playhead {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            sample_rate: sample_rate.into(),
            began: None,
            left: None,
            samples_since_break: 0,
            tempo_bpm: Transport::default().tempo_bpm,
        }
    }

    /// Forgets where the song is and was.
    pub fn reset(&mut self) {
        (self.began, self.left) = (None, None);
    }

    /// Takes the host's word at the present sample, and says whether that is a break.
    pub fn follow(&mut self, transport: Transport) -> bool {
        if transport.tempo_bpm.is_finite() && transport.tempo_bpm > 0.0 {
            self.tempo_bpm = transport.tempo_bpm;
        }
        let seconds = transport.position_seconds.filter(|at| at.abs() < 0.5 * LONGEST_SONG_SECONDS);
        let told = seconds.map(|seconds| (seconds * self.sample_rate).round() as i64);
        let is_break = match (told, self.sample()) {
            (Some(told), Some(counted)) => {
                told.abs_diff(counted) as f64 > JITTER_SECONDS * self.sample_rate
            }
            (told, counted) => told.is_some() || counted.is_some(),
        };
        if is_break {
            (self.left, self.began, self.samples_since_break) = (self.sample(), told, 0);
        }
        is_break
    }

    pub fn advance(&mut self, samples: usize) {
        self.samples_since_break += samples as i64;
    }

    /// The present sample of the song, while it plays.
    pub fn sample(&self) -> Option<i64> {
        Some(self.began? + self.samples_since_break)
    }

    pub fn samples_since_break(&self) -> i64 {
        self.samples_since_break
    }

    pub fn seconds_since_break(&self) -> f64 {
        self.samples_since_break as f64 / self.sample_rate
    }

    /// Where the song was `age_seconds` ago, which may be before the last break.
    pub fn seconds_at(&self, age_seconds: f64) -> Option<f64> {
        let since = self.seconds_since_break() - age_seconds;
        Some(if since >= 0.0 { self.began } else { self.left }? as f64 / self.sample_rate + since)
    }

    pub fn tempo_bpm(&self) -> f32 {
        self.tempo_bpm
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_still_in_the_latency_after_a_loop_belongs_to_the_loops_end() {
        let at = |seconds| Transport { position_seconds: Some(seconds), ..Transport::default() };
        let mut playhead = Playhead::new(1_000.0);
        assert!(playhead.follow(at(4.0)));
        playhead.advance(4_000);
        assert!(!playhead.follow(at(8.001)) && playhead.follow(at(4.0)));
        playhead.advance(250);
        let places = [0.0, 0.25, 0.5].map(|age| playhead.seconds_at(age).unwrap());
        assert_eq!(places, [4.25, 4.0, 7.75]);
    }
}
