//! The parameters of the four parts.

use super::param::{Param, Taper, Unit, field};
use crate::processor::mixer::StripSettings;

pub const PARTS: &[Param] = &[Param::choice("parts_from", "Parts From", field!(notes.parts.from))
    .help("Gives played and recorded notes to the parts from the top down, or by MIDI channel.")];

/// The controls of the part with this number, which has this index.
macro_rules! part {
    ($number:literal, $index:literal) => {
        &[
            Param::number(
                concat!("part", $number, "_level"),
                concat!("Part ", $number, " Level"),
                field!(mixer.strips[$index].level_db),
                -48.0..=12.0,
                Unit::Decibels,
            )
            .help("The level of this part."),
            Param::number(
                concat!("part", $number, "_pan"),
                concat!("Part ", $number, " Pan"),
                field!(mixer.strips[$index].pan),
                -1.0..=1.0,
                Unit::Percent,
            )
            .help("Moves this part to the left (below zero) or to the right."),
            Param::number(
                concat!("part", $number, "_formant"),
                concat!("Part ", $number, " Formant"),
                field!(notes.parts.tones[$index].formant_semitones),
                -12.0..=12.0,
                Unit::Semitones,
            )
            .help("Makes this part's singer smaller or larger, in the harmonizer and the additive engine."),
            Param::number(
                concat!("part", $number, "_delay"),
                concat!("Part ", $number, " Delay"),
                field!(mixer.strips[$index].delay_ms),
                0.0..=StripSettings::LONGEST_DELAY_MS,
                Unit::Milliseconds,
            )
            .tapered(Taper::Cubic)
            .help("How far this part comes behind the lead."),
            Param::number(
                concat!("part", $number, "_detune"),
                concat!("Part ", $number, " Detune"),
                field!(notes.parts.tones[$index].detune_cents),
                -100.0..=100.0,
                Unit::Cents,
            )
            .help("Makes this part flat or sharp."),
            Param::switch(
                concat!("part", $number, "_mute"),
                concat!("Part ", $number, " Mute"),
                field!(mixer.strips[$index].mute),
            )
            .help("Silences this part."),
            Param::switch(
                concat!("part", $number, "_solo"),
                concat!("Part ", $number, " Solo"),
                field!(mixer.strips[$index].solo),
            )
            .help("Silences the parts that are not soloed. The lead stays."),
            Param::choice(
                concat!("part", $number, "_voice"),
                concat!("Part ", $number, " Voice"),
                field!(engines.harmonizer.roles[$index].voice),
            )
            .help("Who sings this part in the harmonizer. Auto gives each note the voice whose range it is in."),
            Param::choice(
                concat!("part", $number, "_vowel"),
                concat!("Part ", $number, " Vowel"),
                field!(engines.harmonizer.roles[$index].vowel),
            )
            .help("Whether this part sings your words, or holds a vowel for as long as its note lasts."),
        ]
    };
}

pub const PART1: &[Param] = part!(1, 0);
pub const PART2: &[Param] = part!(2, 1);
pub const PART3: &[Param] = part!(3, 2);
pub const PART4: &[Param] = part!(4, 3);
