//! The lead's vibrato and waver, without scoops, slides or misses: what a part that holds its key can share.
//!
//! A movement counts as vibrato only once its crests have shown it to be, and only for as long as they
//! keep coming. Anything wider is let go of, and not merely limited, so that a step leaves no lurch.

use crate::analysis::note_tracker::Crests;
use crate::dsp::{flush, one_pole_step};

/// Without vibrato, the centre follows the pitch this quickly, and a waver this wide is shared whole.
const CENTRE_SECONDS: f32 = 0.07;
const WAVER_SEMITONES: f32 = 0.12;
/// Vibrato adds this many times its depth to that. Twice as far out, nothing is shared.
const HEADROOM: f32 = 1.15;
/// The next crest is seen within this long, at the slowest vibrato.
const OVERDUE_SECONDS: f32 = 0.14;
/// How quickly vibrato is taken up, and let go of.
const SWELL_SECONDS: f32 = 0.06;
const STOP_SECONDS: f32 = 0.015;
/// How long the depth that is reported takes to follow.
const USUAL_SECONDS: f32 = 0.25;
/// Joins the steps from one frame to the next.
const JOIN_SECONDS: f32 = 0.004;

/// The last cycle of a vibrato that is going on.
#[derive(Clone, Copy)]
struct Swing {
    centre: f32,
    depth: f32,
    age_seconds: f32,
}

/// How far the lead is from the centre of its note.
#[derive(Clone, Copy)]
pub struct Vibrato {
    tick_seconds: f32,
    /// The share of its way that each follower goes in a tick, in the order of their constants.
    steps: [f32; 5],
    /// The crests and the centre of the present line of pitch.
    line: Option<(Crests, f32)>,
    swing: Option<Swing>,
    depth: f32,
    usual_depth: f32,
    semitones: f32,
}

impl Vibrato {
    pub fn new(tick_seconds: f32) -> Self {
        let steps = [CENTRE_SECONDS, SWELL_SECONDS, STOP_SECONDS, USUAL_SECONDS, JOIN_SECONDS]
            .map(|seconds| one_pole_step(seconds, tick_seconds.recip()));
        Self {
            tick_seconds,
            steps,
            line: None,
            swing: None,
            depth: 0.0,
            usual_depth: 0.0,
            semitones: 0.0,
        }
    }

    /// Takes one tick's pitch and gives the distance, both in semitones.
    pub fn follow(&mut self, pitch: Option<f32>) -> f32 {
        let [centre_step, swell_step, stop_step, usual_step, join_step] = self.steps;
        let reach = WAVER_SEMITONES + HEADROOM * self.depth;
        let mut goal = 0.0;
        if let Some(pitch) = pitch {
            let (crests, centre) = self.line.get_or_insert((Crests::new(pitch), pitch));
            let cycle = crests.follow(pitch, self.tick_seconds);
            let older = |swing: Swing| Swing {
                age_seconds: swing.age_seconds + self.tick_seconds,
                ..swing
            };
            let goes_on = |swing: &Swing| {
                let furthest = 1.5 * (WAVER_SEMITONES + HEADROOM * swing.depth);
                swing.age_seconds < OVERDUE_SECONDS && (pitch - swing.centre).abs() < furthest
            };
            self.swing = cycle
                .map(|cycle| Swing { centre: cycle.centre, depth: cycle.depth, age_seconds: 0.0 })
                .or(self.swing.map(older))
                .filter(goes_on);
            *centre += centre_step * (self.swing.map_or(pitch, |swing| swing.centre) - *centre);
            let distance = pitch - *centre;
            goal = distance * (2.0 - distance.abs() / reach).clamp(0.0, 1.0);
        } else {
            (self.line, self.swing) = (None, None);
        }
        let (depth, step) = self.swing.map_or((0.0, stop_step), |swing| (swing.depth, swell_step));
        self.depth = flush(self.depth + step * (depth - self.depth));
        self.usual_depth = flush(self.usual_depth + usual_step * (depth - self.usual_depth));
        self.semitones = flush(self.semitones + join_step * (goal - self.semitones));
        self.semitones
    }

    /// How deep the vibrato has lately been, from its centre to a crest.
    pub fn depth_semitones(&self) -> f32 {
        self.usual_depth
    }
}
