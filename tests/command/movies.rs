//! Sound in films and recordings of broadcasts: its track, its encoding and its place.

use crate::audio_files::{error_db, fixture, sweep};
use crate::common::*;
use crate::studio::Studio;

fn replaced(file: &[u8], old: &[u8], after: usize, new: &[u8]) -> Vec<u8> {
    let at = file.windows(old.len()).rposition(|bytes| bytes == old).unwrap() + after;
    [&file[..at], new, &file[at + new.len()..]].concat()
}

#[test]
fn sound_that_starts_after_the_picture_keeps_its_place() {
    let studio = Studio::new();
    // Matroska's times are whole milliseconds, and FFmpeg 5 moves the picture by a part of Opus's delay.
    for (extension, most_error_seconds) in [("late.mp4", 0.0), ("late.mkv", 0.002)] {
        studio.write("film", fixture(extension));
        let (audio, printed) = studio.decode("film");
        let (start, reach) =
            (audio.rate as usize / 4, samples(most_error_seconds, audio.rate as f32));
        let errors = (start - reach..=start + reach)
            .filter(|start| start + audio.rate as usize / 2 <= audio.left.len());
        let least = errors
            .map(|start| error_db(&audio.left[start..], &sweep(audio.rate)))
            .fold(0.0, f32::min);
        assert!(
            least < -20.0 && !printed.err.contains("warning"),
            "{extension}: {least} dB {}",
            printed.err
        );
    }
}

#[test]
fn an_edit_gives_the_start_and_the_length() {
    let studio = Studio::new();
    // The length is in the movie's ticks, and the start in the track's.
    for (extension, movie_ticks_a_second) in [("be.mov", 1_000), ("alac.m4a", 16_000_u32)] {
        let edit = [movie_ticks_a_second / 5, 1_600].map(u32::to_be_bytes).concat();
        studio.write("film", replaced(&fixture(extension), b"elst", 12, &edit));
        let (audio, printed) = studio.decode("film");
        assert_eq!(audio.left.len(), 3_200, "{extension}");
        assert!(
            error_db(&audio.left, &sweep(16_000)[1_600..4_800]) < -75.0
                && !printed.err.contains("warning")
        );
    }
}

#[test]
fn the_byte_order_is_taken_from_quicktimes_enda_and_from_mp4s_pcmc() {
    let (studio, big) = (Studio::new(), fixture("be.mov"));
    // The same entry as ISO's: version 0's fields, and then a box over the rest.
    let iso = |is_little: u8| {
        let settings = [&14_u32.to_be_bytes()[..], b"pcmC\0\0\0\0", &[is_little, 24]].concat();
        let entry = big.windows(8).position(|bytes| bytes == b"in24\0\0\0\0").unwrap();
        [&big[..entry], b"ipcm", &big[entry + 4..entry + 32], &settings, &big[entry + 46..]]
            .concat()
    };
    for (file, is_right) in
        [(iso(0), true), (iso(1), false), (replaced(&big, b"enda", 4, &[0, 1]), false)]
    {
        studio.write("film", file);
        assert_eq!(error_db(&studio.decode("film").0.left, &sweep(16_000)) < -75.0, is_right);
    }
}

#[test]
fn the_default_track_or_the_only_readable_one_is_taken_and_named_and_another_can_be_chosen() {
    let studio = Studio::new();
    for extension in ["second.mp4", "second.mka"] {
        studio.write("film", fixture(extension));
        let (audio, printed) = studio.decode("film");
        assert!(error_db(&audio.left, &sweep(16_000)) < -75.0, "{extension}");
        assert!(printed.err.contains("of its 2 audio tracks, track 2 was used"), "{}", printed.err);
    }
    assert_eq!(studio.decode("film --audio-track 1").0.left, [0.0; 1_600]);
    studio.refuses("notes film --audio-track 3", &["no audio track 3: it has 2"]);
}

#[test]
fn a_broadcast_wavs_place_goes_to_the_mix_and_the_stems_at_their_rate() {
    let studio = Studio::new();
    studio.write_audio("plain.wav", RATE, &[&vowel(220.0, 0.1, RATE)]);
    let (plain, hour) = (studio.read("plain.wav"), 3_600 * 48_000_u64);
    let stamp =
        [&b"bext"[..], &602_u32.to_le_bytes(), &[0; 338], &hour.to_le_bytes(), &[0; 256]].concat();
    for file in [[&plain[..12], &stamp, &plain[12..]].concat(), [&plain[..], &stamp].concat()] {
        studio.write("take.wav", file);
        studio.render("take.wav -p thirds --rate 96000 --stems stems");
        for output in ["out.wav", "stems/part1.wav"].map(|name| studio.read(name)) {
            let at = output.windows(4).position(|bytes| bytes == b"bext").unwrap() + 8 + 338;
            assert_eq!(output[at..at + 8], (2 * hour).to_le_bytes());
        }
    }
}

#[test]
fn pcm_is_read_from_every_fragment() {
    let studio = Studio::new();
    studio.write("film", fixture("fragments.mov"));
    let (audio, printed) = studio.decode("film");
    assert_eq!(audio.left.len(), 8_000);
    assert!(error_db(&audio.left, &sweep(16_000)) < -75.0 && !printed.err.contains("warning"));
}
