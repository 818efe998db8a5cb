//! Turns what the mouse does into gestures for the host: begin, set, end.

use super::Host;
use super::documents::{Document, Documents, Revision};
use super::history::{History, Move, Step};
use super::linked;
use crate::analysis::key::FoundKey;
use crate::music::Tonality;
use crate::params::{self, Param};
use crate::processor::Settings;

/// How long a value is shown before the host has confirmed it, which takes it an audio block.
const UNCONFIRMED_SECONDS: f64 = 0.3;
/// Values this close on a knob's travel are the same: hosts and preset files round them.
const SAME_TRAVEL: f32 = 5e-4;

/// A control that is being dragged.
struct Grip {
    param: &'static Param,
    /// The dragged position, which may lie between two steps.
    travel: f32,
    /// Whether its widget has held it during this frame.
    renewed: bool,
}

/// A value that was sent to the host and is not yet confirmed.
struct Sent {
    param: &'static Param,
    value: f32,
    at_seconds: f64,
}

/// The gesture state that is kept between frames.
#[derive(Default)]
pub struct Gestures {
    /// A knob holds one control, and a singer on the mixer's stage two.
    grips: Vec<Grip>,
    unconfirmed: Vec<Sent>,
    /// What has been moved since the last step went into the history.
    step: Step,
    /// Whether a drag has had a part in it.
    has_drag: bool,
}

/// A way back to an earlier patch.
#[derive(Clone, Copy)]
pub enum Recall {
    Undo,
    Redo,
    OtherSide,
}

impl Gestures {
    /// Ends the gestures that are under way.
    pub fn let_go(&mut self, host: &mut dyn Host, history: &mut History) {
        let Self { grips, step, .. } = std::mem::take(self);
        grips.iter().for_each(|grip| host.end(grip.param));
        history.record(step, None);
    }

    /// Whether a value on show has yet to come back from the host.
    pub fn awaits_host(&self) -> bool {
        !self.unconfirmed.is_empty()
    }
}

/// The parameters, for the length of one frame.
pub struct Controls<'a> {
    pub host: &'a mut dyn Host,
    /// The host's settings, with this editor's latest moves.
    pub settings: Settings,
    /// The key that Auto has found.
    pub found_key: Option<FoundKey>,
    gestures: &'a mut Gestures,
    history: &'a mut History,
    documents: Documents,
    now_seconds: f64,
}

impl<'a> Controls<'a> {
    pub fn begin_frame(
        host: &'a mut dyn Host,
        gestures: &'a mut Gestures,
        history: &'a mut History,
        documents: Documents,
        now_seconds: f64,
    ) -> Self {
        let mut settings = host.settings();
        gestures.unconfirmed.retain(|sent| {
            now_seconds - sent.at_seconds < UNCONFIRMED_SECONDS
                && !same(sent.param, sent.value, sent.param.get(&settings))
        });
        for sent in &gestures.unconfirmed {
            sent.param.set(&mut settings, sent.value);
        }
        Self { host, settings, found_key: None, gestures, history, documents, now_seconds }
    }

    /// Ends each gesture whose widget has let go of it or has left the screen. All that was moved
    /// in one drag or one click becomes one step of the history.
    pub fn end_frame(mut self) {
        for grip in self.gestures.grips.extract_if(.., |grip| !std::mem::take(&mut grip.renewed)) {
            self.host.end(grip.param);
        }
        self.end_step();
    }

    /// Makes a step of the history of what has been moved, unless a drag is under way.
    pub fn end_step(&mut self) {
        if self.gestures.grips.is_empty() {
            let turned_at =
                (!std::mem::take(&mut self.gestures.has_drag)).then_some(self.now_seconds);
            self.history.record(std::mem::take(&mut self.gestures.step), turned_at);
        }
    }

    pub fn value(&self, param: &Param) -> f32 {
        param.get(&self.settings)
    }

    /// The key in force.
    pub fn tonality(&self) -> Tonality {
        self.settings.notes.tonality_with(self.found_key)
    }

    /// Sets a menu or a switch, with whatever else it takes for that to be heard.
    pub fn choose(&mut self, param: &'static Param, position: usize) {
        let in_force = self.tonality();
        self.edit(|settings| linked::choose(param, position, in_force, settings));
    }

