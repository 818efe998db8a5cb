//! A recording as a standard MIDI file.

use midly::num::{u24, u28};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::midi_controls::{MidiControls, seven_bits};
use super::{Action, OpenNotes, Recording};
use crate::midi::{CHANNELS, Change, Expression, Scope};
use crate::music::{KeySet, Tonality};
use crate::voices::{PARTS, PartsFrom};

const TICKS_PER_BEAT: u16 = 960;
/// The release velocity of a keyboard that measures none.
const PLAIN_RELEASE: u8 = 64;

/// What a file says of the music beside its notes.
#[derive(Clone, Copy)]
pub enum Mark {
    Tempo { bpm: f32 },
    Key(Tonality),
}

impl Recording {
    /// A format 1 file at the recording's tempo and in a `key`, with a track for each part that has notes.
    /// The notes have their places in the song.
    pub fn to_midi(&self, parts_from: PartsFrom, key: Tonality) -> Vec<u8> {
        let marks = [(0.0, Mark::Tempo { bpm: self.tempo_bpm }), (0.0, Mark::Key(key))];
        self.without_slips(parts_from).to_midi_with(parts_from, &marks)
    }

    /// The same with other `marks` written over its beats, in order, each with the quarter note at which it begins.
    pub fn to_midi_with(&self, parts_from: PartsFrom, marks: &[(f64, Mark)]) -> Vec<u8> {
        let beat =
            |bpm: f32| ((60e6 / f64::from(bpm)).round() as u32).clamp(1, u24::max_value().as_int());
        let (beat_microseconds, mut last_tick) = (beat(self.tempo_bpm), 0);
        let event = |&(quarters, mark): &(f64, Mark)| {
            let tick = ((quarters * f64::from(TICKS_PER_BEAT)).round() as u32).max(last_tick);
            let delta =
                (tick - std::mem::replace(&mut last_tick, tick)).min(u28::max_value().as_int());
            let message = match mark {
                Mark::Tempo { bpm } => MetaMessage::Tempo(beat(bpm).into()),
                Mark::Key(key) => MetaMessage::KeySignature(key.signature().0, key.signature().1),
            };
            TrackEvent { delta: delta.into(), ..at_once(message) }
        };
        let names: [String; PARTS] = std::array::from_fn(|part| format!("Part {}", part + 1));
        let mut tracks = vec![Vec::from_iter(marks.iter().map(event))];
        tracks[0].push(at_once(MetaMessage::EndOfTrack));
        for (part, name) in self.split(parts_from).iter().zip(&names) {
            tracks.extend((!part.is_empty()).then(|| part.track(name, beat_microseconds)));
        }
        let header = Header::new(Format::Parallel, Timing::Metrical(TICKS_PER_BEAT.into()));
        let mut bytes = Vec::new();
        Smf { header, tracks }
            .write(&mut bytes)
            .expect("tracks of a recording's size always fit in a MIDI file");
        bytes
    }

    fn track<'a>(&self, name: &'a str, beat_microseconds: u32) -> Vec<TrackEvent<'a>> {
        let (mut track, mut last_tick) =
            (vec![at_once(MetaMessage::TrackName(name.as_bytes()))], 0);
        let mut add = |microseconds: u32, kind| {
            let in_song = (self.start_microseconds + i64::from(microseconds)) as f64;
            let tick =
                (in_song / f64::from(beat_microseconds) * f64::from(TICKS_PER_BEAT)).round() as u64;
            let delta = (tick - last_tick).min(u28::max_value().as_int().into());
            track.push(TrackEvent { delta: (delta as u32).into(), kind });
            last_tick = tick;
        };
        let mut channels: Vec<_> =
            (0..CHANNELS as u8).map(|it| MidiControls::new(self, it)).collect();
        let midi = |channel: u8, message| TrackEventKind::Midi { channel: channel.into(), message };
        for (channel, controls) in (0..).zip(&channels) {
            controls.preamble().for_each(|message| add(0, midi(channel, message)));
        }
        let mut open = OpenNotes::default();
        for cue in &self.cues {
            write(cue.action, &mut open, &mut channels, &mut |channel, message| {
                add(cue.microseconds, midi(channel, message));
            });
        }
        for (channel, keys) in (0..).zip(open.0) {
            keys.iter().for_each(|key| add(self.length_microseconds, midi(channel, note_off(key))));
        }
        add(self.length_microseconds, TrackEventKind::Meta(MetaMessage::EndOfTrack));
        track
    }
}

