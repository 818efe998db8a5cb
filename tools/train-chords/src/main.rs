//! Trains the network of Descant's chord listener, on music that it composes and synthesises.
//!
//! It is seeded, uses no clip twice, and runs the tracker's own features and network.

mod clip;
mod gradient;
mod optimiser;
#[path = "../../../tests/common/signals.rs"]
mod signals;

use std::fs::{self, OpenOptions};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Parser;
use descant::training::{
    Activation, Features, HINDSIGHT_SECONDS, LAYERS, LISTENER_RATE, Network, OUTPUT, Past,
    REMEMBERED_SAMPLES, SOUNDING, WEIGHTS, WINDOWS, empty_planes,
};
use realfft::RealFftPlanner;
use train_chords::random::Random;

use self::clip::{CLIP_SAMPLES, Clip};
use self::gradient::{Example, add_gradient, run_forward};
use self::optimiser::Optimiser;

const CLIPS_PER_STEP: usize = 3;
/// The tracker's stride depends a little on the sample rate: 26 to 38 ms.
const STRIDE_SAMPLES: (usize, usize) = (420, 610);

/// Trains the network of Descant's chord listener on synthetic music
#[derive(Parser)]
struct Arguments {
    /// Where to write the weights; Descant is built with src/analysis/listener/chords/weights.bin
    output: PathBuf,
    /// Steps of the optimiser, each on three new clips
    #[arg(long, value_name = "N", default_value_t = 8000, value_parser = clap::value_parser!(u32).range(1..))]
    steps: u32,
    /// Chooses the first weights and the music
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u32,
}

/// An endless source of training sequences: a new clip each time, as features and labels.
struct Dataset {
    random: Random,
    planner: RealFftPlanner<f32>,
    features: Features,
}

impl Dataset {
    fn new(seed: u32) -> Self {
        Self {
            random: Random::new(seed),
            planner: RealFftPlanner::new(),
            features: Features::new(),
        }
    }

    fn next_sequence(&mut self) -> Vec<Example> {
        let clip = Clip::new(&mut self.random, &mut self.planner);
        let sound = [&[0.0; REMEMBERED_SAMPLES], &clip.sound[..]].concat();
        let stride = self.random.whole(STRIDE_SAMPLES.0, STRIDE_SAMPLES.1);
        let mut past = Past::SILENT;
        if self.random.chance(0.3) {
            past.loudness = self.random.level(0.0, 30.0);
        }
        let example = |end: usize| {
            for window in 0..WINDOWS {
                self.features.transform(window, &sound[end..][..REMEMBERED_SAMPLES]);
                self.features.read(window, 440.0);
            }
            let mut planes = empty_planes();
            self.features.write(&mut past, &mut planes[0]);
            Example { planes, labels: clip.label(end as f32 / LISTENER_RATE - HINDSIGHT_SECONDS) }
        };
        let mut examples: Vec<Example> =
            (stride..CLIP_SAMPLES).step_by(stride).map(example).collect();
        // Dropping the first frames trains it on notes whose attack is not in its memory.
        examples.split_off(if self.random.chance(0.1) { 12 } else { 0 })
    }
}

/// Random weights that keep the layers' values of one size, with output biases that start every key silent.
fn untrained(random: &mut Random) -> Network {
    let mut network = Network::from_bytes(&[]);
    for (layer, weights) in LAYERS.iter().zip(&mut network.weights).skip(1) {
        let deviation = (layer.width as f32 / weights.len() as f32).sqrt();
        let (biases, matrices) = weights.split_at_mut(layer.width);
        matrices.iter_mut().for_each(|weight| *weight = random.spread(deviation));
        if layer.activation == Activation::Remembered {
            biases[layer.width / 2..].iter_mut().for_each(|gate| *gate = random.between(-3.0, 0.5));
        }
    }
    network.weights[OUTPUT][..LAYERS[OUTPUT].width].fill(-3.0);
    network
}

