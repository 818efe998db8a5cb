//! Carries the input to the output's thread, though the two have clocks and block sizes of their own.
//!
//! The backlog is what the input has captured and the output has not yet used. Blocks make the count
//! in the queue jump, so the backlog is worked out from the time instead, which is smooth. A
//! second-order loop then holds it steady by resampling (after Adriaensen's adaptive resampling).

use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Release};

use atomic_float::AtomicF64;
use rtrb::{Consumer, Producer, RingBuffer};

use super::resampler::Resampler;

const QUEUE_SECONDS: f64 = 2.0;
/// Kept in hand beyond the worst lateness that has lately been seen.
const MARGIN_SECONDS: f64 = 0.0015;
/// The most that lateness may add to the blocks themselves.
const MOST_LATENESS_SECONDS: f64 = 0.1;
/// Lateness is remembered for between one and two of these.
const MEMORY_SECONDS: f64 = 20.0;
/// How fast the backlog is brought to a new target: 0.5 ms a second is under one cent.
const SLEW: f64 = 5e-4;
/// The loop's natural frequency, in radians a second. Higher lets more jitter into the pitch.
const BANDWIDTH: f64 = 0.3;
/// The time over which the backlog's jitter is averaged.
const SMOOTHING_SECONDS: f64 = 0.5;
/// The largest error that the loop learns the drift from. A larger one comes of a stall.
const MOST_LEARNT_SECONDS: f64 = 0.001;
/// The most by which the clocks can differ, and the most that the loop adds to that.
const MOST_DRIFT: f64 = 0.002;
/// A backlog this far over its target is skipped, since resampling it away would take too long.
const SKIP_SECONDS: f64 = 0.02;
/// How long the blocks of both sides are watched before the first is played.
const WARM_UP_SECONDS: f64 = 0.1;
/// The fades on either side of a gap.
const FADE_SECONDS: f64 = 0.003;

/// What the input tells the output besides the samples.
#[derive(Default)]
struct Clock {
    /// When the first sample would have come, had all of them come at the nominal rate.
    origin_seconds: AtomicF64,
    /// The longest block since the output last looked.
    block_seconds: AtomicF64,
}

/// The highest of some seconds in this span of memory, and in the last.
#[derive(Default)]
struct Peak([f64; 2]);

impl Peak {
    fn note(&mut self, seconds: f64) {
        self.0[0] = self.0[0].max(seconds);
    }

    fn seconds(&self) -> f64 {
        self.0[0].max(self.0[1])
    }

    fn begin_span(&mut self) {
        self.0 = [0.0, self.0[0]];
    }
}

/// The input thread's end.
pub struct Writer {
    frames: Producer<[f32; 2]>,
    clock: Arc<Clock>,
    rate: f64,
    written: u64,
}

/// The output thread's end.
pub struct Reader {
    frames: Consumer<[f32; 2]>,
    clock: Arc<Clock>,
    input_rate: f64,
    output_rate: f64,
    taken: u64,
    resampler: Resampler,
    /// Whether the input is being played, and not waited for.
    is_flowing: bool,
    /// Samples of input to each of output, in this block.
    step: f64,
    /// How much faster the input's clock runs than the output's, as a share.
    drift: f64,
    target_seconds: f64,
    error_seconds: f64,
    /// The longest block of each side, and the most backlog that a block has needed.
    input_block: Peak,
    output_block: Peak,
    need: Peak,
    span_seconds: f64,
    gain: f32,
    last_frame: [f32; 2],
}

/// Both ends of a bridge between devices of these nominal rates.
pub fn bridge(input_rate: u32, output_rate: u32) -> (Writer, Reader) {
    let rate = f64::from(input_rate);
    let (producer, consumer) = RingBuffer::new((QUEUE_SECONDS * rate) as usize);
    let writer = Writer { frames: producer, clock: Arc::default(), rate, written: 0 };
    let reader = Reader::new(consumer, writer.clock.clone(), rate, output_rate.into());
    (writer, reader)
}

impl Writer {
    /// Takes a block that has just been captured. Both ends read the time from the same clock.
    pub fn write(&mut self, now_seconds: f64, block: impl ExactSizeIterator<Item = [f32; 2]>) {
        self.clock.block_seconds.fetch_max(block.len() as f64 / self.rate, Release);
        for frame in block {
            // The queue is full only while the output has stopped.
            self.written += u64::from(self.frames.push(frame).is_ok());
        }
        self.clock.origin_seconds.store(now_seconds - self.written as f64 / self.rate, Release);
    }
}

