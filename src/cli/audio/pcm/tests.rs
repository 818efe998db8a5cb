use std::io::Cursor;

use anyhow::bail;
use proptest::prelude::*;

use super::wave::*;
use super::*;
use crate::files::damaged;
use crate::wav::{FLOAT_TAG, PCM_TAG};

/// What every file here holds, in one channel.
const SAMPLES: [f32; 9] = [0.0, 0.5, -0.5, -1.0, 0.25, 0.125, -0.75, 0.0, 0.875];

fn chunk(id: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [id, &(contents.len() as u32).to_le_bytes()[..], contents].concat()
}

fn format(tag: u16, bits: u16, sample_bytes: u16) -> Vec<u8> {
    let fields = [tag, 1, 48_000, 0, 0, 0, sample_bytes, bits];
    fields.into_iter().flat_map(u16::to_le_bytes).collect()
}

fn integers(bytes: usize) -> Vec<u8> {
    let whole = SAMPLES.map(|sample| ((sample * 128.0) as i64) << 56);
    whole.iter().flat_map(|word| word.to_le_bytes()[8 - bytes..].to_vec()).collect()
}

fn riff(chunks: &[&[u8]]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat())
}

fn plain(format: &[u8], data: &[u8]) -> Vec<u8> {
    riff(&[&chunk(b"fmt ", format), &chunk(b"data", data)])
}

fn read(file: &[u8]) -> Result<(Vec<f32>, Option<String>)> {
    let Some(mut wave) = Pcm::open(Cursor::new(file))? else { bail!("another kind") };
    let (mut all, mut samples) = (Vec::new(), Vec::new());
    while wave.next(&mut samples)?.is_some() {
        all.extend_from_slice(&samples);
    }
    Ok((all, wave.warning()))
}

fn assert_reads_cleanly(file: &[u8]) {
    assert_eq!(read(file).unwrap(), (SAMPLES.to_vec(), None), "{}", file.escape_ascii());
}

#[test]
fn every_sample_format_gives_the_same_values() {
    let unsigned: Vec<_> = integers(1).iter().map(|byte| byte ^ 0x80).collect();
    assert_reads_cleanly(&plain(&format(PCM_TAG, 8, 1), &unsigned));
    for (bits, bytes) in [(12, 2), (16, 2), (20, 3), (24, 3), (24, 4), (32, 4), (64, 8)] {
        assert_reads_cleanly(&plain(&format(PCM_TAG, bits, bytes), &integers(bytes.into())));
    }
    let floats = SAMPLES.map(f32::to_le_bytes).concat();
    assert_reads_cleanly(&plain(&format(FLOAT_TAG, 32, 4), &floats));
    let doubles = SAMPLES.map(|sample| f64::from(sample).to_le_bytes()).concat();
    assert_reads_cleanly(&plain(&format(FLOAT_TAG, 64, 8), &doubles));
    let extension = [[22, 0, 32, 0, 4, 0, 0, 0, 3, 0, 0, 0], [0x55; 12]].concat();
    assert_reads_cleanly(&plain(&[format(EXTENSIBLE_TAG, 32, 4), extension].concat(), &floats));
}

#[test]
fn twenty_four_bits_at_the_bottom_of_four_bytes_are_not_48_db_too_quiet() {
    let data = [0x40_0001, -0x20_0000].map(i32::to_le_bytes).concat();
    let (samples, _) = read(&plain(&format(PCM_TAG, 24, 4), &data)).unwrap();
    assert_eq!(samples, [0.5 + 0.5_f32.powi(23), -0.25]);
}

#[test]
fn other_chunks_are_passed_over_wherever_they_lie_and_however_they_are_padded() {
    let (format, data) = (chunk(b"fmt ", &format(PCM_TAG, 24, 3)), chunk(b"data", &integers(3)));
    let odd = chunk(b"bext", b"odd");
    assert_reads_cleanly(&riff(&[&odd, &[0], &format, &odd, &[0], &data, &[0], &odd, &[0]]));
    assert_reads_cleanly(&riff(&[&odd, &format, &odd, &data, &odd]));
    assert_reads_cleanly(&riff(&[&data, &[0], &format]));
    assert_reads_cleanly(&[&riff(&[&format, &data, &[0]])[..], b"TAG", &[b'a'; 125]].concat());
}

#[test]
fn rf64_and_big_endian_files_are_read() {
    let sizes = [0, 18, 9].map(u64::to_le_bytes).concat();
    let format = chunk(b"fmt ", &format(PCM_TAG, 16, 2));
    let (ds64, after) = (chunk(b"ds64", &sizes), chunk(b"axml", b"<a/>"));
    let mut file = riff(&[&ds64, &format, b"data\xff\xff\xff\xff", &integers(2), &after]);
    file[..4].copy_from_slice(b"RF64");
    assert_reads_cleanly(&file);

    let header =
        b"RIFX\0\0\0\x36WAVEfmt \0\0\0\x10\0\x01\0\x01\0\0\xbb\x80\0\x01\x77\0\0\x02\0\x10";
    let data = SAMPLES.map(|sample| ((sample * 32_768.0) as i16).to_be_bytes()).concat();
    assert_reads_cleanly(&[&header[..], b"data\0\0\0\x12", &data].concat());
}

