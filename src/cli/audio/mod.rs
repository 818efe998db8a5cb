//! Audio files, read and written a block at a time, so that their length costs no memory.
//!
//! A file's kind is found from its contents, not its name. An encoder's delay is taken off wherever the
//! file gives it: in Opus's header, MP4's edit list, Matroska's codec delay, CAF's packet table, a LAME
//! or `iTunSMPB` tag, or the signature of FFmpeg's AAC encoder. AAC may still end in a frame of padding.
//!
//! Not all damage can be seen. MP3 has no checksums, so lost frames show only against a LAME tag's
//! length. In MP4 and Matroska, damage inside a packet is found only if the packet cannot be decoded.

mod codec;
mod decoder;
mod dropouts;
mod edited;
mod matroska;
mod mp4;
mod ogg;
mod opus;
mod pcm;
mod polarity;
mod priming;
mod resampled;
mod tracks;
mod unread;

use std::collections::VecDeque;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{cannot_read, check_length};
use crate::choice::Choice;
use crate::processor::Processor;
use crate::processor::intake::Channel;
use polarity::Polarity;
use resampled::Resampled;

/// Four times as many as the largest field recorders write.
const MOST_CHANNELS: usize = 256;
/// Float samples beyond this (+120 dBFS) are no sound, and would overflow the resampler.
const LOUDEST_SAMPLE: f32 = 1e6;

/// What to do about a main input whose channels cancel.
pub const TAKE_ONE_CHANNEL: &str = "take one alone with --input-channel 1";

/// Which sound of a file to take.
#[derive(Clone, Copy, Default, clap::Args)]
pub struct InputOptions {
    /// Take only this channel of IN, counted from 1
    #[arg(long, value_name = "N", requires = "input")]
    input_channel: Option<NonZeroUsize>,
    /// Take this of IN's audio tracks, counted from 1 [default: the one that is marked so]
    #[arg(long, value_name = "N", requires = "input")]
    audio_track: Option<NonZeroUsize>,
}

/// A left and a right sample.
type Frame = [f32; 2];

/// The reader of one kind of file.
trait Source {
    fn rate(&self) -> u32;

    /// The length in frames, as far as it is known beforehand.
    fn expected_frames(&self) -> Option<u64>;

    /// Replaces `samples` with the next frames, interleaved, and says how many channels they have;
    /// `None` at the end.
    fn next(&mut self, samples: &mut Vec<f32>) -> Result<Option<usize>>;

    /// What was wrong with the file without making it unreadable.
    fn warning(&self) -> Option<String>;

    /// The frames from midnight to its start, if it is a broadcast WAV file.
    fn time_reference(&self) -> Option<u64> {
        None
    }
}

/// A file's frames in stereo, at the file's own rate.
struct Stereo {
    source: Box<dyn Source>,
    /// The one channel to take, counted from one.
    only_channel: Option<NonZeroUsize>,
    samples: Vec<f32>,
    frames_read: u64,
    most_channels: usize,
    bad_samples: u64,
    polarity: Polarity,
    /// The energy of the left and the right channel that were handed on.
    energies: [f64; 2],
}

impl Stereo {
    /// Adds the file's next frames to `frames`, and says whether the file goes on.
    fn fetch(&mut self, frames: &mut VecDeque<Frame>) -> Result<bool> {
        let Some(channels) = self.source.next(&mut self.samples)? else { return Ok(false) };
        check_channels(channels)?;
        let channel = self.only_channel.map_or(1, NonZeroUsize::get);
        ensure!(channel <= channels, "there is no channel {channel}: it has {channels}");
        self.most_channels = self.most_channels.max(channels);
        self.frames_read += (self.samples.len() / channels) as u64;
        check_length(self.frames_read as f64 / f64::from(self.source.rate()))?;

        for sample in self.samples.iter_mut().filter(|x| x.is_nan() || x.abs() > LOUDEST_SAMPLE) {
            *sample = 0.0;
            self.bad_samples += 1;
        }
        if channels > 1 && self.only_channel.is_none() {
            let rate = self.source.rate();
            self.samples.chunks_exact(channels).for_each(|frame| self.polarity.add(frame, rate));
        }
        frames.extend(self.samples.chunks_exact(channels).map(|frame| {
            let sides = match (self.only_channel, frame) {
                (Some(_), _) => [frame[channel - 1]; 2],
                (None, &[left, right]) => [left, right],
                (None, _) => [frame.iter().sum::<f32>() / channels as f32; 2],
            };
            (0..2).for_each(|side| self.energies[side] += f64::from(sides[side]).powi(2));
            sides
        }));
        Ok(true)
    }
}

/// An audio file of any kind as a stream of stereo frames.
pub struct AudioReader {
    path: PathBuf,
    file: Stereo,
    resampled: Option<Resampled>,
    ready: VecDeque<Frame>,
    has_more: bool,
    /// Which of several tracks was taken.
    remark: Option<String>,
}

