//! The notes that were heard: as a list with chord names, as JSON and as MIDI.

use std::collections::HashMap;
use std::io;

use midly::num::u28;
use midly::{Format, Header, MetaMessage, MidiMessage, Timing, TrackEvent, TrackEventKind};
use serde_json::{Value, json};

use super::melody::Found;
use crate::analysis::listener::Polyphony;
use crate::analysis::note_tracker::NoteEdge;
use crate::music::{Chord, KeySet, Tonality};

/// Notes that begin within this time are one chord. It covers an ordinary strum.
const STRUM_SECONDS: f64 = 0.12;
/// At 120 beats a minute, this makes a tick about half a millisecond.
const TICKS_PER_BEAT: u16 = 960;
/// Anything briefer is no note.
const SHORTEST_SECONDS: f64 = 0.0005;

#[derive(Clone, Copy)]
struct Note {
    key: u8,
    /// From 1 to 127.
    velocity: u8,
    start: f64,
    end: f64,
}

/// What sounds from one onset until the next, or until it has all ended.
struct Moment {
    start: f64,
    end: f64,
    keys: KeySet,
}

pub struct Transcript {
    polyphony: Polyphony,
    /// The key that it is spelt in, if one was found.
    key: Option<Tonality>,
    notes: Vec<Note>,
    /// The place in `notes` of each key's latest note.
    latest: HashMap<u8, usize>,
}

impl Transcript {
    pub fn new(polyphony: Polyphony, key: Option<Tonality>) -> Self {
        Self { polyphony, key, notes: Vec::new(), latest: HashMap::new() }
    }

    /// Takes an edge that the tracker told of at `now`.
    pub fn add(&mut self, now: f64, NoteEdge { key, velocity, age_seconds }: NoteEdge) {
        let seconds = (now - f64::from(age_seconds)).max(0.0);
        let latest = self.latest.get(&key).map(|&index| &mut self.notes[index]);
        match (velocity, latest) {
            (Some(velocity), before) => {
                let start = before.map_or(seconds, |before| seconds.max(before.end));
                self.latest.insert(key, self.notes.len());
                self.push(Found { key, velocity, start, end: start });
            }
            (None, Some(note)) => note.end = seconds.max(note.start),
            (None, None) => {}
        }
    }

    pub fn push(&mut self, Found { key, velocity, start, end }: Found) {
        self.notes.push(Note {
            key,
            velocity: (velocity * 127.0).round().clamp(1.0, 127.0) as u8,
            start,
            end,
        });
    }

    /// Puts the notes in order, once the last has ended.
    pub fn finish(&mut self) {
        self.latest.clear();
        self.notes.retain(|note| note.end - note.start > SHORTEST_SECONDS);
        self.notes.sort_by(|a, b| a.start.total_cmp(&b.start));
    }

    pub fn is_empty(&self) -> bool {
        self.notes.is_empty()
    }

    fn moments(&self) -> Vec<Moment> {
        let is_chords = self.polyphony == Polyphony::Chords;
        let (mut moments, mut sounding, mut rest) = (Vec::new(), Vec::new(), &self.notes[..]);
        while let Some(&Note { start, .. }) = rest.first() {
            let settled = start + STRUM_SECONDS;
            let count = if is_chords { rest.partition_point(|n| n.start <= settled) } else { 1 };
            sounding.retain(|note: &Note| is_chords && note.end > settled);
            sounding.extend(&rest[..count]);
            rest = &rest[count..];
            let silence = sounding.iter().map(|note| note.end).fold(start, f64::max);
            let keys = sounding.iter().fold(KeySet::EMPTY, |keys, n| keys | KeySet::of(n.key));
            let end = rest.first().map_or(silence, |next| silence.min(next.start));
            moments.push(Moment { start, end, keys });
        }
        moments
    }

    /// The `remark` ends the heading, so that every line after that is a row of the table.
    pub fn to_list(&self, remark: &str) -> String {
        let row = |start: &str, length: &str, chord: &str, notes: &str| match self.polyphony {
            Polyphony::Chords => format!("{start:>9} {length:>7}  {chord:<10} {notes}"),
            Polyphony::Single => format!("{start:>9} {length:>7}  {notes}"),
        };
        let key = self.key.unwrap_or_default();
        let mut rows = vec![row("start", "seconds", "chord", &format!("notes ({remark})"))];
        rows.extend(self.moments().into_iter().map(|Moment { start, end, keys }| {
            let milliseconds = (start * 1e3).round() as u64;
            let clock =
                format!("{}:{:06.3}", milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1e3);
            let chord = Chord::of(keys).map(|chord| key.spell_chord(chord)).unwrap_or_default();
            row(&clock, &format!("{:.3}", end - start), &chord, &key.spell_all(keys).join(" "))
        }));
        rows.join("\n")
    }

