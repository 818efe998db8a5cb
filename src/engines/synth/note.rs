//! The oscillators of one note.

use super::section::{EXTRA_PLAYERS, Wobble};
use super::tables::{CYCLE, Table, Tables};
use super::{MOST_UNISON, Patch, SynthMethod};
use crate::dsp::simd::vectorised;
use crate::dsp::{Noise, Ramp, TICK};
use crate::voices::Voice;

/// The RMS level of one note at full velocity (-20 dBFS): a chord of four stays clear of the limiter.
pub const NOTE_LEVEL: f32 = 0.1;
/// No harmonic lies higher, so that high sample rates sound as 48 kHz does.
const HIGHEST_HZ: f32 = 24_000.0;

#[derive(Clone, Copy, Default)]
struct Player {
    phase: u32,
    /// Its frequency over the note's.
    ratio: f32,
    wobble: Wobble,
}

/// What all the notes of a patch share during one chunk.
pub struct NoteContext {
    pub patch: Patch,
    pub tables: &'static Tables,
    pub sample_rate: f32,
    pub detune_cents: f32,
    pub width: Ramp,
    pub tick_offset: usize,
}

/// The players of one voice slot.
#[derive(Clone, Copy, Default)]
pub struct Note {
    /// The voice that it last played; zero for none.
    serial: u32,
    players: [Player; MOST_UNISON + EXTRA_PLAYERS],
    /// The table of the last tick and of this one. Where they differ, the tick is a crossfade.
    tables: Option<[&'static Table; 2]>,
    /// The pitch that `level` was worked out for.
    level_hz: f32,
    level: Ramp,
}

impl Note {
    /// Waits for a new voice.
    pub fn reset(&mut self) {
        self.serial = 0;
    }

    /// Plays on, in phase, with another patch.
    pub fn change_patch(&mut self) {
        self.tables = None;
    }

    /// Adds one chunk.
    pub fn render(
        &mut self,
        playing: &NoteContext,
        voice: &Voice,
        noise: &mut Noise,
        output: [&mut [f32]; 2],
    ) {
        if self.serial != voice.serial {
            self.start(voice.serial, noise);
        }
        let [old_table, table] = match self.tables {
            Some(tables) if playing.tick_offset != 0 => tables,
            _ => self.tune(playing, voice.hz),
        };
        let (len, count) = (output[0].len(), playing.patch.players());
        let [mid, side, wave, old_wave] = &mut [[0.0; TICK]; 4];
        for (index, player) in self.players[..count].iter_mut().enumerate() {
            let step = ((voice.hz * player.ratio / playing.sample_rate).fract() * CYCLE) as u32;
            table.read(player.phase, step, &mut wave[..len]);
            if !std::ptr::eq(table, old_table) {
                old_table.read(player.phase, step, &mut old_wave[..len]);
                for (n, (new, old)) in wave[..len].iter_mut().zip(&*old_wave).enumerate() {
                    *new = old + (*new - old) * ((playing.tick_offset + n) as f32 / TICK as f32);
                }
            }
            player.phase = player.phase.wrapping_add(step.wrapping_mul(len as u32));
            // Every other note is mirrored, so that a chord is not flat on one side and sharp on the other.
            let place =
                place(index, count) * if self.serial.is_multiple_of(2) { 1.0 } else { -1.0 };
            for ((mid, side), wave) in mid.iter_mut().zip(side.iter_mut()).zip(&wave[..len]) {
                *mid += wave;
                *side += place * wave;
            }
        }
        let [left, right] = output;
        add_in_stereo([mid, side], voice, self.level, playing.width, left, right);
        self.level.advance(len);
    }

    fn start(&mut self, serial: u32, noise: &mut Noise) {
        (self.serial, self.tables) = (serial, None);
        for (index, player) in self.players.iter_mut().enumerate() {
            // Players that all began in phase would open every note with the same flanging sweep.
            let phase = if index == 0 { 0 } else { (noise.sample().abs() * CYCLE) as u32 };
            *player = Player { phase, ratio: 1.0, wobble: Wobble::new(noise) };
        }
    }

