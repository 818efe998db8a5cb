//! The words, the tune and the chords: "Hallelujah, hosanna, hallelujah", in C major.

use crate::singer::Sound::{self, *};

/// Eighty beats a minute.
pub const BEAT_SECONDS: f32 = 0.75;
/// How hard every key is struck.
pub const VELOCITY: u8 = 100;

/// Each sound with its MIDI key and its length in beats. Consonants come just before the beat.
pub const MELODY: &[(Sound, u8, f32)] = &[
    (Rest, 62, 0.35),
    (H, 62, 0.15),
    (Ah, 64, 0.85),
    (L, 64, 0.15),
    (Eh, 67, 0.37),
    (L, 67, 0.13),
    (Oo, 69, 1.3),
    (Y, 69, 0.2),
    (Ah, 67, 1.3),
    (Rest, 67, 0.55),
    (H, 63, 0.15),
    (Oh, 65, 0.8),
    (S, 65, 0.2),
    (Ah, 64, 1.32),
    (N, 64, 0.18),
    (Ah, 62, 1.3),
    (Rest, 62, 0.55),
    (H, 62, 0.15),
    (Ah, 64, 0.85),
    (L, 64, 0.15),
    (Eh, 65, 0.37),
    (L, 65, 0.13),
    (Oo, 62, 1.3),
    (Y, 62, 0.2),
    (Ah, 60, 2.2),
    (Rest, 60, 0.4),
];

/// A bass and three other notes in each, so that each part has one pitch to draw.
pub const CHORDS: &[(f32, &[u8])] = &[
    (0.25, &[48, 55, 64, 72]),
    (2.0, &[53, 60, 65, 69]),
    (3.5, &[52, 59, 62, 67]),
    (5.25, &[50, 57, 60, 65]),
    (6.5, &[52, 55, 60, 64]),
    (8.0, &[43, 59, 62, 65]),
    (9.75, &[48, 60, 64, 67]),
    (11.0, &[53, 60, 65, 69]),
    (11.5, &[43, 59, 65, 67]),
    (13.0, &[48, 55, 60, 64]),
    (15.4, &[]),
];

/// Its first beat, and its keys with the bass first.
pub type Chord = (f32, Vec<u8>);

/// A key going down or coming up.
pub struct KeyChange {
    pub beat: f32,
    pub key: u8,
    pub is_down: bool,
}

/// The chords as a player's hands move: a key that two chords share stays down.
pub fn key_changes(chords: &[Chord]) -> Vec<KeyChange> {
    let (mut changes, mut held) = (Vec::new(), &[][..]);
    for (beat, keys) in chords.iter().map(|(beat, keys)| (*beat, keys.as_slice())) {
        for (these, but, is_down) in [(held, keys, false), (keys, held, true)] {
            let moving = these.iter().filter(|key| !but.contains(key));
            changes.extend(moving.map(|&key| KeyChange { beat, key, is_down }));
        }
        held = keys;
    }
    changes
}
