//! A recording's bends and expressions as the messages of MIDI 1.0, which knows only channels.
//!
//! A note's own expression is written for its channel while no other key is down there, as in MPE.
//! In a chord on one channel only its pressure can be written.

use midly::{MidiMessage, PitchBend};

use super::{Action, FULL_SCALE, Recording};
use crate::midi::{Expression, Expressions};

/// What a wheel is taken to bend by when nothing says, as General MIDI has it.
const USUAL_BEND_SEMITONES: f32 = 2.0;
const MOD_WHEEL: u8 = 1;
const VOLUME: u8 = 7;
const PAN: u8 = 10;
const BRIGHTNESS: u8 = 74;

/// How one channel of the file stands.
pub struct MidiControls {
    /// The range that the file sets, if the channel has tuning in semitones.
    range_semitones: Option<f32>,
    wheel: f32,
    of_channel: Expressions,
    of_note: Expressions,
}

fn controller(number: u8, value: u8) -> MidiMessage {
    MidiMessage::Controller { controller: number.into(), value: value.into() }
}

pub fn seven_bits(share: f32) -> u8 {
    (share.clamp(0.0, 1.0) * 127.0).round() as u8
}

impl MidiControls {
    /// At rest, with a bend range that is wide enough for all of the channel.
    pub fn new(recording: &Recording, channel: u8) -> Self {
        // The furthest that the wheel, the channel and any one note go.
        let mut furthest = [0.0_f32; 3];
        for cue in &recording.cues {
            let (source, semitones) = match cue.action {
                Action::Bend(bent, amount) if bent == channel => {
                    (0, USUAL_BEND_SEMITONES * f32::from(amount) / FULL_SCALE)
                }
                Action::Express(scope, kind @ Expression::Tuning, steps)
                    if scope.channel == channel =>
                {
                    (1 + usize::from(scope.key.is_some()), super::from_steps(kind, steps))
                }
                _ => continue,
            };
            furthest[source] = furthest[source].max(semitones.abs());
        }
        let range = furthest.iter().sum::<f32>().ceil().min(127.0);
        Self {
            range_semitones: (furthest[1..] != [0.0; 2]).then_some(range),
            wheel: 0.0,
            of_channel: Expressions::default(),
            of_note: Expressions::default(),
        }
    }

    /// What the channel begins with: RPN 0, if it needs it.
    pub fn preamble(&self) -> impl Iterator<Item = MidiMessage> {
        let rpn =
            |range: f32| [(101, 0), (100, 0), (6, range as u8), (38, 0), (101, 127), (100, 127)];
        self.range_semitones
            .into_iter()
            .flat_map(rpn)
            .map(|(number, value)| controller(number, value))
    }

    pub fn bend(&mut self, amount: f32) -> MidiMessage {
        self.wheel = amount;
        self.message(Expression::Tuning)
    }

    pub fn express(&mut self, is_of_note: bool, kind: Expression, value: f32) -> MidiMessage {
        let values = if is_of_note { &mut self.of_note } else { &mut self.of_channel };
        values[kind] = value;
        self.message(kind)
    }

    /// Takes back the last note's expression, before another note begins.
    pub fn forget_note(&mut self) -> impl Iterator<Item = MidiMessage> {
        std::mem::take(&mut self.of_note).moved().map(|(kind, _)| self.message(kind))
    }

    fn message(&self, kind: Expression) -> MidiMessage {
        let value = self.of_channel.with(self.of_note)[kind];
        match kind {
            Expression::Tuning => {
                let amount = (self.range_semitones).map_or(self.wheel, |range| {
                    (USUAL_BEND_SEMITONES * self.wheel + value) / range
                });
                MidiMessage::PitchBend { bend: PitchBend::from_f32(amount) }
            }
            Expression::Volume => controller(VOLUME, seven_bits(value.sqrt())),
            Expression::Pan => controller(PAN, seven_bits(0.5 + 0.5 * value)),
            Expression::Brightness => controller(BRIGHTNESS, seven_bits(0.5 + 0.5 * value)),
            Expression::Pressure => {
                MidiMessage::ChannelAftertouch { vel: seven_bits(value).into() }
            }
            Expression::Modulation => controller(MOD_WHEEL, seven_bits(value)),
        }
    }
}