fn at_once(message: MetaMessage) -> TrackEvent {
    TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) }
}

/// Gives the messages for an action, each with its channel.
fn write(
    action: Action,
    open: &mut OpenNotes,
    channels: &mut [MidiControls],
    emit: &mut dyn FnMut(u8, MidiMessage),
) {
    let channel = match action {
        Action::On(note, _) | Action::Off(note) => note.channel,
        Action::Bend(channel, _) | Action::Express(Scope { channel, .. }, ..) => channel,
    };
    let (open, controls) = (&mut open.0[usize::from(channel)], &mut channels[usize::from(channel)]);
    let mut emit = |message| emit(channel, message);
    // A key struck again under the pedal needs a note-off first.
    if let Action::On(note, _) | Action::Off(note) = action
        && open.contains(note.key)
    {
        open.remove(note.key);
        emit(note_off(note.key));
    }
    match action.change() {
        Change::Strike(note, velocity) => {
            controls.forget_note().for_each(&mut emit);
            open.insert(note.key);
            emit(MidiMessage::NoteOn {
                key: note.key.into(),
                vel: seven_bits(velocity).max(1).into(),
            });
        }
        Change::Bend(_, amount) => emit(controls.bend(amount)),
        Change::Express(Scope { key, .. }, kind, value) => match key {
            Some(key) if kind == Expression::Pressure => {
                emit(MidiMessage::Aftertouch { key: key.into(), vel: seven_bits(value).into() });
            }
            Some(key) if *open != KeySet::of(key) => {}
            _ => emit(controls.express(key.is_some(), kind, value)),
        },
        _ => {}
    }
}

fn note_off(key: u8) -> MidiMessage {
    MidiMessage::NoteOff { key: key.into(), vel: PLAIN_RELEASE.into() }
}

#[cfg(test)]
mod tests {
    use midly::PitchBend;

    use super::*;
    use crate::midi::Event;
    use crate::music::{PitchClass, Scale};

    #[test]
    fn notes_fall_on_their_beats_and_each_has_its_note_off() {
        let strike = Event::NoteOn { channel: 2, key: 60, velocity: 100.0 / 127.0 };
        let played = [
            (0.0, Event::Controller { channel: 2, number: 64, value: 127 }),
            (0.6, strike),
            (0.7, Event::NoteOff { channel: Some(2), key: Some(60) }),
            (1.2, strike),
            (2.4, Event::Bend { channel: 2, amount: 0.5 }),
        ];
        let bytes = Recording::from_events(played, 100.0)
            .unwrap()
            .to_midi(PartsFrom::Pitch, Tonality::new(PitchClass::G, Scale::Minor));
        let file = Smf::parse(&bytes).unwrap();
        let midi = |message| TrackEventKind::Midi { channel: 2.into(), message };
        let on = midi(MidiMessage::NoteOn { key: 60.into(), vel: 100.into() });
        let off = midi(MidiMessage::NoteOff { key: 60.into(), vel: 64.into() });
        let expected = [
            (0, TrackEventKind::Meta(MetaMessage::TrackName(b"Part 1"))),
            (960, on),
            (960, off),
            (0, on),
            (1920, midi(MidiMessage::PitchBend { bend: PitchBend::from_int(4096) })),
            (0, off),
            (0, TrackEventKind::Meta(MetaMessage::EndOfTrack)),
        ];
        let found: Vec<_> =
            file.tracks[1].iter().map(|event| (event.delta.as_int(), event.kind)).collect();
        assert_eq!(found, expected);
        assert_eq!(file.tracks.len(), 2);
        assert_eq!(file.tracks[0][0], at_once(MetaMessage::Tempo(600_000.into())));
        assert_eq!(file.tracks[0][1], at_once(MetaMessage::KeySignature(-2, true)));
    }

