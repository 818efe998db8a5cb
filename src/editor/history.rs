//! Undo, redo and the A/B comparison.
//!
//! Both remember only the moves that were made in the editor. What the host moves is never recorded,
//! and a control that it has moved since is not put back, so neither works against automation.

use std::collections::VecDeque;

use super::documents::Revision;
use super::lock::is_browsed;
use crate::params::{Kind, Param};

const MOST_STEPS: usize = 200;
/// Notches of the wheel that come this close together are one step.
const TURN_SECONDS: f64 = 0.6;

/// One control's way from one value to another.
#[derive(Clone, Copy)]
pub struct Move {
    pub param: &'static Param,
    pub from: f32,
    pub to: f32,
}

/// The difference between two patches.
#[derive(Clone, Default)]
pub struct Step {
    /// At most one for each control.
    pub moves: Vec<Move>,
    /// The preset's name before and after.
    pub preset: Option<[String; 2]>,
    /// A change to the song or to the note recording. Both sides of the comparison share those.
    pub revision: Option<Revision>,
}

impl Step {
    pub fn is_empty(&self) -> bool {
        self.moves.is_empty() && self.preset.is_none() && self.revision.is_none()
    }

    /// Takes a later move. One that ends where its control began leaves nothing.
    pub fn add(&mut self, later: Move) {
        match self.moves.iter_mut().find(|earlier| earlier.param.id == later.param.id) {
            Some(earlier) => earlier.to = later.to,
            None => self.moves.push(later),
        }
        self.moves.retain(|it| it.from != it.to);
    }

    /// The same for the preset's name.
    pub fn rename(&mut self, from: &str, to: &str) {
        let from = self.preset.take().map_or_else(|| from.to_owned(), |[first, _]| first);
        self.preset = (from != to).then(|| [from, to.to_owned()]);
    }

    /// What a tooltip calls it.
    pub fn name(&self) -> String {
        if let Some(revision) = &self.revision {
            return revision.name.to_owned();
        }
        match (&self.preset, self.moves.as_slice()) {
            (Some(_), _) | (None, []) => "the change of preset".to_owned(),
            (None, [only]) => only.param.name.to_owned(),
            (None, [first, rest @ ..]) => format!("{} and {} more", first.param.name, rest.len()),
        }
    }

    fn extend(&mut self, later: &Self) {
        later.moves.iter().for_each(|&it| self.add(it));
        if let Some([from, to]) = &later.preset {
            self.rename(from, to);
        }
    }

    /// The ID of its knob, if it is the turn of one knob.
    fn knob(&self) -> Option<&'static str> {
        let [Move { param, .. }] = self.moves.as_slice() else { return None };
        matches!(param.kind, Kind::Number { .. } | Kind::Whole { .. }).then_some(param.id)
    }
}

/// The steps of one side of the comparison.
#[derive(Default)]
struct Steps {
    done: VecDeque<Step>,
    /// The undoings, which redo takes back.
    undone: Vec<Step>,
    /// When the newest step was made, if it was made without a drag.
    turned_at_seconds: Option<f64>,
}

impl Steps {
    fn push(&mut self, step: Step) {
        if self.done.len() == MOST_STEPS {
            self.done.pop_front();
        }
        self.done.extend((!step.is_empty()).then_some(step));
    }
}

/// What the user has done since the instance was made.
#[derive(Default)]
pub struct History {
    steps: Steps,
    /// The other side's steps, and the way from its patch to this one. It starts at the first switch.
    other: Option<(Steps, Step)>,
    is_on_b: bool,
}

impl History {
    /// Takes a finished step. `turned_at_seconds` is its time, unless it was a drag.
    pub fn record(&mut self, step: Step, turned_at_seconds: Option<f64>) {
        if step.is_empty() {
            return;
        }
        self.note(&step);
        let steps = &mut self.steps;
        let before = std::mem::replace(&mut steps.turned_at_seconds, turned_at_seconds);
        let is_soon = before
            .zip(turned_at_seconds)
            .is_some_and(|(before, now)| (0.0..TURN_SECONDS).contains(&(now - before)));
        let goes_on =
            |last: &mut Step| is_soon && last.knob().is_some() && last.knob() == step.knob();
        let mut whole = steps.done.pop_back_if(goes_on).unwrap_or_default();
        whole.extend(&step);
        whole.revision = step.revision;
        steps.push(whole);
        steps.undone.clear();
    }

    /// Takes a change that sets the two sides apart, but is not a step to undo.
    pub fn note(&mut self, change: &Step) {
        if let Some((_, difference)) = &mut self.other {
            difference.extend(change);
            difference.moves.retain(|it| is_browsed(it.param));
        }
    }

    pub fn next_undo(&self) -> Option<&Step> {
        self.steps.done.back()
    }

    pub fn next_redo(&self) -> Option<&Step> {
        self.steps.undone.last()
    }

    /// `take_back` reverses a step as far as it may, and gives the moves that it made.
    pub fn undo(&mut self, take_back: impl FnOnce(&Step) -> Step) {
        let Some(made) = self.steps.done.pop_back().as_ref().map(take_back) else { return };
        self.note(&made);
        self.steps.undone.extend((!made.is_empty()).then_some(made));
        self.steps.turned_at_seconds = None;
    }

    pub fn redo(&mut self, take_back: impl FnOnce(&Step) -> Step) {
        let Some(made) = self.steps.undone.pop().as_ref().map(take_back) else { return };
        self.note(&made);
        self.steps.push(made);
    }

    pub fn is_on_b(&self) -> bool {
        self.is_on_b
    }

    pub fn sides_differ(&self) -> bool {
        self.other.as_ref().is_some_and(|(_, difference)| !difference.is_empty())
    }

    /// Goes to the other side. B begins as a copy of A.
    pub fn switch_sides(&mut self, take_back: impl FnOnce(&Step) -> Step) {
        let (steps, difference) = self.other.get_or_insert_default();
        *difference = take_back(difference);
        std::mem::swap(&mut self.steps, steps);
        (self.is_on_b, self.steps.turned_at_seconds) = (!self.is_on_b, None);
    }

    /// Makes the other side the same as this one. Over there, that is a step to undo.
    pub fn copy_to_other_side(&mut self) {
        if let Some((steps, difference)) = &mut self.other {
            steps.push(std::mem::take(difference));
            steps.undone.clear();
        }
    }
}
