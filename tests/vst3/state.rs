//! Saved state, through streams as grudging as a host's may be.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::ffi::c_void;
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use serde_json::Value;
use vst3::Steinberg::Vst::{IComponentTrait, ProcessContext, ProcessContext_};
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use crate::common::*;
use crate::host::{Vst3Host, ask, zeroed};
use crate::lists::pointer_to;
use crate::strict::{Cue, Host, Scene, assert_same};

const FIXTURE: &[u8] = include_bytes!("../fixtures/state-v1.json");
const MOST_BYTES_A_CALL: usize = 100;

/// It moves a few bytes at a time, cannot seek, and holds no more than `room`.
struct Stream {
    bytes: RefCell<VecDeque<u8>>,
    room: usize,
}

impl Class for Stream {
    type Interfaces = (IBStream,);
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, most: int32, count: *mut int32) -> tresult {
        let mut bytes = self.bytes.borrow_mut();
        let len = bytes.len().min(MOST_BYTES_A_CALL).min(most as usize);
        let taken: Vec<_> = bytes.drain(..len).collect();
        // SAFETY: The plugin passes room for `most` bytes and for the count.
        unsafe {
            buffer.cast::<u8>().copy_from(taken.as_ptr(), len);
            *count = len as int32;
        }
        if len == most as usize { kResultOk } else { kResultFalse }
    }

    unsafe fn write(&self, buffer: *mut c_void, most: int32, count: *mut int32) -> tresult {
        let mut bytes = self.bytes.borrow_mut();
        let len = (self.room - bytes.len()).min(MOST_BYTES_A_CALL).min(most as usize);
        // SAFETY: The plugin passes `most` bytes and room for the count.
        unsafe {
            bytes.extend(std::slice::from_raw_parts(buffer.cast::<u8>(), len));
            *count = len as int32;
        }
        kResultOk
    }

    unsafe fn seek(&self, _place: int64, _mode: int32, _result: *mut int64) -> tresult {
        kNotImplemented
    }

    unsafe fn tell(&self, _place: *mut int64) -> tresult {
        kNotImplemented
    }
}

fn save_into(host: &Vst3Host, room: usize) -> Option<Vec<u8>> {
    let stream = ComWrapper::new(Stream { bytes: RefCell::default(), room });
    let result = ask!(host.component, getState, pointer_to(&stream));
    (result == kResultOk).then(|| stream.bytes.take().into())
}

pub fn save(host: &Vst3Host) -> Vec<u8> {
    save_into(host, usize::MAX).unwrap()
}

pub fn load(host: &Vst3Host, bytes: &[u8]) -> bool {
    let stream = ComWrapper::new(Stream { bytes: RefCell::new(bytes.to_vec().into()), room: 0 });
    ask!(host.component, setState, pointer_to(&stream)) == kResultOk
}

#[test]
fn a_project_of_the_first_format_is_saved_as_it_was() {
    let host = Vst3Host::load();
    assert!(load(&host, FIXTURE));
    let [fixture, saved] =
        [FIXTURE, &save(&host)].map(|bytes| serde_json::from_slice::<Value>(bytes).unwrap());
    assert_eq!(saved["fields"], fixture["fields"]);
    for (id, value) in fixture["params"].as_object().unwrap() {
        assert_eq!(&saved["params"][id], value, "{id}");
    }
}

#[test]
fn a_reopened_project_bounces_the_same_even_if_it_is_loaded_after_activation() {
    let scene = Scene::new(&vowel(220.0, 0.2, RATE), &[(0, Cue::On((0, 64, -1)))]);
    let mut host = Vst3Host::with("mix=70 output=-7 formant=2.5 chorus=on transpose=-3").started();
    let mut reopened = Vst3Host::load().started();
    assert!(load(&reopened, &save(&host)));
    assert_same(&scene.play(&mut reopened)[0], &scene.play(&mut host)[0]);
}

#[test]
fn a_state_that_is_cut_short_or_damaged_changes_nothing() {
    let host = Vst3Host::with("engine=octave mix=80");
    let before = save(&host);
    for len in (0..FIXTURE.len() - 1).step_by(397) {
        assert!(!load(&host, &FIXTURE[..len]));
    }
    let mut damaged: Value = serde_json::from_slice(FIXTURE).unwrap();
    damaged["params"]["output"]["f32"] = 7.5.into();
    assert!(!load(&host, &serde_json::to_vec(&damaged).unwrap()));
    assert_eq!(save(&host), before);
}

