//! Set lists, played by pedals and program changes.

use super::*;
use crate::editor::standalone::gig::SetRequest;
use crate::presets::Preset;
use crate::presets::set_list::{Place, SetList};

const FIXTURE: &str = include_str!("../../../tests/fixtures/set-list-v1.toml");

impl Rig {
    /// A run with the fixture's three songs open. They have two steps, one and two.
    pub fn with_set() -> Self {
        let rig = Self::new(Setup::default(), &[("tails", "on")]);
        let path = rig.home.path().join("Friday.toml");
        std::fs::write(&path, FIXTURE).unwrap();
        rig.session.request(Request::SetList(SetRequest::Open(Some(path))));
        rig
    }

    pub fn place(&self) -> (usize, usize) {
        let Place { song, step } = self.session.status().set.open.unwrap().place;
        (song, step)
    }

    fn places<const N: usize>(&mut self, target: Target) -> [(usize, usize); N] {
        [(); N].map(|()| {
            self.stamp(target.clone());
            self.place()
        })
    }
}

#[test]
fn pedals_stop_at_the_ends_of_the_list_and_go_round_within_a_song() {
    let mut rig = Rig::with_set();
    let first_sound = rig.session.patch.settings();
    assert_eq!(
        (rig.places(Target::PreviousPreset), rig.places(Target::PreviousSong)),
        ([(0, 0)], [(0, 0)])
    );
    assert_eq!(rig.session.patch.settings(), first_sound);
    assert_eq!(rig.places(Target::NextPreset), [(0, 1), (1, 0), (2, 0), (2, 1), (2, 1)]);
    assert_eq!(rig.places(Target::NextStep), [(2, 0), (2, 1)]);
    assert_eq!(rig.places(Target::PreviousSong), [(1, 0), (0, 0)]);
    assert_eq!(rig.places(Target::PreviousStep), [(0, 1), (0, 0)]);
    assert_eq!((rig.places(Target::Step(1)), rig.places(Target::Step(2))), ([(0, 1)], [(0, 1)]));
    assert_eq!(rig.places(Target::NextSong), [(1, 0), (2, 0), (2, 0)]);
}

#[test]
fn a_program_change_chooses_a_song_with_its_key_and_tempo_whatever_presets_are_saved_or_locked() {
    let mut rig = Rig::with_set();
    Preset::new("Angie", &Settings::default()).save(&rig.session.preset_folder).unwrap();
    rig.session.patch.view().locked = true;
    rig.session.patch.control(params::named("input_gain")).set(6.0);
    let mut sound_after = |program| {
        rig.send([0xC3, program, 0]);
        let texts = ["engine", "key", "scale", "input_gain"].map(|id| rig.text(id));
        format!("{} at {}", texts.join(" "), rig.session.status().tempo_bpm)
    };
    assert_eq!(sound_after(2), "harmonizer D major +6 dB at 132");
    assert_eq!(sound_after(0), "thru A minor +6 dB at 72.5");
    assert_eq!(sound_after(3), "thru A minor +6 dB at 72.5");
    assert_eq!(sound_after(1), "harmonizer C major +6 dB at 72.5");

    rig.session.request(Request::SetList(SetRequest::Open(None)));
    rig.send([0xC3, 1, 0]);
    assert_eq!(rig.session.patch.view().preset, "init");
}

#[test]
fn a_tapped_tempo_lasts_through_the_songs_steps_and_a_pedal_can_change_step_and_a_control_at_once()
{
    let mut rig = Rig::with_set();
    rig.session.request(Request::Tempo(80.0));
    let press = [[0xB0, 20, 127], [0xB0, 20, 0]];
    rig.learn(Target::parameter("delay"), &press);
    rig.learn(Target::NextStep, &[press, press].concat());
    assert_eq!(
        (rig.place(), rig.session.status().tempo_bpm, &*rig.text("delay")),
        ((0, 1), 80.0, "on")
    );
}

