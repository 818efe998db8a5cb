//! The strict host's scenes, and what only VST3 has.

use vst3::Steinberg::Vst::SymbolicSampleSizes_::{kSample32, kSample64};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;

use crate::common::*;
use crate::host::{AUDIO, INPUT, OUTPUT, Vst3Host, ask, zeroed};
use crate::strict::calls::tail_of;
use crate::strict::{Bus, Call, Cue, Host, Scene, assert_same, strict_tests};

strict_tests!(Vst3Host);

const VOCODER: &str = "engine=vocoder carrier=sidechain mix=50";

#[test]
fn every_arrangement_is_adopted_whole_or_refused_whole_and_no_bus_comes_or_goes() {
    let host = Vst3Host::load();
    for asked in (0..64).map(|digits| [digits / 16, digits / 4 % 4, digits % 4]) {
        let before = host.widths();
        let is_possible = matches!(asked, [1, ..=2, 1 | 2] | [2, ..=2, 2]);
        assert_eq!(host.arrange(&asked[..2], &asked[2..]), is_possible, "{asked:?}");
        assert_eq!(
            host.widths(),
            if is_possible { [&asked, &before[3..]].concat() } else { before }
        );
    }
    assert!(host.arrange(&[1], &[1]) && host.arrange(&[], &[]));
    assert!(!host.arrange(&[2, 2, 2], &[2]) && !host.arrange(&[2, 2], &[2; 7]));
    assert_eq!(host.widths(), [1, 2, 1, 2, 2, 2, 2, 2]);
    let (nowhere, mut speakers) = (std::ptr::null_mut(), 0);
    assert_eq!(ask!(host.processor, setBusArrangements, nowhere, 2, nowhere, -1), kInvalidArgument);
    for index in [-1, 2] {
        let result = ask!(host.processor, getBusArrangement, INPUT, index, &mut speakers);
        assert_eq!(result, kInvalidArgument);
    }
}

#[test]
fn a_side_chain_that_is_inactive_or_flagged_as_silent_is_not_read() {
    let voice = vowel(220.0, 0.1, RATE);
    let expected = Take::new(VOCODER, &voice).bounce();
    let inactive = Vst3Host::with(VOCODER);
    assert_eq!(ask!(inactive.component, activateBus, AUDIO, INPUT, 1, 0), kResultOk);
    let mut flagged = Vst3Host::with(VOCODER).started();
    // SAFETY: Each block of the scene has two inputs.
    flagged.meddle = |data| unsafe { (*data.inputs.add(1)).silenceFlags = 0b11 };
    for mut host in [inactive.started(), flagged] {
        let scene = Scene::new(&voice, &[]);
        let output = scene.play_altered(&mut host, |call| call.inputs[1] = Bus::trap());
        assert_same(&output[0], &expected.left);
    }
}

#[test]
fn separate_outputs_that_are_switched_off_are_neither_written_nor_made() {
    const PATCH: &str = "texture=100 spread=50";
    let (host, voice) = (Vst3Host::with(PATCH), vowel(220.0, 0.1, RATE));
    for index in 1..6 {
        assert_eq!(ask!(host.component, activateBus, AUDIO, OUTPUT, index, 0), kResultOk);
    }
    let scene = Scene::new(&voice, &[60, 64, 67].map(|key| (0, Cue::On((0, key, -1)))));
    let output =
        scene.play_altered(&mut host.started(), |call| call.outputs.resize(6, Bus::trap()));
    // Parts that were rendered apart would add up with other rounding.
    assert_same(&output[0], &Take::new(PATCH, &voice).keys(&[60, 64, 67], 0.0, 9.0).bounce().left);
}

#[test]
fn double_precision_and_negative_counts_are_not_touched() {
    let mut host = Vst3Host::load();
    assert!(!host.set_up(48_000.0, kSample64));
    assert_eq!(ask!(host.component, setActive, 1), kResultFalse);
    host = host.started();
    let traps = vec![Bus::trap()];
    let call = Call { samples: 64, inputs: traps.clone(), outputs: traps, ..Call::default() };
    host.meddle = |data| data.symbolicSampleSize = kSample64 as i32;
    assert!(!host.call(&call));
    host.meddle = |data| (data.numSamples, data.numInputs) = (-64, -1);
    assert!(host.call(&call));
    assert_eq!(ask!(host.processor, process, std::ptr::null_mut()), kInvalidArgument);
}

#[test]
fn a_host_is_told_of_a_latency_only_if_it_has_read_another() {
    let mut host = Vst3Host::load();
    assert!(host.set_up(48_000.0, kSample32));
    assert_eq!(host.latency(), 240);
    assert!(host.activate(48_000.0));
    assert_eq!(host.restarts(), 0);
    host.deactivate();
    assert!(host.activate(96_000.0));
    assert_eq!((host.restarts(), host.latency()), (1, 480));

    let mut hasty = Vst3Host::load();
    assert_eq!(hasty.latency(), 0);
    assert_eq!(hasty.started().restarts(), 1);
}

#[test]
fn the_latency_with_lookahead_can_be_read_as_soon_as_the_host_is_told() {
    let mut host = Vst3Host::with("").started();
    Scene::silent(0.01, &[(9, Cue::Set("lookahead", "on"))]).play(&mut host);
    let expected = descant::Processor::new(RATE, &settings("lookahead=on")).latency_samples();
    assert_eq!((host.restarts(), host.latency()), (1, expected));
}

