//! Voice focus: tells the singer from an instrument that the microphone also hears.
//!
//! A small network judges each of the pitch tracker's candidates, and says whether an instrument sounds
//! at all. Until one has been heard it has no say, so a singer alone is tracked exactly as without it.

mod features;
mod gate;
mod network;
mod scene;
mod spectra;
mod sustain;
#[cfg(feature = "training")]
pub mod training;

pub use gate::RestGate;

use super::pitch::{CANDIDATES, Candidate, Judge};
use crate::dsp::gain_to_db;
use features::{Features, INPUTS};
use network::{ACCOMPANIED, Activations, Network, SUNG};
use scene::Scene;
use spectra::Spectra;
use sustain::Sustain;

/// The weights that `tools/train-singer` made.
pub const WEIGHTS: &[u8] = include_bytes!("weights.bin");
/// The spectra are measured about this often, on hops of the tracker.
const FRAME_SECONDS: f32 = 0.0107;

/// A candidate costs this much less for each unit of its log-odds, up to the most.
const ODDS_COST: f32 = 0.4;
const MOST_ODDS: f32 = 6.0;
/// The log-odds at which a pitch costs as much as none: within a phrase, and in a rest.
const PHRASE_ODDS: f32 = -2.0;
const REST_ODDS: f32 = 1.5;
/// What moves those: from where it counts, where it counts in full, and by how many log-odds. The first
/// two are in decibels, and the last in seconds.
const ABOVE_BACKING: [f32; 3] = [9.0, 17.0, 4.0];
const BELOW_SINGER: [f32; 3] = [1.0, 7.0, 7.0];
const LONG_REST: [f32; 3] = [0.35, 1.05, 1.0];
/// A phrase lasts for this long after a pitch that is surely sung.
const PHRASE_SECONDS: f32 = 0.35;
/// Log-odds above this are sure, if they are also so far above those.
const SURE_ODDS: f32 = 4.0;
const SURE_MARGIN: f32 = 1.5;
/// A note that is held over the instrument is at least this clear.
const HELD_CLARITY: f32 = 0.75;
/// An instrument below this RMS level (-50 dBFS) is not believed in: a room's noise is as loud.
const QUIETEST_INSTRUMENT: f32 = 0.003;
/// The seconds of evidence after which the instrument is believed in.
const NOTICE_SECONDS: f32 = 0.25;
/// The seconds of evidence against it that undo so much: before it is believed in, and after.
const DISMISS_SECONDS: f32 = 0.5;
const FORGET_SECONDS: f32 = 6.0;

/// The judge of the candidates.
pub struct Focus {
    hop_seconds: f32,
    hops_per_frame: usize,
    hops_done: usize,
    spectra: Spectra,
    scene: Scene,
    features: Features,
    sustain: Sustain,
    network: Network,
    inputs: Box<[[f32; INPUTS]; CANDIDATES]>,
    activations: Activations,
    /// The newest hop's candidates, as octaves.
    octaves: [f32; CANDIDATES],
    count: usize,
    /// How long ago a pitch was surely sung.
    unsure_seconds: f32,
    /// The evidence for an instrument, 0 to 1. It is believed in from when that is full until it is empty.
    evidence: f32,
    hears_instrument: bool,
}

impl Focus {
    /// A judge that has heard nothing, for a tracker with hops of `hop_seconds`.
    pub fn new(sample_rate: f32, hop_seconds: f32) -> Self {
        let hops_per_frame = ((FRAME_SECONDS / hop_seconds).round() as usize).max(1);
        Self {
            hop_seconds,
            hops_per_frame,
            hops_done: 0,
            spectra: Spectra::new(sample_rate),
            scene: Scene::new(hops_per_frame as f32 * hop_seconds),
            features: Features::new(hop_seconds),
            sustain: Sustain::default(),
            network: Network::from_bytes(WEIGHTS),
            inputs: Box::new([[0.0; _]; _]),
            activations: Network::activations(CANDIDATES),
            octaves: [0.0; _],
            count: 0,
            unsure_seconds: f32::INFINITY,
            evidence: 0.0,
            hears_instrument: false,
        }
    }

    /// Forgets what it heard.
    pub fn reset(&mut self) {
        self.spectra.reset();
        self.scene = Scene::new(self.hops_per_frame as f32 * self.hop_seconds);
        (self.features, self.sustain) = (Features::new(self.hop_seconds), Sustain::default());
        (self.hops_done, self.count, self.unsure_seconds) = (0, 0, f32::INFINITY);
        (self.evidence, self.hears_instrument) = (0.0, false);
    }

    /// Hears a chunk.
    pub fn push(&mut self, input: &[f32]) {
        self.spectra.push(input);
    }

    /// Whether an instrument has lately been heard.
    pub fn hears_instrument(&self) -> bool {
        self.hears_instrument
    }

