//! Stereo WAV, which becomes RF64 (EBU Tech 3306) when it outgrows 4 GB.

use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use crate::dsp::Noise;
use crate::files::WholeFile;

/// The format tags of integer and of floating-point samples.
pub const PCM_TAG: u16 = 1;
pub const FLOAT_TAG: u16 = 3;
/// The size of a broadcast WAV file's `bext` chunk (EBU Tech 3285), and where in it the file's place is.
const BEXT_BYTES: usize = 602;
pub const TIME_REFERENCE_PLACE: usize = 338;
const CHANNELS: u16 = 2;
const BUFFER_BYTES: usize = 1 << 16;

/// How samples are stored.
#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum SampleFormat {
    /// 16 bits, with dither
    #[value(name = "16")]
    Bits16,
    /// 24 bits, with dither
    #[value(name = "24")]
    Bits24,
    /// 32-bit floating point
    #[value(alias = "32")]
    Float,
}

impl SampleFormat {
    fn bits(self) -> u16 {
        match self {
            Self::Bits16 => 16,
            Self::Bits24 => 24,
            Self::Float => 32,
        }
    }
}

/// A file being written.
pub struct WavWriter<W: Write = WholeFile> {
    file: BufWriter<W>,
    pub rate: u32,
    format: SampleFormat,
    time_reference: Option<u64>,
    dither: Noise,
    /// How many frames have been written.
    pub frames: u64,
    /// The largest sample so far, before any clipping.
    pub peak: f32,
    /// How many samples were beyond full scale.
    pub overs: u64,
}

impl WavWriter {
    /// Begins a file that appears only when it is finished.
    #[cfg(any(test, feature = "standalone"))]
    pub fn create(path: &Path, rate: u32, format: SampleFormat) -> io::Result<Self> {
        Self::new(WholeFile::create(path)?, rate, format)
    }

    /// The same for one that may state its place on a timeline, in frames from midnight.
    pub fn create_at(
        path: &Path,
        rate: u32,
        format: SampleFormat,
        time_reference: Option<u64>,
    ) -> io::Result<Self> {
        Self::begin(WholeFile::create(path)?, rate, format, time_reference)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        self.file.into_inner()?.finish()
    }
}

impl<W: Write + Seek> WavWriter<W> {
    #[cfg(any(test, feature = "standalone"))]
    pub fn new(file: W, rate: u32, format: SampleFormat) -> io::Result<Self> {
        Self::begin(file, rate, format, None)
    }

    fn begin(
        file: W,
        rate: u32,
        format: SampleFormat,
        time_reference: Option<u64>,
    ) -> io::Result<Self> {
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);
        // The header is written again at the end.
        file.rewind().map_err(|_| io::Error::other("WAV needs a file, not a pipe"))?;
        file.write_all(&header(rate, format, 0, time_reference))?;
        Ok(Self {
            file,
            rate,
            format,
            time_reference,
            dither: Noise::new(1),
            frames: 0,
            peak: 0.0,
            overs: 0,
        })
    }

    /// The same with other dither, so that the noise of files which are played together does not pile up.
    pub fn with_dither_seed(self, seed: u32) -> Self {
        Self { dither: Noise::new(seed), ..self }
    }

    pub fn write(&mut self, frame: [f32; 2]) -> io::Result<()> {
        for sample in frame {
            self.peak = self.peak.max(sample.abs());
            self.overs += u64::from(sample.abs() > 1.0);
            let bytes = match self.format {
                SampleFormat::Float => sample.to_le_bytes(),
                _ => self.quantise(sample).to_le_bytes(),
            };
            self.file.write_all(&bytes[..usize::from(self.format.bits() / 8)])?;
        }
        self.frames += 1;
        Ok(())
    }

    /// Rounds with triangular dither, which leaves steady noise in place of distortion.
    /// Digital silence stays silent.
    fn quantise(&mut self, sample: f32) -> i32 {
        if sample == 0.0 {
            return 0;
        }
        let full_scale = f64::from(1 << (self.format.bits() - 1));
        let dither = 0.5 * f64::from(self.dither.sample() + self.dither.sample());
        (f64::from(sample) * full_scale + dither).round().clamp(-full_scale, full_scale - 1.0)
            as i32
    }

    /// Makes the file whole as far as it goes, and gives it. The samples are written before the header that counts them.
    pub fn flush(&mut self) -> io::Result<&W> {
        let end = self.file.stream_position()?;
        self.file.rewind()?;
        self.file.write_all(&header(self.rate, self.format, self.frames, self.time_reference))?;
        self.file.seek(SeekFrom::Start(end))?;
        Ok(self.file.get_ref())
    }
}

