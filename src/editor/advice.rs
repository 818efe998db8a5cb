//! Says why there is no harmony, and what to do about it.

use super::layout::Job;
use super::monitor::Monitor;
use crate::analysis::listener::ListenTo;
use crate::engines::EngineKind;
use crate::engines::additive::KeysFrom;
use crate::engines::vocoder::Carrier;
use crate::notes::{Guide, Silence, Source};
use crate::processor::Settings;
use crate::processor::intake::Channel;
use crate::recording::RecorderState;
use crate::voices::PARTS;

/// A gap shorter than this is a breath or a rest, and needs no remark.
const REST_SECONDS: f32 = 3.0;

/// A button's words, and the change that it makes.
pub type Remedy = (&'static str, fn(&mut Settings));

/// A cause, with its cure if one click can make it.
pub struct Advice {
    pub text: &'static str,
    pub remedy: Option<Remedy>,
}

const USE_MIDI: Remedy = ("Use MIDI", |settings| settings.notes.source = Source::Midi);

/// Takes the notes from the scale, which in the harmonizer is a job of its own.
fn use_scale(settings: &Settings) -> Remedy {
    let is_job = Job::of(settings) == Job::PlayedHarmony;
    let words = if is_job { Job::AutomaticHarmony.name() } else { "Notes from Scale" };
    (words, |settings| settings.notes.source = Source::Scale)
}

fn say(text: &'static str) -> Option<Advice> {
    Some(Advice { text, remedy: None })
}

fn offer(text: &'static str, remedy: Remedy) -> Option<Advice> {
    Some(Advice { text, remedy: Some(remedy) })
}

/// The first thing that keeps the wet sound from being heard. `playing` is for the on-screen keys.
pub fn advise(settings: &Settings, monitor: &Monitor, playing: bool) -> Option<Advice> {
    let engine = settings.engines.chosen;
    let plays_sidechain = settings.engine_plays_sidechain();
    if !monitor.is_running() {
        say("No audio is running. Start playback, or turn on the track's monitoring.")
    } else if monitor.is_muted() && (settings.hears_main() || settings.output.bypass) {
        say("The microphone is muted. Put on headphones, then click Microphone muted, below.")
    } else if settings.output.bypass {
        let remedy: Remedy = ("Switch on", |settings| settings.output.bypass = false);
        offer("Descant is bypassed.", remedy)
    } else if settings.output.mix == 0.0 && engine != EngineKind::Thru {
        let remedy: Remedy = ("Set mix to 50 %", |settings| settings.output.mix = 0.5);
        offer("The mix is at zero, so only the lead voice is heard.", remedy)
    } else if !settings.output.harmony && engine != EngineKind::Thru {
        offer(
            "The harmony is switched off.",
            ("Switch on", |settings| settings.output.harmony = true),
        )
    } else if monitor.now.song.is_stale {
        say("This is not the take that was captured, so it is sung live. See the Song job.")
    } else if let Some(advice) = about_channels(settings, monitor) {
        Some(advice)
    } else if plays_sidechain && monitor.levels[1].silent_seconds > REST_SECONDS {
        about_silent_sidechain(engine)
    } else if engine.plays_notes() && !plays_sidechain {
        about_notes(settings, monitor, playing).or_else(|| about_voice(settings, monitor))
    } else {
        about_voice(settings, monitor)
    }
}

fn about_silent_sidechain(engine: EngineKind) -> Option<Advice> {
    if engine == EngineKind::Vocoder {
        let remedy: Remedy =
            ("Use the synth", |settings| settings.engines.vocoder.carrier = Carrier::Synth);
        return offer("The side-chain is silent. Route a carrier to it in your host.", remedy);
    }
    let remedy: Remedy = ("Use MIDI", |settings| {
        (settings.engines.additive.keys_from, settings.notes.source) =
            (KeysFrom::Notes, Source::Midi);
    });
    offer("The side-chain is silent. Route a keyboard's audio to it.", remedy)
}

fn about_channels(settings: &Settings, monitor: &Monitor) -> Option<Advice> {
    let [main_is_opposed, sidechain_is_opposed] = monitor.opposed();
    let chosen = settings.intake;
    let is_silent = |input: usize| monitor.levels[input].silent_seconds > REST_SECONDS;
    if settings.hears_main() && chosen.main == Channel::Sum && main_is_opposed {
        let remedy: Remedy = ("Use the left", |settings| settings.intake.main = Channel::Left);
        offer("The input's channels cancel: one has its polarity inverted.", remedy)
    } else if settings.hears_main() && chosen.main != Channel::Sum && is_silent(0) {
        let remedy: Remedy = ("Use both", |settings| settings.intake.main = Channel::Sum);
        offer("No voice is coming in on the chosen input channel.", remedy)
    } else if !settings.hears_sidechain() {
        None
    } else if chosen.sidechain == Channel::Sum && sidechain_is_opposed {
        let remedy: Remedy = ("Use the left", |settings| settings.intake.sidechain = Channel::Left);
        offer("The side-chain's channels cancel: one has its polarity inverted.", remedy)
    } else if chosen.sidechain != Channel::Sum && is_silent(1) {
        let remedy: Remedy = ("Use both", |settings| settings.intake.sidechain = Channel::Sum);
        offer("The chosen channel of the side-chain is silent.", remedy)
    } else {
        None
    }
}

fn about_notes(settings: &Settings, monitor: &Monitor, playing: bool) -> Option<Advice> {
    let taking =
        matches!(monitor.now.recorder.state, RecorderState::Armed | RecorderState::Recording);
    let follows_keys = settings.notes.is_guided_by(Guide::Midi);
    if playing && settings.notes.source != Source::Midi && !taking && !follows_keys {
        return offer("The keys make harmony only when the notes come from MIDI.", USE_MIDI);
    }
    let has_song = settings.notes.song && monitor.now.song.seconds.is_some();
    let lacks_chord = !has_song && monitor.now.guide.is_empty() && !monitor.now.sounding.is_empty();
    if lacks_chord && follows_keys {
        return say("No chord is being played, so the harmony follows the key.");
    } else if lacks_chord && settings.notes.is_guided_by(Guide::Sidechain) {
        return say("No chord is heard on the side-chain, so the harmony follows the key.");
    }
    let resting = monitor.noteless_seconds < REST_SECONDS;
    match monitor.now.silence? {
        Silence::NoMidiYet => offer(
            "No MIDI yet. Route a keyboard here, or click the keys below.",
            use_scale(settings),
        ),
        Silence::SidechainSilent if settings.listener.input == ListenTo::Sidechain => {
            offer("The side-chain is silent. Route a guitar or piano to it.", use_scale(settings))
        }
        Silence::NoIntervals => say("No part has an interval. Choose a voicing."),
        Silence::KeysUnmapped => {
            say("The tuning leaves these keys silent. Play others, or change it.")
        }
        Silence::Muted => {
            say("MIDI has turned the notes down. Raise CC 7 and CC 11, or press Panic.")
        }
        Silence::EmptyRecording => say("Nothing is recorded yet. Press Record, then play."),
        Silence::RecordingStopped => {
            say("The recording is stopped. Start the song, or press Replay.")
        }
        _ if resting => None,
        Silence::NoKeysHeld if monitor.unsung_seconds < REST_SECONDS => {
            say("No keys are down. Hold a chord while you sing.")
        }
        Silence::NoNotesHeard if settings.listener.input == ListenTo::Sidechain => {
            say("No notes are heard in the side-chain. Play, or raise the listener's sensitivity.")
        }
        _ => None,
    }
}

fn about_voice(settings: &Settings, monitor: &Monitor) -> Option<Advice> {
    let engine = settings.engines.chosen;
    let needs_pitch = matches!(engine, EngineKind::Harmonizer | EngineKind::Additive)
        || (engine.plays_notes() && settings.notes.source == Source::Scale);
    let frozen = engine == EngineKind::Harmonizer && settings.engines.harmonizer.ensemble.freeze;
    let has_vowels = (0..PARTS).any(|part| settings.engines.sustains(part));
    let sings_alone = frozen || (has_vowels && settings.notes.source != Source::Scale);
    if sings_alone || (engine == EngineKind::Synth && !needs_pitch) {
        None
    } else if monitor.levels[0].silent_seconds > REST_SECONDS {
        say("No voice is coming in. Sing, or check the track's input and monitoring.")
    } else if settings.input.voice_focus
        && engine != EngineKind::Thru
        && monitor.unsung_seconds > REST_SECONDS
    {
        let remedy: Remedy = ("Switch it off", |settings| settings.input.voice_focus = false);
        offer("Sound is coming in, but no sung note. Voice focus keeps instruments out.", remedy)
    } else if needs_pitch && monitor.unsung_seconds > REST_SECONDS {
        say("Sound is coming in, but no sung note. Sing closer, or check the gain and the gate.")
    } else {
        None
    }
}
