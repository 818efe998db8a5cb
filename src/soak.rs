//! A seeded soak: random notes, parameters, tunings, commands, resets, block sizes and bad samples.
//!
//! `DESCANT_SOAK_SECONDS=3600 cargo test --lib soak` runs an hour of audio.

use std::sync::Arc;

use crate::dsp::{Noise, db_to_gain};
use crate::engines::EngineKind;
use crate::midi::Command;
use crate::params::{Kind, Unit};
use crate::processor::link::{EditorLink, link};
use crate::processor::stems::StemSink;
use crate::test_signals::{AH, EE, RATES, key_hz, noise, peak, sine, sum, sung};
use crate::tuning::ScalaFiles;
use crate::{Event, Processor, Settings, Transport, params, test_allocations};

const DEFAULT_SECONDS: f32 = 120.0;
/// The audio that one processor gets before it is checked for stuck notes and replaced.
const ROUND_SECONDS: f32 = 4.0;
const LONGEST_BLOCK: usize = 2048;
const BAD_SAMPLES: [f32; 6] = [f32::NAN, f32::INFINITY, f32::MIN, 1e-40, 1.0, -30.0];
/// Input is clipped here, at +24 dBFS.
const LOUDEST_INPUT: f32 = 16.0;
/// What feedback and resonance may add to the gains that the controls name (+30 dB).
const MOST_RESONANCE: f32 = 32.0;
/// What makes a round *bare*: only an engine is heard, which must stay below full scale.
const BARE: [(&str, &str); 8] = [
    ("mix", "100"),
    ("lead_level", "0"),
    ("harmony_level", "0"),
    ("tails", "off"),
    ("output", "0"),
    ("bypass", "off"),
    ("effects", "off"),
    ("hardware", "off"),
];

struct Random(Noise);

impl Random {
    fn share(&mut self) -> f32 {
        0.5 + 0.5 * self.0.sample()
    }

    fn below(&mut self, count: usize) -> usize {
        ((self.share() * count as f32) as usize).min(count - 1)
    }

    fn pick<T: Copy>(&mut self, among: &[T]) -> T {
        among[self.below(among.len())]
    }

    /// Mostly a key that others are likely to hit too.
    fn key(&mut self) -> u8 {
        let (near, any) = (48 + self.below(24), self.below(128));
        self.pick(&[near, near, near, any, 0, 127]) as u8
    }

    fn event(&mut self) -> Event {
        let (any, key, share) = (self.below(20) as u8, self.key(), self.share());
        let channel = self.pick(&[0, 0, 1, any]);
        match self.below(10) {
            0..4 => {
                Event::NoteOn { channel, key, velocity: self.pick(&[share, 1.0, 0.0, f32::NAN]) }
            }
            4..7 => Event::NoteOff {
                channel: Some(channel),
                key: self.pick(&[Some(key), Some(key), None]),
            },
            7 => Event::Choke { channel: self.pick(&[Some(channel), None]), key: Some(key) },
            8 => Event::Bend { channel, amount: self.pick(&[2.0 * share - 1.0, 9.0, f32::NAN]) },
            _ => {
                let number = self.pick(&[64, 64, 64, 66, 120, 121, 123, key]);
                Event::Controller { channel, number, value: self.pick(&[0, 127, 255]) }
            }
        }
    }

    /// No tuning, or equal steps that may be tiny, falling, or so wide that most keys are silent.
    fn tuning(&mut self) -> ScalaFiles {
        let step_cents = self.pick(&[None, None, Some(0.0), Some(38.7), Some(-100.0), Some(702.0)]);
        step_cents.map(ScalaFiles::of_equal_steps).unwrap_or_default()
    }

    /// Moves one parameter, often to an end of its range.
    fn turn_a_knob(&mut self, settings: &mut Settings) {
        let param = params::all().nth(self.below(params::all().count())).unwrap();
        let anywhere = self.share();
        param.set(settings, param.at_travel(self.pick(&[anywhere, anywhere, 0.0, 1.0])));
    }

    /// A third of a second each of singing, a chord, noise and silence, in some order.
    fn sound(&mut self, rate: f32) -> Vec<f32> {
        let (hz, slide, len) =
            (key_hz(33.0 + 55.0 * self.share()), self.0.sample(), (rate / 3.0) as usize);
        let stretches = [
            sung(|time| hz * (slide * time).exp2(), &self.pick(&[AH, EE]), 0.33, rate),
            sum(&[0, 1, 2].map(|_| sine(key_hz(self.key().min(90)), 0.3, 0.33, rate))),
            noise(self.below(1000) as u64, self.share(), len),
            vec![0.0; len],
        ];
        (0..6).flat_map(|_| stretches[self.pick(&[0, 0, 0, 1, 2, 3])].clone()).collect()
    }
}