    /// Each part's track in words: `2:+60` is a note-on on channel 2, and `2:~` a bend.
    fn tracks(played: &[(f64, Event)], from: PartsFrom) -> Vec<String> {
        let bytes = Recording::from_events(played.to_vec(), 120.0)
            .unwrap()
            .to_midi(from, Tonality::default());
        let word = |event: &TrackEvent| match event.kind {
            TrackEventKind::Meta(MetaMessage::TrackName(name)) => {
                String::from_utf8(name.into()).ok()
            }
            TrackEventKind::Midi { channel, message } => Some(match message {
                MidiMessage::NoteOn { key, .. } => format!("{channel}:+{key}"),
                MidiMessage::NoteOff { key, .. } => format!("{channel}:-{key}"),
                MidiMessage::PitchBend { .. } => format!("{channel}:~"),
                other => format!("{other:?}"),
            }),
            _ => None,
        };
        let tracks = Smf::parse(&bytes).unwrap().tracks.split_off(1);
        tracks.iter().map(|track| Vec::from_iter(track.iter().filter_map(word)).join(" ")).collect()
    }

    fn on(channel: u8, key: u8) -> Event {
        Event::NoteOn { channel, key, velocity: 1.0 }
    }

    #[test]
    fn a_rolled_chord_is_shared_from_the_top_down_and_a_moving_line_keeps_its_track() {
        let played = [
            (0.0, on(0, 60)),
            (0.02, on(0, 64)),
            (0.04, on(0, 67)),
            (1.0, on(0, 65)),
            (1.1, Event::NoteOff { channel: Some(0), key: Some(64) }),
            (2.0, Event::Bend { channel: 0, amount: 0.5 }),
        ];
        let expected = [
            "Part 1 0:+67 0:~ 0:-67",
            "Part 2 1:+64 1:+65 1:-64 1:~ 1:-65",
            "Part 3 2:+60 2:~ 2:-60",
        ];
        assert_eq!(tracks(&played, PartsFrom::Pitch), expected);
    }

    #[test]
    fn parts_by_channel_keep_their_channels_and_their_own_bends() {
        let bend = Event::Bend { channel: 1, amount: 0.5 };
        let played = [(0.0, on(1, 48)), (0.0, on(9, 72)), (1.0, bend)];
        let expected = ["Part 2 1:+48 1:~ 1:-48", "Part 4 9:+72 9:-72"];
        assert_eq!(tracks(&played, PartsFrom::Channel), expected);
    }

    #[test]
    fn a_doubled_note_on_another_channel_does_not_keep_the_parts_from_theirs() {
        let played = [(0.0, on(0, 67)), (0.0, on(0, 64)), (0.0, on(2, 60))];
        let expected = ["Part 1 0:+67 0:-67", "Part 2 1:+64 1:-64", "Part 3 2:+60 2:-60"];
        assert_eq!(tracks(&played, PartsFrom::Pitch), expected);
    }

    #[test]
    fn a_take_whose_channels_carry_expression_from_part_to_part_stays_on_one_track() {
        let off = |channel, key| Event::NoteOff { channel: Some(channel), key: Some(key) };
        let played = [
            (0.0, on(1, 72)),
            (0.0, on(2, 48)),
            (1.0, off(1, 72)),
            (1.0, off(2, 48)),
            (2.0, on(2, 72)),
            (2.0, on(1, 48)),
        ];
        assert_eq!(tracks(&played, PartsFrom::Pitch).len(), 2);
        let brighter = (2.5, Event::Controller { channel: 1, number: 74, value: 127 });
        let whole = tracks(&[&played[..], &[brighter]].concat(), PartsFrom::Pitch);
        assert_eq!((whole.len(), whole[0].matches('+').count()), (1, 4));
    }

    #[test]
    fn a_cluster_of_more_notes_than_there_are_voices_loses_none() {
        let played: Vec<_> = (30..90).map(|key| (0.0, on(0, key))).collect();
        let all = tracks(&played, PartsFrom::Pitch).concat();
        assert_eq!([all.matches('+').count(), all.matches('-').count()], [60; 2]);
    }
}
