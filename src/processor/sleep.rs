//! Lets all that handles audio sleep through digital silence, once every tail has died.
//!
//! It falls asleep only on a tick, and sleeps whole ticks. The part of a tick that has passed when it
//! is woken is made up for then, so the block size still changes nothing.

use crate::dsp::TICK;

/// The output must have stayed below this (-140 dB), and the controls still, for so long. That outlasts
/// the look-ahead and every fade.
const OUTPUT_FLOOR: f32 = 1e-7;
const STILL_SECONDS: f32 = 0.25;
/// However short the tail, the analyses and the dynamics take this long to forget a loud sound.
const MEMORY_SECONDS: f32 = 6.0;

/// Whether the audio path is asleep, and how near it is to that.
pub struct Sleep {
    needed_still_ticks: usize,
    memory_samples: usize,
    /// Ticks begun since there was an input or a note, and since there was that, an output or a change.
    silent_ticks: usize,
    still_ticks: usize,
    /// The ticks that have been slept through; `None` while awake.
    slept_ticks: Option<u64>,
}

impl Sleep {
    /// Awake, with no sound behind it.
    pub fn new(sample_rate: f32) -> Self {
        Self {
            needed_still_ticks: (STILL_SECONDS * sample_rate) as usize / TICK,
            memory_samples: (MEMORY_SECONDS * sample_rate) as usize,
            silent_ticks: usize::MAX,
            still_ticks: 0,
            slept_ticks: None,
        }
    }

    pub fn is_asleep(&self) -> bool {
        self.slept_ticks.is_some()
    }

    /// Starts a tick, and says whether it is time to [`Self::sleep_after`] the tail.
    pub fn tick(&mut self) -> bool {
        self.silent_ticks = self.silent_ticks.saturating_add(1);
        if let Some(ticks) = &mut self.slept_ticks {
            *ticks += 1;
            return false;
        }
        self.still_ticks += 1;
        self.still_ticks.is_multiple_of(self.needed_still_ticks)
    }

    /// Falls asleep if the silence has lasted `tail_samples`.
    pub fn sleep_after(&mut self, tail_samples: usize) {
        let has_rung_out = self.silent_ticks > tail_samples.max(self.memory_samples) / TICK + 1;
        self.slept_ticks = has_rung_out.then_some(0);
    }

    /// Notes an event, or a change of the controls.
    pub fn stir(&mut self) {
        self.still_ticks = 0;
    }

    /// Notes an input or a sounding note.
    pub fn hear_sound(&mut self) {
        (self.silent_ticks, self.still_ticks) = (0, 0);
    }

    /// Notes a chunk of the output, which may sound on after the reported tail.
    pub fn hear_output(&mut self, output: [&[f32]; 2]) {
        if self.still_ticks > 0 && output.into_iter().flatten().any(|x| x.abs() > OUTPUT_FLOOR) {
            self.stir();
        }
    }

