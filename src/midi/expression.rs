//! The ways in which a player shapes a note while it sounds, whichever message carries them.

use std::ops::{Index, IndexMut, RangeInclusive};

/// Something about a sounding note that can be moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expression {
    /// Semitones from its key, up to 120 either way.
    Tuning,
    /// A gain from 0 to 4, which is 1 at rest.
    Volume,
    /// From -1 (left) to 1 (right), added to its seat.
    Pan,
    /// From -1 to 1, as CC 74 moves it. The `brightness_` parameters say what it does.
    Brightness,
    /// From 0 to 1. The `pressure_` parameters say what it does.
    Pressure,
    /// From 0 to 1, as the mod wheel moves it. The `modwheel_` parameters say what it does.
    Modulation,
}

impl Expression {
    /// In the order of their declaration.
    pub(crate) const ALL: [Self; 6] =
        [Self::Tuning, Self::Volume, Self::Pan, Self::Brightness, Self::Pressure, Self::Modulation];

    /// The brightness at a share of a controller's travel. The middle is both CC 74's 64 and a half.
    pub(crate) fn brightness_at(share: f32) -> f32 {
        const MIDDLE: f32 = 64.0 / 127.0;
        ((share - MIDDLE).max(0.0) / (1.0 - MIDDLE) + (share - 0.5).min(0.0) / 0.5).clamp(-1.0, 1.0)
    }

    pub(crate) fn range(self) -> RangeInclusive<f32> {
        match self {
            Self::Tuning => -120.0..=120.0,
            Self::Volume => 0.0..=4.0,
            Self::Pan | Self::Brightness => -1.0..=1.0,
            Self::Pressure | Self::Modulation => 0.0..=1.0,
        }
    }

    pub(crate) fn clamp(self, value: f32) -> f32 {
        value.clamp(*self.range().start(), *self.range().end())
    }
}

/// How every expression of a note or of a channel stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Expressions([f32; Expression::ALL.len()]);

impl Default for Expressions {
    /// At rest.
    fn default() -> Self {
        Self(Expression::ALL.map(|kind| f32::from(kind == Expression::Volume)))
    }
}

impl Expressions {
    /// Those that differ from `before`, with their values.
    pub fn changes_from(self, before: Self) -> impl Iterator<Item = (Expression, f32)> {
        let moved = Expression::ALL.into_iter().filter(move |&kind| self[kind] != before[kind]);
        moved.map(move |kind| (kind, self[kind]))
    }

    /// Those that are not at rest, with their values.
    pub fn moved(self) -> impl Iterator<Item = (Expression, f32)> {
        self.changes_from(Self::default())
    }

    /// Both at once, as a note's own and its channel's are.
    pub fn with(self, other: Self) -> Self {
        Self(Expression::ALL.map(|kind| {
            kind.clamp(match kind {
                Expression::Volume => self[kind] * other[kind],
                Expression::Pressure | Expression::Modulation => self[kind].max(other[kind]),
                _ => self[kind] + other[kind],
            })
        }))
    }
}

impl Index<Expression> for Expressions {
    type Output = f32;

    fn index(&self, kind: Expression) -> &f32 {
        &self.0[kind as usize]
    }
}

impl IndexMut<Expression> for Expressions {
    fn index_mut(&mut self, kind: Expression) -> &mut f32 {
        &mut self.0[kind as usize]
    }
}
