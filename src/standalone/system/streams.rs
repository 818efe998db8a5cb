//! The input and the output stream, and their callbacks.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{
    Data, Device, Error, ErrorKind, FromSample, Sample, SampleFormat, SizedSample,
    SupportedStreamConfigRange,
};
use rtrb::{Consumer, Producer};

use super::super::performer::{self, MOST_SAMPLES};
use super::super::stage::Stage;
use super::bridge::{self, Reader};
use super::cards::Card;
use super::health::{Health, Ring, SETTLING_SECONDS, watch};
use super::negotiation::{Proposal, Wish, proposals};
use crate::editor::standalone::setup::{Playing, Routing};
use crate::instance::midi::Message;
use crate::sync::{lock, try_lock};

/// A stream that has made no call for this long has lost its device, whether or not it says so.
const SILENCE: Duration = Duration::from_secs(4);
/// How long a driver gets to open a device.
const TIMEOUT: Option<Duration> = Some(Duration::from_secs(5));
/// No microphone gives nothing but zeros for this long.
const BLANK: Duration = Duration::from_secs(3);
/// The highest sample that every integer format can hold.
const FULL_SCALE: f32 = 1.0 - 1.0 / (1 << 23) as f32;

/// Runs the same code for whichever type of sample a format has.
macro_rules! with_sample_type {
    ($format:expr, $sample:ident => $body:expr) => {
        with_sample_type!($format, $sample => $body; F32 f32, F64 f64, I8 i8, I16 i16, I24 cpal::I24,
            I32 i32, I64 i64, U8 u8, U16 u16, U24 cpal::U24, U32 u32, U64 u64)
    };
    ($format:expr, $sample:ident => $body:expr; $($name:ident $type:ty),*) => {
        match $format {
            $(SampleFormat::$name => {
                type $sample = $type;
                $body
            })*
            _ => {}
        }
    };
}

/// What the output's callback reads and writes besides the device. It outlives any one stream.
pub struct Wires {
    pub input: Option<Reader>,
    pub midi_in: Consumer<performer::Incoming>,
    pub midi_out: Producer<Message>,
}

/// An open stream.
pub struct Stream {
    _stream: cpal::Stream,
    health: Arc<Health>,
    opened: Instant,
    /// The count of calls, and when it was last seen to move.
    last_sign: (u64, Instant),
    name: String,
    offered_channels: u16,
    pub rate: u32,
}

impl Stream {
    /// Opens the headphones, and makes the performer ready for their rate.
    pub fn output(
        card: &Card,
        routing: &Routing,
        stage: &Arc<Stage>,
        wires: &Arc<Mutex<Wires>>,
    ) -> Result<Self, Error> {
        let device = &card.device;
        let offers = offers(card, |device| Ok(device.supported_output_configs()?.collect()))?;
        let own_rate = device.default_output_config()?.sample_rate();
        let (channels, left) = (routing.output_channel.saturating_add(2), routing.output_channel);
        let wish = Wish { channels, rate: routing.rate, block_samples: routing.block_samples };
        Self::open(card, &offers, own_rate, wish, |Proposal { config, format }, health| {
            stage.prepare(config.sample_rate);
            let on_error = watch(stage, health);
            let (stage, wires, health) = (stage.clone(), wires.clone(), health.clone());
            let (channels, opened) = (usize::from(config.channels), stage.now_seconds());
            let mut ring = Ring::default();
            let play = move |data: &mut Data, info: &cpal::OutputCallbackInfo| {
                let (now, len) = (stage.now_seconds(), data.len() / channels);
                let (mut performer, mut wires) = (stage.performer(), try_lock(&wires));
                let mut delay = info.timestamp().playback.duration_since(info.timestamp().callback);
                let seconds = len as f64 / f64::from(config.sample_rate);
                let mut has_gap = cfg!(windows) && ring.has_run_dry(now, seconds);
                // A first call may fill the whole buffer, which the bridge would take for a block.
                let input = wires.as_mut().and_then(|wires| wires.input.as_mut());
                if let Some(input) = input.filter(|_| health.calls.load(Relaxed) > 0) {
                    has_gap |= !input.begin(now, len);
                    delay += Duration::try_from_secs_f64(input.delay_seconds()).unwrap_or_default();
                }
                if has_gap && now > opened + SETTLING_SECONDS {
                    stage.count_dropout();
                }
                health.note_call(len, delay.as_secs_f32());
                for start in (0..len).step_by(MOST_SAMPLES) {
                    let mut sound = [[0.0; MOST_SAMPLES]; 2];
                    let len = MOST_SAMPLES.min(len - start);
                    if let Some(performer) = &mut performer {
                        let sound = sound.each_mut().map(|side| &mut side[..len]);
                        render(performer, wires.as_deref_mut(), sound);
                    }
                    with_sample_type!(format, S => if let Some(samples) = data.as_slice_mut::<S>() {
                        let samples = &mut samples[start * channels..][..len * channels];
                        interleave(&sound, samples, channels, left.into());
                    });
                }
            };
            device.build_output_stream_raw(config, format, play, on_error, TIMEOUT)
        })
    }