    /// Holds a control for this frame, and moves it by a share of its travel.
    pub fn drag(&mut self, param: &'static Param, by_travel: f32) {
        if !self.holds(param) {
            self.host.begin(param);
            self.gestures.has_drag = true;
            let travel = param.to_travel(self.value(param));
            self.gestures.grips.push(Grip { param, travel, renewed: true });
        }
        let Some(grip) = self.gestures.grips.iter_mut().find(|grip| grip.param.id == param.id)
        else {
            return;
        };
        grip.renewed = true;
        grip.travel = (grip.travel + by_travel).clamp(0.0, 1.0);
        let value = param.at_travel(grip.travel);
        if by_travel != 0.0 {
            self.set(param, value);
        }
    }

    /// Moves a control to a value: as part of the gesture that holds it, or as a whole gesture.
    pub fn set(&mut self, param: &'static Param, value: f32) {
        if let Some(made) = self.send(param, value) {
            self.gestures.step.add(made);
        }
    }

    /// Puts another song or note recording in place, as a step with this `name`.
    pub fn revise(&mut self, name: &'static str, from: Document, to: Document) {
        if from != to {
            self.documents.put(&to);
            if let Some(earlier) = self.gestures.step.revision.replace(Revision { name, from, to })
            {
                self.history.record(Step { revision: Some(earlier), ..Step::default() }, None);
            }
        }
    }

    /// Names the patch after the preset that is being loaded.
    pub fn name_loaded(&mut self, name: &str) {
        self.gestures.step.rename(&self.host.preset_name(), name);
        self.host.set_preset_name(name);
    }

    /// Names it after the preset that it was saved as, which is not a thing to undo.
    pub fn name_saved(&mut self, name: &str) {
        let mut change = Step::default();
        change.rename(&self.host.preset_name(), name);
        self.history.note(&change);
        self.host.set_preset_name(name);
    }

    pub fn history(&self) -> &History {
        self.history
    }

    pub fn copy_to_other_side(&mut self) {
        self.history.copy_to_other_side();
    }

    /// Goes back to an earlier patch. Returns the names of the controls that stay where they are,
    /// because the host has moved them since.
    pub fn recall(&mut self, recall: Recall) -> Vec<&'static str> {
        let (mut history, mut left_alone) = (std::mem::take(self.history), Vec::new());
        let take_back = |step: &Step| self.take_back(step, &mut left_alone);
        match recall {
            Recall::Undo => history.undo(take_back),
            Recall::Redo => history.redo(take_back),
            Recall::OtherSide => history.switch_sides(take_back),
        }
        *self.history = history;
        left_alone
    }

    /// Reverses each move whose control still stands where the move left it, and gives what was done.
    fn take_back(&mut self, step: &Step, left_alone: &mut Vec<&'static str>) -> Step {
        let mut made = Step::default();
        for &Move { param, from, to } in &step.moves {
            if same(param, self.value(param), to) {
                made.moves.extend(self.send(param, from));
            } else {
                left_alone.push(param.name);
            }
        }
        if let Some([from, to]) = &step.preset
            && *to == self.host.preset_name()
        {
            self.host.set_preset_name(from);
            made.rename(to, from);
        }
        match step.revision.clone() {
            Some(Revision { name, from, to }) if self.documents.holds(&to) => {
                self.documents.put(&from);
                made.revision = Some(Revision { name, from: to, to: from });
            }
            Some(revision) => left_alone.push(revision.to.name()),
            None => {}
        }
        made
    }

    /// Tells the host of a value, unless the control has it already.
    fn send(&mut self, param: &'static Param, value: f32) -> Option<Move> {
        let before = self.value(param);
        param.set(&mut self.settings, value);
        let value = self.value(param);
        if value == before {
            return None;
        }
        if self.holds(param) {
            self.host.set(param, value);
        } else {
            self.host.begin(param);
            self.host.set(param, value);
            self.host.end(param);
        }
        self.gestures.unconfirmed.retain(|sent| sent.param.id != param.id);
        self.gestures.unconfirmed.push(Sent { param, value, at_seconds: self.now_seconds });
        Some(Move { param, from: before, to: value })
    }

    /// Moves a control to where it stands in a new instance.
    pub fn reset(&mut self, param: &'static Param) {
        self.set(param, param.get(&params::default_patch()));
    }

    /// Moves every control that `edit` changes.
    pub fn edit(&mut self, edit: impl FnOnce(&mut Settings)) {
        let mut edited = self.settings;
        edit(&mut edited);
        params::all().for_each(|param| self.set(param, param.get(&edited)));
    }

    fn holds(&self, param: &Param) -> bool {
        self.gestures.grips.iter().any(|grip| grip.param.id == param.id)
    }
}

/// Whether two values of a parameter differ by no more than rounding.
pub fn same(param: &Param, one: f32, other: f32) -> bool {
    (param.to_travel(one) - param.to_travel(other)).abs() <= SAME_TRAVEL
}
