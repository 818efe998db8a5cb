//! The continuous controllers of one channel, and the registered parameters that they can set.

use crate::midi::expression::{Expression, Expressions};

const MOD_WHEEL: u8 = 1;
const DATA_ENTRY: u8 = 6;
const VOLUME: u8 = 7;
const EXPRESSION: u8 = 11;
const DATA_ENTRY_FINE: u8 = 38;
const BRIGHTNESS: u8 = 74;
const NRPN_LOW: u8 = 98;
const NRPN_HIGH: u8 = 99;
const RPN_LOW: u8 = 100;
const RPN_HIGH: u8 = 101;

const BEND_RANGE_RPN: [u8; 2] = [0, 0];
const FINE_TUNING_RPN: [u8; 2] = [0, 1];
const COARSE_TUNING_RPN: [u8; 2] = [0, 2];
const MPE_RPN: [u8; 2] = [0, 6];
const NO_RPN: [u8; 2] = [127, 127];
/// How far an MPE member bends unless it is told otherwise.
const MEMBER_BEND_SEMITONES: f32 = 48.0;

/// A registered parameter that has been set, and may concern other channels.
pub enum Registered {
    BendRange { semitones: f32 },
    Zone { members: u8 },
}

#[derive(Clone, Copy)]
pub struct Controllers {
    /// From -1 to 1.
    pub wheel: f32,
    /// Until it is set, the `bend_range` parameter holds.
    pub bend_range_semitones: Option<f32>,
    pub pressure: f32,
    modulation: f32,
    brightness: f32,
    volume: f32,
    expression: f32,
    /// The channel's tuning: in semitones, and within one.
    coarse_semitones: f32,
    fine_semitones: f32,
    rpn: [u8; 2],
    /// Whether data entry is for the RPN, and not for an NRPN.
    is_registered: bool,
}

impl Default for Controllers {
    fn default() -> Self {
        Self {
            wheel: 0.0,
            bend_range_semitones: None,
            pressure: 0.0,
            modulation: 0.0,
            brightness: 0.0,
            volume: 1.0,
            expression: 1.0,
            coarse_semitones: 0.0,
            fine_semitones: 0.0,
            rpn: NO_RPN,
            is_registered: false,
        }
    }
}

impl Controllers {
    /// Takes a control change with a value up to 127.
    pub fn control(&mut self, number: u8, value: u8) -> Option<Registered> {
        let share = f32::from(value) / 127.0;
        let chosen = self.is_registered.then_some(self.rpn);
        match (number, chosen) {
            (MOD_WHEEL, _) => self.modulation = share,
            // General MIDI's curve: 40 log10(value / 127) dB.
            (VOLUME, _) => self.volume = share * share,
            (EXPRESSION, _) => self.expression = share * share,
            (BRIGHTNESS, _) => self.brightness = Expression::brightness_at(share),
            (NRPN_LOW | NRPN_HIGH, _) => self.is_registered = false,
            (RPN_HIGH, _) => (self.rpn[0], self.is_registered) = (value, true),
            (RPN_LOW, _) => (self.rpn[1], self.is_registered) = (value, true),
            (DATA_ENTRY, Some(COARSE_TUNING_RPN)) => {
                self.coarse_semitones = f32::from(value) - 64.0
            }
            (DATA_ENTRY, Some(FINE_TUNING_RPN)) => {
                self.fine_semitones = f32::from(value) / 64.0 - 1.0
            }
            (DATA_ENTRY_FINE, Some(FINE_TUNING_RPN)) => {
                self.fine_semitones =
                    ((64.0 * self.fine_semitones).floor() + f32::from(value) / 128.0) / 64.0;
            }
            (DATA_ENTRY, Some(MPE_RPN)) => return Some(Registered::Zone { members: value }),
            (DATA_ENTRY, Some(BEND_RANGE_RPN)) => {
                return Some(Registered::BendRange { semitones: value.into() });
            }
            (DATA_ENTRY_FINE, Some(BEND_RANGE_RPN)) => {
                let cents = f32::from(value.min(99));
                let semitones = self.bend_range_semitones?.floor() + cents / 100.0;
                return Some(Registered::BendRange { semitones });
            }
            _ => {}
        }
        None
    }

    /// Reset All Controllers, which by RP-015 leaves the volume, the brightness and what has been set up.
    pub fn reset(&mut self) {
        let Self { volume, brightness, .. } = *self;
        self.rest();
        *self = Self { volume, brightness, rpn: NO_RPN, is_registered: false, ..*self };
    }

    /// Brings everything that a player moves to rest, and keeps what has been set up.
    pub fn rest(&mut self) {
        let Self {
            rpn, is_registered, bend_range_semitones, coarse_semitones, fine_semitones, ..
        } = *self;
        *self = Self {
            rpn,
            is_registered,
            bend_range_semitones,
            coarse_semitones,
            fine_semitones,
            ..Self::default()
        };
    }

    /// What a channel does to all the notes in its reach: the bend that the `bend_range` parameter
    /// is to scale, and the rest.
    pub fn for_channel(&self) -> (f32, Expressions) {
        let tuning = self.wheel * self.bend_range_semitones.unwrap_or(0.0);
        let bend = if self.bend_range_semitones.is_none() { self.wheel } else { 0.0 };
        (bend, self.levels().with(self.gestures(tuning)))
    }

    /// What an MPE member does to the notes whose keys are down.
    pub fn for_member_notes(&self) -> Expressions {
        self.gestures(self.wheel * self.bend_range_semitones.unwrap_or(MEMBER_BEND_SEMITONES))
    }

    /// What is the whole channel's even if it is an MPE member.
    pub fn levels(&self) -> Expressions {
        let mut values = Expressions::default();
        values[Expression::Volume] = self.volume * self.expression;
        values[Expression::Modulation] = self.modulation;
        values[Expression::Tuning] = self.coarse_semitones + self.fine_semitones;
        values
    }

    fn gestures(&self, tuning_semitones: f32) -> Expressions {
        let mut values = Expressions::default();
        values[Expression::Tuning] = Expression::Tuning.clamp(tuning_semitones);
        values[Expression::Pressure] = self.pressure;
        values[Expression::Brightness] = self.brightness;
        values
    }
}
