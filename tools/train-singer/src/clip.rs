//! Puts a singer and an instrument before one microphone in a room, and labels what sounds when.

use std::f32::consts::TAU;

use descant::training::{Complex32, LISTENER_RATE, db_to_gain, dot, flush, interpolate};
use realfft::RealFftPlanner;
use train_chords::instrument::{Family, Instrument, add_burst, add_mode};
use train_chords::random::Random;
use train_chords::score::{Note, compose};

use crate::singer::{STEP_SAMPLES, STEP_SECONDS, Singing, add_noise_band, sing};

/// 11.5 seconds. With the room, it fills a transform of a quick length.
const CLIP_SAMPLES: usize = 184_320;
const ROOM_SAMPLES: usize = 12_288;
/// A candidate describes the sound of this long ago.
const CANDIDATE_AGE_SECONDS: f32 = 0.012;
/// A candidate within the first distance of the sung pitch is that pitch, and beyond the second is not.
const SAME_OCTAVES: (f32, f32) = (0.06, 0.12);
/// A voice under this level (-24 dB), or under this share of the instrument's, may be heard or not.
const FAINT_LEVEL: f32 = 0.06;
const MASKED_SHARE: f32 = 0.25;
/// So may its pitch for this many steps after it has stopped.
const RINGING_STEPS: usize = 12;
/// An instrument above the second share of the singer's level must be noticed, and below the first not.
const NOTICED_SHARE: (f32, f32) = (0.01, 0.07);

/// An instrument's part, at an RMS level of one. It takes longest to make, so it serves several clips.
pub struct Backing {
    sound: Vec<f32>,
    notes: Vec<Note>,
}

impl Backing {
    pub fn new(random: &mut Random) -> Self {
        use Family::{Acoustic, Electric, Piano};
        let family = random.pick(&[Acoustic, Acoustic, Acoustic, Electric, Piano, Piano]);
        let instrument = Instrument::new(random, family);
        let mut notes = compose(random, CLIP_SAMPLES as f32 / LISTENER_RATE, family != Piano);
        if family != Piano && random.chance(0.45) {
            notes = strummed(random, &notes);
        }
        let (mut sound, release) =
            (vec![0.0; CLIP_SAMPLES], LISTENER_RATE * random.ratio_between(0.008, 0.07));
        let bending = if family == Piano { 0.0 } else { random.pick(&[0.0, 0.0, 0.2, 0.8]) };
        for note in &notes {
            let held = ((note.end_seconds - note.start_seconds) * LISTENER_RATE) as usize;
            let mut played = instrument.play(random, note.key, held + (6.0 * release) as usize);
            if random.chance(bending) {
                played = bent(random, &played);
            }
            let mut damper = 1.0;
            for sample in &mut played[held..] {
                damper *= 1.0 - 1.0 / release;
                *sample *= damper;
            }
            let start = (note.start_seconds * LISTENER_RATE) as isize;
            let heard = played.iter().skip((-start).max(0) as usize);
            for (mixed, sample) in sound[start.max(0) as usize..].iter_mut().zip(heard) {
                *mixed += note.gain * sample;
            }
        }
        for _ in 0..random.pick(&[0, 3, 10, 25]) {
            let after = &mut sound[random.whole(0, CLIP_SAMPLES - 1)..];
            add_burst(random, after, -25.0, 3.0);
            let gain = random.level(-15.0, 3.0);
            instrument.knock(random, after, gain);
        }
        set_level(&mut sound, 1.0);
        if family != Piano && random.chance(0.4) {
            // Strings that are hit hard buzz on the frets.
            let (buzz, drive) = (random.level(-28.0, -8.0), random.ratio_between(0.05, 0.8));
            for sample in &mut sound {
                *sample *= (1.0 + random.spread(buzz)) / (1.0 + (drive * *sample).powi(2)).sqrt();
            }
        }
        Self { sound, notes }
    }
}

/// The same notes, struck again on every beat of a quick and steady rhythm.
fn strummed(random: &mut Random, notes: &[Note]) -> Vec<Note> {
    let (beat_seconds, mut strums) = (random.ratio_between(0.13, 0.4), Vec::new());
    let (highest_key, ringing) =
        (random.pick(&[55, 62, 127, 127]), random.between(0.6, 1.3).min(1.0));
    for beat in 0..(CLIP_SAMPLES as f32 / LISTENER_RATE / beat_seconds) as usize {
        let (now, accent) = (beat as f32 * beat_seconds, random.gain(2.0));
        let is_held = |note: &&Note| (note.start_seconds - 0.2..note.end_seconds).contains(&now);
        for note in notes.iter().filter(is_held).take(6) {
            strums.push(Note {
                key: if note.key > highest_key { note.key - 12 } else { note.key },
                start_seconds: now + random.between(0.0, 0.025),
                end_seconds: now + ringing * beat_seconds,
                gain: note.gain * accent * random.gain(2.0),
            });
        }
    }
    if strums.is_empty() { notes.to_vec() } else { strums }
}