/// Everything before the samples. Its size does not depend on their number.
pub fn header(
    rate: u32,
    format: SampleFormat,
    frames: u64,
    time_reference: Option<u64>,
) -> Vec<u8> {
    let chunk = |id: &[u8; 4], contents: &[u8]| {
        [id, &(contents.len() as u32).to_le_bytes(), contents].concat()
    };
    let short = |size: u64| u32::try_from(size).unwrap_or(u32::MAX).to_le_bytes();
    let (is_float, frame_bytes) = (format == SampleFormat::Float, CHANNELS * format.bits() / 8);
    let fields = [
        &if is_float { FLOAT_TAG } else { PCM_TAG }.to_le_bytes()[..],
        &CHANNELS.to_le_bytes(),
        &rate.to_le_bytes(),
        &(rate * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        &format.bits().to_le_bytes(),
        // Whatever is not integer PCM must state an extension, here empty, and count its frames.
        if is_float { &[0, 0] } else { &[] },
    ];
    let mut description = chunk(b"fmt ", &fields.concat());
    if is_float {
        description.extend(chunk(b"fact", &short(frames)));
    }
    if let Some(frames) = time_reference {
        let mut fields = [0; BEXT_BYTES];
        fields[TIME_REFERENCE_PLACE..][..8].copy_from_slice(&frames.to_le_bytes());
        description.splice(..0, chunk(b"bext", &fields));
    }

    let room_for_long_sizes = chunk(b"JUNK", &[0; 28]);
    let data_bytes = frames * u64::from(frame_bytes);
    let file_bytes = (4 + room_for_long_sizes.len() + description.len() + 8) as u64 + data_bytes;
    let (id, sizes, data_size) = if file_bytes < u64::from(u32::MAX) {
        (b"RIFF", room_for_long_sizes, short(data_bytes))
    } else {
        let long = [file_bytes, data_bytes, frames].map(u64::to_le_bytes).concat();
        (b"RF64", chunk(b"ds64", &[&long[..], &[0; 4]].concat()), short(u64::MAX))
    };
    [&id[..], &short(file_bytes), b"WAVE", &sizes, &description, b"data", &data_size].concat()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::{RATE, amplitude_at, rms, sine};

    fn through_16_bits(signal: &[f32]) -> (Vec<f32>, u64) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("out.wav");
        let mut writer = WavWriter::create(&path, RATE as u32, SampleFormat::Bits16).unwrap();
        signal.iter().for_each(|&sample| writer.write([sample, 0.0]).unwrap());
        let overs = writer.overs;
        writer.finish().unwrap();
        let samples = hound::WavReader::open(path).unwrap().into_samples::<i16>();
        (samples.step_by(2).map(|step| f32::from(step.unwrap())).collect(), overs)
    }

    #[test]
    fn dither_keeps_a_tone_smaller_than_one_step_and_adds_half_a_step_of_noise() {
        let tone = sine(1000.0, 0.4 / 32_768.0, 2.0, RATE);
        let (steps, _) = through_16_bits(&tone);
        assert!((amplitude_at(&steps, 1000.0, RATE) - 0.4).abs() < 0.02);
        assert!(amplitude_at(&steps, 3000.0, RATE) < 0.02);
        let error: Vec<_> = steps.iter().zip(&tone).map(|(y, x)| y - x * 32_768.0).collect();
        assert!((rms(&error) - 0.5).abs() < 0.02, "{}", rms(&error));
    }

    #[test]
    fn overs_are_counted_and_clip_without_wrapping_round() {
        assert_eq!(through_16_bits(&[1.5, -1.5, 0.0]), (vec![32_767.0, -32_768.0, 0.0], 2));
    }
}
