//! The choir's controls: how many people sing each note, and how far apart they are.

use super::chorister::CHOIR;
use crate::dsp::{TICK, approach, one_pole_step};

/// The most singers on one note.
pub const MOST_SINGERS: usize = CHOIR.len();
/// How quickly singers come and go, and the controls are followed.
const CONTROL_SECONDS: f32 = 0.02;
/// Singers with less scatter than this would be so alike that their sum had a comb in it.
const LEAST_SCATTER: f32 = 0.25;

/// The choir's controls.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ChoirSettings {
    pub singers: i32,
    /// How far they differ in pitch, time and level: at one, as a real section does.
    pub scatter: f32,
    /// How far apart they stand.
    pub width: f32,
    /// The level of the lead's doubles against the lead.
    pub double: f32,
    /// Whether they join a real singer, so that even one alone must differ from the note.
    pub joins_lead: bool,
}

impl Default for ChoirSettings {
    fn default() -> Self {
        Self { singers: 1, scatter: 1.0, width: 0.7, double: 0.0, joins_lead: false }
    }
}

impl ChoirSettings {
    /// Whether the singers are people of their own, and not just the notes.
    pub fn is_choir(&self) -> bool {
        self.singers > 1 || self.joins_lead
    }
}

/// The controls on their way to their settings.
pub struct Choir {
    control_step: f32,
    /// The settings that they have reached, if they have.
    reached: Option<ChoirSettings>,
    presences: [f32; MOST_SINGERS],
    character: f32,
    scatter: f32,
    width: f32,
    pans: [[f32; 2]; MOST_SINGERS],
    size: usize,
}

impl Choir {
    /// One singer on each note.
    pub fn new(sample_rate: f32) -> Self {
        let mut choir = Self {
            control_step: one_pole_step(CONTROL_SECONDS, sample_rate / TICK as f32),
            reached: None,
            presences: [0.0; _],
            character: 0.0,
            scatter: 0.0,
            width: 0.0,
            pans: [[1.0; _]; _],
            size: 1,
        };
        choir.reset(&ChoirSettings::default());
        choir
    }

    /// Jumps to `settings`.
    pub fn reset(&mut self, settings: &ChoirSettings) {
        self.approach(settings, 1.0);
    }

    /// Starts a tick.
    pub fn tick(&mut self, settings: &ChoirSettings) {
        if self.reached != Some(*settings) {
            self.approach(settings, self.control_step);
        }
    }

    fn approach(&mut self, settings: &ChoirSettings, step: f32) {
        let character = f32::from(settings.is_choir());
        let scatter = LEAST_SCATTER + (1.0 - LEAST_SCATTER) * settings.scatter;
        let presences = (0..).map(|singer| f32::from(singer < settings.singers));
        let mut has_arrived = true;
        for (value, goal) in self.presences.iter_mut().zip(presences).chain([
            (&mut self.character, character),
            (&mut self.scatter, character * scatter),
            (&mut self.width, character * settings.width),
        ]) {
            *value = approach(*value, goal, step);
            has_arrived &= *value == goal;
        }
        self.reached = has_arrived.then_some(*settings);
        self.size = 1 + self.presences.iter().rposition(|&gain| gain > 0.0).unwrap_or(0);
        for (pan, person) in self.pans.iter_mut().zip(&CHOIR) {
            *pan = [-1.0, 1.0].map(|side| (1.0 + side * self.width * person.seat).sqrt());
        }
    }

    /// How many singers can be heard on each note.
    pub fn size(&self) -> usize {
        self.size
    }

    /// How far they are people of their own, 0 to 1.
    pub fn character(&self) -> f32 {
        self.character
    }

    /// The share of a real section's scatter that they have.
    pub fn scatter(&self) -> f32 {
        self.scatter
    }

    /// The gain of a singer, 0 to 1.
    pub fn presence(&self, singer: usize) -> f32 {
        self.presences[singer]
    }

    /// The left and right gains of a singer, at the same power on every seat.
    pub fn pan(&self, singer: usize) -> [f32; 2] {
        self.pans[singer]
    }
}