impl AudioReader {
    pub fn open(path: &Path, options: InputOptions) -> Result<Self> {
        let (source, remark) =
            open_source(path, options.audio_track).with_context(|| cannot_read(path))?;
        Ok(Self {
            path: path.to_owned(),
            file: Stereo {
                source,
                only_channel: options.input_channel,
                samples: Vec::new(),
                frames_read: 0,
                most_channels: 0,
                bad_samples: 0,
                polarity: Polarity::default(),
                energies: [0.0; 2],
            },
            resampled: None,
            ready: VecDeque::new(),
            has_more: true,
            remark,
        })
    }

    /// The file's own sample rate.
    pub fn rate(&self) -> u32 {
        self.file.source.rate()
    }

    /// Its place on a DAW's timeline, in frames at `rate`, if it states one.
    pub fn time_reference(&self, rate: u32) -> Option<u64> {
        let (frames, own) =
            (u128::from(self.file.source.time_reference()?), u128::from(self.rate()));
        ((frames * u128::from(rate) + own / 2) / own).try_into().ok()
    }

    /// Its length, as far as that is known beforehand.
    pub fn expected_seconds(&self) -> Option<f64> {
        Some(self.file.source.expected_frames()? as f64 / f64::from(self.rate()))
    }

    /// The same stream at another rate, neither earlier nor later.
    pub fn at_rate(mut self, rate: u32) -> Result<Self> {
        if rate != self.rate() {
            self.resampled = Some(Resampled::new(self.rate(), rate)?);
        }
        Ok(self)
    }

    /// Fills both channels, with silence past the end, and says how many frames the file gave.
    pub fn read(&mut self, [left, right]: &mut [Vec<f32>; 2]) -> Result<usize> {
        while self.has_more && self.ready.len() < left.len() {
            self.has_more = match &mut self.resampled {
                Some(resampled) => resampled.fetch(&mut self.file, &mut self.ready),
                None => self.file.fetch(&mut self.ready),
            }
            .with_context(|| cannot_read(&self.path))?;
        }
        let len = self.ready.len().min(left.len());
        for (left, right) in left.iter_mut().zip(right) {
            [*left, *right] = self.ready.pop_front().unwrap_or_default();
        }
        Ok(len)
    }

    /// A warning that ends in `cure`, if the file's channels cancel once `chosen` has been applied.
    pub fn cancellation(&self, chosen: Channel, cure: &str) -> Option<String> {
        let is_summed = chosen == Channel::Sum || self.file.most_channels > 2;
        (is_summed && self.file.polarity.is_opposed()).then(|| {
            let cause = "its channels cancel when summed, as if one had its polarity inverted";
            format!("{}: {cause}; {cure}", self.path.display())
        })
    }

    /// A warning if just one of two channels has sound, unless `chosen` takes that one.
    pub fn lone_channel(&self, chosen: Channel) -> Option<String> {
        /// An input with nothing plugged in has less than this share (-30 dB) of the other's energy.
        const UNUSED_SHARE: f64 = 1e-3;
        let [left, right] = self.file.energies;
        let (lone, number) = if left > right { (Channel::Left, 1) } else { (Channel::Right, 2) };
        (left.min(right) < UNUSED_SHARE * left.max(right) && chosen != lone).then(|| {
            let (path, side) = (self.path.display(), lone.name());
            format!("{path}: only its {side} channel has sound; take that alone with --input-channel {number}")
        })
    }

    /// What the user should know about the file, once it has been read.
    pub fn warnings(&self) -> Vec<String> {
        let Stereo { source, most_channels, bad_samples, frames_read, .. } = &self.file;
        let was_mixed = *most_channels > 2 && self.file.only_channel.is_none();
        let warnings = [
            self.remark.clone(),
            source.warning(),
            (*frames_read == 0).then(|| "it holds no audio".to_owned()),
            was_mixed.then(|| format!("its {most_channels} channels were mixed to one")),
            (*bad_samples > 0)
                .then(|| format!("{bad_samples} infinite or invalid samples were silenced")),
        ];
        warnings.iter().flatten().map(|text| format!("{}: {text}", self.path.display())).collect()
    }
}

fn open_source(
    path: &Path,
    track: Option<NonZeroUsize>,
) -> Result<(Box<dyn Source>, Option<String>)> {
    let metadata = path.metadata()?;
    ensure!(metadata.is_file(), "it is a folder, a pipe or a device, not a file");
    ensure!(metadata.len() > 0, "the file is empty");
    let (source, remark) = tracks::open(path, track)?;
    check_rate(source.rate())?;
    check_length(source.expected_frames().unwrap_or(0) as f64 / f64::from(source.rate()))?;
    Ok((source, remark))
}

/// Refuses a sample rate that the processor is not made for.
pub fn check_rate(rate: u32) -> Result<u32> {
    let (lowest, highest) = Processor::SAMPLE_RATES.into_inner();
    ensure!(
        (lowest..=highest).contains(&(rate as f32)),
        "a sample rate of {rate} Hz is outside the limits of {lowest} to {highest} Hz"
    );
    Ok(rate)
}

fn check_channels(channels: usize) -> Result<()> {
    ensure!(
        (1..=MOST_CHANNELS).contains(&channels),
        "it has {channels} channels, outside the limits of 1 to {MOST_CHANNELS}"
    );
    Ok(())
}