    /// Does one tick's work: each player's pitch, the note's level, and the tables.
    fn tune(&mut self, playing: &NoteContext, hz: f32) -> [&'static Table; 2] {
        let NoteContext { patch, tables, sample_rate, .. } = *playing;
        let (count, section) = (patch.players(), patch.wave.section());
        let mut sharpest = 0.0_f32;
        for (index, player) in self.players[..count].iter_mut().enumerate() {
            let wobble = section.map_or(0.0, |section| {
                player.wobble.next_cents(section, TICK as f32 / sample_rate)
            });
            // Unevenly spaced players never fall back into step all at once.
            let place = place(index, count);
            let cents = playing.detune_cents * place * (0.7 + 0.3 * place.abs()) + wobble;
            player.ratio = (cents / 1200.0).exp2();
            sharpest = sharpest.max(player.ratio);
        }
        if self.tables.is_none() || hz != self.level_hz {
            let level = NOTE_LEVEL * section.map_or(1.0, |section| section.make_up(hz))
                / (count as f32).sqrt();
            match self.tables {
                Some(_) => self.level.head_for(level, 4 * TICK),
                None => self.level = Ramp::steady(level),
            }
            self.level_hz = hz;
        }
        let harmonics = (HIGHEST_HZ.min(0.5 * sample_rate) / (hz * sharpest)) as usize;
        let table = match patch.method {
            SynthMethod::Clean => tables.band_limited(patch.wave.shape(), harmonics),
            SynthMethod::Table => tables.raw(patch.wave.shape()),
        };
        *self.tables.insert([self.tables.map_or(table, |[_, last]| last), table])
    }
}

/// Where one of `count` players stands, from -1 to 1.
fn place(index: usize, count: usize) -> f32 {
    if count == 1 { 0.0 } else { 2.0 * index as f32 / (count - 1) as f32 - 1.0 }
}

vectorised! {
    /// Adds a note's middle and side signals to the outputs, with its envelope and its pan.
    fn add_in_stereo(
        note: [&[f32; TICK]; 2],
        voice: &Voice,
        level: Ramp,
        width: Ramp,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        for (n, (((left, right), mid), side)) in left.iter_mut().zip(right).zip(note[0]).zip(note[1]).enumerate() {
            let (gain, side) = (voice.gain.at(n) * level.at(n), width.at(n) * side);
            *left += gain * voice.pan[0].at(n) * (mid - side);
            *right += gain * voice.pan[1].at(n) * (mid + side);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{assert_close, line, noise};

    #[test]
    fn the_mixer_makes_left_and_right_of_middle_and_side_with_each_gain_on_its_own_line() {
        let [mid, side]: [[f32; TICK]; 2] =
            [1, 2].map(|seed| noise(seed, 1.0, TICK).try_into().unwrap());
        let ends = [0.9, 0.7, 0.5, 0.4, 1.1];
        let [gain, level, width, pan @ ..] = ends.map(|end| {
            let mut ramp = Ramp::steady(0.2);
            ramp.head_for(end, 40);
            ramp
        });
        let voice = Voice { gain, pan, ..Voice::default() };
        let [vector, plain] = [add_in_stereo, add_in_stereo::plain].map(|kernel| {
            let (mut left, mut right) = ([0.1; 61], [0.2; 61]);
            kernel([&mid, &side], &voice, level, width, &mut left, &mut right);
            [left, right]
        });
        assert_eq!(vector, plain);
        for (channel, (before, sign)) in [(0.1, -1.0), (0.2, 1.0)].into_iter().enumerate() {
            let wanted = |n: usize| {
                let [gain, level, width, pan @ ..] = ends.map(|end| line(0.2, end.into(), 40, n));
                let sample = f64::from(mid[n]) + sign * width * f64::from(side[n]);
                before + sample * pan[channel] * level * gain
            };
            assert_close(&vector[channel], (0..61).map(wanted), 1e-6);
        }
    }
}
