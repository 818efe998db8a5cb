//! The parameters of the input stage and the effects.

use super::param::Taper::{Cubic, Logarithmic};
use super::param::Unit::{self, Bits, Decibels, Hertz, Milliseconds, Percent, Ratio};
use super::param::{Param, field};

#[rustfmt::skip]
pub const INPUT: &[Param] = &[
    Param::number("input_gain", "Input Gain", field!(input.gain_db), -24.0..=24.0, Decibels)
        .help("The level at which the engine hears the voice."),
    Param::switch("input_to_lead", "Input to Lead", field!(input.to_lead))
        .help("Sends the dry lead and its doubles through the input stage too."),
    Param::switch("gate", "Gate", field!(input.gate.on))
        .help("Keeps room noise and spill away from the engine between phrases."),
    Param::number("gate_threshold", "Gate Threshold", field!(input.gate.threshold_db), -80.0..=0.0, Decibels)
        .help("The peak level that opens the gate."),
    Param::number("gate_hysteresis", "Gate Hysteresis", field!(input.gate.hysteresis_db), 0.0..=24.0, Decibels)
        .help("How far below the threshold the voice must fall before the gate closes."),
    Param::number("gate_release", "Gate Release", field!(input.gate.release_ms), 5.0..=2000.0, Milliseconds)
        .tapered(Logarithmic)
        .help("How long the gate takes to close."),
    Param::switch("compressor", "Compressor", field!(input.compressor.on))
        .help("Evens out the voice before the engine hears it."),
    Param::number("comp_threshold", "Comp Threshold", field!(input.compressor.threshold_db), -60.0..=0.0, Decibels)
        .help("The peak level above which the voice is turned down."),
    Param::number("comp_ratio", "Comp Ratio", field!(input.compressor.ratio), 1.0..=20.0, Ratio)
        .tapered(Logarithmic)
        .help("How many decibels above the threshold go in for each that comes out."),
    Param::number("comp_attack", "Comp Attack", field!(input.compressor.attack_ms), 0.1..=200.0, Milliseconds)
        .tapered(Logarithmic)
        .help("How quickly the compressor turns down."),
    Param::number("comp_release", "Comp Release", field!(input.compressor.release_ms), 10.0..=2000.0, Milliseconds)
        .tapered(Logarithmic)
        .help("How quickly the compressor lets go."),
    Param::number("comp_makeup", "Comp Make-up", field!(input.compressor.makeup_db), 0.0..=24.0, Decibels)
        .help("Gain after the compressor, to give back the level that it takes."),
    Param::choice("input_channel", "Input Channel", field!(intake.main))
        .help("Takes the voice from both channels or from one, for the lead and the engine alike."),
    Param::choice("sidechain_channel", "Side-chain Channel", field!(intake.sidechain))
        .help("Takes the side-chain from both channels or from one."),
];

#[rustfmt::skip]
pub const DEESSER: &[Param] = &[
    Param::switch("deesser", "De-esser", field!(input.deesser.on))
        .help("Softens each s and sh before the engine and the reverb hear it."),
    Param::number("deesser_freq", "De-esser Frequency", field!(input.deesser.corner_hz), 2000.0..=12_000.0, Hertz)
        .tapered(Logarithmic)
        .help("The treble above this frequency is listened to and turned down."),
    Param::number("deesser_threshold", "De-esser Threshold", field!(input.deesser.threshold_db), -30.0..=-3.0, Decibels)
        .help("The treble's level against the whole voice at which it starts to be turned down."),
    Param::number("deesser_range", "De-esser Range", field!(input.deesser.range_db), 0.0..=24.0, Decibels)
        .help("The most by which the treble is turned down."),
];

#[rustfmt::skip]
pub const EFFECTS: &[Param] = &[
    Param::switch("effects", "Effects", field!(effects.on))
        .help("Off bypasses every effect after the engine."),
    Param::switch("tails", "Tails", field!(effects.tails))
        .help("Lets the delay and the reverb ring out when they are switched off, and carries the lead through a change of preset."),
];

