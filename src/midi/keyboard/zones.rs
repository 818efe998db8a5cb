//! The two zones of MIDI Polyphonic Expression: a master channel at either end, and its members.

use std::ops::RangeInclusive;

use crate::midi::settings::Mpe;

const LOWER_MASTER: u8 = 0;
const UPPER_MASTER: u8 = 15;
/// The channels between the two masters.
const SHARED_CHANNELS: u8 = 14;

/// How many members each zone has. One without any does not exist.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Zones {
    lower: u8,
    upper: u8,
}

impl From<Mpe> for Zones {
    fn from(mpe: Mpe) -> Self {
        let (lower, upper) = match mpe {
            Mpe::Off => (0, 0),
            Mpe::Lower => (15, 0),
            Mpe::Upper => (0, 15),
            Mpe::Both => (7, 7),
        };
        Self { lower, upper }
    }
}

impl Zones {
    /// The zones after a configuration message on `channel`, if that can be a master. The new zone
    /// takes channels from the other.
    pub fn configured(self, channel: u8, members: u8) -> Option<Self> {
        let members = members.min(SHARED_CHANNELS + 1);
        let room = if members == 0 { u8::MAX } else { SHARED_CHANNELS.saturating_sub(members) };
        match channel {
            LOWER_MASTER => Some(Self { lower: members, upper: self.upper.min(room) }),
            UPPER_MASTER => Some(Self { upper: members, lower: self.lower.min(room) }),
            _ => None,
        }
    }

    /// The master of the zone that a channel is in, which may be itself.
    pub fn zone_of(self, channel: u8) -> Option<u8> {
        if self.lower > 0 && channel <= self.lower {
            Some(LOWER_MASTER)
        } else {
            (self.upper > 0 && channel >= UPPER_MASTER - self.upper).then_some(UPPER_MASTER)
        }
    }

    /// The master of a channel that is a member.
    pub fn master_of(self, channel: u8) -> Option<u8> {
        self.zone_of(channel).filter(|&master| master != channel)
    }

    /// The channels that a message acts on: a master's whole zone, and any other channel alone.
    pub fn reach(self, channel: u8) -> RangeInclusive<u8> {
        match channel {
            LOWER_MASTER => LOWER_MASTER..=self.lower,
            UPPER_MASTER => UPPER_MASTER - self.upper..=UPPER_MASTER,
            _ => channel..=channel,
        }
    }
}
