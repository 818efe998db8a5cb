//! What the mouse does to the notes: it chooses, moves, stretches, draws, splits and repairs them.
//!
//! A drag is only shown until the button comes up. Then it is one edit, and one step of the history.

use std::collections::BTreeSet;

use egui::accesskit::Role;
use egui::{CursorIcon, Pos2, Rect, Sense, Vec2, WidgetInfo};

use super::sheet::{Sheet, Tab};
use super::viewport::Viewport;
use crate::editor::Frame;
use crate::editor::widgets::sense;
use crate::midi::Command;
use crate::music::{KeySet, Vowel};
use crate::song::{Edit, LEAD, Ms, Note, Placed, SHORTEST_NOTE, Span, Task};

/// The pointer has hold of an end this near to it, and has moved once it has gone the second.
const END_POINTS: f32 = 5.0;
const DEAD_POINTS: f32 = 4.0;
/// The length of a note that is drawn with a click, where the lead has none to give it its own.
const PLAIN_NOTE: Ms = 500;

/// What a click on a note does.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Tool {
    #[default]
    Move,
    Draw,
    Split,
    Repair,
}

/// What the button went down on.
#[derive(Clone, Copy)]
enum Grip {
    /// It goes up and down, or along, as it first moves.
    Note(Placed),
    Start(Placed),
    End(Placed),
    Pencil,
    Lasso,
}

struct Drag {
    grip: Grip,
    from: Pos2,
    /// Once it has moved: whether that was up or down.
    is_upright: Option<bool>,
    /// The key that was last heard.
    heard: Option<u8>,
}

type Address = (usize, Ms, u8);

fn address(note: &Placed) -> Address {
    (note.line, note.span.start, note.note.key)
}

/// The tool, the chosen notes and the drag that is under way.
#[derive(Default)]
pub struct Hand {
    pub tool: Tool,
    /// The line that is drawn in, which also lies on top of the others.
    pub line: usize,
    chosen: BTreeSet<Address>,
    drag: Option<Drag>,
    /// What the drag would do if it ended now.
    pub preview: Edit,
    pub lasso: Option<Rect>,
    pub hovered: Option<Placed>,
}

impl Hand {
    pub fn is_busy(&self) -> bool {
        self.drag.is_some()
    }

    pub fn has_chosen(&self, note: &Placed) -> bool {
        self.chosen.contains(&address(note))
    }

    /// The chosen notes, by line and then by time.
    pub fn chosen(&self, sheet: &Sheet) -> Vec<Placed> {
        let mut notes: Vec<_> =
            sheet.notes.iter().filter(|note| self.has_chosen(note)).copied().collect();
        notes.sort_by_key(address);
        notes
    }

    /// Lets go of what the sheet no longer has.
    pub fn keep_up_with(&mut self, sheet: &Sheet) {
        if sheet.is_locked {
            (self.drag, self.preview, self.lasso) = (None, Edit::default(), None);
        }
        if sheet.tab() == Tab::Recording && self.line == LEAD {
            self.line = 0;
        }
    }

    /// Makes an edit, and chooses the notes that it has made.
    pub fn make(&mut self, frame: &mut Frame, sheet: &Sheet, name: &'static str, edit: &Edit) {
        self.chosen = edit.added.iter().map(|(note, _)| address(note)).collect();
        if !edit.removed.iter().eq(edit.added.iter().map(|(note, _)| note)) {
            sheet.edit(frame, name, edit);
        }
    }

