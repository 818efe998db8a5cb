//! Things that follow one another in the song without overlapping: notes, chords, keys and sections.

use std::ops::Deref;

/// Milliseconds from the start of the host's song.
pub type Ms = i32;

pub fn ms_of(seconds: f64) -> Ms {
    (seconds * 1e3).round().clamp(Span::ALWAYS.start.into(), Span::ALWAYS.end.into()) as Ms
}

pub fn seconds_of(time: Ms) -> f64 {
    f64::from(time) / 1e3
}

/// A stretch of time, without its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: Ms,
    pub end: Ms,
}

impl Span {
    /// Twice as far as any host's position goes.
    pub const ALWAYS: Self = Self::new(-1_000_000_000, 1_000_000_000);

    pub const fn new(start: Ms, end: Ms) -> Self {
        Self { start, end }
    }

    pub fn len(self) -> Ms {
        self.end - self.start
    }

    pub fn middle(self) -> Ms {
        self.start + self.len() / 2
    }

    pub fn contains(self, time: Ms) -> bool {
        (self.start..self.end).contains(&time)
    }

    /// What the two share, if anything.
    pub fn within(self, other: Self) -> Option<Self> {
        Some(Self::new(self.start.max(other.start), self.end.min(other.end)))
            .filter(|it| it.end > it.start)
    }

    /// The shortest that holds both.
    pub fn with(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    pub fn widened(self, by: Ms) -> Self {
        Self::new(self.start - by, self.end + by)
    }

    /// The same so much later. An end that is open stays so.
    pub fn moved(self, by: Ms) -> Self {
        let moved = |time: Ms| if time.abs() >= Self::ALWAYS.end { time } else { time + by };
        Self::new(moved(self.start), moved(self.end))
    }
}

/// Something, and when it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Timed<T> {
    pub span: Span,
    pub value: T,
}

/// In order of time.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline<T>(Vec<Timed<T>>);

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Deref for Timeline<T> {
    type Target = [Timed<T>];

    fn deref(&self) -> &[Timed<T>] {
        &self.0
    }
}

/// Each takes the place of whatever came before it and overlaps it.
impl<T: Copy> FromIterator<(Span, T)> for Timeline<T> {
    fn from_iter<Items: IntoIterator<Item = (Span, T)>>(items: Items) -> Self {
        let mut timeline = Self::default();
        items.into_iter().for_each(|(span, value)| timeline.put(span, value));
        timeline
    }
}

impl<T: Copy> Timeline<T> {
    pub fn always(value: T) -> Self {
        Self(vec![Timed { span: Span::ALWAYS, value }])
    }

    pub fn at(&self, time: Ms) -> Option<&Timed<T>> {
        self.during(Span::new(time, time + 1)).first()
    }

    /// All that overlaps `span`.
    pub fn during(&self, span: Span) -> &[Timed<T>] {
        &self.0[self.places(span)]
    }

    fn places(&self, span: Span) -> std::ops::Range<usize> {
        let first = self.0.partition_point(|item| item.span.end <= span.start);
        first..first + self.0[first..].partition_point(|item| item.span.start < span.end)
    }

    /// The stretches of `span` in which there is nothing.
    pub fn gaps(&self, span: Span) -> Vec<Span> {
        let items = self.during(span);
        let starts = [span.start].into_iter().chain(items.iter().map(|item| item.span.end));
        let ends = items.iter().map(|item| item.span.start).chain([span.end]);
        starts
            .zip(ends)
            .map(|(start, end)| Span::new(start, end))
            .filter(|gap| gap.len() > 0)
            .collect()
    }

    pub fn extent(&self) -> Option<Span> {
        Some(self.first()?.span.with(self.last()?.span))
    }

    /// Puts `value` in the place of all that there is during `span`.
    pub fn put(&mut self, span: Span, value: T) {
        self.replace(span, Some(value));
    }

    /// Empties `span`. What reaches beyond it is shortened, or split in two.
    pub fn cut(&mut self, span: Span) {
        self.replace(span, None);
    }

    fn replace(&mut self, span: Span, value: Option<T>) {
        if span.len() <= 0 {
            return;
        }
        let (places, old) = (self.places(span), self.during(span));
        let pieces = [
            old.first().map(|it| Timed { span: Span::new(it.span.start, span.start), ..*it }),
            value.map(|value| Timed { span, value }),
            old.last().map(|it| Timed { span: Span::new(span.end, it.span.end), ..*it }),
        ];
        self.0.splice(places, pieces.into_iter().flatten().filter(|it| it.span.len() > 0));
    }

    pub fn retain(&mut self, is_kept: impl FnMut(&Timed<T>) -> bool) {
        self.0.retain(is_kept);
    }

    /// Changes the values of all that overlaps `span`.
    pub fn change(&mut self, span: Span, change: impl FnMut(&mut T)) {
        let places = self.places(span);
        self.0[places].iter_mut().map(|item| &mut item.value).for_each(change);
    }

    /// Makes one of each two neighbours that touch and `belong` together. The first gives the value.
    pub fn join(&mut self, belong: impl Fn(&Timed<T>, &Timed<T>) -> bool) {
        self.0.dedup_by(|next, last| {
            let joins = last.span.end == next.span.start && belong(last, next);
            last.span.end = if joins { next.span.end } else { last.span.end };
            joins
        });
    }

    /// Lets each last until the next, and the first and the last for ever.
    pub fn fill(&mut self) {
        let mut end = Span::ALWAYS.end;
        for item in self.0.iter_mut().rev() {
            item.span.end = std::mem::replace(&mut end, item.span.start);
        }
        self.0.iter_mut().take(1).for_each(|first| first.span.start = Span::ALWAYS.start);
    }

    pub fn shift(&mut self, by: Ms) {
        self.0.iter_mut().for_each(|item| item.span = item.span.moved(by));
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_holds_what_a_cell_for_each_millisecond_would(
            edits in prop::collection::vec((0..60, 0..20, prop::option::of(0..4_u8)), 0..20)
        ) {
            let (mut timeline, mut cells) = (Timeline::default(), [None; 80]);
            for (start, len, value) in edits {
                timeline.replace(Span::new(start, start + len), value);
                cells[start as usize..][..len as usize].fill(value);
            }
            timeline.join(|a, b| a.value == b.value);
            let gaps = timeline.gaps(Span::new(0, 80));
            for (time, cell) in (0..).zip(cells) {
                prop_assert_eq!(timeline.at(time).map(|it| it.value), cell);
                prop_assert_eq!(gaps.iter().any(|gap| gap.contains(time)), cell.is_none());
            }
            prop_assert_eq!(timeline.len() + gaps.len(), cells.chunk_by(|a, b| a == b).count());
        }
    }
}
