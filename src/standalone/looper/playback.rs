//! Plays the loop's layers, and fades each in and out.

use std::sync::Arc;

use super::desk::{MOST_LAYERS, Stack};
use super::layer::{Frame, Layer};

/// A layer that is no longer wanted, playing on until it has faded.
struct Leaving {
    layer: Arc<Layer>,
    position: usize,
    frames: usize,
    is_dry: bool,
    gain: f32,
}

/// The playhead.
pub struct Playback {
    pub position: usize,
    /// How far each layer of the stack has faded in.
    pub gains: [f32; MOST_LAYERS],
    leaving: Vec<Leaving>,
}

impl Playback {
    pub fn new() -> Self {
        Self { position: 0, gains: [0.0; _], leaving: Vec::with_capacity(4 * MOST_LAYERS) }
    }

    pub fn is_fading_out(&self) -> bool {
        !self.leaving.is_empty()
    }

    /// Falls silent at once.
    pub fn cut(&mut self) {
        self.gains = [0.0; _];
        self.leaving.clear();
    }

    /// Fades out the layers from `first` up, from where they are now. The stack and the position are
    /// then free to change, and whatever is played next fades in.
    pub fn fade_out(&mut self, stack: &Stack, first: usize) {
        let (position, &Stack { frames, is_dry, .. }) = (self.position, stack);
        for (layer, gain) in stack.layers.iter().zip(&mut self.gains).skip(first) {
            let gain = std::mem::take(gain);
            if gain > 0.0 && self.leaving.len() < self.leaving.capacity() {
                self.leaving.push(Leaving { layer: layer.clone(), position, frames, is_dry, gain });
            }
        }
    }

    /// The next frame of the wet and of the dry loop, with the `stack` if that is playing.
    #[inline]
    pub fn next(&mut self, stack: Option<&Stack>, fade_step: f32) -> [Frame; 2] {
        let mut sums = [[0.0; 2]; 2];
        let mut add = |is_dry: bool, gain: f32, frame: Frame| {
            let sum = &mut sums[usize::from(is_dry)];
            *sum = [sum[0] + gain * frame[0], sum[1] + gain * frame[1]];
        };
        if let Some(stack) = stack {
            for (layer, gain) in stack.layers[..stack.heard].iter().zip(&mut self.gains) {
                *gain = (*gain + fade_step).min(1.0);
                add(stack.is_dry, *gain, layer.get(self.position));
            }
            self.position = (self.position + 1) % stack.frames;
        }
        self.leaving.retain_mut(|it| {
            add(it.is_dry, it.gain, it.layer.get(it.position));
            (it.position, it.gain) = ((it.position + 1) % it.frames, it.gain - fade_step);
            it.gain > 0.0
        });
        sums
    }
}
