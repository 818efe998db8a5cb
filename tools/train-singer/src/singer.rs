//! Makes up a singer by additive synthesis: phrases of syllables, with scoops, vibrato, breath and consonants.
//!
//! Like the instruments, the singers are not realistic, but vary widely enough to cover real ones.

use std::f32::consts::TAU;

use descant::training::{Complex32, LISTENER_RATE, db_to_gain, key_to_hz};
use train_chords::random::Random;
use train_chords::score::Note;

/// Samples from one setting of the pitch and the harmonics to the next: 4 ms.
pub const STEP_SAMPLES: usize = 64;
pub const STEP_SECONDS: f32 = STEP_SAMPLES as f32 / LISTENER_RATE;
const HIGHEST_HARMONIC_HZ: f32 = 4_600.0;
const MOST_HARMONICS: usize = 48;

/// A sung line whose usual RMS level is near one.
pub struct Singing {
    pub sound: Vec<f32>,
    /// For each step, the pitch as an octave and the RMS level of its harmonics.
    pub steps: Vec<(f32, f32)>,
}

/// What the singer aims at during a step.
#[derive(Clone, Copy, Default)]
struct Aim {
    key: f32,
    level: f32,
    formants_hz: [f32; 4],
    /// From 0 for an open vowel to 1 for a hum.
    closure: f32,
    vibrato_semitones: f32,
    /// The level and the centre of a consonant's or a breath's noise.
    noise: (f32, f32),
}

/// What stays the same from note to note.
struct Singer {
    middle_key: f32,
    tract_scale: f32,
    bandwidth_scale: f32,
    slope_db_per_octave: f32,
    fundamental_gain: f32,
    breathiness: f32,
    humming: f32,
    /// The deviations of a slow, a quick and a step-by-step wavering of the pitch, in semitones.
    wavering: [f32; 3],
    shimmer_db: f32,
    vibrato_semitones: f32,
    pace_seconds: f32,
    unevenness_db: f32,
    /// How much a note scoops, swells and falls away: one, or zero for a machine.
    shaping: f32,
}

/// Noise that is smoothed over a time, with a deviation of one.
#[derive(Default)]
struct Wander(f32);

impl Wander {
    fn next(&mut self, random: &mut Random, seconds: f32) -> f32 {
        let kept = (-STEP_SECONDS / seconds).exp();
        self.0 = kept * self.0 + random.spread((1.0 - kept * kept).sqrt());
        self.0
    }
}

/// Sings for `len` samples, mostly on the notes of the `backing`.
pub fn sing(random: &mut Random, len: usize, backing: &[Note]) -> Singing {
    let singer = Singer::new(random);
    let aims = singer.plan(random, len / STEP_SAMPLES, backing);
    singer.render(random, &aims)
}

impl Singer {
    fn new(random: &mut Random) -> Self {
        // A few are as steady as a machine: test tones, and voices that have been tuned already.
        let life = if random.chance(0.14) { 0.0 } else { random.ratio_between(0.5, 1.6) };
        let speaks = life > 0.0 && random.chance(0.12);
        Self {
            middle_key: random.between(44.0, 62.0) + random.between(0.0, 14.0),
            tract_scale: random.between(0.88, 1.25),
            bandwidth_scale: random.ratio_between(0.7, 2.2),
            slope_db_per_octave: random.between(3.0, 13.0),
            fundamental_gain: random.level(-7.0, 10.0),
            breathiness: life * random.level(-42.0, -13.0),
            humming: random.pick(&[0.05, 0.05, 0.1, 0.2, 0.2, 0.9]),
            wavering: if speaks {
                [(1.0, 3.0), (0.2, 0.8), (0.05, 0.3)]
            } else {
                [(0.04, 0.25), (0.02, 0.12), (0.01, 0.14)]
            }
            .map(|(low, high)| life * random.ratio_between(low, high)),
            shimmer_db: life * random.between(0.3, 1.5),
            vibrato_semitones: if random.chance(0.5) {
                life * random.between(0.1, 0.8)
            } else {
                0.0
            },
            pace_seconds: if speaks { 0.12 } else { random.ratio_between(0.18, 0.9) },
            unevenness_db: random.between(1.5, 4.5),
            shaping: f32::from(life > 0.0 || random.chance(0.4)),
        }
    }