    /// Answers the mouse over the roll.
    pub fn answer(&mut self, frame: &mut Frame, sheet: &Sheet, view: &Viewport) {
        let response = sense(frame.ui, view.plot, "Roll", Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Canvas, !sheet.is_locked, "Roll"));
        let (pointer, modifiers, is_pressed, is_down) = frame.ui.input(|input| {
            let pointer = &input.pointer;
            (
                pointer.latest_pos(),
                input.modifiers,
                pointer.primary_pressed(),
                pointer.primary_down(),
            )
        });
        let over = pointer.filter(|_| response.hovered() && !sheet.is_locked);
        let grip = over.and_then(|at| self.grip_at(at, sheet, view));
        self.hovered = grip.and_then(Grip::note);
        match (self.drag.as_ref().map(|drag| drag.grip).or(grip), self.tool) {
            (Some(Grip::Start(_) | Grip::End(_)), Tool::Move) => {
                frame.ui.set_cursor_icon(CursorIcon::ResizeHorizontal)
            }
            (_, Tool::Draw | Tool::Split) if over.is_some() => {
                frame.ui.set_cursor_icon(CursorIcon::Crosshair)
            }
            _ => {}
        }
        if let Some(at) = over.filter(|_| is_pressed) {
            self.press(frame, sheet, view, (at, grip), modifiers.command);
        }
        if let Some(at) = pointer {
            self.pull(frame, sheet, view, at, modifiers.shift);
        }
        if let Some(drag) = self.drag.take_if(|_| !is_down) {
            let (edit, lasso) = (std::mem::take(&mut self.preview), self.lasso.take());
            let caught = |note: &&Placed| {
                lasso.is_some_and(|lasso| lasso.intersects(view.rect_of(note.span, note.note.key)))
            };
            self.chosen.extend(sheet.notes.iter().filter(caught).map(address));
            if !edit.added.is_empty() {
                let name =
                    if matches!(drag.grip, Grip::Pencil) { "the new note" } else { "the move" };
                self.make(frame, sheet, name, &edit);
            }
            frame.keep_moving();
        }
    }

    fn grip_at(&self, at: Pos2, sheet: &Sheet, view: &Viewport) -> Option<Grip> {
        let rect_of = |note: &Placed| view.rect_of(note.span, note.note.key);
        let is_open = |note: &&Placed| self.tool != Tool::Repair || note.line == LEAD;
        let near = sheet
            .notes
            .iter()
            .filter(is_open)
            .filter(|note| rect_of(note).expand2(Vec2::new(2.0, 0.0)).contains(at));
        let note = *near.max_by_key(|note| {
            (rect_of(note).contains(at), note.line == self.line, self.has_chosen(note))
        })?;
        let (rect, has_ends) = (rect_of(&note), rect_of(&note).width() > 3.0 * END_POINTS);
        Some(match at.x {
            x if has_ends && x < rect.left() + END_POINTS => Grip::Start(note),
            x if has_ends && x > rect.right() - END_POINTS => Grip::End(note),
            _ => Grip::Note(note),
        })
    }

    fn press(
        &mut self,
        frame: &mut Frame,
        sheet: &Sheet,
        view: &Viewport,
        (at, grip): (Pos2, Option<Grip>),
        adds: bool,
    ) {
        let note = grip.and_then(Grip::note);
        if !adds && note.is_none_or(|note| !self.has_chosen(&note)) {
            self.chosen.clear();
        }
        if note.is_some_and(|note| !self.chosen.insert(address(&note)) && adds) {
            return self.chosen.retain(|&chosen| Some(chosen) != note.as_ref().map(address));
        }
        let drag = |grip: Grip| Some(Drag { grip, from: at, is_upright: None, heard: None });
        match (self.tool, grip, note) {
            (Tool::Draw, ..) => self.drag = drag(Grip::Pencil),
            (Tool::Move, Some(grip), Some(note)) => {
                (self.drag, self.line) = (drag(grip), note.line)
            }
            (Tool::Split, _, Some(note)) => {
                let time = view.snapped(view.time_at(at.x), lead_edges(sheet, view, &[note]));
                if note.span.widened(-SHORTEST_NOTE).contains(time) {
                    let halves = [Span::new(note.span.start, time), Span::new(time, note.span.end)];
                    self.make(
                        frame,
                        sheet,
                        "the split",
                        &Edit::of(&[note], |note| halves.map(|span| Placed { span, ..note })),
                    );
                }
            }
            (Tool::Repair, _, Some(Placed { note: Note { is_tuned, .. }, .. })) => {
                let of_lead =
                    Vec::from_iter(self.chosen(sheet).into_iter().filter(|note| note.line == LEAD));
                let tuned =
                    |it: Placed| [Placed { note: Note { is_tuned: !is_tuned, ..it.note }, ..it }];
                self.make(frame, sheet, "the repair", &Edit::of(&of_lead, tuned));
            }
            _ => self.drag = drag(Grip::Lasso),
        }
    }

    /// Works out what the drag would do with the pointer `at` this place, and lets the note be heard.
    fn pull(
        &mut self,
        frame: &mut Frame,
        sheet: &Sheet,
        view: &Viewport,
        at: Pos2,
        by_semitones: bool,
    ) {
        let chosen = if self.is_busy() { self.chosen(sheet) } else { Vec::new() };
        let Some(drag) = &mut self.drag else { return };
        let (moved, time) = (at - drag.from, view.time_at(at.x));
        drag.is_upright = drag
            .is_upright
            .or((moved.length() > DEAD_POINTS).then_some(moved.y.abs() > moved.x.abs()));
        let scale_at =
            |time: Ms| if by_semitones { KeySet::ALL } else { sheet.song.key_at(time).keys() };
        // How far an `edge` goes with the pointer.
        let along = |edge: Ms| {
            view.snapped(edge + time - view.time_at(drag.from.x), lead_edges(sheet, view, &chosen))
                - edge
        };
        let with_span = |change: &dyn Fn(Span) -> Span| {
            Edit::of(&chosen, |note| [Placed { span: change(note.span), ..note }])
        };
        self.preview = match (drag.grip, drag.is_upright) {
            (Grip::Lasso, _) => return self.lasso = Some(Rect::from_two_pos(drag.from, at)),
            (Grip::Pencil, has_moved) => {
                let key = view.pitch_at(drag.from.y).round().clamp(0.0, 127.0) as u8;
                let [from, to] = [view.time_at(drag.from.x), time]
                    .map(|time| view.snapped(time, lead_edges(sheet, view, &[])));
                let under = sheet.song.lead().at(view.time_at(drag.from.x)).map(|note| note.span);
                let span = match has_moved {
                    Some(_) => {
                        Span::new(from.min(to), from.max(to).max(from.min(to) + SHORTEST_NOTE))
                    }
                    None => under.unwrap_or(Span::new(from, from + PLAIN_NOTE)),
                };
                Edit {
                    removed: Vec::new(),
                    added: vec![(drawn(sheet, self.line, span, key), None)],
                }
            }
            (_, None) => Edit::default(),
            (Grip::Note(held) | Grip::Start(held) | Grip::End(held), Some(true)) => {
                let pitch =
                    f32::from(held.note.key) + view.pitch_at(at.y) - view.pitch_at(drag.from.y);
                let steps = steps_to(pitch, held.note.key, scale_at(held.span.middle()));
                Edit::of(&chosen, |it| {
                    [Placed {
                        note: Note {
                            key: stepped(it.note.key, steps, scale_at(it.span.middle())),
                            ..it.note
                        },
                        ..it
                    }]
                })
            }
            // The lead is where it was sung.
            (Grip::Note(_), _) if chosen.iter().any(|note| note.line == LEAD) => Edit::default(),
            (Grip::Note(held), _) => with_span(&|span| span.moved(along(held.span.start))),
            (Grip::Start(held), _) => with_span(&|span| {
                Span::new(
                    (span.start + along(held.span.start)).min(span.end - SHORTEST_NOTE),
                    span.end,
                )
            }),
            (Grip::End(held), _) => with_span(&|span| {
                Span::new(
                    span.start,
                    (span.end + along(held.span.end)).max(span.start + SHORTEST_NOTE),
                )
            }),
        };
        let held = drag.grip.note();
        let sounding =
            self.preview.added.iter().find(|(_, old)| *old == held).map(|&(new, _)| new).or(held);
        if let Some(Placed { line, note: Note { key, .. }, .. }) = sounding
            && drag.heard.replace(key) != Some(key)
        {
            frame.link.send(Command::Audition { part: line % LEAD, key });
        }
    }
}