#[test]
fn the_next_run_takes_up_the_set_where_it_was_and_a_list_that_has_gone_is_named() {
    let mut rig = Rig::with_set();
    rig.send([0xC0, 2, 0]);
    rig.stamp(Target::NextStep);
    let setup: Setup =
        serde_json::from_slice(&serde_json::to_vec(&rig.session.setup()).unwrap()).unwrap();
    let rig = Rig::at_home(rig.home, setup.clone(), &[]);
    assert_eq!((rig.place(), rig.session.status().tempo_bpm), ((2, 1), 132.0));

    let path = rig.home.path().join("Friday.toml");
    std::fs::write(&path, &FIXTURE[..FIXTURE.rfind("[[song]]").unwrap()]).unwrap();
    let rig = Rig::at_home(rig.home, setup.clone(), &[]);
    assert_eq!(rig.place(), (1, 0));
    std::fs::remove_file(path).unwrap();
    let rig = Rig::at_home(rig.home, setup, &[]);
    assert!(
        matches!(&rig.session.take_notices()[..], [Err(warning)] if warning.contains("Friday.toml"))
    );
}

#[test]
fn no_list_is_replaced_by_a_new_one_or_closed_with_edits_that_cannot_be_saved() {
    let rig = Rig::new(Setup::default(), &[]);
    let ask = |request| {
        rig.session.request(Request::SetList(request));
        rig.session.take_notices().pop().map(Result::unwrap_err).unwrap_or_default()
    };
    assert_eq!(ask(SetRequest::New("Friday".into())), "");
    assert!(ask(SetRequest::New("friday".into())).contains("already"));
    assert!(ask(SetRequest::New("../up".into())).contains("cannot make"));

    let list = SetList::clone(&Rig::with_set().session.status().set.open.unwrap().list);
    ask(SetRequest::Edit { list: list.clone(), place: Place::default(), is_typed: false });
    let path = rig.home.path().join("set-lists/Friday.toml");
    std::fs::remove_file(&path).and_then(|()| std::fs::create_dir(&path)).unwrap();
    assert!(ask(SetRequest::Open(None)).contains("cannot save"));
    std::fs::remove_dir(&path).unwrap();
    assert_eq!((&*ask(SetRequest::Open(None)), SetList::load(&path)), ("", Ok(list)));
}

#[test]
fn what_is_typed_into_the_open_lists_file_is_taken_up_or_kept_beside_it() {
    let rig = Rig::with_set();
    let (path, list) =
        (rig.home.path().join("Friday.toml"), || rig.session.status().set.open.unwrap().list);
    let with_song = |name: &str| {
        format!("{FIXTURE}[[song]]\nname = \"{name}\"\n[[song.step]]\npreset = \"trio\"\n")
    };
    std::fs::write(&path, with_song("Typed")).unwrap();
    rig.session.save_set().unwrap();
    assert_eq!(list().songs[3].name, "Typed");

    std::fs::write(&path, with_song("Retyped")).unwrap();
    let edit =
        SetRequest::Edit { list: SetList::default(), place: Place::default(), is_typed: false };
    rig.session.request(Request::SetList(edit));
    rig.session.save_set().unwrap();
    assert!(rig.session.take_notices().pop().unwrap().unwrap_err().contains("Friday.unread.toml"));
    assert_eq!(
        std::fs::read_to_string(path.with_extension("unread.toml")).unwrap(),
        with_song("Retyped")
    );
    assert_eq!(SetList::load(&path), Ok(SetList::default()));
}

#[test]
fn a_list_with_a_mistake_is_taken_up_where_it_was_once_that_is_mended() {
    let mut rig = Rig::with_set();
    rig.send([0xC0, 2, 0]);
    let (path, setup) = (rig.home.path().join("Friday.toml"), rig.session.setup());
    std::fs::write(&path, FIXTURE.replace("tempo", "tmepo")).unwrap();
    let rig = Rig::at_home(rig.home, setup, &[]);
    let setup = rig.session.setup();
    std::fs::write(&path, FIXTURE).unwrap();
    assert_eq!(Rig::at_home(rig.home, setup, &[]).place(), (2, 0));
}