#[rustfmt::skip]
pub const EQ: &[Param] = &[
    Param::switch("eq", "EQ", field!(effects.eq.on))
        .help("Filters the wet sound with a high-pass, two shelves, a middle band and a low-pass."),
    Param::number("eq_highpass", "EQ High-pass", field!(effects.eq.high_pass_hz), 10.0..=10_000.0, Hertz)
        .tapered(Logarithmic)
        .help("Below this frequency the sound falls by 12 dB an octave."),
    Param::number("eq_low_freq", "EQ Low Shelf", field!(effects.eq.low_hz), 40.0..=2000.0, Hertz)
        .tapered(Logarithmic)
        .help("The frequency at which the low shelf has half of its gain."),
    Param::number("eq_low_gain", "EQ Low Gain", field!(effects.eq.low_gain_db), -24.0..=24.0, Decibels)
        .help("The lift or cut of everything under the low shelf."),
    Param::choice("eq_mid_shape", "EQ Mid Shape", field!(effects.eq.mid_shape))
        .help("Whether the middle band lifts or cuts around its frequency, or passes nothing else."),
    Param::number("eq_mid_freq", "EQ Mid Frequency", field!(effects.eq.mid_hz), 40.0..=16_000.0, Hertz)
        .tapered(Logarithmic)
        .help("The centre of the middle band."),
    Param::number("eq_mid_gain", "EQ Mid Gain", field!(effects.eq.mid_gain_db), -24.0..=24.0, Decibels)
        .help("The lift or cut of the peak; the band-pass always peaks at 0 dB."),
    Param::number("eq_mid_q", "EQ Mid Q", field!(effects.eq.mid_q), 0.2..=20.0, Unit::None)
        .tapered(Logarithmic)
        .help("How narrow the middle band is."),
    Param::number("eq_high_freq", "EQ High Shelf", field!(effects.eq.high_hz), 1000.0..=16_000.0, Hertz)
        .tapered(Logarithmic)
        .help("The frequency at which the high shelf has half of its gain."),
    Param::number("eq_high_gain", "EQ High Gain", field!(effects.eq.high_gain_db), -24.0..=24.0, Decibels)
        .help("The lift or cut of everything over the high shelf."),
    Param::number("eq_lowpass", "EQ Low-pass", field!(effects.eq.low_pass_hz), 100.0..=20_000.0, Hertz)
        .tapered(Logarithmic)
        .help("Above this frequency the sound falls by 12 dB an octave."),
    Param::switch("eq_lead", "EQ to Lead", field!(effects.eq.to_lead))
        .help("Sends the dry lead through the EQ too."),
];

#[rustfmt::skip]
pub const DRIVE: &[Param] = &[
    Param::switch("drive", "Drive", field!(effects.drive.on))
        .help("Saturates the wet sound, from a little warmth to a megaphone."),
    Param::number("drive_gain", "Drive Gain", field!(effects.drive.gain_db), 0.0..=36.0, Decibels)
        .help("How hard the sound is pushed into the curve. Peaks of -18 dBFS keep their level."),
    Param::percent("drive_mix", "Drive Mix", field!(effects.drive.mix))
        .help("The saturated sound's share; the rest stays clean."),
];

#[rustfmt::skip]
pub const CHORUS: &[Param] = &[
    Param::switch("chorus", "Chorus", field!(effects.chorus.on))
        .help("Thickens and widens the wet sound with a swept delay on each side."),
    Param::number("chorus_rate", "Chorus Rate", field!(effects.chorus.rate_hz), 0.02..=10.0, Hertz)
        .tapered(Logarithmic)
        .help("How often the delay sweeps up and down."),
    Param::percent("chorus_depth", "Chorus Depth", field!(effects.chorus.depth))
        .help("How far the delay strays from 20 ms; at 100 % it sweeps from 10 to 30 ms."),
    Param::number("chorus_feedback", "Chorus Feedback", field!(effects.chorus.feedback), 0.0..=0.9, Percent)
        .help("How much of the delayed sound goes round again, which makes it ring."),
    Param::percent("chorus_mix", "Chorus Mix", field!(effects.chorus.mix))
        .help("The delayed sound's share; at 100 % the chorus is a vibrato."),
];

