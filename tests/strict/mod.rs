//! A host that takes every freedom that CLAP and VST3 give it, and some that real hosts only take.
//!
//! The same scenes are played in both formats, each of which implements [`Host`].

pub mod buffers;
pub mod calls;
pub mod expression;
pub mod lookahead;
pub mod notes;
pub mod outputs;

use crate::common::*;

/// The longest block that the plugin is told to expect.
pub const ANNOUNCED_BLOCK: usize = 256;
/// Lies on both sides of every channel, where the plugin must not write.
const FENCE: [f32; 8] = [12_345.0; _];

/// A note's channel, key and ID, each -1 if it is left open.
pub type Address = (i16, i16, i32);

/// An event, in no format's terms.
#[derive(Clone, Copy, Debug)]
pub enum Cue {
    On(Address),
    Off(Address),
    /// A channel, a controller and its value.
    Control(u8, u8, u8),
    /// A channel, and a place from 0 to 16,383.
    Wheel(u8, u16),
    /// A parameter, and what a user would type.
    Set(&'static str, &'static str),
    Express(Address, descant::Expression, f32),
    /// Events that mean nothing: empty, unknown, or not numbers.
    Junk,
}

/// A bus as it is passed. `channels` is `None` for a null array.
#[derive(Clone)]
pub struct Bus {
    pub count: usize,
    pub channels: Option<Vec<*mut f32>>,
}

impl Bus {
    pub fn of(channels: Vec<*mut f32>) -> Self {
        Self { count: channels.len(), channels: Some(channels) }
    }

    /// What follows the last bus of an array: to use it is to crash.
    pub fn trap() -> Self {
        Self::of(vec![std::ptr::dangling_mut(); 2])
    }

    pub fn array(&self) -> *mut *mut f32 {
        self.channels.as_ref().map_or(std::ptr::null_mut(), |array| array.as_ptr().cast_mut())
    }
}

/// One call of `process`. An empty list of buses is passed as a null array.
#[derive(Clone, Default)]
pub struct Call {
    pub samples: usize,
    pub inputs: Vec<Bus>,
    pub outputs: Vec<Bus>,
    pub cues: Vec<(i32, Cue)>,
    /// Whether lists that would be empty are null.
    pub is_bare: bool,
}

/// One instance in a host. Each method asserts the rules that the plugin must keep.
pub trait Host: Sized {
    /// An inactive instance with the default patch.
    fn load() -> Self;
    /// Asks for so many channels of input, side-chain and output. Says whether it has them then.
    fn choose_widths(&mut self, widths: [usize; 3]) -> bool;
    /// Asks for the separate outputs, on a track with so many channels of input. Gives their names.
    fn choose_separate_outputs(&mut self, input_width: usize) -> Vec<String>;
    fn activate(&mut self, rate: f64) -> bool;
    fn deactivate(&mut self);
    fn set_processing(&mut self, is_processing: bool);
    /// Says whether the plugin reported success. It must not allocate.
    fn call(&mut self, call: &Call) -> bool;
    /// Passes events by whatever means the format has for a plugin that is not processing.
    fn flush(&mut self, cues: &[Cue]);
    fn latency(&mut self) -> usize;
    fn tail(&mut self) -> u32;
    /// How often the plugin has asked to be restarted.
    fn restarts(&mut self) -> usize;
    /// The notes that it has sent: each key, and whether it began.
    fn sent(&self) -> Vec<(i16, bool)>;
    /// Whether the parameter at this place in the list is flagged as automatable.
    fn is_automatable(&self, index: usize) -> bool;
    fn save(&self) -> Vec<u8>;
    /// Says whether the plugin took the saved state.
    fn open(&self, state: &[u8]) -> bool;

    /// An inactive instance at `init` with `changes`.
    fn with(changes: &str) -> Self {
        let (mut host, settings) = (Self::load(), settings(changes));
        let set = |id| Cue::Set(id, settings.get(id).unwrap().leak());
        host.flush(&descant::Settings::ids().map(set).collect::<Vec<_>>());
        host
    }

    fn started(mut self) -> Self {
        assert!(self.activate(RATE.into()));
        self.set_processing(true);
        self
    }
}

/// A stretch of a song: each channel of each input, and the cues at their samples.
#[derive(Clone)]
pub struct Scene {
    pub inputs: Vec<Vec<Vec<f32>>>,
    pub output_width: usize,
    /// How many outputs of that width follow the main one.
    pub extra_outputs: usize,
    pub cues: Vec<(usize, Cue)>,
    pub block: usize,
}

impl Scene {
    /// The voice on a stereo track with a silent stereo side-chain.
    pub fn new(voice: &[f32], cues: &[(usize, Cue)]) -> Self {
        let inputs = vec![vec![voice.to_vec(); 2], vec![vec![0.0; voice.len()]; 2]];
        Self {
            inputs,
            output_width: 2,
            extra_outputs: 0,
            cues: cues.to_vec(),
            block: ANNOUNCED_BLOCK,
        }
    }

    pub fn silent(seconds: f32, cues: &[(usize, Cue)]) -> Self {
        Self::new(&vec![0.0; samples(seconds, RATE)], cues)
    }

    pub fn play(&self, host: &mut impl Host) -> Vec<Vec<f32>> {
        self.play_altered(host, |_| {})
    }