#[test]
fn a_run_loop_gets_one_timer_wherever_it_is_offered() {
    for (to_factory, to_instance) in [(true, false), (false, true), (true, true)] {
        let host = Vst3Host::offering_run_loop(to_factory, to_instance);
        assert_eq!(host.services.timers.lock().unwrap().len(), 1);
    }
}

#[test]
fn a_longer_tail_is_announced_once_and_only_when_a_restart_would_cut_nothing_short() {
    let mut host = Vst3Host::with("").started();
    assert_eq!(host.tail(), tail_of(""));
    let mut restarts_after = |scene: Scene| {
        scene.play(&mut host);
        host.restarts()
    };
    // Nobody sings, so the held key makes no sound.
    let held = [(0, Cue::On((0, 60, -1))), (0, Cue::Set("release", "100"))];
    assert_eq!(restarts_after(Scene::silent(0.7, &held)), 0);
    let dry = [(0, Cue::Set("mix", "0")), (4_800, Cue::Off((0, 60, -1)))];
    assert_eq!(restarts_after(Scene::new(&vowel(220.0, 0.7, RATE), &dry)), 0);
    assert_eq!(restarts_after(Scene::silent(1.2, &[])), 1);
    assert_eq!(restarts_after(Scene::silent(0.7, &[(0, Cue::Set("release", "50"))])), 1);
}

#[test]
fn a_host_that_sends_every_parameter_its_own_value_changes_no_note() {
    let voice = vowel(220.0, 0.2, RATE);
    let scene = Scene::new(&voice, &[(0, Cue::On((0, 64, -1))), (4_800, Cue::Off((0, 64, -1)))]);
    let expected = scene.play(&mut Vst3Host::load().started());
    let mut host = Vst3Host::load().started();
    let count = ask!(host.controller, getParameterCount);
    assert!(host.info(count).is_none() && host.info(-1).is_none());
    for info in (0..count).map(|index| host.info(index).unwrap()) {
        let value = ask!(host.controller, getParamNormalized, info.id);
        assert_eq!(value, info.defaultNormalizedValue);
        host.changes.push(0, (info.id, value));
    }
    assert_same(&scene.play(&mut host).concat(), &expected.concat());
}

#[test]
fn an_edit_during_processing_is_shown_and_saved_at_once_and_heard_at_its_own_sample() {
    let (mut host, voice) = (Vst3Host::with("engine=thru").started(), vowel(220.0, 0.1, RATE));
    let (id, quiet) = host.lookup("output", "-12");
    for value in [quiet, f64::NAN] {
        ask!(host.controller, setParamNormalized, id, value);
        assert_eq!(ask!(host.controller, getParamNormalized, id), quiet);
    }
    assert_eq!(host.save(), Vst3Host::with("engine=thru output=-12").save());
    let scene = Scene::new(&voice, &[(250, Cue::Set("output", "-12"))]);
    let expected = scene.play(&mut Vst3Host::with("engine=thru").started());
    assert_same(&scene.play(&mut host)[0], &expected[0]);
}

#[test]
fn an_edit_that_no_block_brings_is_heard_too_but_a_late_echo_of_automation_is_not() {
    let (mut host, voice) = (Vst3Host::with("engine=thru").started(), vowel(220.0, 0.1, RATE));
    let (id, quiet) = host.lookup("output", "-20");
    let gain = |host: &mut Vst3Host, cues: &[(usize, Cue)]| {
        let output = Scene::new(&voice, cues).play(host);
        (100.0 * rms(&output[0][2_400..]) / rms(&voice[2_400..])).round()
    };
    ask!(host.controller, setParamNormalized, id, quiet);
    assert_eq!(gain(&mut host, &[]), 10.0);
    assert_eq!(gain(&mut host, &[(0, Cue::Set("output", "0"))]), 100.0);
    ask!(host.controller, setParamNormalized, id, quiet);
    assert_eq!(gain(&mut host, &[]), 100.0);
}

#[test]
fn midi_controllers_keep_their_numbers_and_have_the_titles_that_pedalboard_passes_over() {
    let host = Vst3Host::load();
    let own = descant::Settings::ids().count() as i32;
    let titles: std::collections::HashSet<_> = (0..16 * 130)
        .map(|index| {
            let info = host.info(own + index).unwrap();
            assert_eq!(info.id, (1 << 31) - 16 * 130 + index as u32);
            String::from_utf16_lossy(&info.title)
        })
        .collect();
    assert!(titles.len() == 16 * 130 && titles.iter().all(|title| title.starts_with("MIDI CC ")));
}

#[test]
fn a_notes_own_tuning_and_its_tuning_expression_add_up() {
    let mut host = Vst3Host::with("engine=synth wave=sine").started();
    let note = NoteOnEvent { pitch: 69, tuning: -30.0, velocity: 1.0, noteId: 4, ..zeroed() };
    host.events.push(0, Event_::EventTypes_::kNoteOnEvent, Event__type0 { noteOn: note });
    let raised = Cue::Express((0, 69, 4), descant::Expression::Tuning, 1.0);
    let output = Scene::silent(0.4, &[(9_600, raised)]).play(&mut host).remove(0);
    for (stretch, expected) in [(480..9_600, -30.0), (12_000..19_200, 70.0)] {
        assert!((cents(pitch_hz(&output[stretch], RATE), 440.0) - expected).abs() < 0.5);
    }
}