    pub fn to_json(&self) -> Value {
        let key = self.key.unwrap_or_default();
        let rounded = |seconds: f64| (seconds * 1e4).round() / 1e4;
        let notes = self.notes.iter().map(|note| {
            json!({
                "start": rounded(note.start),
                "end": rounded(note.end),
                "key": note.key,
                "name": key.spell(note.key),
                "velocity": note.velocity,
            })
        });
        let chords = self.moments().into_iter().filter_map(|Moment { start, end, keys }| {
            let name = key.spell_chord(Chord::of(keys)?);
            Some(json!({ "start": rounded(start), "end": rounded(end), "name": name, "notes": key.spell_all(keys) }))
        });
        json!({ "notes": notes.collect::<Value>(), "chords": chords.collect::<Value>() })
    }

    /// A format 0 file in which the notes keep their times in seconds, whatever the tempo.
    pub fn to_midi(&self, tempo_bpm: f64) -> io::Result<Vec<u8>> {
        let beat_microseconds = (60e6 / tempo_bpm).round();
        let ticks_per_second = 1e6 / beat_microseconds * f64::from(TICKS_PER_BEAT);
        let tick = |seconds: f64| (seconds * ticks_per_second).round() as u32;
        let edges = |note: &Note| {
            [(tick(note.start), note.velocity, note.key), (tick(note.end), 0, note.key)]
        };
        // Sorted thus, a repeated note ends before it begins again. One of no ticks would never end.
        let notes = self.notes.iter().map(edges).filter(|[on, off]| off.0 > on.0);
        let mut edges: Vec<_> = notes.flatten().collect();
        edges.sort_unstable();
        let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
        let tempo = meta(MetaMessage::Tempo((beat_microseconds as u32).into()));
        let (mut track, mut now) = (vec![tempo], 0);
        track.extend(
            self.key
                .map(Tonality::signature)
                .map(|(sharps, is_minor)| meta(MetaMessage::KeySignature(sharps, is_minor))),
        );
        for (tick, velocity, key) in edges {
            // A rest of hours at a quick tempo is more than one event can wait.
            while tick - now > u28::max_value() {
                track.push(TrackEvent { delta: u28::max_value(), ..tempo });
                now += u28::max_value().as_int();
            }
            let message = match velocity {
                0 => MidiMessage::NoteOff { key: key.into(), vel: 64.into() },
                _ => MidiMessage::NoteOn { key: key.into(), vel: velocity.into() },
            };
            let kind = TrackEventKind::Midi { channel: 0.into(), message };
            track.push(TrackEvent { delta: (tick - now).into(), kind });
            now = tick;
        }
        track.push(meta(MetaMessage::EndOfTrack));
        let header = Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into()));
        let mut file = Vec::new();
        midly::write_std(&header, [&track], &mut file)?;
        Ok(file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The ticks at which the file's notes begin and end.
    fn edges(start: f64, end: f64, tempo_bpm: f64) -> Vec<u32> {
        let mut transcript = Transcript::new(Polyphony::Single, None);
        transcript.notes.push(Note { key: 60, velocity: 100, start, end });
        let (file, mut now) = (transcript.to_midi(tempo_bpm).unwrap(), 0);
        let events = midly::Smf::parse(&file).unwrap().tracks.concat();
        let ticks = events.iter().filter_map(|event| {
            now += event.delta.as_int();
            matches!(event.kind, TrackEventKind::Midi { .. }).then_some(now)
        });
        ticks.collect()
    }

    #[test]
    fn the_quickest_tempo_keeps_a_long_rest_and_the_slowest_leaves_no_note_stuck() {
        assert_eq!(edges(72_000.0, 72_001.0, 1000.0), [1_152_000_000, 1_152_016_000]);
        assert_eq!(edges(1.0, 1.002, 10.0), [0; 0]);
    }
}
