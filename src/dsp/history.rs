//! The recent past of a signal, and a whole-sample delay made from it.

use super::TICK;

/// The newest samples of a signal, readable as one slice. They are written along a longer buffer,
/// and moved back to its start when that is full.
#[derive(Clone, Debug)]
pub struct History {
    samples: Box<[f32]>,
    capacity: usize,
    end: usize,
}

impl History {
    /// Room for `capacity` samples, all silent.
    pub fn new(capacity: usize) -> Self {
        Self { samples: vec![0.0; 3 * capacity + 4 * TICK].into(), capacity, end: capacity }
    }

    /// Makes the past silent.
    pub fn reset(&mut self) {
        self.samples[..self.capacity].fill(0.0);
        self.end = self.capacity;
    }

    /// Appends samples, oldest first.
    #[inline]
    pub fn push(&mut self, input: &[f32]) {
        let input = &input[input.len().saturating_sub(self.capacity)..];
        if self.end + input.len() > self.samples.len() {
            self.samples.copy_within(self.end - self.capacity..self.end, 0);
            self.end = self.capacity;
        }
        let place = &mut self.samples[self.end..][..input.len()];
        // Most chunks are whole ticks, which are copied quicker in line than by a call.
        match (<&mut [f32; TICK]>::try_from(&mut *place), input.try_into()) {
            (Ok(place), Ok(input)) => *place = input,
            _ => place.copy_from_slice(input),
        }
        self.end += input.len();
    }

    /// The newest `len` samples, oldest first; all there are, if that is fewer.
    #[inline]
    pub fn newest(&self, len: usize) -> &[f32] {
        &self.samples[self.end - len.min(self.capacity)..self.end]
    }

    /// The `len` samples that end `age` samples ago; the oldest, if it does not reach so far.
    #[inline]
    pub fn ending(&self, age: usize, len: usize) -> &[f32] {
        &self.newest(age + len)[..len.min(self.capacity)]
    }
}

/// A fixed delay of a whole number of samples.
#[derive(Clone, Debug)]
pub struct Delay {
    history: History,
    delay_samples: usize,
}

impl Delay {
    /// A silent delay.
    pub fn new(delay_samples: usize) -> Self {
        Self { history: History::new(delay_samples + TICK), delay_samples }
    }

    /// Drops what is on its way.
    pub fn reset(&mut self) {
        self.history.reset();
    }

    /// Takes in a chunk, and gives the chunk that comes out meanwhile.
    #[inline]
    pub fn exchange(&mut self, input: &[f32]) -> &[f32] {
        self.history.push(input);
        &self.history.newest(self.delay_samples + input.len())[..input.len()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_delay_returns_each_sample_on_time_in_chunks_of_any_size() {
        let input: Vec<f32> = (1..=1000).map(|n| n as f32).collect();
        for size in [1, 7, TICK] {
            let mut delay = Delay::new(100);
            let output: Vec<f32> =
                input.chunks(size).flat_map(|chunk| delay.exchange(chunk).to_vec()).collect();
            assert_eq!(output[..100], [0.0; 100]);
            assert_eq!(output[100..], input[..900]);
        }
    }
}