/// A string that starts off its pitch, as when it is hit hard or slid to, and that the finger then rocks.
fn bent(random: &mut Random, straight: &[f32]) -> Vec<f32> {
    let start =
        if random.chance(0.2) { -random.between(0.02, 0.1) } else { random.between(0.002, 0.015) };
    let (kept, depth) = (
        1.0 - 1.0 / (LISTENER_RATE * random.ratio_between(0.04, 0.25)),
        random.level(-60.0, -42.0),
    );
    let turn = Complex32::cis(TAU * random.between(2.0, 7.0) / LISTENER_RATE);
    let (mut place, mut offset, mut rocking) = (0.0_f64, start, Complex32::from(depth));
    let next = |_| {
        let near = straight.get(place as usize..).and_then(|rest| rest.first_chunk());
        let sample = near.map_or(0.0, |&near| interpolate(near, place.fract() as f32));
        place += f64::from(1.0 + offset + rocking.im);
        (offset, rocking) = (flush(offset * kept), rocking * turn);
        sample
    };
    (0..straight.len()).map(next).collect()
}

/// A recording, with what is known of it.
pub struct Clip {
    pub sound: Vec<f32>,
    pub sample_rate: f32,
    /// How much faster it plays than it was made, so that a backing is never heard twice at one pitch.
    speed: f32,
    /// For each step: the singer's pitch and level, and the instrument's level.
    sung: Vec<(f32, f32)>,
    played: Vec<f32>,
}

impl Clip {
    pub fn new(random: &mut Random, backing: &Backing, planner: &mut RealFftPlanner<f32>) -> Self {
        let (has_singer, has_backing) = match random.whole(0, 19) {
            0 | 1 => (false, true),
            2..=6 => (true, false),
            _ => (true, true),
        };
        let Singing { sound: mut voice, steps: mut sung } =
            sing(random, CLIP_SAMPLES, &backing.notes);
        let decay_seconds = random.ratio_between(0.15, 1.3);
        if has_singer {
            let reverberation = random.level(-32.0, -4.0);
            place(random, &mut voice, [decay_seconds, reverberation, 2.0], planner);
        } else {
            voice.fill(0.0);
            sung.fill((0.0, 0.0));
        }
        let mut spill = vec![0.0; CLIP_SAMPLES];
        if has_backing {
            spill.copy_from_slice(&backing.sound);
            let reverberation = random.level(-16.0, 8.0);
            place(random, &mut spill, [decay_seconds, reverberation, 5.0], planner);
            set_level(
                &mut spill,
                db_to_gain(random.between(-15.0, 0.0) - random.pick(&[0.0, 3.0, 3.0, 10.0])),
            );
        }
        let played = spill.chunks(4 * STEP_SAMPLES).flat_map(|chunk| [rms(chunk); 4]).collect();
        voice.iter_mut().zip(spill).for_each(|(mixed, spill)| *mixed += spill);
        add_noise(random, &mut voice);

        let (sample_rate, speed) =
            (random.pick(&[16_000.0, 22_050.0, 24_000.0, 24_000.0]), random.gain(0.5));
        let (stride, gain) =
            (f64::from(speed * LISTENER_RATE / sample_rate), random.level(-36.0, -14.0));
        let read = |n: usize| {
            let place = n as f64 * stride;
            Some(
                gain * interpolate(
                    *voice.get(place as usize..)?.first_chunk()?,
                    place.fract() as f32,
                ),
            )
        };
        Self { sound: (0..).map_while(read).collect(), sample_rate, speed, sung, played }
    }

    /// Whether a candidate of a moment is the sung pitch, and whether an instrument sounds. Where either
    /// answer will do, there is none.
    pub fn label(&self, seconds: f32, octave: f32) -> [Option<bool>; 2] {
        let step = ((seconds - CANDIDATE_AGE_SECONDS) * self.speed / STEP_SECONDS) as usize;
        let step = step.min(self.sung.len() - 1);
        let distance = |sung_octave: f32| (octave - self.speed.log2() - sung_octave).abs();
        let ((sung_octave, level), played) = (self.sung[step], self.played[step]);
        let is_audible = level > FAINT_LEVEL.max(MASKED_SHARE * played);
        let mut lately =
            self.sung[step.saturating_sub(RINGING_STEPS)..].iter().take(RINGING_STEPS + 3);
        let is_sung = if is_audible && distance(sung_octave) < SAME_OCTAVES.0 {
            Some(true)
        } else {
            let is_near = |&(octave, level): &(f32, f32)| {
                level > FAINT_LEVEL.max(MASKED_SHARE * played) && distance(octave) < SAME_OCTAVES.1
            };
            let is_faint = level > 0.5 * FAINT_LEVEL && distance(sung_octave) < SAME_OCTAVES.1;
            (!is_faint && !lately.any(is_near)).then_some(false)
        };
        let share = played / level.max(0.3);
        [
            is_sung,
            (!(NOTICED_SHARE.0..NOTICED_SHARE.1).contains(&share))
                .then_some(share > NOTICED_SHARE.0),
        ]
    }
}