impl Grip {
    fn note(self) -> Option<Placed> {
        match self {
            Self::Note(note) | Self::Start(note) | Self::End(note) => Some(note),
            Self::Pencil | Self::Lasso => None,
        }
    }
}

/// Each line's run of `notes` as one, on the key of the longest.
pub fn joined(notes: &[Placed]) -> Edit {
    let whole = |run: &[Placed]| {
        let longest = *run.iter().max_by_key(|note| note.span.len())?;
        Some((
            Placed {
                span: run.iter().fold(longest.span, |span, note| span.with(note.span)),
                ..longest
            },
            Some(longest),
        ))
    };
    Edit {
        removed: notes.into(),
        added: notes.chunk_by(|last, next| last.line == next.line).filter_map(whole).collect(),
    }
}

/// A new note sings what its part does in that section.
fn drawn(sheet: &Sheet, line: usize, span: Span, key: u8) -> Placed {
    let vowel =
        match sheet.song.sections.at(span.middle()).and_then(|section| section.value.get(line)) {
            Some(&Task::Hold(vowel)) => vowel,
            _ => Vowel::Words,
        };
    Placed { line, span, note: Note { vowel, ..Note::on(key) } }
}

/// Where the lead's notes in view begin and end, apart from those that are being `moved`.
fn lead_edges<'a>(
    sheet: &'a Sheet,
    view: &Viewport,
    moved: &'a [Placed],
) -> impl Iterator<Item = Ms> + 'a {
    let is_moved = |span: Span| moved.iter().any(|note| note.line == LEAD && note.span == span);
    let spans = sheet.song.lead().during(view.span()).iter().map(|note| note.span);
    spans.filter(move |&span| !is_moved(span)).flat_map(|span| [span.start, span.end])
}

/// How many steps of a scale lead from a key to its note that is nearest to `pitch`.
fn steps_to(pitch: f32, from: u8, scale: KeySet) -> i32 {
    let to = (scale | KeySet::of(from)).nearest(pitch).unwrap_or(from);
    match to.cmp(&from) {
        std::cmp::Ordering::Less => -((scale.below(from) - scale.below(to)).len() as i32),
        _ => (scale.above(from) - scale.above(to)).len() as i32,
    }
}

fn stepped(key: u8, steps: i32, scale: KeySet) -> u8 {
    let step = |key: u8, _| {
        if steps > 0 { scale.above(key).lowest() } else { scale.below(key).highest() }
            .unwrap_or(key)
    };
    (0..steps.abs()).fold(key, step)
}