#[test]
fn a_take_whose_recorder_died_is_read_to_its_end_with_a_warning() {
    for declared in [0, 4, 1000, 0x7FFF_FFFF, u32::MAX] {
        let mut file = plain(&format(PCM_TAG, 16, 2), &integers(2));
        file[4..8].fill(0);
        file[40..44].copy_from_slice(&declared.to_le_bytes());
        let (samples, warning) = read(&file).unwrap();
        assert_eq!(samples, SAMPLES, "{declared}");
        assert!(warning.unwrap().contains("header gives"));
    }
}

#[test]
fn a_header_that_makes_no_sense_is_refused_with_the_cause() {
    let good = plain(&format(PCM_TAG, 16, 2), &integers(2));
    for (file, cause) in [
        (good[..30].to_vec(), "no `fmt` chunk"),
        (good[..38].to_vec(), "no `data` chunk"),
        (plain(&format(PCM_TAG, 16, 0), &[]), "16 bits in 0 bytes"),
        (plain(&format(FLOAT_TAG, 24, 3), &[]), "24 bits in 3 bytes"),
        ([&good[..22], &[0, 0], &good[24..]].concat(), "0 channels"),
        (plain(&format(0x55, 0, 1), &[]), "MP3 inside a WAV file, which Descant does not read"),
        (plain(&format(0x1234, 0, 1), &[]), "format tag 0x1234, which Descant does not read"),
        (aiff(b"ima4", &[]), "compression `ima4`, which Descant does not read"),
    ] {
        assert!(read(&file).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn telephone_bytes_expand_as_g711_says() {
    for (tag, bytes, steps) in [
        (MU_LAW_TAG, [0xFF, 0xFE, 0x80, 0x00], [0.0, 8.0, 32_124.0, -32_124.0]),
        (A_LAW_TAG, [0xD5, 0x55, 0xAA, 0x2A], [8.0, -8.0, 32_256.0, -32_256.0]),
    ] {
        let (samples, _) = read(&plain(&format(tag, 8, 1), &bytes)).unwrap();
        assert_eq!(samples, steps.map(|steps| steps / 32_768.0));
    }
}

/// Nine samples of 16 bits at 48 kHz, after an offset of two bytes.
fn aiff(compression: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let common = b"FORM\0\0\0\0AIFCCOMM\0\0\0\x16\0\x01\0\0\0\x09\0\x10\x40\x0e\xbb\x80";
    let size = (10 + data.len() as u32).to_be_bytes();
    [&common[..], &[0; 6], compression, b"SSND", &size, &[0, 0, 0, 2], &[0; 6], data].concat()
}

fn caf(data_size: i64) -> Vec<u8> {
    let fields = [2_u32, 2, 1, 1, 16].map(u32::to_be_bytes).concat();
    let description = [&48_000_f64.to_be_bytes()[..], b"lpcm", &fields].concat();
    let opening = b"caff\0\x01\0\0desc\0\0\0\0\0\0\0\x20";
    [&opening[..], &description, b"data", &data_size.to_be_bytes(), &[0; 4], &integers(2)].concat()
}

#[test]
fn aiff_and_caf_are_read_whole_or_as_far_as_they_go() {
    let floats = SAMPLES.map(f32::to_be_bytes).concat();
    for file in [aiff(b"sowt", &integers(2)), aiff(b"FL32", &floats), caf(22), caf(-1)] {
        assert_reads_cleanly(&file);
        assert_eq!(Pcm::open(Cursor::new(file)).unwrap().unwrap().rate(), 48_000);
    }
    for file in [aiff(b"sowt", &integers(2)), caf(22)] {
        let (samples, warning) = read(&file[..file.len() - 3]).unwrap();
        assert!(samples == SAMPLES[..7] && warning.is_some());
    }
}

fn with_every_kind_of_chunk() -> Vec<u8> {
    let ds64 = chunk(b"ds64", &[0, 36, 9].map(u64::to_le_bytes).concat());
    let extension = [22, 0, 24, 0, 4, 0, 0, 0, 1, 0, 0, 0].to_vec();
    let format = chunk(b"fmt ", &[format(EXTENSIBLE_TAG, 32, 4), extension].concat());
    let odd = chunk(b"bext", b"odd");
    riff(&[&ds64, &format, &odd, &[0], b"data\xff\xff\xff\xff", &integers(4), &odd])
}

proptest! {
    #[test]
    fn no_damage_makes_it_panic_or_invent_audio(
        file in prop_oneof![damaged(with_every_kind_of_chunk()), damaged(aiff(b"sowt", &integers(2))), damaged(caf(22))],
    ) {
        if let Ok((samples, _)) = read(&file) {
            prop_assert!(samples.len() < file.len());
        }
    }
}

/// On Windows the file would not be sparse, and would really take 4 GB.
#[cfg(unix)]
#[test]
fn a_bounce_past_four_gigabytes_keeps_its_length() {
    use std::io::Write;

    use crate::wav::{SampleFormat, header};

    for (frames, id) in [((1 << 29) - 20, b"RIFF"), ((1 << 29) - 1, b"RF64"), (1 << 30, b"RF64")] {
        let header = header(48_000, SampleFormat::Float, frames, None);
        assert!(header.starts_with(id));
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(&header).unwrap();
        file.set_len(header.len() as u64 + 8 * frames).unwrap();
        let wave = Pcm::open(file).unwrap().unwrap();
        assert_eq!((wave.expected_frames(), wave.warning()), (Some(frames), None));
    }
}