    /// Wakes if it has been disturbed, and then gives the samples that were slept through.
    pub fn wake(&mut self) -> Option<u64> {
        self.slept_ticks.take_if(|_| self.still_ticks == 0).map(|ticks| ticks * TICK as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Processor, Settings};
    use crate::midi::Event;
    use crate::test_signals::{AH, RATE, peak, samples, sung};

    const EFFECTS: &str = "eq=on drive=on chorus=on chorus_rate=0.37 delay=on delay_feedback=0";
    /// When the second phrase starts: in the middle of a tick, long after the first.
    const RETURN: usize = 7 * RATE as usize + 41;

    fn settings(changes: &str) -> Settings {
        let mut settings = Settings::default();
        for (id, text) in changes.split_whitespace().filter_map(|change| change.split_once('=')) {
            settings.set(id, text).unwrap();
        }
        settings
    }

    fn two_phrases() -> Vec<f32> {
        let phrase = sung(|_| 196.0, &AH, 0.3, RATE);
        let mut sound = phrase.clone();
        sound.resize(RETURN, 0.0);
        [sound, phrase].concat()
    }

    /// The left output, and the samples that were slept through. `each_block` is given their start.
    fn play(
        changes: &str,
        input: &[f32],
        block: usize,
        mut each_block: impl FnMut(&mut Processor, usize),
    ) -> (Vec<f32>, usize) {
        let mut processor = Processor::new(RATE, &settings(changes));
        let (mut left, mut right, mut slept) = (input.to_vec(), input.to_vec(), 0);
        for (index, (left, right)) in
            left.chunks_mut(block).zip(right.chunks_mut(block)).enumerate()
        {
            each_block(&mut processor, index * block);
            processor.process(left, right, None, |_, _| {});
            slept += if processor.sleep.is_asleep() { left.len() } else { 0 };
        }
        (left, slept)
    }

    #[test]
    fn the_effects_sound_as_if_they_had_never_slept() {
        let changes = &format!("engine=thru {EFFECTS}");
        let (rested, slept) = play(changes, &two_phrases(), 128, |_, _| {});
        let (awake, never) =
            play(changes, &two_phrases(), 128, |processor, _| processor.sleep.stir());
        assert!(slept > samples(0.4, RATE) && never == 0);
        assert!(peak(&rested[RETURN..]) > 0.05);
        assert!(rested.iter().zip(&awake).all(|(a, b)| (a - b).abs() < 1e-5));
    }

    #[test]
    fn waking_within_a_tick_gives_the_same_bits_at_every_block_size() {
        for changes in ["", "lookahead=on singers=3", "part1_delay=20 tune=scale hardware=off"] {
            let changes = &format!("notes=scale texture=100 reverb=on reverb_time=300 {changes}");
            let (wanted, slept) = play(changes, &two_phrases(), 512, |_, _| {});
            assert!(slept > 0 && peak(&wanted[RETURN..]) > 0.01, "{changes}");
            for block in [7, 32] {
                assert!(play(changes, &two_phrases(), block, |_, _| {}).0 == wanted, "{changes}");
            }
        }
    }

    #[test]
    fn a_note_wakes_it_on_its_sample_and_keeps_it_awake() {
        let strike = |processor: &mut Processor, start| {
            if start == 30_030 {
                processor.handle(Event::NoteOn { channel: 0, key: 60, velocity: 1.0 });
            }
        };
        let silence = &vec![0.0; samples(8.0, RATE)];
        let (rested, slept) = play("engine=synth wave=sine", silence, 30, strike);
        let (awake, _) = play("engine=synth wave=sine", silence, 30, |processor, start| {
            processor.sleep.stir();
            strike(processor, start);
        });
        assert!((1..30_030).contains(&slept));
        assert!(peak(&rested[rested.len() - 1000..]) > 0.01);
        assert!(rested == awake);
    }

    #[test]
    fn a_longer_delay_finds_no_old_echo_after_a_sleep() {
        let changes = "engine=thru delay=on delay_time=600 delay_feedback=30";
        let mut input = sung(|_| 196.0, &AH, 0.3, RATE);
        input.resize(samples(14.0, RATE), 0.0);
        let lengthened = samples(10.0, RATE);
        let (output, slept) = play(changes, &input, 128, |processor, start| {
            if start == lengthened {
                assert!(processor.sleep.is_asleep());
                processor.set_settings(&settings(&format!("{changes} delay_time=2000")));
            }
        });
        assert!(slept > 0);
        assert_eq!(peak(&output[lengthened..]), 0.0);
    }

    #[test]
    fn a_long_reverb_is_cut_only_where_nothing_is_left_of_it() {
        let changes = "engine=thru reverb=on reverb_time=4000 reverb_level=100 output=12";
        let mut input = sung(|_| 196.0, &AH, 0.3, RATE);
        input.resize(samples(12.0, RATE), 0.0);
        let (rested, slept) = play(changes, &input, 128, |_, _| {});
        let (awake, _) = play(changes, &input, 128, |processor, _| processor.sleep.stir());
        assert!(slept > 0);
        assert!(rested.iter().zip(&awake).all(|(a, b)| (a - b).abs() < 1e-7));
    }
}
