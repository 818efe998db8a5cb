//! The levels of the lead and of the harmony, and the harmony's switch.
//!
//! They stand before the part mixer and the effects, so whatever rings in those rings on. The notes
//! are followed even while the harmony is off, so it comes back in tune and on the right chord.

use super::Settings;
use crate::dsp::{Ramp, Smoother, TICK, db_to_gain};
use crate::engines::{BUSES, Buses, LEAD_BUS};

/// However short the notes' attack and release, singers take this long to come in and to leave.
const SHORTEST_ENTRY_MS: f32 = 20.0;
const SHORTEST_EXIT_MS: f32 = 150.0;

/// The faders, which work on the buses in place.
pub struct Faders {
    samples_per_ms: f32,
    /// The levels of the lead and the harmony that `targets` were worked out for.
    levels_db: [f32; 2],
    targets: [f32; 2],
    gains: [Smoother; 2],
    /// The root of the switch's gain, so that it falls on the parabola of a note's release.
    presence: Ramp,
    is_split: bool,
}

impl Faders {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            samples_per_ms: sample_rate / 1e3,
            levels_db: [0.0; 2],
            targets: [1.0; 2],
            gains: [Smoother::new(1.0, sample_rate); 2],
            presence: Ramp::steady(1.0),
            is_split: false,
        }
    }

    /// Jumps to `settings`.
    pub fn reset(&mut self, settings: &Settings) {
        self.aim(settings);
        self.gains.iter_mut().zip(self.targets).for_each(|(gain, target)| gain.reset(target));
        (self.presence, self.is_split) = (Ramp::steady(settings.output.harmony.into()), false);
    }

    /// Takes the controls for a chunk, and says whether it needs the buses split, as it does to tell
    /// the lead from the harmony in an engine that `passes_lead`. They merge again only on a tick.
    pub fn configure(
        &mut self,
        settings: &Settings,
        passes_lead: bool,
        tick_offset: usize,
    ) -> bool {
        self.aim(settings);
        let presence = f32::from(settings.output.harmony);
        if presence != self.presence.target() {
            let voices = &settings.notes.voices;
            let ms = match settings.output.harmony {
                true => voices.attack_ms.max(SHORTEST_ENTRY_MS),
                false => voices.release_ms.max(SHORTEST_EXIT_MS),
            };
            self.presence.head_for(presence, (ms * self.samples_per_ms) as usize);
        }
        let is_neutral = self.targets == [1.0; 2]
            && self.presence.rests_at(1.0)
            && self.gains.iter().all(|gain| gain.rests_at(1.0));
        self.is_split = (passes_lead && !is_neutral) || (self.is_split && tick_offset > 0);
        self.is_split
    }

    /// Processes a chunk, and gives the lead's gain during it.
    pub fn process(&mut self, buses: &mut Buses) -> Ramp {
        let (len, presence) = (buses.chunk_len(), self.presence);
        let [lead, harmony] = [0, 1].map(|path| self.gains[path].follow(self.targets[path], len));
        self.presence.advance(len);
        if !(harmony.rests_at(1.0) && presence.rests_at(1.0)) {
            let gains = match harmony.steady_value().zip(presence.steady_value()) {
                Some((harmony, presence)) => [harmony * presence.powi(2); _],
                None => std::array::from_fn(|n| harmony.at(n) * presence.at(n).powi(2)),
            };
            (0..BUSES).filter(|&bus| bus != LEAD_BUS).for_each(|bus| scale(buses, bus, &gains));
        }
        if !lead.rests_at(1.0) {
            scale(buses, LEAD_BUS, &std::array::from_fn(|n| lead.at(n)));
        }
        lead
    }

    fn aim(&mut self, settings: &Settings) {
        let levels_db = [settings.output.lead_db, settings.output.harmony_db];
        if levels_db != self.levels_db {
            (self.levels_db, self.targets) = (levels_db, levels_db.map(db_to_gain));
        }
    }
}

fn scale(buses: &mut Buses, bus: usize, gains: &[f32; TICK]) {
    if buses.is_used(bus) {
        for channel in buses.part(bus) {
            channel.iter_mut().zip(gains).for_each(|(sample, gain)| *sample *= gain);
        }
    }
}