    /// Phrases and rests, step by step.
    fn plan(&self, random: &mut Random, steps: usize, backing: &[Note]) -> Vec<Aim> {
        let count = |seconds: f32| (seconds / STEP_SECONDS) as usize;
        let mut aim =
            Aim { key: self.middle_key, formants_hz: self.vowel(random), ..Aim::default() };
        let mut aims =
            vec![aim; count(random.pick(&[0.0, 0.3, 1.0, 3.0]) * random.between(0.5, 1.3))];
        while aims.len() < steps {
            let breath = Aim {
                level: 0.0,
                noise: (random.level(-36.0, -12.0), random.ratio_between(500.0, 2500.0)),
                ..aim
            };
            aims.extend(std::iter::repeat_n(breath, count(random.between(-0.2, 0.5))));
            let (phrase_gain, phrase_end) =
                (random.gain(self.unevenness_db), aims.len() + count(random.between(0.8, 4.5)));
            while aims.len() < phrase_end {
                let is_after_rest = aims.last().is_none_or(|last| last.level == 0.0);
                aim.key = self.next_key(random, aim.key, aims.len() as f32 * STEP_SECONDS, backing);
                aim.level = phrase_gain
                    * random.gain(0.7 * self.unevenness_db)
                    * db_to_gain(0.35 * (aim.key - self.middle_key));
                let is_slurred = !is_after_rest && random.chance(0.3);
                if !is_slurred {
                    aim.formants_hz = self.vowel(random);
                    aim.closure =
                        if random.chance(self.humming) { random.between(0.5, 1.0) } else { 0.0 };
                    let len = count(random.between(0.03, 0.13));
                    aims.extend(std::iter::repeat_n(self.consonant(random, aim), len));
                }
                let seconds = self.pace_seconds * random.ratio_between(0.4, 2.8);
                let scoop = if is_slurred { 0.0 } else { random.spread(1.0) - 0.6 };
                let (scoop_seconds, swell_db) =
                    (random.ratio_between(0.02, 0.1), random.spread(4.0) - 2.0);
                let fall = if random.chance(0.25) { random.spread(1.5) - 1.0 } else { 0.0 };
                let [scoop, swell_db, fall] = [scoop, swell_db, fall].map(|x| self.shaping * x);
                let seconds = if self.shaping == 0.0 { 2.5 * seconds } else { seconds };
                aims.extend((0..count(seconds)).map(|step| {
                    let time = step as f32 * STEP_SECONDS;
                    let ending = ((time - seconds) / 0.05).exp();
                    Aim {
                        key: aim.key + scoop * (-time / scoop_seconds).exp() + fall * ending,
                        level: aim.level
                            * db_to_gain(
                                swell_db * time / seconds.max(0.5) + 2.0 * fall.min(0.0) * ending,
                            ),
                        vibrato_semitones: self.vibrato_semitones * (time / 0.4).min(1.0).powi(2),
                        ..aim
                    }
                }));
            }
            let rest = Aim { level: 0.0, ..aim };
            aims.extend(std::iter::repeat_n(rest, count(random.ratio_between(0.15, 4.0))));
        }
        aims.truncate(steps);
        aims
    }

    /// A step or a leap from `key`, which often lands on a note of the chord.
    fn next_key(&self, random: &mut Random, key: f32, seconds: f32, backing: &[Note]) -> f32 {
        let leap = random.pick(&[1.5, 2.5, 2.5, 5.0]);
        let near = (key + 0.3 * (self.middle_key - key) + random.spread(leap)).clamp(38.0, 84.0);
        let sounding = backing
            .iter()
            .filter(|note| (note.start_seconds..note.end_seconds).contains(&(seconds + 0.15)));
        let chord_tones =
            sounding.map(|note| note.key as f32 + 12.0 * ((near - note.key as f32) / 12.0).round());
        let nearest = chord_tones.min_by(|a, b| (a - near).abs().total_cmp(&(b - near).abs()));
        nearest.filter(|_| random.chance(0.6)).unwrap_or(near.round()) + random.spread(0.15)
    }

    fn vowel(&self, random: &mut Random) -> [f32; 4] {
        let first = random.ratio_between(270.0, 820.0);
        let second = random.ratio_between(first + 350.0, 2600.0 - 1.2 * first);
        [first, second, random.between(2400.0, 3000.0), random.between(3200.0, 3900.0)]
            .map(|hz| hz * self.tract_scale)
    }