/// Parts share a bus, and the stems sleep, only to save time.
#[test]
fn neither_asking_for_stems_nor_the_fader_of_an_unused_part_changes_the_mix_of_any_patch() {
    const RATE: f32 = 22_050.0;
    let mut sounding = 0;
    for seed in 0..60 {
        let (mut random, mut settings) = (Random(Noise::new(seed)), params::default_patch());
        (0..40).for_each(|_| random.turn_a_knob(&mut settings));
        let engine = settings.engines.chosen;
        make_bare(&mut settings);
        settings.engines.chosen = if seed % 2 == 0 { EngineKind::Harmonizer } else { engine };
        // Two parts share a note, and the fourth has none.
        let source = ["midi", "scale"][seed as usize / 2 % 2];
        let fixed = [
            ("voicing", "custom"),
            ("interval1", "3rd-up"),
            ("interval2", "3rd-up"),
            ("interval4", "off"),
        ];
        for (id, text) in fixed.into_iter().chain([("notes", source), ("parts_from", "pitch")]) {
            settings.set(id, text).unwrap();
        }
        let (sound, keys) = (random.sound(RATE), [0, 1, 2].map(|_| 48 + random.below(24) as u8));
        let mix = |settings: &Settings, has_stems: bool| {
            let (mut processor, mut left, mut right) =
                (Processor::new(RATE, settings), sound.clone(), sound.clone());
            keys.into_iter()
                .for_each(|key| processor.handle(Event::NoteOn { channel: 0, key, velocity: 0.8 }));
            let stems: Option<StemSink> = if has_stems { Some(&mut |_, _| {}) } else { None };
            processor.process_block([&mut left, &mut right], [&sound; 2], &mut |_, _| {}, stems);
            [left, right].concat()
        };
        let (plain, mut touched) = (mix(&settings, false), settings);
        touched.set("part4_level", "-5").unwrap();
        for other in [mix(&settings, true), mix(&touched, false)] {
            let change = peak(&plain.iter().zip(other).map(|(a, b)| a - b).collect::<Vec<_>>());
            assert!(change <= 2e-5 * peak(&plain), "{change} of {} with seed {seed}", peak(&plain));
        }
        sounding += u32::from(peak(&plain) > 0.01);
    }
    assert!(sounding > 40, "{sounding}");
}

struct Round {
    random: Random,
    processor: Processor,
    editor: EditorLink,
    settings: Settings,
    /// The keys that are down on the MIDI output.
    sent: [bool; 128],
    is_bare: bool,
    /// The loudest that the input has been, from full scale up, and the most gain that was set.
    loudest_input: f32,
    most_gain: f32,
}

fn make_bare(settings: &mut Settings) {
    BARE.iter().for_each(|(id, text)| settings.set(id, text).unwrap());
    settings.mixer = Default::default();
    if settings.engines.chosen == EngineKind::Thru {
        settings.engines.chosen = EngineKind::Harmonizer;
    }
}

/// The product of all the boosts that the controls ask for.
fn gain_of(settings: &Settings) -> f32 {
    let in_decibels = params::all()
        .filter(|param| matches!(param.kind, Kind::Number { unit: Unit::Decibels, .. }));
    // These raise no level: a gain before a converter is taken back after it.
    let gains = in_decibels
        .filter(|param| !["gate_hysteresis", "custom_gain", "custom_drive"].contains(&param.id));
    // The parts stand side by side, so only the highest of their levels counts.
    let (parts, chain): (Vec<_>, Vec<_>) = gains.partition(|param| param.id.starts_with("part"));
    let boost = |param: &&params::Param| param.get(settings).max(0.0);
    db_to_gain(chain.iter().map(boost).sum::<f32>() + parts.iter().map(boost).fold(0.0, f32::max))
}

impl Round {
    /// The most that may come out, once `input` has gone in.
    fn ceiling(&mut self, input: &[f32]) -> f32 {
        let finite = input.iter().filter(|x| x.is_finite()).map(|x| x.abs().min(LOUDEST_INPUT));
        self.loudest_input = finite.fold(self.loudest_input, f32::max);
        self.most_gain = self.most_gain.max(gain_of(&self.settings));
        if self.is_bare { 1.0 } else { self.loudest_input * self.most_gain * MOST_RESONANCE }
    }

    /// Processes a block, and checks what must always hold.
    fn process(&mut self, left: &mut [f32], sidechain: &[f32], events: &[Event], reset: bool) {
        let (len, mut right) = (left.len(), left.to_vec());
        if self.is_bare {
            make_bare(&mut self.settings);
        }
        let ceiling = self.ceiling(left);
        let trips = test_allocations::during(|| {
            self.processor.set_settings(&self.settings);
            if reset {
                self.processor.reset();
            }
            events.iter().for_each(|&event| self.processor.handle(event));
            self.processor.process(left, &mut right, Some([sidechain; 2]), |offset, event| {
                assert!(offset < len);
                match event {
                    Event::NoteOn { key, .. } => self.sent[usize::from(key)] = true,
                    Event::NoteOff { key: Some(key), .. } => self.sent[usize::from(key)] = false,
                    _ => {}
                }
            });
            std::hint::black_box(self.processor.tail_samples());
        });
        assert_eq!(trips, 0, "the audio thread allocated");
        assert!(
            left.iter().chain(&right).all(|&x| x == 0.0 || x.is_normal()),
            "{:?}",
            self.settings
        );
        let loudest = peak(left).max(peak(&right));
        assert!(loudest <= ceiling, "a peak of {loudest}, over {ceiling}: {:?}", self.settings);
    }