impl Reader {
    fn new(
        frames: Consumer<[f32; 2]>,
        clock: Arc<Clock>,
        input_rate: f64,
        output_rate: f64,
    ) -> Self {
        let step = input_rate / output_rate;
        Self {
            frames,
            clock,
            input_rate,
            output_rate,
            taken: 0,
            resampler: Resampler::new(step),
            is_flowing: false,
            step,
            drift: 0.0,
            target_seconds: 0.0,
            error_seconds: 0.0,
            input_block: Peak::default(),
            output_block: Peak::default(),
            need: Peak::default(),
            span_seconds: 0.0,
            gain: 0.0,
            last_frame: [0.0; 2],
        }
    }

    /// The same end of the same bridge, for a new output.
    pub fn for_output_rate(self, rate: u32) -> Self {
        Self {
            taken: self.taken,
            ..Self::new(self.frames, self.clock, self.input_rate, rate.into())
        }
    }

    /// Prepares for a block of `len` frames. Returns false if the input has just broken off.
    pub fn begin(&mut self, now_seconds: f64, len: usize) -> bool {
        let seconds = len as f64 / self.output_rate;
        let used = (self.taken as f64 + self.resampler.owed_samples()) / self.input_rate;
        let backlog = now_seconds - self.clock.origin_seconds.load(Acquire) - used;
        let queued = (self.frames.slots() as f64 - self.resampler.owed_samples()) / self.input_rate;
        let wanted = seconds * (1.0 + 2.0 * MOST_DRIFT);

        self.span_seconds += seconds;
        if self.span_seconds > MEMORY_SECONDS {
            for peak in [&mut self.input_block, &mut self.output_block, &mut self.need] {
                peak.begin_span();
            }
            self.span_seconds = 0.0;
        }
        self.input_block.note(self.clock.block_seconds.swap(0.0, Acquire));
        self.output_block.note(wanted);
        if !self.is_flowing {
            self.start(backlog, queued - wanted);
            return true;
        }
        if queued < wanted {
            self.need.note(1.5 * self.target_seconds);
            self.is_flowing = false;
            return false;
        }
        let share = (seconds / SMOOTHING_SECONDS).min(1.0);
        self.error_seconds += share * (backlog - self.target_seconds - self.error_seconds);
        if self.error_seconds > SKIP_SECONDS {
            self.is_flowing = false;
            return false;
        }
        // What was to spare is measured against the backlog without its jitter, or a stall's excess.
        let steady = self.target_seconds + self.error_seconds.min(0.0);
        self.need.note(steady - (queued - wanted));
        self.steer(seconds);
        true
    }

    /// The next frame of the block. Across a gap it fades out and in again.
    #[inline]
    pub fn next(&mut self) -> [f32; 2] {
        let fade = (FADE_SECONDS * self.output_rate).recip() as f32;
        if self.is_flowing {
            self.gain = (self.gain + fade).min(1.0);
            self.last_frame = self.resampler.next(self.step, || {
                let frame = self.frames.pop();
                self.taken += u64::from(frame.is_ok());
                frame.unwrap_or_default()
            });
        } else {
            self.gain = (self.gain - fade).max(0.0);
        }
        self.last_frame.map(|sample| self.gain.max(0.0) * sample)
    }

    /// How long a sample takes from the start of its input block to its place in an output block.
    pub fn delay_seconds(&self) -> f64 {
        self.target_seconds + self.error_seconds + self.resampler.delay_samples() / self.input_rate
    }

    fn safe_seconds(&self) -> f64 {
        // However the two sides' blocks fall, this much is enough if both are on time.
        let blocks = self.input_block.seconds() + self.output_block.seconds();
        self.need.seconds().min(blocks + MOST_LATENESS_SECONDS).max(blocks) + MARGIN_SECONDS
    }

    /// Starts to play once there is enough, and passes over any more than that.
    fn start(&mut self, backlog: f64, spare: f64) {
        let excess = backlog - self.safe_seconds();
        let is_warm = self.taken > 0 || spare > WARM_UP_SECONDS;
        // A fade-out is finished first, since the sound jumps where the gap ends.
        if !is_warm || self.gain > 0.0 || !(0.0..=spare).contains(&excess) {
            return;
        }
        if let Ok(stale) = self.frames.read_chunk((excess * self.input_rate) as usize) {
            self.taken += stale.len() as u64;
            stale.commit_all();
            (self.target_seconds, self.error_seconds) = (self.safe_seconds(), 0.0);
            self.is_flowing = true;
            // The fade-in waits until the jump has passed through the resampler.
            let passing_seconds = 2.0 * self.resampler.delay_samples() / self.input_rate;
            self.gain = -(passing_seconds / FADE_SECONDS) as f32;
            self.steer(0.0);
        }
    }