    /// What comes before a `vowel`: a hiss, a stop, a nasal or a glide.
    fn consonant(&self, random: &mut Random, vowel: Aim) -> Aim {
        let noise = (vowel.level * random.level(-26.0, -5.0), random.ratio_between(1500.0, 6500.0));
        let key = vowel.key - random.between(0.0, 2.0);
        match random.whole(0, 5) {
            0 | 1 => Aim { level: 0.0, noise, key, ..vowel },
            2 => Aim { level: 0.0, key, ..vowel },
            3 | 4 => {
                Aim { level: vowel.level * random.level(-14.0, -2.0), closure: 1.0, key, ..vowel }
            }
            _ => Aim {
                level: vowel.level * random.level(-8.0, 0.0),
                formants_hz: self.vowel(random),
                ..vowel
            },
        }
    }

    /// The gain of the source and the tract at a frequency.
    fn gain(&self, hz: f32, formants_hz: [f32; 4], closure: f32) -> f32 {
        let resonance = |(centre, width): (f32, f32)| {
            let damping = hz * width * self.bandwidth_scale / (centre * centre);
            (1.0 - (hz / centre).powi(2)).powi(2) + damping * damping
        };
        let tract: f32 =
            formants_hz.into_iter().zip([90.0, 110.0, 170.0, 250.0]).map(resonance).product();
        let lips = 1.0 + closure * (hz / 350.0).powi(2).min(30.0);
        // The formants above the fourth lift the top of the band.
        (1.0 + (hz / 2500.0).powi(2)) / (tract.sqrt() * lips)
    }

    fn render(&self, random: &mut Random, aims: &[Aim]) -> Singing {
        let mut line = Singing { sound: vec![0.0; aims.len() * STEP_SAMPLES], steps: Vec::new() };
        let step = |seconds: f32| 1.0 - (-STEP_SECONDS / seconds).exp();
        let slide = step(random.ratio_between(0.008, 0.035));
        let (attack, release) =
            (step(random.ratio_between(0.005, 0.04)), step(random.ratio_between(0.008, 0.04)));
        let vibrato_hz = random.between(4.3, 7.0);
        let source: [f32; MOST_HARMONICS] = std::array::from_fn(|index| {
            let gain = db_to_gain(-self.slope_db_per_octave * (index as f32 + 1.0).log2());
            gain * if index == 0 { self.fundamental_gain } else { random.gain(2.0) }
        });
        let mut wanders: [Wander; 6] = Default::default();
        let (mut now, mut sliding_key, mut flutter) =
            (Aim { level: 0.0, ..aims[0] }, aims[0].key, 0.0);
        let (mut harmonics, mut hiss) = (Harmonics::new(random), [Complex32::ZERO; 3]);
        for (index, (aim, sound)) in aims.iter().zip(line.sound.as_chunks_mut().0).enumerate() {
            let leap = if now.level < 0.02 { 1.0 } else { slide };
            sliding_key += leap * (aim.key - sliding_key);
            now.key += leap * (sliding_key - now.key);
            now.level +=
                if aim.level > now.level { attack } else { release } * (aim.level - now.level);
            now.closure += 0.2 * (aim.closure - now.closure);
            now.vibrato_semitones += 0.1 * (aim.vibrato_semitones - now.vibrato_semitones);
            now.noise = (now.noise.0 + 0.3 * (aim.noise.0 - now.noise.0), aim.noise.1);
            for (hz, aimed_hz) in now.formants_hz.iter_mut().zip(aim.formants_hz) {
                *hz += 0.12 * (aimed_hz - *hz);
            }
            let vibrato = (TAU * vibrato_hz * index as f32 * STEP_SECONDS
                + wanders[0].next(random, 1.0))
            .sin();
            flutter += 0.3 * (wanders[1].next(random, 0.03) - flutter);
            let wavering = self.wavering[0] * wanders[2].next(random, 0.5)
                + self.wavering[1] * flutter
                + random.spread(self.wavering[2]);
            let hz = key_to_hz(now.key + now.vibrato_semitones * vibrato + wavering, 440.0);
            let shimmer = wanders[3].next(random, 0.3) + 0.3 * wanders[4].next(random, 0.01);
            let level = if now.level < 1e-3 {
                0.0
            } else {
                now.level * db_to_gain(self.shimmer_db * shimmer)
            };

            let mut amplitudes = [0.0; MOST_HARMONICS];
            if level > 0.0 {
                // A high voice opens its mouth to keep the first formant above the pitch.
                let mut formants_hz = now.formants_hz;
                formants_hz[0] = formants_hz[0].max(1.05 * hz);
                let effort = 1.0 + 0.15 * self.shimmer_db * wanders[5].next(random, 0.15);
                for (index, amplitude) in
                    amplitudes.iter_mut().enumerate().take((HIGHEST_HARMONIC_HZ / hz) as usize)
                {
                    let brightness =
                        if index == 0 { 1.0 } else { effort * (level + 0.1).min(1.5).sqrt() };
                    *amplitude = source[index]
                        * brightness
                        * self.gain(hz * (index + 1) as f32, formants_hz, now.closure);
                }
                let rms = (0.5
                    * amplitudes.iter().map(|amplitude| amplitude * amplitude).sum::<f32>())
                .sqrt();
                amplitudes.iter_mut().for_each(|amplitude| *amplitude *= level / rms);
            }
            harmonics.add(hz, &amplitudes, sound);
            let breath = level * self.breathiness * (1.0 - 0.8 * now.closure);
            let bands = [
                (breath, now.formants_hz[0], 300.0),
                (breath, now.formants_hz[2], 2000.0),
                (now.noise.0, now.noise.1, 0.4 * now.noise.1),
            ];
            for (state, band) in hiss.iter_mut().zip(bands).filter(|(_, band)| band.0 > 1e-3) {
                add_noise_band(random, state, band, sound);
            }
            line.steps.push((hz.log2(), level));
        }
        line
    }
}

