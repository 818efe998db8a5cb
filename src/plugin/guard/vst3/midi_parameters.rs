//! MIDI controllers, which VST3 carries as hidden parameters. Projects store their numbers.

use nice_plug::prelude::control_change::*;

use crate::instance::midi;
use crate::midi::Event;

/// The 128 controllers are followed by these two, on each channel.
pub const PRESSURE: u8 = 128;
pub const PITCH_WHEEL: u8 = 129;
const PER_CHANNEL: u32 = 130;
const COUNT: u32 = 16 * PER_CHANNEL;
const FIRST_NUMBER: u32 = (1 << 31) - COUNT;

/// One controller of one channel.
#[derive(Clone, Copy)]
pub struct MidiParameter {
    pub channel: u8,
    pub controller: u8,
}

impl MidiParameter {
    pub fn numbered(number: u32) -> Option<Self> {
        let index = number.checked_sub(FIRST_NUMBER).filter(|&index| index < COUNT)?;
        Some(Self { channel: (index / PER_CHANNEL) as u8, controller: (index % PER_CHANNEL) as u8 })
    }

    /// Where it stands until it is moved. Some hosts send every parameter the value that they read
    /// from it, and that must neither mute the notes nor press a pedal.
    pub fn resting_value(self) -> f64 {
        match self.controller {
            PITCH_WHEEL => 0.5,
            SOUND_CONTROLLER_5 => 64.0 / 127.0,
            MAIN_VOLUME_MSB | EXPRESSION_CONTROLLER_MSB => 1.0,
            NON_REGISTERED_PARAMETER_NUMBER_LSB..=REGISTERED_PARAMETER_NUMBER_MSB => 1.0,
            _ => 0.0,
        }
    }

    /// Each controller has a queue of its own, so the order of those at one sample is lost. This is
    /// the one that a sequencer means: a reset, then the choice of a parameter, then its value.
    pub fn rank(self) -> u8 {
        match self.controller {
            RESET_ALL_CONTROLLERS => 0,
            NON_REGISTERED_PARAMETER_NUMBER_LSB..=REGISTERED_PARAMETER_NUMBER_MSB => 1,
            DATA_ENTRY_MSB => 2,
            _ => 3,
        }
    }

    /// Its move to a value from 0 to 1.
    pub fn event(self, value: f32) -> Event {
        let Self { channel, controller } = self;
        match controller {
            PRESSURE => Event::Pressure { channel, amount: value },
            PITCH_WHEEL => midi::bend(channel, value),
            number => Event::Controller { channel, number, value: (value * 127.0).round() as u8 },
        }
    }

    /// Pedalboard is slow to load a plugin unless all of these begin `MIDI CC `, as JUCE's do.
    pub fn title(self) -> String {
        let channel = self.channel + 1;
        match self.controller {
            PRESSURE => format!("MIDI CC Pressure, Ch. {channel}"),
            PITCH_WHEEL => format!("MIDI CC Pitch Bend, Ch. {channel}"),
            number => format!("MIDI CC {number}, Ch. {channel}"),
        }
    }
}