    /// Opens the microphone, and bridges it to the output.
    pub fn input(
        card: &Card,
        routing: &Routing,
        output: &Self,
        stage: &Arc<Stage>,
        wires: &Mutex<Wires>,
    ) -> Result<Self, Error> {
        let device = &card.device;
        let offers = offers(card, |device| Ok(device.supported_input_configs()?.collect()))?;
        let own_rate = device.default_input_config()?.sample_rate();
        let picked = [Some(routing.microphone_channel), routing.sidechain_channel];
        let channels = picked.into_iter().flatten().max().unwrap_or(0).saturating_add(1);
        // One interface has one clock. Another keeps its rate, which macOS would set for every program.
        let (output_rate, is_same_card) = (output.rate, output.name == card.name);
        let rate = is_same_card.then_some(output_rate);
        let wish = Wish { channels, rate, block_samples: routing.block_samples };
        let mut reader = None;
        let stream = Self::open(card, &offers, own_rate, wish, |way, health| {
            let Proposal { config, format } = way;
            let (mut writer, far_end) = bridge::bridge(config.sample_rate, output_rate);
            reader = Some(far_end);
            let on_error = watch(stage, health);
            let (stage, health) = (stage.clone(), health.clone());
            let channels = usize::from(config.channels);
            let capture = move |data: &Data, info: &cpal::InputCallbackInfo| {
                with_sample_type!(format, S => if let Some(samples) = data.as_slice::<S>() {
                    writer.write(stage.now_seconds(), pick(samples, channels, picked));
                    if samples.iter().any(|&sample| sample != S::EQUILIBRIUM) {
                        health.has_sounded.store(true, Relaxed);
                    }
                });
                let (len, times) = (data.len() / channels, info.timestamp());
                let age = times.callback.duration_since(times.capture).as_secs_f32();
                // The bridge counts the block itself.
                health.note_call(len, (age - len as f32 / config.sample_rate as f32).max(0.0));
            };
            device.build_input_stream_raw(config, format, capture, on_error, TIMEOUT)
        })?;
        lock(wires).input = reader;
        Ok(stream)
    }

    /// Tries each proposal until one plays. The error is that of the first.
    fn open(
        card: &Card,
        offers: &[SupportedStreamConfigRange],
        own_rate: u32,
        wish: Wish,
        mut build: impl FnMut(Proposal, &Arc<Health>) -> Result<cpal::Stream, Error>,
    ) -> Result<Self, Error> {
        let mut refusal = None;
        for proposal in proposals(offers, own_rate, wish) {
            let health = Arc::new(Health { is_direct: card.is_direct(), ..Health::default() });
            match build(proposal, &health).and_then(|stream| stream.play().map(|()| stream)) {
                Ok(stream) => {
                    let counts = offers.iter().map(|offer| offer.channels());
                    return Ok(Self {
                        _stream: stream,
                        health,
                        opened: Instant::now(),
                        last_sign: (0, Instant::now()),
                        name: card.name.clone(),
                        offered_channels: counts.max().unwrap_or(0),
                        rate: proposal.config.sample_rate,
                    });
                }
                Err(error) => _ = refusal.get_or_insert(error),
            }
        }
        let unusable =
            || Error::with_message(ErrorKind::UnsupportedConfig, "it offers no PCM format");
        Err(refusal.unwrap_or_else(unusable))
    }

    /// Whether it still plays.
    pub fn is_alive(&mut self) -> bool {
        let calls = self.health.calls.load(Relaxed);
        if calls != self.last_sign.0 {
            self.last_sign = (calls, Instant::now());
        }
        !self.health.has_failed.load(Relaxed) && self.last_sign.1.elapsed() < SILENCE
    }

    /// Whether an input has given nothing but zeros since it was opened, a while ago.
    pub fn is_blank(&self) -> bool {
        !self.health.has_sounded.load(Relaxed) && self.opened.elapsed() > BLANK
    }

