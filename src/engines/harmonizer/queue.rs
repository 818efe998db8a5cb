//! Sound that has been made but not yet played.

use crate::dsp::Ramp;
use crate::dsp::simd::add_scaled;

/// Sound from the start of the present tick on. It slides along a longer buffer, and is moved back to
/// the start of that when it is halfway.
pub struct Queue {
    buffer: Box<[f32]>,
    /// All from `len` after the start on is silent.
    start: usize,
    len: usize,
}

impl Queue {
    pub fn new(capacity: usize) -> Self {
        Self { buffer: vec![0.0; 4 * capacity].into(), start: 0, len: 0 }
    }

    /// Its samples from `offset` on, unless they are silent.
    pub fn samples(&self, offset: usize) -> Option<&[f32]> {
        (self.len > offset).then(|| &self.buffer[self.start + offset..])
    }

    /// Adds no more than its capacity, from the front on.
    pub fn add(&mut self, signal: &[f32], gain: f32) {
        add_scaled(signal, Ramp::steady(gain), &mut self.buffer[self.start..]);
        self.len = self.len.max(signal.len());
    }

    /// Drops up to `count` samples from the front.
    pub fn advance(&mut self, count: usize) {
        if self.len == 0 {
            return;
        }
        let dropped = count.min(self.len);
        (self.start, self.len) = (self.start + dropped, self.len - dropped);
        if self.len == 0 || self.start > self.buffer.len() / 2 {
            let end = self.start + self.len;
            self.buffer.copy_within(self.start..end, 0);
            self.buffer[self.len..end].fill(0.0);
            self.start = 0;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_added_comes_out_in_order_however_long_it_runs() {
        let mut queue = Queue::new(4);
        for round in 0..20 {
            queue.add(&[1.0, 2.0, 3.0, 4.0], 2.0);
            assert_eq!(
                queue.samples(0).unwrap()[..2],
                if round == 0 { [2.0, 4.0] } else { [8.0, 12.0] }
            );
            queue.advance(2);
        }
        queue.advance(2);
        assert!(queue.samples(0).is_none());
    }
}