#[rustfmt::skip]
pub const CRUSH: &[Param] = &[
    Param::switch("crush", "Bitcrush", field!(effects.crush.on))
        .help("Coarsens the wet sound to fewer bits and fewer samples."),
    Param::whole("crush_bits", "Crush Bits", field!(effects.crush.bits), 1..=15, Bits)
        .help("The bits that are kept besides the sign."),
    Param::number("crush_rate", "Crush Rate", field!(effects.crush.rate_hz), 200.0..=48_000.0, Hertz)
        .tapered(Logarithmic)
        .help("How often a new sample is taken and held; at the top, every sample passes."),
];

#[rustfmt::skip]
pub const DELAY: &[Param] = &[
    Param::switch("delay", "Delay", field!(effects.delay.on))
        .help("Adds echoes to the wet sound."),
    Param::number("delay_time", "Delay Time", field!(effects.delay.time_ms), 1.0..=2000.0, Milliseconds)
        .tapered(Cubic)
        .help("The time from one echo to the next, while sync is off."),
    Param::choice("delay_sync", "Delay Sync", field!(effects.delay.sync))
        .help("Sets the time to a note value at the host's tempo; d is dotted and t is a triplet."),
    Param::number("delay_feedback", "Delay Feedback", field!(effects.delay.feedback), 0.0..=0.9, Percent)
        .help("The level of each later echo against the one before."),
    Param::percent("delay_level", "Delay Level", field!(effects.delay.level))
        .help("The level of the first echo against the direct sound."),
    Param::percent("delay_damping", "Delay Damping", field!(effects.delay.damping))
        .help("Makes each echo duller than the one before."),
    Param::switch("delay_pingpong", "Delay Ping-pong", field!(effects.delay.ping_pong))
        .help("Sends the echoes left and right in turn."),
    Param::percent("delay_lead", "Delay Lead Send", field!(effects.delay.lead_send))
        .help("How much of the lead joins the wet sound in the delay."),
];

#[rustfmt::skip]
pub const REVERB: &[Param] = &[
    Param::switch("reverb", "Reverb", field!(effects.reverb.on))
        .help("Puts the wet sound, and as much of the lead as is sent, in a room."),
    Param::number("reverb_time", "Reverb Time", field!(effects.reverb.time_ms), 200.0..=20_000.0, Milliseconds)
        .tapered(Logarithmic)
        .help("How long the reverb takes to fall by 60 dB: 0.3 s is a small room and 2 s a hall."),
    Param::number("reverb_predelay", "Reverb Pre-delay", field!(effects.reverb.pre_delay_ms), 0.0..=250.0, Milliseconds)
        .tapered(Cubic)
        .help("The gap before the reverb; longer suggests a larger room and keeps words clear."),
    Param::percent("reverb_damping", "Reverb Damping", field!(effects.reverb.damping))
        .help("Makes the treble die sooner than the rest: four times as fast at 100 %."),
    Param::percent("reverb_width", "Reverb Width", field!(effects.reverb.width))
        .help("From a mono reverb to one whose sides are unrelated."),
    Param::percent("reverb_level", "Reverb Level", field!(effects.reverb.level))
        .help("The reverb's level; at 100 % it is as loud as the sound that causes it."),
    Param::number("reverb_duck", "Reverb Ducking", field!(effects.reverb.duck_db), 0.0..=24.0, Decibels)
        .help("How far the reverb is turned down while the lead sings."),
    Param::percent("reverb_lead", "Reverb Lead Send", field!(effects.reverb.lead_send))
        .help("How much of the lead joins the wet sound in the reverb."),
];
