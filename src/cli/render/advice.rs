//! Warnings about a bounce that worked, but probably not as it was meant to.

use super::Arguments;
use crate::analysis::listener::ListenTo;
use crate::choice::Choice;
use crate::cli::audio::TAKE_ONE_CHANNEL;
use crate::cli::bounce::{Bounce, ENDLESS_TAIL_SECONDS, Outcome};
use crate::dsp::gain_to_db;
use crate::engines::EngineKind;
use crate::instance::Instance;
use crate::music::Interval;
use crate::notes::{Guide, Source, Tune};
use crate::processor::Settings;
use crate::processor::intake::IntakeSettings;
use crate::wav::{SampleFormat, WavWriter};

/// What was missing from the inputs, and what was given but not used.
pub fn on_inputs(
    arguments: &Arguments,
    settings: &Settings,
    instance: &Instance,
    outcome: &Outcome,
) -> Vec<String> {
    let (engine, source) = (settings.engines.chosen, settings.notes.source);
    let plays_sidechain = settings.engine_plays_sidechain();
    let follows_sidechain =
        settings.notes.follows_listener() && settings.listener.input == ListenTo::Sidechain;
    let (has_midi, has_sidechain) = (arguments.midi.is_some(), arguments.sidechain.is_some());

    let mut warnings = Vec::new();
    let needs_notes = engine.plays_notes() && !plays_sidechain && !settings.output.bypass;
    if needs_notes && !instance.has_sounded() {
        let cause = match source {
            _ if arguments.song.is_some() => "no part of the song has a note during the input",
            Source::Midi if has_midi => "no key went down",
            Source::Midi => "give --midi FILE, or --set notes=scale for harmony without keys",
            Source::Sidechain if follows_sidechain && !has_sidechain => "give --sidechain FILE",
            Source::Sidechain if follows_sidechain => "no notes were heard in the side-chain",
            Source::Scale if settings.notes.intervals().iter().all(|&i| i == Interval::Off) => {
                "every interval is off"
            }
            Source::Sidechain | Source::Scale => "no notes were heard in the input",
            Source::Recording => "give --recording FILE with notes in it",
        };
        warnings.push(format!("notes={} had nothing to play: {cause}", source.name()));
    }
    if settings.notes.song && arguments.song.is_none() {
        warnings.push("song=on had no song to sing: give --song FILE".to_owned());
    }
    if instance.stale_seconds() > 0.0 {
        warnings.push(format!(
            "for {:.1} s the input was not the take that the song was made from, and was sung as it would be \
             live; `descant arrange --song` brings the song up to date",
            instance.stale_seconds()
        ));
    }
    if instance.is_silenced_by_mixer() && !settings.output.bypass {
        let strips = (1..).zip(settings.mixer.strips);
        let causes = strips.flat_map(|(part, strip)| {
            let switches = [(strip.mute, "mute"), (strip.solo, "solo")];
            switches
                .into_iter()
                .filter(|it| it.0)
                .map(move |(_, name)| format!("part{part}_{name}"))
        });
        warnings.push(format!(
            "every part that sang was silenced by {}",
            Vec::from_iter(causes).join(" and ")
        ));
    }
    if plays_sidechain && !has_sidechain {
        let id = if engine == EngineKind::Vocoder { "carrier" } else { "additive_keys" };
        warnings.push(format!("{id}=sidechain had nothing to hear: give --sidechain FILE"));
    }
    let finds_key = settings.notes.finds_key();
    let finds_key_in_sidechain = finds_key && settings.listener.input == ListenTo::Sidechain;
    let cancels_spill = settings.input.spill_cancel;
    if cancels_spill && !has_sidechain {
        warnings.push("spill_cancel had no pickup to go by: give --sidechain FILE".to_owned());
    }
    let is_used = plays_sidechain || follows_sidechain || finds_key_in_sidechain || cancels_spill;
    if has_sidechain && !is_used {
        let hint = "set notes=sidechain, or engine=vocoder and carrier=sidechain";
        warnings.push(format!("the side-chain was not used: {hint}"));
    }
    let follows_midi = settings.notes.is_guided_by(Guide::Midi);
    let has_chords = arguments.song.is_some();
    if follows_midi && !has_midi && !has_chords {
        warnings.push("guide=midi had no chords to follow: give --midi FILE".to_owned());
    }
    if source == Source::Scale && follows_sidechain && !has_sidechain && !has_chords {
        warnings.push("guide=sidechain had no chords to follow: give --sidechain FILE".to_owned());
    }
    let uses_midi = source == Source::Midi || follows_midi || finds_key;
    if has_midi && !uses_midi && settings.notes.lead.tune != Tune::Keys {
        warnings.push("the MIDI file's notes were not used: set notes=midi".to_owned());
    }
    if outcome.was_endless {
        warnings.push(format!(
            "this patch can sound for ever, so it was faded out {ENDLESS_TAIL_SECONDS} s after \
             the inputs ended; --tail sets another time"
        ));
    }
    warnings
}

/// Which of the files that were heard lost their sound in the sum of their channels, or have it in only one.
pub fn on_channels(bounce: &Bounce, settings: &Settings) -> impl Iterator<Item = String> {
    let IntakeSettings { main, sidechain } = settings.intake;
    let heard = [
        (&bounce.input, settings.hears_main(), main, TAKE_ONE_CHANNEL),
        (&bounce.sidechain, settings.hears_sidechain(), sidechain, "set sidechain_channel=left"),
    ];
    let is_heard = |is_used: bool| is_used && !settings.output.bypass;
    let lopsided = bounce.input.as_ref().filter(|_| is_heard(settings.hears_main()));
    let cancelled = heard.map(|(file, is_used, chosen, cure)| {
        file.as_ref().filter(|_| is_heard(is_used))?.cancellation(chosen, cure)
    });
    cancelled.into_iter().chain([lopsided.and_then(|file| file.lone_channel(main))]).flatten()
}

/// Whether the output is silent or too loud.
pub fn on_level(output: &WavWriter, format: SampleFormat) -> Option<String> {
    if output.peak == 0.0 {
        return Some("the output is silent".to_owned());
    }
    let fate = match format {
        SampleFormat::Float => "are kept in this float file, but will clip when played",
        _ => "were clipped",
    };
    (output.overs > 0).then(|| {
        let excess_db = (gain_to_db(output.peak) * 10.0).ceil() / 10.0;
        format!("{} samples over full scale {fate}; lower `output` by {excess_db} dB", output.overs)
    })
}
