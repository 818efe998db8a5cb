//! The form in which a recording is saved with the plugin's state. Projects rely on it for ever.

use serde::{Deserialize, Serialize};

use super::{Action, Cue, Recording, RecordingError};
use crate::midi::{Expression, Note, Scope};

/// Version 2 adds expressions. A recording without any is still saved as version 1.
const NEWEST_VERSION: u64 = 2;
/// Stands in the place of the key, for the expression of a whole channel.
const NO_KEY: u8 = u8::MAX;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    On,
    Off,
    Bend,
    Tuning,
    Volume,
    Pan,
    Brightness,
    Pressure,
    Modulation,
}

#[derive(Serialize, Deserialize)]
pub struct Stored {
    version: u64,
    start_microseconds: i64,
    length_microseconds: u32,
    tempo_bpm: f32,
    /// Microseconds, kind, channel, key, and a value: velocity or bend out of 32,767, tuning in
    /// 256ths of a semitone, volume out of 4,096, and any other expression out of 16,384.
    events: Vec<(u32, Kind, u8, u8, i16)>,
}

impl From<Recording> for Stored {
    fn from(recording: Recording) -> Self {
        let Recording { cues, expression_cues, start_microseconds, length_microseconds, tempo_bpm } =
            recording;
        let row = |Cue { microseconds, action }| match action {
            Action::On(note, velocity) => {
                (microseconds, Kind::On, note.channel, note.key, velocity)
            }
            Action::Off(note) => (microseconds, Kind::Off, note.channel, note.key, 0),
            Action::Bend(channel, amount) => (microseconds, Kind::Bend, channel, 0, amount),
            Action::Express(Scope { channel, key }, expression, steps) => {
                let kind = match expression {
                    Expression::Tuning => Kind::Tuning,
                    Expression::Volume => Kind::Volume,
                    Expression::Pan => Kind::Pan,
                    Expression::Brightness => Kind::Brightness,
                    Expression::Pressure => Kind::Pressure,
                    Expression::Modulation => Kind::Modulation,
                };
                (microseconds, kind, channel, key.unwrap_or(NO_KEY), steps)
            }
        };
        let events = cues.into_iter().map(row).collect();
        let version = if expression_cues == 0 { 1 } else { NEWEST_VERSION };
        Self { version, start_microseconds, length_microseconds, tempo_bpm, events }
    }
}

impl Recording {
    /// Whether a saved recording is of a version that only a newer release reads.
    pub fn is_newer(stored: &serde_json::Value) -> bool {
        stored["version"].as_u64() > Some(NEWEST_VERSION)
    }
}

/// Reads the version first, so that a newer form is not mistaken for a damaged one.
impl TryFrom<serde_json::Value> for Recording {
    type Error = RecordingError;

    fn try_from(value: serde_json::Value) -> Result<Self, RecordingError> {
        if let Some(version) =
            value["version"].as_u64().filter(|it| !(1..=NEWEST_VERSION).contains(it))
        {
            return Err(RecordingError(format!(
                "the note recording has version {version}, and this Descant reads up to version {NEWEST_VERSION}"
            )));
        }
        let Stored { start_microseconds, length_microseconds, tempo_bpm, events, .. } =
            Stored::deserialize(value).map_err(|error| {
                RecordingError(format!("the note recording is damaged: {error}"))
            })?;
        let cue = |(microseconds, kind, channel, key, value)| {
            let scope = Scope { channel, key: (key != NO_KEY).then_some(key) };
            let express = |expression| Action::Express(scope, expression, value);
            let action = match kind {
                Kind::On => Action::On(Note { channel, key }, value),
                Kind::Off => Action::Off(Note { channel, key }),
                Kind::Bend => Action::Bend(channel, value),
                Kind::Tuning => express(Expression::Tuning),
                Kind::Volume => express(Expression::Volume),
                Kind::Pan => express(Expression::Pan),
                Kind::Brightness => express(Expression::Brightness),
                Kind::Pressure => express(Expression::Pressure),
                Kind::Modulation => express(Expression::Modulation),
            };
            Cue { microseconds, action }
        };
        let mut recording =
            Self { start_microseconds, length_microseconds, tempo_bpm, ..Self::default() };
        events.into_iter().for_each(|row| recording.push(cue(row)));
        recording.checked()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::midi::Event;
    use crate::recording::tape::Tape;

    const FIXTURE: &str = include_str!("../../tests/fixtures/note-recording-v1.json");

    #[test]
    fn the_first_version_is_still_read_and_written() {
        let played = [
            (0.0, Event::NoteOn { channel: 0, key: 60, velocity: 1.0 }),
            (0.25, Event::NoteOn { channel: 15, key: 127, velocity: 0.25 }),
            (0.5, Event::Bend { channel: 15, amount: -1.0 }),
            (1.5, Event::NoteOff { channel: None, key: None }),
        ];
        let recording = Recording::from_events(played, 90.0).unwrap();
        assert_eq!(serde_json::from_str::<Recording>(FIXTURE).unwrap(), recording);
        assert_eq!(serde_json::to_string(&recording).unwrap(), FIXTURE.trim());
    }

    #[test]
    fn the_second_version_holds_every_expression_and_none_out_of_range() {
        let fixture = include_str!("../../tests/fixtures/note-recording-v2.json");
        let express =
            |kind, value| Event::Expression { channel: Some(1), key: Some(60), kind, value };
        let played = [
            (0.0, Event::Controller { channel: 1, number: 7, value: 0 }),
            (0.0, Event::NoteOn { channel: 1, key: 60, velocity: 1.0 }),
            (0.1, express(Expression::Tuning, -1.5)),
            (0.2, express(Expression::Volume, 4.0)),
            (0.3, express(Expression::Pan, -1.0)),
            (0.4, express(Expression::Brightness, 0.5)),
            (0.5, Event::Pressure { channel: 15, amount: 0.25 }),
            (0.6, Event::Controller { channel: 0, number: 1, value: 127 }),
        ];
        let (recording, tape) = (Recording::from_events(played, 90.0).unwrap(), Tape::default());
        tape.replace(&serde_json::from_str(fixture).unwrap());
        assert_eq!(tape.read(), recording);
        assert_eq!(serde_json::to_string(&recording).unwrap(), fixture.trim());
        for (good, bad) in
            [("1,255,0", "1,255,-1"), ("1,60,-384", "1,128,-384"), ("15,255", "16,255")]
        {
            let error = serde_json::from_str::<Recording>(&fixture.replace(good, bad)).unwrap_err();
            assert!(error.to_string().contains("out of range"), "{bad}: {error}");
        }
    }

    #[test]
    fn a_damaged_or_newer_recording_is_refused_with_the_reason() {
        for (good, bad, reason) in [
            (r#""version":1,"start"#, r#""version":3,"renamed"#, "version 3"),
            (r#""version":1,"#, "", "missing field `version`"),
            ("15,127,8192", "16,127,8192", "out of range"),
            ("15,127,8192", "15,128,8192", "out of range"),
            ("[250000", "[750000", "out of order"),
            (":1500000", ":1000000", "out of order"),
            (":1500000", ":4000000000", "one hour"),
            ("90.0", "0", "tempo"),
            (":0,", ":-9223372036854775808,", "starts beyond"),
            ("bend", "twist", "damaged"),
        ] {
            let error = serde_json::from_str::<Recording>(&FIXTURE.replace(good, bad)).unwrap_err();
            assert!(error.to_string().contains(reason), "{bad}: {error}");
        }
    }
}
