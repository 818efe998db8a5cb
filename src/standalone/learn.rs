//! MIDI learn and program changes: what each message does. A preset is a file, so this has a thread of its own.

use super::session::Session;
use super::set_lists::Move;
use super::triggers::{Cue, Movement};
use super::window::Controls;
use crate::editor::standalone::gig::LoopOptions;
use crate::editor::standalone::setup::{Binding, Mode, Request, Target, TriggerKind};
use crate::editor::{Job, in_browser_order, loaded_params};
use crate::params::{self, Kind, Param};
use crate::presets;
use crate::processor::Settings;
use crate::sync::lock;

/// Acts on a movement. Its cues have been acted on already.
pub fn act(session: &Session, movement: Movement) {
    let Movement { trigger, value, .. } = movement;
    session.wake_window();
    let is_key_release = trigger.kind == TriggerKind::Note && !movement.is_down();
    if !is_key_release && session.learn(trigger) {
        return;
    }
    let mut bindings = session.bindings_of(trigger);
    if bindings.is_empty() && trigger.kind == TriggerKind::Program {
        let number = trigger.number.into();
        if !session.move_in_set(Move::ToSong(number)) {
            choose_preset(session, |_, _| number);
        }
    }
    // A new sound must not undo what the same pedal does to a control.
    bindings.sort_by_key(|binding| binding.target.param().is_some());
    for Binding { target, mode, .. } in bindings {
        let position = (mode == Mode::Follow).then_some(f32::from(value) / 127.0);
        let has_position = matches!(
            target,
            Target::Parameter(_) | Target::Microphone | Target::RecordAudio | Target::LoopLevel
        );
        if Cue::of(&target).is_none()
            && (movement.is_press(mode) || (has_position && position.is_some()))
        {
            work(session, &target, position);
        }
    }
}

/// Presses a target or, if it has a position and is given one, moves it there.
pub fn work(session: &Session, target: &Target, position: Option<f32>) {
    let switched = |is_on: bool| position.map_or(!is_on, |position| position > 0.5);
    let in_set = |to: Move| _ = session.move_in_set(to);
    match target {
        Target::Parameter(_) => {
            target.param().into_iter().for_each(|param| move_control(session, param, position))
        }
        Target::PreviousPreset => step_through_sounds(session, -1),
        Target::NextPreset => step_through_sounds(session, 1),
        Target::PreviousSong => in_set(Move::BySongs(-1)),
        Target::NextSong => in_set(Move::BySongs(1)),
        Target::PreviousStep => in_set(Move::WithinSong(-1)),
        Target::NextStep => in_set(Move::WithinSong(1)),
        Target::Song(song) => in_set(Move::ToSong(*song)),
        Target::Step(step) => in_set(Move::ToStep(*step)),
        Target::Microphone => {
            session.request(Request::OpenMicrophone(switched(session.status().is_microphone_open)))
        }
        Target::RecordAudio => {
            session.request(Request::Record(switched(session.status().take.is_some())))
        }
        Target::LoopLevel => {
            let (options, (lowest, highest)) =
                (session.status().loop_options, LoopOptions::LEVELS_DB.into_inner());
            let travel = position.unwrap_or((options.level_db == lowest).into());
            // The pedal's travel is the square root of the gain, as on a fader.
            let level_db = (highest + 40.0 * travel.log10()).max(lowest);
            session.request(Request::LoopOptions(LoopOptions { level_db, ..options }));
        }
        Target::SaveLoop => session.looper.export(),
        Target::Job(name) => {
            Job::ALL.into_iter().filter(|job| job.name() == name).for_each(|job| {
                let (before, mut after) = (session.patch.settings(), session.patch.settings());
                job.take_up(&mut after);
                set(
                    session,
                    &after,
                    params::all().filter(|param| param.get(&before) != param.get(&after)),
                );
            })
        }
        Target::OtherSide => lock(&session.editor).switch_sides(&mut Controls::new(session)),
        Target::Loop(_)
        | Target::TapTempo
        | Target::RecordNotes
        | Target::ReplayNotes
        | Target::Panic => {
            Cue::of(target).into_iter().for_each(|cue| session.stage.cue(cue));
        }
    }
}

/// Moves a control to a point of its travel or, with none, to its next step or its other end.
fn move_control(session: &Session, param: &'static Param, travel: Option<f32>) {
    if param.is_of_family("interval") {
        // A named voicing would overrule it.
        let mut settings = session.patch.settings();
        settings.notes.customise_voicing();
        set(session, &settings, params::family("interval").chain([params::named("voicing")]));
    }
    let control = session.patch.control(param);
    control.move_to(travel.unwrap_or_else(|| match param.kind {
        Kind::Choice(_) if control.travel() < 1.0 => control.travel() + control.steps().recip(),
        _ => f32::from(control.travel() < 0.5),
    }));
}

fn step_through_sounds(session: &Session, by: isize) {
    if !session.move_in_set(Move::BySteps(by)) {
        choose_preset(session, |at, count| {
            at.map_or(0, |at| (at + count).wrapping_add_signed(by) % count)
        });
    }
}

/// Loads the preset at the place that `place` gives, from the present place and their count.
fn choose_preset(session: &Session, place: impl FnOnce(Option<usize>, usize) -> usize) {
    let presets = in_browser_order(presets::in_folder(&session.preset_folder).0);
    let name = session.patch.view().preset.clone();
    let present = presets.iter().position(|preset| name.is_empty() || preset.name == name);
    if let Some(preset) = presets.get(place(present, presets.len())) {
        load(session, &preset.name, &preset.settings, &[]);
    }
}

/// Loads a sound as the browser does, and also these parameters, which the lock would keep.
pub fn load(session: &Session, name: &str, settings: &Settings, unlocked_ids: &[&str]) {
    let is_locked = session.patch.view().locked;
    let unlocked = unlocked_ids.iter().map(|id| params::named(id));
    set(session, settings, loaded_params(is_locked).chain(unlocked));
    name.clone_into(&mut session.patch.view().preset);
}

/// Moves these controls to where they stand in `settings`, all in the same block.
pub fn set(session: &Session, settings: &Settings, params: impl Iterator<Item = &'static Param>) {
    let _held = session.patch.hold_controls();
    params.for_each(|param| session.patch.control(param).set(param.get(settings)));
}