    /// Plays it with each call altered, and gives every channel of the outputs without the latency. The inputs run
    /// on in silence for that long.
    pub fn play_altered(&self, host: &mut impl Host, alter: impl Fn(&mut Call)) -> Vec<Vec<f32>> {
        let latency = host.latency();
        let channels = self.output_width * (1 + self.extra_outputs);
        let (len, mut output) = (self.inputs[0][0].len() + latency, vec![vec![]; channels]);
        for start in (0..len).step_by(self.block) {
            let block = start..len.min(start + self.block);
            let fenced = |channel: &[f32]| -> Vec<f32> {
                let samples = block.clone().map(|at| channel.get(at).copied().unwrap_or(0.0));
                FENCE.into_iter().chain(samples).chain(FENCE).collect()
            };
            let mut inputs: Vec<Vec<_>> =
                self.inputs.iter().map(|bus| bus.iter().map(|it| fenced(it)).collect()).collect();
            let unwritten = [&FENCE[..], &vec![f32::NAN; block.len()], &FENCE].concat();
            let mut outputs = vec![unwritten; channels];
            let bus = |channels: &mut [Vec<f32>]| {
                Bus::of(channels.iter_mut().map(|it| it[FENCE.len()..].as_mut_ptr()).collect())
            };
            let due = self.cues.iter().filter(|(at, _)| block.contains(at));
            let mut call = Call {
                samples: block.len(),
                inputs: inputs.iter_mut().map(|it| bus(it)).collect(),
                outputs: outputs.chunks_mut(self.output_width).map(bus).collect(),
                cues: due.map(|&(at, cue)| ((at - start) as i32, cue)).collect(),
                is_bare: false,
            };
            alter(&mut call);
            assert!(host.call(&call));
            for (output, bus) in output.chunks_mut(self.output_width).zip(&call.outputs) {
                let written = bus.channels.as_ref().and_then(|channels| channels.get(..bus.count));
                for (output, &channel) in output.iter_mut().zip(written.into_iter().flatten()) {
                    if !channel.is_null() {
                        // SAFETY: It is one of the buffers above.
                        output.extend(unsafe { std::slice::from_raw_parts(channel, block.len()) });
                    }
                }
            }
            for channel in inputs.iter().flatten().chain(&outputs) {
                assert!(channel.starts_with(&FENCE) && channel.ends_with(&FENCE));
            }
        }
        output.into_iter().map(|channel| channel.into_iter().skip(latency).collect()).collect()
    }
}

/// The two are the same to the bit, and not silent.
#[track_caller]
pub fn assert_same(hosted: &[f32], direct: &[f32]) {
    assert_eq!(hosted.len(), direct.len());
    assert!(rms(direct) > 0.003, "there is nothing to compare");
    assert_eq!(hosted.iter().zip(direct).position(|(a, b)| a != b), None, "the first difference");
}

/// Makes a test of every scene, for one format's host.
macro_rules! strict_tests {
    ($host:ty) => {
        $crate::strict::strict_tests! { $host;
            buffers::a_side_chain_that_is_missing_in_any_way_is_silent,
            buffers::a_main_input_that_is_missing_in_any_way_is_silent,
            buffers::outputs_that_are_missing_are_passed_over_and_extra_ones_are_silent,
            buffers::outputs_may_share_the_buffers_of_any_inputs,
            buffers::blocks_may_be_longer_than_announced_or_a_single_sample,
            buffers::a_side_chain_of_either_width_is_heard_whole_on_a_track_of_either_width,
            calls::the_first_activation_asks_for_no_restart,
            calls::the_tail_is_known_from_activation_on_and_outlasts_a_pause,
            calls::calls_out_of_order_do_no_harm,
            calls::a_sample_rate_that_is_none_is_refused,
            calls::instances_may_end_in_the_middle_of_automation,
            calls::a_thread_with_a_small_stack_can_make_and_play_every_engine,
            expression::the_second_of_two_notes_on_a_key_sounds_to_its_own_end,
            expression::registered_parameters_that_come_at_one_sample_are_read_in_their_order,
            expression::note_expressions_reach_the_note_with_their_id,
            lookahead::lookahead_alone_is_not_automatable,
            lookahead::each_switch_of_lookahead_asks_for_one_restart_and_gives_the_new_latency,
            lookahead::lookahead_that_comes_without_audio_asks_for_a_restart_too,
            lookahead::a_project_with_lookahead_has_its_latency_from_the_first_activation,
            lookahead::a_project_with_lookahead_that_is_opened_after_activation_asks_for_a_restart,
            notes::a_call_without_samples_loses_no_note_pedal_or_parameter,
            notes::events_that_are_early_late_unsorted_or_junk_leave_no_note_stuck,
            notes::a_flood_of_events_loses_none,
            notes::notes_and_automation_land_on_their_samples,
            notes::a_sent_note_ends_though_the_host_took_no_events_for_a_while,
            outputs::each_output_has_its_own_singer_and_together_they_are_the_main_output,
            outputs::the_effects_reach_the_main_output_alone,
            outputs::separate_outputs_may_be_missing_or_share_the_buffers_of_the_inputs,
        }
    };
    ($host:ty; $($module:ident::$scene:ident,)+) => {$(
        #[test]
        fn $scene() {
            $crate::strict::$module::$scene::<$host>();
        }
    )+};
}
pub(crate) use strict_tests;
