//! Chooses among a file's audio tracks, and opens one with the reader that suits it.

use std::fs::File;
use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use symphonia::core::codecs::audio::well_known::CODEC_ID_AC3;

use super::decoder::Decoder;
use super::edited::Edited;
use super::mp4::{self, SoundTrack};
use super::pcm::Pcm;
use super::{Source, unread};

/// The track of this number, counted from one among those with audio. Without a number it is the one that
/// is marked as the default or, if that cannot be read, the first that can, and a remark says which.
pub fn open(
    path: &Path,
    number: Option<NonZeroUsize>,
) -> Result<(Box<dyn Source>, Option<String>)> {
    if let Some(pcm) = Pcm::open(File::open(path)?)? {
        let mut only = Some(Box::new(pcm) as Box<dyn Source>);
        return choose(&[true], number, |_| only.take().context("it has one audio track"));
    }
    match mp4::sound_tracks(&mut File::open(path)?).filter(|tracks| !tracks.is_empty()) {
        Some(tracks) => {
            let marks: Vec<_> = tracks.iter().map(|track| track.is_enabled).collect();
            choose(&marks, number, |index| open_in_movie(path, &tracks[index]))
        }
        None => {
            let (ids, marks): (Vec<_>, Vec<_>) = Decoder::audio_tracks(path)?.into_iter().unzip();
            choose(&marks, number, |index| Ok(Box::new(Decoder::open(path, ids[index], None)?)))
        }
    }
}

fn choose(
    marks: &[bool],
    number: Option<NonZeroUsize>,
    mut open: impl FnMut(usize) -> Result<Box<dyn Source>>,
) -> Result<(Box<dyn Source>, Option<String>)> {
    let count = marks.len();
    if let Some(number) = number {
        anyhow::ensure!(number.get() <= count, "there is no audio track {number}: it has {count}");
        return Ok((open(number.get() - 1)?, None));
    }
    let (mut order, mut refusal) = (Vec::from_iter(0..count), None);
    order.sort_by_key(|&index| !marks[index]);
    for index in order {
        match open(index) {
            Ok(source) => {
                let number = index + 1;
                return Ok((source, (count > 1).then(|| format!("of its {count} audio tracks, track {number} was used; --audio-track chooses"))));
            }
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    Err(refusal.unwrap_or_else(|| anyhow!("it has no audio track")))
}

fn open_in_movie(path: &Path, track: &SoundTrack) -> Result<Box<dyn Source>> {
    if matches!(&track.entry.kind, b"ac-3" | b"ec-3") {
        return Err(unread::codec(CODEC_ID_AC3));
    }
    Ok(match Pcm::open_in_movie(File::open(path)?, track)? {
        Some(pcm) => Box::new(Edited::new(Box::new(pcm), track.edit, false)),
        // A decoder takes the start off itself, as the encoder's delay.
        None => Box::new(Edited::new(
            Box::new(Decoder::open(path, track.id, Some(track))?),
            track.edit,
            true,
        )),
    })
}
