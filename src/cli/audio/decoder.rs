//! Compressed audio, in the containers that `symphonia` reads, with each packet put in its place.

use std::fs::File;
use std::io::{ErrorKind, Read, Seek};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS, CODEC_ID_VORBIS};
use symphonia::core::errors::Error;
use symphonia::core::formats::well_known::{
    FORMAT_ID_ADTS, FORMAT_ID_CAF, FORMAT_ID_FLAC, FORMAT_ID_ISOMP4, FORMAT_ID_MKV, FORMAT_ID_MP3,
    FORMAT_ID_OGG,
};
use symphonia::core::formats::{FormatId, FormatReader, Track, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet;

use super::codec::Codec;
use super::dropouts::Dropouts;
use super::matroska::{self, StructureScan};
use super::mp4::{self, SoundTrack};
use super::{Source, ogg, priming, unread};

/// An open file.
pub struct Decoder {
    format: Box<dyn FormatReader>,
    track: Track,
    codec: Codec,
    rate: u32,
    /// The length that the file states outright, priming included.
    declared_frames: Option<u64>,
    /// The frames that are still to be dropped before the sound begins.
    priming_frames: u64,
    is_priming_due: bool,
    frames_decoded: u64,
    packets_decoded: u64,
    /// The time at which the next packet should begin.
    next_time: Option<i64>,
    /// Only for Matroska and WebM.
    survey: Option<StructureScan>,
    dropouts: Dropouts,
    /// When the first packet of another track is due, if that came before the first of this one.
    others_start: Option<i64>,
    was_cut_short: bool,
    is_known_whole: bool,
}

impl Decoder {
    /// The ID of each track that may have audio, and whether it is marked as the default.
    pub fn audio_tracks(path: &Path) -> Result<Vec<(u32, bool)>> {
        let format = without_panics(|| open_container(path, None))?;
        let is_audio = |track: &&Track| track.track_type() == Some(TrackType::Audio);
        let ids: Vec<_> = format.tracks().iter().filter(is_audio).map(|track| track.id).collect();
        let has_choice = format.format_info().format == FORMAT_ID_MKV && ids.len() > 1;
        let mark = |&id: &u32| {
            let scan = || {
                anyhow::Ok(StructureScan::of(File::open(path)?, path.metadata()?.len(), id.into()))
            };
            Ok((id, !has_choice || !scan()?.is_passed_over))
        };
        let tracks = ids.iter().map(mark).collect::<Result<Vec<_>>>()?;
        let has_unknown = format.tracks().iter().any(|track| track.codec_params.is_none());
        ensure!(
            !tracks.is_empty(),
            "it has no audio track{}",
            if has_unknown { " in a known encoding" } else { "" }
        );
        Ok(tracks)
    }

    /// Opens the track with this `id`, of which a `movie` says more.
    pub fn open(path: &Path, id: u32, movie: Option<&SoundTrack>) -> Result<Self> {
        without_panics(|| Self::probe(path, id, movie))
    }

    fn probe(path: &Path, id: u32, movie: Option<&SoundTrack>) -> Result<Self> {
        let format = open_container(path, movie)?;
        let track = format
            .tracks()
            .iter()
            .find(|track| track.id == id)
            .context("its audio is in an unknown encoding")?;
        let (track, codec) = (track.clone(), Codec::of(track)?);
        let mut decoder = Self {
            rate: codec.rate().context("it gives no sample rate")?,
            format,
            track,
            codec,
            declared_frames: None,
            priming_frames: 0,
            is_priming_due: true,
            frames_decoded: 0,
            packets_decoded: 0,
            next_time: None,
            survey: None,
            dropouts: Dropouts::default(),
            others_start: None,
            was_cut_short: false,
            is_known_whole: false,
        };
        if decoder.container() == FORMAT_ID_MKV {
            let (file, bytes) = (File::open(path)?, path.metadata()?.len());
            decoder.survey = Some(StructureScan::of(file, bytes, decoder.track.id.into()));
        }
        if decoder.container() == FORMAT_ID_ISOMP4 {
            decoder.was_cut_short = mp4::breaks_off(&mut File::open(path)?) == Some(true);
        }
        // Without an encoder's tag, the length of an MP3 or a bare AAC stream is an estimate.
        let is_estimate = match decoder.container() {
            FORMAT_ID_MP3 => decoder.track.delay.is_none(),
            other => other == FORMAT_ID_ADTS,
        };
        // Ogg counts from the start of the broadcast that a recording was cut from.
        if decoder.container() == FORMAT_ID_OGG && ogg::is_whole(File::open(path)?) == Some(true) {
            decoder.is_known_whole = true;
            let start = decoder.track.start_ts.get().max(0) as u64;
            decoder.track.num_frames =
                decoder.track.num_frames.map(|end| end.saturating_sub(start));
        }
        decoder.declared_frames = decoder.track.num_frames.filter(|_| !is_estimate);
        // An edit that begins with a pause has shortened that by the encoder's delay.
        decoder.is_priming_due =
            movie.is_none_or(|it| it.edit.delay_seconds == 0.0 || it.edit.start_seconds > 0.0);
        decoder.priming_frames =
            if decoder.is_priming_due { decoder.stated_priming(movie) } else { 0 };
        Ok(decoder)
    }

    fn container(&self) -> FormatId {
        self.format.format_info().format
    }

    /// How many of the decoded frames come before the sound, as far as the file says.
    fn stated_priming(&mut self, movie: Option<&SoundTrack>) -> u64 {
        let codec = self.codec.id();
        let by_container = match self.container() {
            FORMAT_ID_ISOMP4 => {
                movie.map(|track| (track.edit.start_seconds * f64::from(self.rate)).round() as u64)
            }
            FORMAT_ID_CAF if [CODEC_ID_AAC, CODEC_ID_OPUS].contains(&codec) => {
                self.track.delay.map(|delay| self.frames_in_ticks(delay.into()))
            }
            // The delay of Vorbis is its first packet, of which the decoder gives nothing.
            _ if codec == CODEC_ID_VORBIS => None,
            _ => self.survey.as_ref().map(|it| self.frames_in_nanoseconds(it.delay_nanoseconds)),
        };
        let metadata = self.format.metadata();
        let tags = metadata.current().filter(|_| codec == CODEC_ID_AAC);
        let by_tag = tags.and_then(|tags| priming::from_tags(&tags.media.tags));
        let stated = [by_container, by_tag].into_iter().flatten().find(|&frames| frames > 0);
        stated.unwrap_or(self.codec.pre_skip())
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        loop {
            let outcome = self.format.next_packet();
            // Whatever the reader makes of what follows a track's last packet, the survey knows.
            if let Some(survey) = &self.survey
                && !matches!(outcome, Ok(Some(_)))
                && self.packets_decoded >= survey.packets
            {
                self.was_cut_short = !survey.is_whole;
                return Ok(None);
            }
            match outcome {
                Ok(Some(packet)) if packet.track_id != self.track.id => {
                    self.others_start.get_or_insert(packet.pts.get().max(0));
                }
                Ok(None) if self.survey.is_some() => bail!("the rest of it cannot be reached"),
                Ok(packet) => return Ok(packet),
                // One Ogg stream has ended, and another is chained to it.
                Err(Error::ResetRequired) => {
                    (self.track, self.codec) = chained_track(&*self.format)?;
                    (self.next_time, self.priming_frames) = (None, self.codec.pre_skip());
                }
                Err(Error::IoError(error)) if error.kind() == ErrorKind::UnexpectedEof => {
                    self.was_cut_short |= self.declared_frames.is_none();
                    return Ok(None);
                }
                Err(error) => return Err(error.into()),
            }
        }
    }

    /// FLAC and Ogg readers pass over damage in silence, which would make all that follows early.
    fn check_for_gap(&mut self, packet: &Packet) -> Result<()> {
        if [FORMAT_ID_FLAC, FORMAT_ID_OGG].contains(&self.container()) {
            let start = packet.pts.get();
            ensure!(self.next_time.is_none_or(|time| start <= time), "some audio is missing");
            let frames = packet.trim_start.get() + packet.dur.get() + packet.trim_end.get();
            self.next_time = Some(start.saturating_add_unsigned(frames));
        }
        Ok(())
    }

    /// The MP3 reader marks all beyond the length as padding, even if that length is an estimate,
    /// or that of the first of two files that were joined.
    fn runs_past_its_length(&self, packet: &Packet) -> bool {
        let padded = |frames| frames + u64::from(self.track.padding.unwrap_or(0));
        self.container() == FORMAT_ID_MP3
            && self.declared_frames.is_none_or(|frames| packet.pts.get() >= padded(frames) as i64)
    }

    fn is_last(&self, packet: &Packet) -> bool {
        let end = packet.pts.get().saturating_add_unsigned(packet.dur.get());
        self.track.duration.is_some_and(|whole| whole.get() == end as u64)
    }

    /// How many of the latest packet's `frames` lie beyond the sound, and are not yet taken off.
    fn padding_frames(&self, packet: &Packet, frames: u64) -> u64 {
        if let Some(survey) = &self.survey {
            let padding = survey.padding_nanoseconds.get(&self.packets_decoded);
            return padding.map_or(0, |&time| self.frames_in_nanoseconds(time));
        }
        match self.container() {
            _ if self.codec.id() != CODEC_ID_OPUS => 0,
            FORMAT_ID_ISOMP4 if self.is_last(packet) => {
                frames.saturating_sub(self.frames_in_ticks(packet.dur.get()))
            }
            _ => self.frames_in_ticks(packet.trim_end.get()),
        }
    }

    fn decode(&mut self, samples: &mut Vec<f32>) -> Result<Option<usize>> {
        if let Some(channels) = self.dropouts.next(samples) {
            return Ok(Some(channels));
        }
        let Some(mut packet) = self.next_packet()? else {
            let is_whole = self.declared_frames == Some(self.frames_decoded);
            let is_wrong = is_whole && self.codec.fails_checksum();
            ensure!(!is_wrong, "the audio does not match its checksum");
            return Ok(None);
        };
        self.check_for_gap(&packet)?;
        if self.runs_past_its_length(&packet) {
            packet.trim_end = 0_u64.into();
        }
        if self.is_priming_due
            && (self.packets_decoded, self.priming_frames, self.codec.id()) == (0, 0, CODEC_ID_AAC)
        {
            self.priming_frames = priming::from_signature(&packet.data).unwrap_or(0);
        }
        let (rate, channels) = self.codec.decode(&packet, samples)?;
        ensure!(rate == self.rate, "the sample rate changes from {} to {rate} Hz", self.rate);
        let frames = (samples.len() / channels) as u64;
        self.frames_decoded += frames;
        self.packets_decoded += 1;
        // FFmpeg counts the last packet of ALAC in CAF as a full one.
        if self.container() == FORMAT_ID_CAF && self.is_last(&packet) {
            self.declared_frames = self.declared_frames.min(Some(self.frames_decoded));
        }

        if let Some(start) =
            self.others_start.filter(|_| self.survey.is_some() && self.packets_decoded == 1)
        {
            let late = packet.pts.get().saturating_sub(start) as f64 * self.tick_seconds()
                + self.seconds(self.priming_frames);
            self.dropouts.begin_after(if late > 2.0 * self.tick_seconds() { late } else { 0.0 });
        }

        let kept = frames.saturating_sub(self.padding_frames(&packet, frames));
        let unwanted = self.priming_frames.min(kept);
        self.priming_frames -= unwanted;
        samples.truncate(kept as usize * channels);
        samples.drain(..unwanted as usize * channels);
        if self.survey.is_some() {
            let start = packet.pts.get() as f64 * self.tick_seconds();
            self.dropouts.place(start..start + self.seconds(frames), rate, channels, samples)?;
        }
        Ok(Some(channels))
    }

    /// The unit of the track's times.
    fn tick_seconds(&self) -> f64 {
        let base = self.track.time_base.map(|base| (base.numer.get(), base.denom.get()));
        let (numerator, denominator) = base.unwrap_or((1, self.rate));
        f64::from(numerator) / f64::from(denominator)
    }

    fn frames_in_ticks(&self, ticks: u64) -> u64 {
        (ticks as f64 * self.tick_seconds() * f64::from(self.rate)).round() as u64
    }

    fn frames_in_nanoseconds(&self, nanoseconds: u64) -> u64 {
        (nanoseconds as f64 * 1e-9 * f64::from(self.rate)).round() as u64
    }

    fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.rate)
    }
}

