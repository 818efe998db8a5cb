//! What the roll shows and edits: the song, or the note recording in the song's terms.

use std::sync::Arc;

use crate::editor::Frame;
use crate::editor::documents::Document;
use crate::editor::panels::notice::Notice;
use crate::midi;
use crate::recording::{RecordedNote, RecorderState, Recording};
use crate::song::{Edit, Ms, Note, Placed, Song, Span, Tempo, Timeline, ms_of};
use crate::sync::Edition;
use crate::voices::PartsFrom;

/// Which of the two it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tab {
    Song,
    Recording,
}

/// The note recording, as it was last read.
struct Take {
    edition: Edition,
    parts_from: PartsFrom,
    recording: Arc<Recording>,
    notes: Vec<RecordedNote>,
}

/// The notes, and what lies behind them.
#[derive(Default)]
pub struct Sheet {
    /// For a recording, it has only the key and the tempo.
    pub song: Arc<Song>,
    pub notes: Vec<Placed>,
    /// Whether notes are being taken down, so that it cannot be edited.
    pub is_locked: bool,
    take: Option<Take>,
}

impl Sheet {
    pub fn tab(&self) -> Tab {
        if self.take.is_some() { Tab::Recording } else { Tab::Song }
    }

    /// Takes up what has changed, and says whether that is so much that the view should be fitted to it.
    pub fn refresh(&mut self, frame: &Frame, tab: Tab) -> bool {
        let (before, was_locked) = ((self.tab(), self.extent()), self.is_locked);
        match tab {
            Tab::Song => self.read_song(frame),
            Tab::Recording => self.read_recording(frame),
        }
        let is_elsewhere = match (before.1, self.extent()) {
            (Some(before), Some(now)) => before.within(now).is_none(),
            (before, now) => before.is_none() && now.is_some(),
        };
        before.0 != tab || is_elsewhere || (was_locked && !self.is_locked)
    }

    fn read_song(&mut self, frame: &Frame) {
        let song = frame.link.song.song();
        if self.take.take().is_some() || !Arc::ptr_eq(&song, &self.song) {
            (self.notes, self.song) = (song.notes().collect(), song);
        }
        self.is_locked = frame.link.song.before_capture().is_some();
    }

    fn read_recording(&mut self, frame: &Frame) {
        let (edition, parts_from) =
            (frame.link.tape.edition(), frame.controls.settings.notes.parts.from);
        if self
            .take
            .as_ref()
            .is_none_or(|take| (take.edition, take.parts_from) != (edition, parts_from))
        {
            let recording = Arc::new(frame.link.tape.read());
            let notes = recording.notes(parts_from);
            self.notes = notes.iter().map(placed).collect();
            let tempos = Timeline::always(Tempo::steady(recording.tempo_bpm().into()));
            self.song = Arc::new(Song { tempos, ..Song::default() });
            self.take = Some(Take { edition, parts_from, recording, notes });
        }
        Arc::make_mut(&mut self.song).keys = Timeline::always(frame.tonality());
        self.is_locked = matches!(
            frame.monitor.now.recorder.state,
            RecorderState::Armed | RecorderState::Recording
        );
    }

    /// From the first that it has to the last.
    pub fn extent(&self) -> Option<Span> {
        self.song.extent().or_else(|| self.notes.iter().map(|note| note.span).reduce(Span::with))
    }

    /// Its lowest and its highest key.
    pub fn compass(&self) -> Option<(u8, u8)> {
        let keys = || self.notes.iter().map(|note| note.note.key);
        keys().min().zip(keys().max())
    }

    /// Where it is being played, if it is.
    pub fn playhead(&self, frame: &Frame) -> Option<Ms> {
        let now = &frame.monitor.now;
        match self.take.as_ref().filter(|_| now.recorder.state == RecorderState::Replaying) {
            Some(take) => Some(ms_of(
                take.recording.start_seconds() + f64::from(now.recorder.position_seconds),
            )),
            None => now.song.seconds.map(ms_of),
        }
    }

    /// Changes the song, as a step of the history with this `name`, unless that would pass its limits.
    pub fn change_song(
        &self,
        frame: &mut Frame,
        name: &'static str,
        change: impl FnOnce(&mut Song),
    ) {
        let before = frame.link.song.song();
        let mut song = Song::clone(&before);
        change(&mut song);
        match song.check() {
            Ok(()) => {
                frame.controls.revise(name, Document::Song(before), Document::Song(Arc::new(song)))
            }
            Err(why) => {
                *frame.notice = Some(Notice::error(format!("The song was not changed: {why}.")))
            }
        }
    }

    /// The same for the notes of whichever it is.
    pub fn edit(&self, frame: &mut Frame, name: &'static str, edit: &Edit) {
        let Some(take) = &self.take else {
            return self.change_song(frame, name, |song| song.apply(edit));
        };
        self.change_recording(frame, name, take.recording.with_notes(take.edited(edit)));
    }

    /// Puts another note recording in the place of the one that is shown.
    pub fn change_recording(&self, frame: &mut Frame, name: &'static str, recording: Recording) {
        let Some(take) = &self.take else { return };
        match recording.checked() {
            Ok(recording) => {
                let [from, to] =
                    [take.recording.clone(), Arc::new(recording)].map(Document::Recording);
                frame.controls.revise(name, from, to);
            }
            Err(why) => {
                *frame.notice =
                    Some(Notice::error(format!("The recording was not changed: {why}.")))
            }
        }
    }
}

impl Take {
    /// A note keeps its velocity, its expression and the exact time of an edge that has not moved.
    fn edited(&self, edit: &Edit) -> Vec<RecordedNote> {
        let place = |note: &Placed| (note.line, note.span.start, note.span.end, note.note.key);
        let removed: std::collections::BTreeSet<_> = edit.removed.iter().map(place).collect();
        let (gone, mut kept): (Vec<_>, Vec<_>) =
            self.notes.iter().cloned().partition(|it| removed.contains(&place(&placed(it))));
        for &(new, old) in &edit.added {
            let channel = if self.parts_from == PartsFrom::Channel { new.line as u8 } else { 0 };
            let source = gone.iter().find(|it| Some(placed(it)) == old).cloned();
            let mut note = source.unwrap_or_else(|| {
                RecordedNote::plain(0, 0, midi::Note { channel, key: 0 }, new.line)
            });
            let moved =
                |exact: i64, to: Ms| if ms(exact) == to { exact } else { 1_000 * i64::from(to) };
            (note.start, note.end) =
                (moved(note.start, new.span.start), moved(note.end, new.span.end));
            note.note.key = new.note.key;
            kept.push(note);
        }
        kept
    }
}

fn ms(microseconds: i64) -> Ms {
    ms_of(microseconds as f64 / 1e6)
}

fn placed(note: &RecordedNote) -> Placed {
    Placed {
        line: note.part,
        span: Span::new(ms(note.start), ms(note.end)),
        note: Note::on(note.note.key),
    }
}