/// A bank of harmonics whose amplitudes move in straight lines.
struct Harmonics {
    phase: f32,
    offsets: [Complex32; MOST_HARMONICS],
    amplitudes: [f32; MOST_HARMONICS],
}

impl Harmonics {
    fn new(random: &mut Random) -> Self {
        let scatter = random.between(0.3, 3.0);
        let offsets = std::array::from_fn(|_| Complex32::cis(random.spread(scatter)));
        Self { phase: 0.0, offsets, amplitudes: [0.0; _] }
    }

    fn add(
        &mut self,
        hz: f32,
        amplitudes: &[f32; MOST_HARMONICS],
        sound: &mut [f32; STEP_SAMPLES],
    ) {
        let (turn, mut phasor) =
            (Complex32::cis(TAU * hz / LISTENER_RATE), Complex32::cis(self.phase));
        self.phase = (self.phase + TAU * hz * STEP_SECONDS) % TAU;
        let (mut cos, mut sin) = ([0.0; STEP_SAMPLES], [0.0; STEP_SAMPLES]);
        for n in 0..STEP_SAMPLES {
            (cos[n], sin[n]) = (phasor.re, phasor.im);
            phasor *= turn;
        }
        let (mut re, mut im) = (cos, sin);
        for ((&from, &to), offset) in self.amplitudes.iter().zip(amplitudes).zip(self.offsets) {
            if from == 0.0 && to == 0.0 {
                break;
            }
            let slope = (to - from) / STEP_SAMPLES as f32;
            for n in 0..STEP_SAMPLES {
                sound[n] +=
                    (from + slope * n as i32 as f32) * (re[n] * offset.re - im[n] * offset.im);
                (re[n], im[n]) = (re[n] * cos[n] - im[n] * sin[n], re[n] * sin[n] + im[n] * cos[n]);
            }
        }
        self.amplitudes = *amplitudes;
    }
}

/// Adds noise of an RMS level, a centre and a width in Hz, from a resonator whose `state` is kept.
pub fn add_noise_band(
    random: &mut Random,
    state: &mut Complex32,
    (level, hz, width_hz): (f32, f32, f32),
    sound: &mut [f32],
) {
    let pole = (Complex32::new(-0.5 * width_hz, hz) * TAU / LISTENER_RATE).exp();
    let drive = (6.0 * (1.0 - pole.norm_sqr())).sqrt();
    for sample in sound {
        *state = *state * pole + random.between(-drive, drive);
        *sample += level * state.re;
    }
}
