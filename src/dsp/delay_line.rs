//! A stereo delay line whose reset costs nothing, however long it is.

/// The nearest whole number of samples to a time, and at least one.
pub fn whole_samples(ms: f32, sample_rate: f32) -> usize {
    ((0.001 * f64::from(ms) * f64::from(sample_rate)).round() as usize).max(1)
}

/// The recent past of two channels.
pub struct DelayLine {
    frames: Box<[[f32; 2]]>,
    /// Where the next frame goes.
    next: usize,
    /// How many frames have come in since the reset. Whatever lies further back counts as silence.
    filled: usize,
    /// How many more frames of silence it takes to push the last sound out.
    sounding: usize,
}

impl DelayLine {
    /// A silent line that reaches `capacity` frames back.
    pub fn new(capacity: usize) -> Self {
        // Not zeros, which the system would map only when the audio thread first wrote to them.
        Self { frames: vec![[1.0; 2]; capacity].into(), next: 0, filled: 0, sounding: 0 }
    }

    /// Makes the past silent.
    pub fn reset(&mut self) {
        (self.next, self.filled, self.sounding) = (0, 0, 0);
    }

    /// Whether it holds only silence, so that pushing more would change nothing.
    pub fn is_silent(&self) -> bool {
        self.sounding == 0
    }

    /// Appends a frame.
    #[inline(always)]
    pub fn push(&mut self, frame: [f32; 2]) {
        self.frames[self.next] = frame;
        self.sounding =
            if frame == [0.0; 2] { self.sounding.saturating_sub(1) } else { self.frames.len() };
        self.filled = self.filled.max(self.next + 1);
        self.next = if self.next + 1 == self.frames.len() { 0 } else { self.next + 1 };
    }

    /// The frame that came in `age` pushes ago; the newest is 1.
    #[inline(always)]
    pub fn read(&self, age: usize) -> [f32; 2] {
        if age > self.filled {
            return [0.0; 2];
        }
        let lap = if age > self.next { self.frames.len() } else { 0 };
        self.frames[self.next + lap - age]
    }
}

/// A place where a line is read. It moves by a crossfade, so that the sound never bends in pitch.
pub struct Tap {
    /// The ages that the crossfade leaves and reaches; `None` before the first reading.
    ages: Option<[usize; 2]>,
    crossfade_samples: usize,
    crossfade_samples_left: usize,
}

impl Tap {
    /// A tap that starts wherever it is first asked to read, and takes `seconds` to move.
    pub fn new(seconds: f32, sample_rate: f32) -> Self {
        let crossfade_samples = (seconds * sample_rate) as usize;
        Self { ages: None, crossfade_samples, crossfade_samples_left: 0 }
    }

    /// Jumps to `age`.
    pub fn reset(&mut self, age: usize) {
        (self.ages, self.crossfade_samples_left) = (Some([age; 2]), 0);
    }

    /// Whether it has come to rest at `age`.
    pub fn rests_at(&self, age: usize) -> bool {
        self.crossfade_samples_left == 0 && self.ages.is_some_and(|ages| ages[1] == age)
    }

    /// The next frame on the way to `wanted_age`, given the frame of any age.
    #[inline(always)]
    pub fn read(&mut self, frame_at: impl Fn(usize) -> [f32; 2], wanted_age: usize) -> [f32; 2] {
        let ages = self.ages.get_or_insert([wanted_age; 2]);
        if self.crossfade_samples_left == 0 {
            if ages[1] == wanted_age {
                return frame_at(wanted_age);
            }
            (*ages, self.crossfade_samples_left) = ([ages[1], wanted_age], self.crossfade_samples);
        }
        self.crossfade_samples_left -= 1;
        let [old, new] = ages.map(frame_at);
        let old_share = self.crossfade_samples_left as f32 / self.crossfade_samples as f32;
        [0, 1].map(|side| new[side] * (1.0 - old_share) + old[side] * old_share)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reaches_back_its_capacity_and_never_past_a_reset() {
        let mut line = DelayLine::new(4);
        (1..=6).for_each(|n| line.push([n as f32, 0.0]));
        assert_eq!([1, 2, 3, 4, 5].map(|age| line.read(age)[0]), [6.0, 5.0, 4.0, 3.0, 0.0]);
        line.reset();
        line.push([7.0, 0.0]);
        assert_eq!([1, 2, 4].map(|age| line.read(age)[0]), [7.0, 0.0, 0.0]);
    }

    #[test]
    fn it_is_silent_once_the_last_sound_is_out_of_reach() {
        let mut line = DelayLine::new(3);
        let silent = [1.0, 0.0, 0.0, 0.0].map(|sample| {
            line.push([0.0, sample]);
            line.is_silent()
        });
        assert_eq!(silent, [false, false, false, true]);
    }
}
