//! Plays a phrase through Descant's Rust API, as a host would.

use descant::{Event, ParamError, Processor, Settings};

use crate::phrase::{Phrase, RATE};
use crate::song::{self, BEAT_SECONDS, KeyChange, VELOCITY};

/// What differs from the neutral preset: the lead stays in, and the harmony is a small group.
const PATCH: [(&str, &str); 7] = [
    ("mix", "60 %"),
    ("spread", "70 %"),
    ("humanize", "30 %"),
    ("vibrato", "50 %"),
    ("attack", "20 ms"),
    ("release", "150 ms"),
    ("output", "+2 dB"),
];

/// Cuts the audio at each event, and takes the latency off the front.
pub fn harmonize(Phrase { voice, chords, key, .. }: &Phrase) -> Result<[Vec<f32>; 2], ParamError> {
    let mut settings = Settings::default();
    for (id, value) in PATCH {
        settings.set(id, value)?;
    }
    settings.set("reference", &key.reference_hz.to_string())?;
    let mut processor = Processor::new(RATE, &settings);
    let latency = processor.latency_samples();
    let mut left = voice.clone();
    left.resize(voice.len() + latency + processor.tail_samples().unwrap_or(0), 0.0);
    let mut right = left.clone();

    let mut done = 0;
    for KeyChange { beat, key, is_down } in song::key_changes(chords) {
        let due = (beat * BEAT_SECONDS * RATE).round() as usize;
        processor.process(&mut left[done..due], &mut right[done..due], None, |_, _| {});
        let velocity = if is_down { f32::from(VELOCITY) / 127.0 } else { 0.0 };
        processor.handle(Event::NoteOn { channel: 0, key, velocity });
        done = due;
    }
    processor.process(&mut left[done..], &mut right[done..], None, |_, _| {});
    Ok([left.split_off(latency), right.split_off(latency)])
}
