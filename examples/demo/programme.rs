//! What the page plays, in its order.

use crate::voicing::Ensemble;

/// Where a clip's harmony gets its notes.
#[derive(Clone, Copy)]
pub enum Notes {
    /// From the voice alone.
    Sung,
    /// From the key.
    Scale,
    /// From the chords as they are played.
    Keys,
    /// From the chords, laid out for these singers.
    Voiced(Ensemble),
    /// From the arrangement.
    Song,
}

pub struct Item {
    pub group: &'static str,
    /// That of its file and, unless it is the song, of its preset.
    pub name: &'static str,
    pub notes: Notes,
}

pub const PROGRAMME: [Item; 15] = [
    Item { group: "Arranged", name: "song", notes: Notes::Song },
    Item { group: "Voice types", name: "womens-trio", notes: Notes::Voiced(Ensemble::WOMEN) },
    Item { group: "Voice types", name: "mens-quartet", notes: Notes::Voiced(Ensemble::MEN) },
    Item { group: "Voice types", name: "mixed-choir", notes: Notes::Voiced(Ensemble::MIXED) },
    Item { group: "Held vowels", name: "oohs", notes: Notes::Voiced(Ensemble::MIXED) },
    Item { group: "Harmony on keys", name: "close-harmony", notes: Notes::Keys },
    Item { group: "Harmony on keys", name: "stacked", notes: Notes::Keys },
    Item { group: "Harmony without keys", name: "thirds", notes: Notes::Scale },
    Item { group: "Harmony without keys", name: "trio", notes: Notes::Scale },
    Item { group: "Harmony without keys", name: "barbershop", notes: Notes::Scale },
    Item { group: "Harmony without keys", name: "octave-double", notes: Notes::Sung },
    Item { group: "Harmony without keys", name: "wide-double", notes: Notes::Sung },
    Item { group: "Tuning", name: "gentle-tune", notes: Notes::Sung },
    Item { group: "Tuning", name: "hard-tune", notes: Notes::Scale },
    Item { group: "Vocoder", name: "robot", notes: Notes::Keys },
];