fn open_container(path: &Path, movie: Option<&SoundTrack>) -> Result<Box<dyn FormatReader>> {
    let mut opening = Vec::new();
    File::open(path)?.take(unread::OPENING_BYTES).read_to_end(&mut opening)?;
    // This comes first, since the probe takes anything for MP3 in which it finds two such frames.
    if let Some(refusal) = unread::container(&opening) {
        return Err(refusal);
    }
    // If it may seek, the Matroska reader goes to the index at the end, which a cut file lacks.
    let file: Box<dyn MediaSource> = match (File::open(path)?, movie) {
        (file, Some(track)) => {
            let mut file = mp4::showing(file, track);
            file.rewind()?;
            Box::new(file)
        }
        (file, _) if opening.starts_with(&matroska::SIGNATURE) => {
            Box::new(ReadOnlySource::new(file))
        }
        (file, _) => Box::new(file),
    };
    let stream = MediaSourceStream::new(file, Default::default());
    symphonia::default::get_probe()
        .probe(&Default::default(), stream, Default::default(), Default::default())
        .map_err(|error| match error {
            Error::Unsupported(cause) if cause.contains("probe") => unread::unknown(),
            Error::Unsupported(cause) if !cause.contains("missing") => unread::variant(cause),
            Error::Unsupported(cause) | Error::DecodeError(cause) => {
                anyhow!("its header is damaged or cut short ({cause})")
            }
            _ => anyhow!("it is cut short, or {}", unread::unknown()),
        })
}