    pub fn delay_seconds(&self) -> f32 {
        self.health.delay_seconds.load(Relaxed)
    }

    pub fn describe(&self) -> Playing {
        Playing {
            name: self.name.clone(),
            channels: self.offered_channels,
            rate: self.rate,
            block_samples: self.health.block_samples.load(Relaxed),
        }
    }
}

/// What a card offers, with no more channels than it really has.
fn offers(
    card: &Card,
    list: impl Fn(&Device) -> Result<Vec<SupportedStreamConfigRange>, Error>,
) -> Result<Vec<SupportedStreamConfigRange>, Error> {
    let bare = card.bare.as_ref().and_then(|bare| list(bare).ok()).unwrap_or_default();
    let most = bare.iter().map(|offer| offer.channels()).max().unwrap_or(u16::MAX);
    Ok(list(&card.device)?.into_iter().filter(|offer| offer.channels() <= most).collect())
}

/// Plays the MIDI that has come, and a stretch of the input.
fn render(
    performer: &mut performer::Performer,
    mut wires: Option<&mut Wires>,
    sound: [&mut [f32]; 2],
) {
    let (mut inputs, len) = ([[0.0; MOST_SAMPLES]; 2], sound[0].len());
    if let Some(wires) = &mut wires {
        while let Ok(incoming) = wires.midi_in.pop() {
            performer.receive(incoming);
        }
        if let Some(input) = &mut wires.input {
            (0..len).for_each(|index| [inputs[0][index], inputs[1][index]] = input.next());
        }
    }
    performer.play(inputs.each_ref().map(|input| &input[..len]), sound, &mut |_, message| {
        wires.as_mut().is_some_and(|wires| wires.midi_out.push(message).is_ok())
    });
}

/// Two channels of each frame. One that the device lacks is silent.
fn pick<S: SizedSample>(
    samples: &[S],
    channels: usize,
    picked: [Option<u16>; 2],
) -> impl ExactSizeIterator<Item = [f32; 2]>
where
    f32: FromSample<S>,
{
    samples.chunks_exact(channels).map(move |frame| {
        let sample = |channel: Option<u16>| frame.get(usize::from(channel?));
        picked.map(|channel| sample(channel).map_or(0.0, |&sample| f32::from_sample(sample)))
    })
}

/// Writes stereo to a pair of channels, or its mean to a last one alone, and silence to the rest.
fn interleave<S: SizedSample + FromSample<f32>>(
    [lefts, rights]: &[[f32; MOST_SAMPLES]; 2],
    samples: &mut [S],
    channels: usize,
    left_channel: usize,
) {
    let convert = |sample: f32| S::from_sample(sample.clamp(-FULL_SCALE, FULL_SCALE));
    samples.fill(S::EQUILIBRIUM);
    for ((frame, &left), &right) in samples.chunks_exact_mut(channels).zip(lefts).zip(rights) {
        match frame.get_mut(left_channel..) {
            Some([first, second, ..]) => (*first, *second) = (convert(left), convert(right)),
            Some([only]) => *only = convert(0.5 * (left + right)),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_format_carries_the_chosen_channels_and_clips_without_wrapping_round() {
        use SampleFormat::*;
        let mut sound = [[0.25; MOST_SAMPLES], [-0.5; MOST_SAMPLES]];
        (sound[0][1], sound[1][1]) = (3.0, -3.0);
        for format in [F32, F64, I8, I16, I24, I32, I64, U8, U16, U24, U32, U64] {
            let (mut heard, mut others) = (Vec::new(), Vec::new());
            with_sample_type!(format, S => {
                let mut samples = [S::from_sample(0.75_f32); 10];
                interleave(&sound, &mut samples, 5, 2);
                heard.extend(pick(&samples, 5, [Some(3), Some(2)]).flatten());
                others.extend(pick(&samples, 5, [Some(4), Some(5)]).flatten());
            });
            crate::test_signals::assert_close(&heard, [-0.5, 0.25, -1.0, 1.0], 0.01);
            assert_eq!(others, [0.0; 4], "{format}");
        }
    }

    #[test]
    fn a_mono_output_has_both_sides() {
        let mut samples = [0.0_f32; 2];
        interleave(&[[0.5; MOST_SAMPLES], [0.25; MOST_SAMPLES]], &mut samples, 1, 0);
        assert_eq!(samples, [0.375; 2]);
    }
}
