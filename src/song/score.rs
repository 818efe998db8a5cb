//! A song as the audio thread reads it, with all that depends on a note's neighbours worked out.

use std::sync::Arc;

use super::timeline::{Ms, Span, Timed, Timeline};
use super::{Note, Song};
use crate::music::Vowel;
use crate::voices::PARTS;

/// In a rest, the next note is ready this long before it, so that its consonant is the chord's, and the
/// last one goes on for this long, for its own.
const LEAD_IN: Ms = 120;
const HOLD: Ms = 250;
/// Edges this near to each other are one.
const TOGETHER: Ms = 25;
/// The lead is on its way to the next note for about this long.
pub const SLIDE: Ms = 60;
/// A part that is to stay on its key goes with the lead's scoop for no longer than this.
const ARRIVAL: Ms = 240;
/// The song is sung this far beyond what it knows of, which covers what capture misses at a start and a stop.
const MARGIN: Ms = 150;

/// A note of the lead.
#[derive(Clone, Copy)]
pub struct LeadNote {
    pub note: Note,
    /// Where it was sung, in the song's semitones, if it was captured.
    pub centre: Option<f32>,
    /// The key that `tune=scale` moves it to.
    pub scale_key: u8,
}

/// A note of a part, or several in a row on one key.
#[derive(Clone, Copy, PartialEq)]
pub struct PartNote {
    pub key: u8,
    pub vowel: Vowel,
    /// When it stays on its key while the lead moves, if it does.
    pub staying: Option<Span>,
    /// All the notes that it is slurred with.
    pub slur: Span,
}

/// Nothing in it allocates when it is read.
#[derive(Default)]
pub struct Score {
    pub song: Arc<Song>,
    /// Where it has the voices.
    pub ranges: Timeline<()>,
    /// These reach into the rests.
    pub lead: Timeline<LeadNote>,
    pub parts: [Timeline<PartNote>; PARTS],
    /// Where each part stands when the voices are spread: as live, in order from the lowest.
    pub seats: [usize; PARTS],
}

impl Score {
    pub fn new(song: Arc<Song>) -> Self {
        let captured = song.curve.stretches().iter().map(|stretch| stretch.span());
        let written = song.lines.iter().filter_map(|line| line.notes.extent());
        let known: Vec<_> = match song.curve.stretches() {
            [] => written.collect(),
            _ => captured.chain(song.notes().map(|note| note.span)).collect(),
        };
        let mut ranges = Timeline::default();
        for span in known.into_iter().map(|span| span.widened(MARGIN)) {
            let whole =
                ranges.during(span.widened(1)).iter().fold(span, |whole, it| whole.with(it.span));
            ranges.put(whole, ());
        }

        let lead_note = |&Timed { span, value: note }: &Timed<Note>| {
            let centre = song.curve.centre(span).map(|pitch| pitch - song.tuning_semitones());
            let scale = song.key_at(span.middle()).keys();
            let is_meant = note.is_edited || scale.contains(note.key);
            let scale_key = scale
                .nearest(centre.unwrap_or(note.key.into()))
                .filter(|_| !is_meant)
                .unwrap_or(note.key);
            (into_rests(span, song.lead()), LeadNote { note, centre, scale_key })
        };
        let lead = song.lead().iter().map(lead_note).collect();
        let height = |part: usize| {
            let notes = &song.lines[part].notes;
            notes
                .iter()
                .map(|note| usize::from(note.value.key))
                .sum::<usize>()
                .checked_div(notes.len())
                .unwrap_or(usize::MAX)
        };
        let seats = std::array::from_fn(|part| {
            (0..PARTS).filter(|&other| (height(other), other) < (height(part), part)).count()
        });
        Self { ranges, lead, parts: std::array::from_fn(|part| part_of(&song, part)), seats, song }
    }
}

/// A span with its share of the lead's rest on each side, if it borders on one.
fn into_rests(span: Span, lead: &Timeline<Note>) -> Span {
    let inner = Span::new(
        span.start + TOGETHER.min(span.len() / 2),
        span.end - TOGETHER.min(span.len() / 2),
    );
    let earlier = lead
        .during(Span::new(Span::ALWAYS.start, inner.start))
        .iter()
        .rev()
        .find(|it| it.span.start < span.start - TOGETHER);
    let later = lead
        .during(Span::new(inner.end, Span::ALWAYS.end))
        .iter()
        .find(|it| it.span.end > span.end + TOGETHER);
    let before = earlier.map_or(2 * LEAD_IN, |note| span.start - note.span.end).max(0);
    let after = later.map_or(2 * HOLD, |note| note.span.start - span.end).max(0);
    Span::new(
        span.start - LEAD_IN.min(before / 2),
        span.end + HOLD.min(after - LEAD_IN.min(after / 2)),
    )
}

fn part_of(song: &Song, part: usize) -> Timeline<PartNote> {
    let (written, mut notes) = (&song.lines[part].notes, Timeline::default());
    for (place, &Timed { span, value: Note { key, vowel, .. } }) in written.iter().enumerate() {
        let free_from =
            notes.last().map_or(Span::ALWAYS.start, |last: &Timed<PartNote>| last.span.end);
        let free_until = written.get(place + 1).map_or(Span::ALWAYS.end, |next| next.span.start);
        let wanted = if vowel == Vowel::Words { into_rests(span, song.lead()) } else { span };
        let span = Span::new(wanted.start.max(free_from), wanted.end.min(free_until));
        notes.put(span, PartNote { key, vowel, staying: None, slur: Span::ALWAYS });
    }
    notes.join(|last, next| last.value == next.value);

    let slurs = notes.chunk_by(|last, next| {
        last.span.end == next.span.start && last.value.vowel == next.value.vowel
    });
    let finished = slurs.flat_map(|slur| {
        let whole = slur[0].span.with(slur[slur.len() - 1].span);
        slur.iter().map(move |it| {
            (it.span, PartNote { staying: staying(it.span, song.lead()), slur: whole, ..it.value })
        })
    });
    finished.collect()
}

/// From when a part's note has arrived until it leaves, if the lead changes key meanwhile.
fn staying(span: Span, lead: &Timeline<Note>) -> Option<Span> {
    let under = lead.during(span.widened(-TOGETHER.min(span.len() / 2)));
    let mut moves = under.windows(2).filter(|pair| pair[0].value.key != pair[1].value.key);
    let first = moves.next()?;
    let (first_move, last_move) =
        (first[0].span.end, moves.next_back().unwrap_or(first)[1].span.start);
    let arrived = (under[0].span.start.max(span.start) + ARRIVAL).min(first_move - SLIDE);
    Some(Span::new(
        arrived,
        (under[under.len() - 1].span.end.min(span.end) - 2 * SLIDE).max(last_move + SLIDE),
    ))
}