/// Trains a network, with a short warm-up and then a learning rate that falls linearly.
fn train(network: &mut Network, dataset: &mut Dataset, steps: usize) {
    let (mut optimiser, mut error, mut frames) = (Optimiser::new(), 0.0, 0);
    for step in 1..=steps {
        let mut gradient = Network::from_bytes(&[]);
        for _ in 0..CLIPS_PER_STEP {
            let mut examples = dataset.next_sequence();
            run_forward(network, &mut examples);
            error += add_gradient(network, &examples, &mut gradient);
            frames += examples.len();
        }
        let rate_scale = (step as f32 / 20.0).min(1.0 - step as f32 / (steps + 1) as f32);
        optimiser.step(network, &gradient, rate_scale);
        if step % 200 == 0 || step == steps {
            println!("step {step} of {steps}: {:.3} nats a frame", error / frames as f64);
            (error, frames) = (0.0, 0);
        }
    }
}

/// The F-measure of the keys that a network reports, frame by frame, on clips of a seed's own.
fn f_measure(network: &Network, seed: u32) -> f32 {
    let (mut dataset, mut right, mut claimed) = (Dataset::new(seed), 0.0, 0.0);
    for _ in 0..12 {
        let mut examples = dataset.next_sequence();
        run_forward(network, &mut examples);
        for Example { planes, labels } in &examples {
            for (outputs, label) in planes[OUTPUT].chunks(LAYERS[OUTPUT].width).zip(labels) {
                let heard = f32::from(outputs[SOUNDING] > 0.0);
                right += heard * label.sounding;
                claimed += heard + label.sounding;
            }
        }
    }
    2.0 * right / claimed
}

fn main() -> Result<()> {
    let Arguments { output, steps, seed } = Arguments::parse();
    let cannot_write = || format!("cannot write {}", output.display());
    // A bad path shows now and not after the training, and old weights stay until there are new ones.
    OpenOptions::new().append(true).create(true).open(&output).with_context(cannot_write)?;
    let mut dataset = Dataset::new(seed);
    let mut network = untrained(&mut dataset.random);
    train(&mut network, &mut dataset, steps as usize);
    let bytes = network.to_bytes();
    fs::write(&output, &bytes).with_context(cannot_write)?;
    let [new, built_in] = [&bytes[..], WEIGHTS]
        .map(|bytes| f_measure(&Network::from_bytes(bytes), seed.wrapping_add(2)));
    println!("F-measure on unseen clips: {new:.3}, against {built_in:.3} for the built-in weights");
    Ok(())
}

#[cfg(test)]
mod tests {
    use descant::training::dot;

    use super::*;

    #[test]
    fn the_gradient_of_every_layer_matches_the_change_in_error() {
        let mut dataset = Dataset::new(2);
        let (network, mut examples) = (untrained(&mut dataset.random), dataset.next_sequence());
        examples.truncate(16);
        let mut error_of = |network: &Network, gradient: &mut Network| {
            run_forward(network, &mut examples);
            add_gradient(network, &examples, gradient)
        };
        let mut gradient = Network::from_bytes(&[]);
        error_of(&network, &mut gradient);
        for (layer, slopes) in gradient.weights.iter().enumerate().skip(1) {
            let steepness = dot(slopes, slopes).sqrt();
            let [below, above] = [-0.003, 0.003].map(|distance| {
                let mut moved = network.clone();
                for (weight, slope) in moved.weights[layer].iter_mut().zip(slopes) {
                    *weight += distance * slope / steepness;
                }
                error_of(&moved, &mut Network::from_bytes(&[]))
            });
            let measured = (above - below) as f32 / 0.006;
            assert!(
                (measured / steepness - 1.0).abs() < 0.02,
                "layer {layer}: {measured}, {steepness}"
            );
        }
    }

    #[test]
    fn the_stored_weights_fit_the_network_and_know_music_that_they_never_heard() {
        let network = Network::from_bytes(WEIGHTS);
        assert_eq!(network.to_bytes(), WEIGHTS);
        let f_measure = f_measure(&network, 3);
        assert!(f_measure > 0.85, "F-measure {f_measure}");
    }
}