fn chained_track(format: &dyn FormatReader) -> Result<(Track, Codec)> {
    let track = format
        .default_track(TrackType::Audio)
        .context("a stream that is chained to it has no audio")?;
    Ok((track.clone(), Codec::of(track)?))
}

/// Turns a decoder's panic over a damaged file into an error.
fn without_panics<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let report_panic = panic::take_hook();
    panic::set_hook(Box::new(|_| {}));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    panic::set_hook(report_panic);
    outcome.unwrap_or_else(|_| bail!("it holds values that make no sense"))
}

impl Source for Decoder {
    fn rate(&self) -> u32 {
        self.rate
    }

    fn expected_frames(&self) -> Option<u64> {
        let whole_file = self.survey.as_ref().and(self.format.media_info().duration);
        self.track.num_frames.or(whole_file.map(|ticks| self.frames_in_ticks(ticks.get())))
    }

    fn next(&mut self, samples: &mut Vec<f32>) -> Result<Option<usize>> {
        without_panics(|| self.decode(samples))
            .with_context(|| format!("it is damaged at {:.3} s", self.seconds(self.frames_decoded)))
    }

    fn warning(&self) -> Option<String> {
        let read = self.seconds(self.frames_decoded);
        let on_length = match self.declared_frames {
            Some(declared) if declared > self.frames_decoded && !self.is_known_whole => {
                let declared = self.seconds(declared);
                Some(format!(
                    "it is cut short or damaged: {read:.3} s of {declared:.3} s were read"
                ))
            }
            _ => self.was_cut_short.then(|| {
                format!("it breaks off after {read:.3} s: the rest is missing or damaged")
            }),
        };
        on_length.into_iter().chain(self.dropouts.warning()).reduce(|a, b| format!("{a}; {b}"))
    }
}