    fn play(&mut self, rate: f32) {
        let (voice, sidechain) = (self.random.sound(rate), self.random.sound(rate));
        let mut played = 0;
        while (played as f32) < ROUND_SECONDS * rate {
            let random = &mut self.random;
            let any = 1 + random.below(LONGEST_BLOCK);
            let len = random.pick(&[any, any, 0, 1, 32, 128]);
            let mut block: Vec<f32> =
                voice.iter().cycle().skip(played % voice.len()).take(len).copied().collect();
            match random.below(60) {
                0 => block.fill(random.pick(&BAD_SAMPLES)),
                1 if len > 0 => block[random.below(len)] = random.pick(&BAD_SAMPLES),
                2 => self.editor.start_watching(),
                3 => self.editor.stop_watching(),
                4 | 5 => {
                    self.editor.send(random.pick(&[
                        Command::Record,
                        Command::Stop,
                        Command::Replay,
                        Command::Panic,
                        Command::Audition { part: 1, key: 64 },
                    ]));
                }
                6 => {
                    let position = f64::from(random.0.sample()) * 5.0;
                    self.processor.set_transport(Transport {
                        tempo_bpm: random.pick(&[1.0, 97.0, 999.0, 0.0, f32::NAN]),
                        position_seconds: random.pick(&[
                            Some(position),
                            Some(f64::NAN),
                            Some(1e12),
                            None,
                        ]),
                    });
                }
                7..11 => {
                    let param =
                        params::find(random.pick(&["engine", "notes", "bypass", "song"])).unwrap();
                    param.set(&mut self.settings, param.at_travel(random.share().powi(2)));
                }
                12 => self.editor.song.choose(Arc::new(crate::song::tests::song())),
                13 if random.below(4) == 0 => self.editor.song.begin_capture(),
                13 => {
                    let song = self.editor.song.with_capture(&self.settings.brief(), &|_| {});
                    self.editor.song.close_capture();
                    self.editor.song.choose(song);
                }
                11 => self.editor.tuning.replace(random.tuning()),
                _ => (0..random.below(3)).for_each(|_| random.turn_a_knob(&mut self.settings)),
            }
            let events: Vec<Event> =
                (0..random.pick(&[0, 0, 0, 0, 1, 2, 40])).map(|_| random.event()).collect();
            let reset = random.below(400) == 0;
            self.process(&mut block, &sidechain[played % sidechain.len()..], &events, reset);
            played += len;
        }
    }

    /// Lifts every key and pedal as a player would, with no panic message, and listens to the synth.
    fn check_that_no_note_is_stuck(&mut self, rate: f32) {
        self.editor.send(Command::Stop);
        self.settings = Settings::default();
        self.settings.set("engine", "synth").unwrap();
        let pedals = (0..16).flat_map(|channel| {
            [64, 66].map(|number| Event::Controller { channel, number, value: 0 })
        });
        let lifts: Vec<Event> =
            pedals.chain([Event::NoteOff { channel: None, key: None }]).collect();
        // An audition lasts for most of this.
        let mut output = vec![0.0; rate as usize];
        self.process(&mut output, &[], &lifts, false);
        assert_eq!(self.processor.notes().voices().sounding().count(), 0, "a note is stuck");
        assert!(peak(&output[output.len() - 100..]) < 1e-5, "sound goes on");
        assert_eq!(self.sent, [false; 128], "a note-off is owed");
    }
}

#[test]
fn nothing_allocates_panics_sticks_or_goes_out_of_range() {
    let seconds =
        std::env::var("DESCANT_SOAK_SECONDS").map_or(DEFAULT_SECONDS, |text| text.parse().unwrap());
    let rates = [&RATES[..], &[8_000.0, 48_000.0, 12_345.6, 32_000.0, 44_100.0]].concat();
    for seed in 0..(seconds / ROUND_SECONDS) as u32 {
        println!("seed {seed}");
        let (mut random, mut settings) = (Random(Noise::new(seed)), Settings::default());
        let rate = if seed % 100 == 19 {
            *Processor::SAMPLE_RATES.end()
        } else {
            rates[seed as usize % rates.len()]
        };
        (0..random.below(200)).for_each(|_| random.turn_a_knob(&mut settings));
        let is_bare = seed % 3 == 2;
        if is_bare {
            make_bare(&mut settings);
        }
        let (audio, editor) = link(Arc::default());
        let processor = Processor::with_link(rate, &settings, audio);
        let mut round = Round {
            random,
            processor,
            editor,
            settings,
            sent: [false; 128],
            is_bare,
            loudest_input: 1.0,
            most_gain: gain_of(&settings),
        };
        round.play(rate);
        round.check_that_no_note_is_stuck(rate);
    }
}