#[test]
fn a_newer_state_is_refused_and_saved_as_it_was_until_a_control_moves() {
    let mut host = Vst3Host::with("engine=octave mix=80").started();
    let mut newer: Value = serde_json::from_slice(FIXTURE).unwrap();
    newer["fields"]["format"] = "4".into();
    let newer = serde_json::to_vec(&newer).unwrap();
    assert!(!load(&host, &newer));
    Scene::silent(0.01, &[]).play(&mut host);
    assert_eq!(save(&host), newer);
    host.flush(&[Cue::Set("mix", "20")]);
    assert_eq!(save(&host), save(&Vst3Host::with("engine=octave mix=20")));
}

#[test]
fn a_save_that_the_host_has_no_room_for_is_reported_as_failed() {
    let host = Vst3Host::load();
    assert_eq!(save_into(&host, save(&host).len() - 1), None);
}

/// Puts each word in the place of one of the numbers in a text.
fn with_numbers_replaced(text: &str, changes: &[(Index, &str)]) -> String {
    let is_numeric = |byte: &u8| byte.is_ascii_digit() || b"-.".contains(byte);
    let mut runs: Vec<_> =
        text.as_bytes().chunk_by(|a, b| is_numeric(a) == is_numeric(b)).collect();
    let numbers: Vec<_> = (0..runs.len()).filter(|&at| is_numeric(&runs[at][0])).collect();
    for (place, word) in changes {
        runs[*place.get(&numbers)] = word.as_bytes();
    }
    String::from_utf8(runs.concat()).unwrap()
}

fn odd_numbers(most: usize) -> impl Strategy<Value = Vec<(Index, &'static str)>> {
    const WORDS: &str = "0 1 2 -1 15 16 127 128 255 16384 32767 -32768 0.5 1e-45 1e38 1e39 \
        3600000000 4294967295 9223372036854775807 -9223372036854775808 null";
    prop::collection::vec((any::<Index>(), select(Vec::from_iter(WORDS.split(' ')))), 0..=most)
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_state_with_odd_numbers_changes_nothing_or_is_loaded_whole_and_plays(
        in_recording in odd_numbers(3),
        in_params in odd_numbers(1),
    ) {
        let recording = include_str!("../fixtures/note-recording-v2.json");
        let recording = with_numbers_replaced(recording, &in_recording);
        let mut host = Vst3Host::with("engine=synth notes=recording");
        let before = save(&host);
        let mut state: Value = serde_json::from_slice(&before).unwrap();
        state["fields"]["recording"] = recording.as_str().into();
        let params = state["params"].take().to_string();
        let params = with_numbers_replaced(&params.replace("32\"", "#\""), &in_params);
        state["params"] = serde_json::from_str(&params.replace("#\"", "32\"")).unwrap_or_default();
        let bytes = serde_json::to_vec(&state).unwrap();
        let is_loaded = load(&host, &bytes);

        let after = save(&host);
        if !is_loaded {
            let is_newer = serde_json::from_str(&recording)
                .is_ok_and(|recording: Value| recording["version"].as_u64() > Some(2));
            prop_assert_eq!(after, if is_newer { bytes } else { before });
            prop_assert!(!in_recording.is_empty() || !in_params.is_empty());
            return Ok(());
        }
        let saved: Value = serde_json::from_slice(&after).unwrap();
        let [given, kept] = [&state, &saved].map(|state| {
            let recording = state["fields"]["recording"].as_str().unwrap();
            serde_json::from_str::<Value>(recording).unwrap()["events"].as_array().unwrap().len()
        });
        prop_assert_eq!(given, kept);
        let reopened = Vst3Host::load();
        prop_assert!(load(&reopened, &after) && save(&reopened) == after);

        // The song stands where all but the last of the recording's events have passed.
        static SONG: LazyLock<ProcessContext> = LazyLock::new(|| ProcessContext {
            state: ProcessContext_::StatesAndFlags_::kPlaying as u32,
            sampleRate: RATE.into(),
            projectTimeSamples: samples(0.55, RATE) as i64,
            ..zeroed()
        });
        host = host.started();
        host.meddle = |data| data.processContext = (&raw const *SONG).cast_mut();
        let output = Scene::silent(0.01, &[]).play(&mut host);
        prop_assert!(output.concat().iter().all(|sample| sample.is_finite()));
    }
}