    /// The log-odds at which a pitch costs as much as none. A room can make one string ring like a voice,
    /// so the level has a say: a phrase seldom starts far below the singer's, and the backing never gets
    /// far above its own.
    fn even_odds(&self) -> f32 {
        let [power] = self.features.recent_powers();
        let above_db = |usual: f32| 0.5 * gain_to_db(power / usual);
        let odds = |db: f32, [from, to, odds]: [f32; 3]| {
            odds * ((db - from) / (to - from)).clamp(0.0, 1.0)
        };
        let favour = odds(self.scene.backing_power().map_or(0.0, above_db), ABOVE_BACKING);
        let doubt = odds(-self.scene.singer_power().map_or(0.0, above_db), BELOW_SINGER);
        if self.unsure_seconds < PHRASE_SECONDS {
            PHRASE_ODDS - favour
        } else {
            REST_ODDS + odds(self.unsure_seconds, LONG_REST) + doubt - favour
        }
    }

    /// Where the network would hear no pitch, makes the likeliest clear one sure if it is a straight tone.
    fn trust_a_straight_tone(&self, candidates: &[Candidate], odds: &mut [f32]) {
        let clear = (0..odds.len()).filter(|&index| candidates[index].clarity > HELD_CLARITY);
        let doubted_below = self.even_odds().max(PHRASE_ODDS);
        if let Some(best) = clear.max_by(|&a, &b| odds[a].total_cmp(&odds[b]))
            && self.features.is_straight(best)
            && odds.iter().all(|&odds| odds < doubted_below)
        {
            odds[best] = MOST_ODDS;
        }
    }

    fn weigh_evidence(&mut self, odds: f32, level: f32) {
        let undo_seconds = if self.hears_instrument { FORGET_SECONDS } else { DISMISS_SECONDS };
        if odds > SURE_ODDS && level > QUIETEST_INSTRUMENT {
            self.evidence = (self.evidence + self.hop_seconds / NOTICE_SECONDS).min(1.0);
        } else if odds < 0.0 || !self.hears_instrument {
            self.evidence = (self.evidence - self.hop_seconds / undo_seconds).max(0.0);
        }
        self.hears_instrument =
            self.evidence == 1.0 || (self.hears_instrument && self.evidence > 0.0);
    }
}

impl Judge for Focus {
    fn tick(&mut self) {
        self.spectra.tick();
    }

    /// It replaces the costs only while it hears an instrument.
    fn judge(&mut self, candidates: &mut [Candidate], level: f32) -> Option<f32> {
        let is_new_frame = self.hops_done == 0;
        self.hops_done = (self.hops_done + 1) % self.hops_per_frame;
        if is_new_frame {
            self.spectra.measure_short();
            self.spectra.measure_long();
            self.features.follow(&self.spectra);
            self.sustain.follow(&self.features.recent_powers(), self.scene.backing_power());
        }
        self.count = candidates.len();
        let inputs = &mut self.inputs[..self.count];
        self.features.write(&self.spectra, &self.scene, candidates, level, inputs);
        let verdicts = self.network.run(inputs, &mut self.activations);

        let accompanied: f32 =
            verdicts.iter().map(|verdict| verdict[ACCOMPANIED] / verdicts.len() as f32).sum();
        let odds = &mut [0.0; CANDIDATES][..self.count];
        odds.iter_mut().zip(verdicts).for_each(|(odds, verdict)| *odds = verdict[SUNG]);
        if self.hears_instrument && self.sustain.is_held() {
            self.trust_a_straight_tone(candidates, odds);
        }

        let (mut best_odds, mut best_octave) = (-30.0, 0.0);
        for ((candidate, &odds), octave) in candidates.iter().zip(&*odds).zip(&mut self.octaves) {
            *octave = candidate.octave;
            if odds > best_odds {
                (best_odds, best_octave) = (odds, candidate.octave);
            }
        }
        if is_new_frame {
            self.scene.follow(&self.spectra, 1.0 / (1.0 + (-best_odds).exp()), best_octave);
        }
        let even_odds = self.even_odds();
        if self.hears_instrument {
            for (candidate, odds) in candidates.iter_mut().zip(odds) {
                candidate.cost =
                    -ODDS_COST * odds.min(MOST_ODDS.max(even_odds + 2.0 * SURE_MARGIN));
            }
        }
        let is_sure = best_odds > SURE_ODDS.max(even_odds + SURE_MARGIN);
        self.unsure_seconds = if is_sure { 0.0 } else { self.unsure_seconds + self.hop_seconds };
        let unpitched_cost = self.hears_instrument.then_some(-ODDS_COST * self.even_odds());
        self.weigh_evidence(accompanied, level);
        unpitched_cost
    }
}