fn rms(sound: &[f32]) -> f32 {
    (dot(sound, sound) / sound.len() as f32).sqrt()
}

fn set_level(sound: &mut [f32], level: f32) {
    let gain = level / rms(sound).max(1e-9);
    sound.iter_mut().for_each(|sample| *sample *= gain);
}

/// Adds a room with a decay time and a level, and colours the sound by hills of a height in decibels.
fn place(
    random: &mut Random,
    sound: &mut Vec<f32>,
    [decay_seconds, reverberation, colour_db]: [f32; 3],
    planner: &mut RealFftPlanner<f32>,
) {
    let (len, level_before) = (CLIP_SAMPLES + ROOM_SAMPLES, rms(sound));
    let decay = 6.9 / (decay_seconds * LISTENER_RATE);
    let (mut room, mut level) = (vec![0.0; len], reverberation * (2.0 * decay).sqrt());
    for reflection in &mut room[random.whole(20, 200)..ROOM_SAMPLES] {
        *reflection = random.between(-1.7, 1.7) * level;
        level = flush(level * (1.0 - decay));
    }
    room[0] = 1.0;
    sound.resize(len, 0.0);
    let forward = planner.plan_fft_forward(len);
    let [mut bins, response] = [&mut *sound, &mut room].map(|signal| {
        let mut bins = forward.make_output_vec();
        forward.process(signal, &mut bins).unwrap();
        bins
    });
    // Shelves and a high-pass filter, as analogue responses, which do not ring before the sound.
    let shelves = [(120.0, 400.0), (400.0, 1200.0), (1200.0, 3500.0)]
        .map(|(low, high)| (random.ratio_between(low, high), random.gain(colour_db)));
    let cutoff_hz = random.ratio_between(30.0, 200.0);
    for (index, (bin, gain)) in bins.iter_mut().zip(response).enumerate() {
        let s = Complex32::new(0.0, index as f32 * LISTENER_RATE / len as f32);
        let (mut above, mut below) = (s * s, s * s + 1.4 * cutoff_hz * s + cutoff_hz * cutoff_hz);
        for (hz, gain) in shelves {
            (above, below) = (above * (1.0 + s * (gain / hz)), below * (1.0 + s / hz));
        }
        *bin *= gain * above / below;
    }
    (bins[0].im, bins[len / 2].im) = (0.0, 0.0);
    planner.plan_fft_inverse(len).process(&mut bins, sound).unwrap();
    sound.truncate(CLIP_SAMPLES);
    set_level(sound, level_before);
}

/// Adds hiss, rumble, the drone of a room, mains hum and thumps, none of which is an instrument.
fn add_noise(random: &mut Random, sound: &mut [f32]) {
    let loudest_db = random.pick(&[-50.0, -35.0, -30.0, -18.0]);
    for smoothing in [random.ratio_between(0.1, 1.0), random.ratio_between(0.01, 0.2)] {
        let level = random.level(loudest_db - 25.0, loudest_db) / smoothing.sqrt();
        let (second_smoothing, mut smooth) = (random.pick(&[1.0, smoothing]), [0.0; 2]);
        for sample in &mut *sound {
            smooth[0] += smoothing * (random.between(-2.0, 2.0) - smooth[0]);
            smooth[1] += second_smoothing * (smooth[0] - smooth[1]);
            *sample += level * smooth[1];
        }
    }
    for _ in 0..random.pick(&[0, 1, 3]) {
        let band = (
            random.level(loudest_db - 20.0, loudest_db),
            random.ratio_between(80.0, 2000.0),
            random.ratio_between(40.0, 600.0),
        );
        add_noise_band(random, &mut Complex32::default(), band, sound);
    }
    if random.chance(0.25) {
        let (mains_hz, strength) = (random.pick(&[50.0, 60.0]), random.level(-55.0, -30.0));
        for harmonic in [1.0, 2.0, 3.0, 4.0, 5.0, 7.0] {
            let mode = [harmonic * mains_hz, 0.0, strength * random.gain(5.0) / harmonic];
            add_mode(sound, mode, random.between(0.0, TAU));
        }
    }
    for _ in 0..random.pick(&[0, 1, 4]) {
        let thump = [
            random.ratio_between(50.0, 200.0),
            random.ratio_between(25.0, 90.0),
            random.level(-25.0, 0.0),
        ];
        add_mode(&mut sound[random.whole(0, CLIP_SAMPLES - 1)..], thump, 0.0);
    }
}
