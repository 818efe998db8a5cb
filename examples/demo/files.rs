//! WAV and MIDI files.

use std::path::Path;

use anyhow::{Context, Result};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::phrase::RATE;
use crate::song::{self, BEAT_SECONDS, Chord, KeyChange, VELOCITY};

const TICKS_PER_BEAT: u16 = 480;

pub fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}

/// Part of a float file from `descant render`, in mono.
pub fn read_render(path: &Path, from_seconds: f32, most_seconds: f32) -> Result<Vec<f32>> {
    let mut file = hound::WavReader::open(path)?;
    let start = file.duration().min((from_seconds * RATE) as u32);
    let frames = (file.duration() - start).min((most_seconds * RATE) as u32);
    file.seek(start)?;
    let samples: Vec<f32> = file.samples().take(2 * frames as usize).collect::<Result<_, _>>()?;
    Ok(samples.chunks_exact(2).map(|frame| 0.5 * (frame[0] + frame[1])).collect())
}

pub fn write_audio(path: &Path, channels: &[&[f32]]) -> Result<()> {
    let spec = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: RATE as u32,
        bits_per_sample: 24,
        sample_format: hound::SampleFormat::Int,
    };
    let write = || {
        let mut file = hound::WavWriter::create(path, spec)?;
        for sample in (0..channels[0].len()).flat_map(|n| channels.iter().map(move |side| side[n]))
        {
            file.write_sample((sample.clamp(-1.0, 1.0) * 8_388_607.0).round() as i32)?;
        }
        file.finalize()
    };
    write().with_context(|| cannot_write(path))
}

pub fn write_midi(path: &Path, chords: &[Chord]) -> Result<()> {
    let tempo = MetaMessage::Tempo(((BEAT_SECONDS * 1e6).round() as u32).into());
    let (mut events, mut now) = (vec![(0, TrackEventKind::Meta(tempo))], 0);
    for KeyChange { beat, key, is_down } in song::key_changes(chords) {
        let tick = (beat * f32::from(TICKS_PER_BEAT)).round() as u32;
        let vel = if is_down { VELOCITY } else { 0 }.into();
        let message = MidiMessage::NoteOn { key: key.into(), vel };
        events.push((tick - now, TrackEventKind::Midi { channel: 0.into(), message }));
        now = tick;
    }
    events.push((0, TrackEventKind::Meta(MetaMessage::EndOfTrack)));
    let track = events.into_iter().map(|(delta, kind)| TrackEvent { delta: delta.into(), kind });
    let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into()));
    Smf { header, tracks: vec![track.collect()] }.save(path).with_context(|| cannot_write(path))
}