    /// Sets the step for a block that lasts so long.
    fn steer(&mut self, seconds: f64) {
        let most = SLEW * seconds;
        let moved = (self.safe_seconds() - self.target_seconds).clamp(-most, most);
        self.target_seconds += moved;
        let learnt = self.error_seconds.clamp(-MOST_LEARNT_SECONDS, MOST_LEARNT_SECONDS);
        self.drift += BANDWIDTH * BANDWIDTH * learnt * seconds;
        self.drift = self.drift.clamp(-MOST_DRIFT, MOST_DRIFT);
        let pull = (2.0 * BANDWIDTH * self.error_seconds).clamp(-MOST_DRIFT, MOST_DRIFT);
        let slew = if seconds > 0.0 { moved / seconds } else { 0.0 };
        self.step = self.input_rate / self.output_rate * (1.0 + self.drift + pull - slew);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;
    use std::ops::Range;

    use super::*;
    use crate::dsp::Noise;
    use crate::test_allocations;

    const TONE_HZ: f64 = 5.0;

    /// A sound card: its nominal rate, its error, and the sizes of its blocks in turn.
    #[derive(Clone)]
    struct Card {
        rate: u32,
        ppm: f64,
        blocks: &'static [usize],
        /// Its thread wakes up to this late.
        jitter_seconds: f64,
        /// A time during which it delivers and takes nothing.
        stall: Range<f64>,
    }

    fn card(rate: u32, ppm: f64, blocks: &'static [usize]) -> Card {
        Card { rate, ppm, blocks, jitter_seconds: 0.001, stall: 0.0..0.0 }
    }

    impl Card {
        fn seconds_at(&self, frame: usize) -> f64 {
            frame as f64 / (f64::from(self.rate) * (1.0 + 1e-6 * self.ppm))
        }
    }

    #[derive(Default)]
    struct Heard {
        dropouts: usize,
        /// The true delay in each second, read from the phase of the tone, and what was reported.
        delays: Vec<f64>,
        reported: Vec<f64>,
        /// The largest step between two frames.
        largest_step: f32,
    }

    /// Plays a circling tone into one card and out of the other.
    fn play(input: &Card, output: &Card, seconds: f64) -> Heard {
        let (mut writer, mut reader) = bridge(input.rate, output.rate);
        let (mut heard, mut noise, mut last) = (Heard::default(), Noise::new(7), [0.0; 2]);
        let mut lateness = |card: &Card| card.jitter_seconds * f64::from(noise.sample().abs());
        let [mut input_blocks, mut output_blocks] =
            [input, output].map(|card| card.blocks.iter().cycle());
        let (mut captured, mut played) = (0..*input_blocks.next().unwrap(), 0);
        let (mut input_time, mut output_time) = (input.seconds_at(captured.end), 0.0);
        while output_time < seconds {
            if input_time < output_time {
                if !input.stall.contains(&input_time) {
                    let tone = captured.clone().map(|frame| {
                        let turns = (TONE_HZ * input.seconds_at(frame)).fract();
                        <[f32; 2]>::from(((TAU * turns) as f32).sin_cos())
                    });
                    writer.write(input_time, tone);
                }
                captured = captured.end..captured.end + input_blocks.next().unwrap();
                input_time = input_time.max(input.seconds_at(captured.end) + lateness(input));
                continue;
            }
            let len = *output_blocks.next().unwrap();
            if !output.stall.contains(&output_time) {
                heard.dropouts += usize::from(!reader.begin(output_time, len));
                for _ in 0..len {
                    let frame = reader.next();
                    heard.largest_step = heard.largest_step.max((frame[0] - last[0]).abs());
                    last = frame;
                }
            }
            played += len;
            if output_time > (heard.delays.len() + 1) as f64 {
                let turns = TONE_HZ * output.seconds_at(played - 1)
                    - f64::from(last[0].atan2(last[1])) / TAU;
                heard.delays.push(turns.rem_euclid(1.0) / TONE_HZ);
                heard.reported.push(reader.delay_seconds());
            }
            output_time = output_time.max(output.seconds_at(played) + lateness(output));
        }
        heard
    }

    fn span(values: &[f64]) -> Range<f64> {
        values.iter().copied().fold(f64::MAX, f64::min)..values.iter().copied().fold(0.0, f64::max)
    }

    fn assert_an_hour_is_steady(input: &Card, output: &Card) {
        for ppm in [200.0, -200.0] {
            let heard = play(&Card { ppm, ..input.clone() }, output, 3600.0);
            let delays = span(&heard.delays);
            println!("{ppm} ppm: {} dropouts, delays of {delays:.4?} s", heard.dropouts);
            assert!(heard.dropouts == 0 && delays.end - delays.start < 0.002);
        }
    }

    /// The loop works in seconds, so a low rate with blocks of the usual lengths tests it as well.
    #[test]
    fn an_hour_with_clocks_200_ppm_apart_has_no_dropout_and_no_growing_delay() {
        assert_an_hour_is_steady(&card(500, 0.0, &[5]), &card(500, 0.0, &[3]));
    }

    #[test]
    #[ignore = "takes minutes without --release"]
    fn so_has_an_hour_at_real_rates() {
        assert_an_hour_is_steady(&card(44_100, 0.0, &[441]), &card(48_000, 0.0, &[256]));
    }

    #[test]
    fn any_rates_and_blocks_are_bridged_in_tune_with_little_more_delay_than_the_blocks() {
        for (input, output) in [
            (card(44_100, 200.0, &[441]), card(48_000, 0.0, &[480])),
            (card(48_000, 0.0, &[64]), card(48_000, 0.0, &[64])),
            (card(16_000, -500.0, &[160]), card(48_000, 100.0, &[128])),
            (card(48_000, 30.0, &[100, 700, 224]), card(44_100, 0.0, &[470, 471, 30])),
            (card(22_050, 0.0, &[32]), card(22_050, 0.0, &[1024])),
        ] {
            let heard = play(&input, &output, 10.0);
            let longest = |card: &Card| card.seconds_at(*card.blocks.iter().max().unwrap());
            assert_eq!(heard.dropouts, 0, "{:?}", input.blocks);
            let delays = span(&heard.delays);
            assert!(delays.end < longest(&input) + longest(&output) + 0.006, "{delays:?}");
            // A delay that changes by 0.58 ms in a second shifts the pitch by one cent.
            let cents = heard.delays.windows(2).map(|pair| (pair[1] - pair[0]).abs() / 0.000_58);
            assert!(cents.fold(0.0, f64::max) < 1.5, "{:?}", heard.delays);
            assert!((heard.delays[8] - heard.reported[8]).abs() < 0.001);
        }
    }

    #[test]
    fn a_stall_on_either_side_is_one_dropout_without_a_click_and_the_delay_comes_back() {
        let steady = card(4_000, 0.0, &[20]);
        let stalling = Card { stall: 5.0..5.5, ..card(4_000, 200.0, &[20]) };
        for heard in [play(&stalling, &steady, 90.0), play(&steady, &stalling, 90.0)] {
            assert_eq!(heard.dropouts, 1);
            // The fade takes twelve samples at this rate.
            assert!(heard.largest_step < 0.1, "{}", heard.largest_step);
            assert!((heard.delays[88] - heard.delays[3]).abs() < 0.001);
        }
    }

    #[test]
    fn a_driver_that_is_often_late_is_given_more_room() {
        let late = Card { jitter_seconds: 0.02, ..card(2_000, 200.0, &[5]) };
        let early = play(&late, &card(2_000, 0.0, &[5]), 10.0).dropouts;
        assert_eq!(play(&late, &card(2_000, 0.0, &[5]), 120.0).dropouts, early);
    }

    #[test]
    fn a_new_output_of_another_rate_takes_up_the_input_in_tune_and_without_the_backlog() {
        let (mut writer, mut reader) = bridge(16_000, 48_000);
        let mut heard = Vec::new();
        for block in 0..400 {
            // The input is the time itself, and no output runs during the second second.
            let now = 0.01 * f64::from(block);
            writer.write(now, (0..160).map(|n| [now as f32 + (n - 160) as f32 / 16e3; 2]));
            if block == 200 {
                reader = reader.for_output_rate(24_000);
            }
            let len = [480, 0, 240, 240][block as usize / 100];
            if len > 0 {
                assert!(reader.begin(now, len));
                heard.push(now as f32 - (0..len).map(|_| reader.next()[0]).last().unwrap());
            }
        }
        assert!(heard[110..].iter().all(|delay| (0.0..0.02).contains(delay)), "{heard:?}");
    }

    #[test]
    fn neither_end_allocates() {
        let (mut writer, mut reader) = bridge(44_100, 48_000);
        let trips = test_allocations::during(|| {
            for block in 0..100 {
                writer.write(0.01 * f64::from(block), (0..441).map(|_| [0.5; 2]));
                reader.begin(0.01 * f64::from(block), 480);
                let last = (0..480).map(|_| reader.next()).last();
                assert!(block < 15 || last.is_some_and(|frame| (frame[0] - 0.5).abs() < 1e-3));
            }
        });
        assert_eq!(trips, 0);
    }
}
