//! The page on which set lists are chosen, played and edited.

use std::path::Path;

use egui::{Align2, Rect, TextEdit, Ui};

use super::Frame;
use super::column::Column;
use super::fields::field_in;
use super::gig::{OpenList, SetRequest};
use super::setup::{Request, Status, Target};
use crate::choice::Choice;
use crate::editor::controls::same;
use crate::editor::lock::loaded_params;
use crate::editor::paint::{Paint, inset};
use crate::editor::theme::{INK, INK_SOFT, Type};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::selector::{closed_menu, open_menu};
use crate::editor::wording::title;
use crate::music::{PitchClass, Scale};
use crate::presets::set_list::{SetList, Song, Step, TEMPOS_BPM};

/// What new steps are called, until they are named.
const STEP_NAMES: [&str; 3] = ["Verse", "Chorus", "Bridge"];

/// A cell of the form on the right, which has three columns and four rows.
fn form(body: Rect, row: usize, columns: std::ops::Range<usize>) -> Rect {
    let x = 640.0 + 160.0 * columns.start as f32;
    inset(body, x, 54.0 * row as f32, 160.0 * columns.len() as f32 - 8.0, 44.0)
}

fn name_of(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

pub fn show(frame: &mut Frame, heading: Rect, body: Rect, new_name: &mut String) {
    choose_list(frame, heading, new_name);
    let Some(open) = &frame.status.set.open else {
        let advice = "With no set list, program changes and pedals go through the presets. Press New list to make one.";
        frame.ui.painter().write_in(body, Align2::CENTER_CENTER, advice, Type::Heading, INK_SOFT);
        return;
    };
    let (mut list, mut place) = ((*open.list).clone(), open.place);
    let (sound, tonality) = (frame.sound, frame.sound.settings.notes.tonality);
    let new_step = |index: usize| Step {
        name: STEP_NAMES
            .get(index)
            .map_or_else(|| format!("Step {}", index + 1), |&name| name.into()),
        preset: sound.preset.clone(),
        settings: sound.settings,
    };
    let is_key_set = !(sound.settings.notes.auto_key
        || tonality.custom.on
        || tonality.scale == Scale::Chromatic);
    let key = is_key_set.then_some((tonality.tonic, tonality.scale));

    let songs = Column {
        what: "song",
        caption: "Songs, by program number",
        columns: 2,
        target: Target::Song,
    };
    let new_song = |index| Song {
        name: format!("Song {}", index + 1),
        key,
        tempo_bpm: Some(frame.status.tempo_bpm.round()),
        steps: vec![new_step(0)],
    };
    let (count, new_song) = (list.songs.len(), new_song(list.songs.len()));
    songs.show(
        frame,
        inset(body, 0.0, 0.0, 380.0, body.height()),
        (&mut list.songs, &mut place.song),
        |song| &song.name,
        new_song,
        0,
    );
    if list.songs.len() != count {
        place.step = 0;
    } else if let Some(song) = list.songs.get_mut(place.song) {
        let steps = Column { what: "step", caption: "Steps", columns: 1, target: Target::Step };
        let step = new_step(song.steps.len());
        steps.show(
            frame,
            inset(body, 392.0, 0.0, 232.0, body.height()),
            (&mut song.steps, &mut place.step),
            |step| &step.name,
            step,
            1,
        );
        edit_song(frame, body, song);
        let help = "Gives this step the sound that you hear now.";
        let store = Button::new("Store the sound").show(frame.ui, field_in(form(body, 3, 0..1)));
        if let Some(step) = song.steps.get_mut(place.step) {
            let is_changed = differs(song.key, step, frame);
            let remark = if is_changed { "The sound has changed since it was stored." } else { "" };
            frame.reading(field_in(form(body, 3, 1..3)), "Step's sound", remark, INK_SOFT);
            if store.on_hover_text(help).clicked() {
                *step = Step { name: step.name.clone(), ..new_step(0) };
            }
        }
    }
    if list != *open.list {
        frame.requests.push(Request::SetList(SetRequest::Edit { list, place, is_typed: false }));
    }
}

/// Whether going to this step again would change what is heard.
fn differs(key: Option<(PitchClass, Scale)>, step: &Step, frame: &Frame) -> bool {
    let stored = Song { key, ..Song::default() }.sound_of(step);
    loaded_params(frame.sound.is_locked)
        .any(|param| !same(param, param.get(&stored), param.get(&frame.sound.settings)))
}

fn choose_list(frame: &mut Frame, heading: Rect, new_name: &mut String) {
    let (ui, set) = (frame.ui, &frame.status.set);
    let slot = |x, width| inset(heading, x, 3.0, width, 22.0);
    ui.painter().write_in(heading, Align2::LEFT_CENTER, "Set list", Type::Body, INK);
    let path = set.open.as_ref().map(|open| &open.path);
    let field = closed_menu(
        ui,
        ui.painter(),
        slot(56.0, 324.0),
        "Open set list",
        &path.map_or("None".into(), |path| name_of(path)),
    );
    let names =
        || ["None".into()].into_iter().chain(set.files.iter().map(|path| name_of(path))).collect();
    let chosen =
        path.map_or(Some(0), |path| Some(1 + set.files.iter().position(|file| file == path)?));
    let mut request = open_menu(&field, names, chosen)
        .map(|row| SetRequest::Open(row.checked_sub(1).map(|index| set.files[index].clone())));

    if Button::new("Undo edit").enabled(set.can_undo).show(ui, slot(392.0, 80.0)).clicked() {
        request = Some(SetRequest::Undo);
    }
    if Button::new("New list").show(ui, slot(876.0, 80.0)).clicked() {
        request = Some(SetRequest::New(std::mem::take(new_name)));
    }
    let folder =
        Button::new("Show files").enabled(!set.files.is_empty()).show(ui, slot(964.0, 90.0));
    if folder.on_hover_text(format!("Each list is one file in {}", set.folder.display())).clicked()
    {
        ui.ctx().open_url(egui::OpenUrl::same_tab(set.folder.display()));
    }
    frame.requests.extend(request.map(Request::SetList));
}

fn edit_song(frame: &mut Frame, body: Rect, song: &mut Song) {
    let scale = song.key.map_or_else(Scale::default, |key| key.1);
    let tonics = PitchClass::ALL.iter().map(|&tonic| (tonic.name().into(), Some((tonic, scale))));
    let keys = [("Each step's own".into(), None)].into_iter().chain(tonics).collect();
    song.key = frame.menu(form(body, 1, 0..1), "Song's key", keys, &song.key).unwrap_or(song.key);
    if let Some((_, scale)) = &mut song.key {
        let scales = Scale::ALL.iter().map(|&scale| (title(scale.name()), scale)).collect();
        *scale = frame.menu(form(body, 1, 1..2), "Song's scale", scales, scale).unwrap_or(*scale);
    }
    let now_bpm = frame.status.tempo_bpm;
    let text = song.tempo_bpm.map_or("None".into(), |bpm| format!("{bpm} BPM"));
    let (tempo_bpm, _) = frame.stepper(
        form(body, 1, 2..3),
        ("Song's tempo", &text),
        song.tempo_bpm.unwrap_or(now_bpm),
        TEMPOS_BPM,
    );
    song.tempo_bpm = tempo_bpm.or(song.tempo_bpm);

    let tapped_bpm = now_bpm.round();
    let (text, place) = (format!("Keep {tapped_bpm} BPM"), field_in(form(body, 0, 2..3)));
    if song.tempo_bpm.is_none_or(|bpm| bpm.round() != tapped_bpm)
        && Button::new(&text)
            .show(frame.ui, place)
            .on_hover_text("Gives the song the present tempo.")
            .clicked()
    {
        song.tempo_bpm = Some(tapped_bpm);
    }
    for (row, label) in [(0, "Song"), (2, "Step")] {
        let cell = form(body, row, 0..2);
        frame.label(cell.with_max_y(cell.top() + 16.0), label);
    }
}

/// The page's text fields, which egui lays out itself.
pub fn show_names(
    ui: &mut Ui,
    [heading, body]: [Rect; 2],
    status: &Status,
    new_name: &mut String,
) -> Option<Request> {
    let mut is_changed = |rect, name: &str, text: &mut String| {
        let field =
            TextEdit::singleline(text).hint_text(name).char_limit(60).align(Align2::LEFT_CENTER);
        ui.place(rect, field).accessible_name(name).changed()
    };
    is_changed(inset(heading, 640.0, 3.0, 230.0, 22.0), "Name of a new list", new_name);
    let open @ OpenList { place, .. } = status.set.open.as_ref()?;
    let (song, step) = open.present()?;
    let [mut song, mut step] = [&song.name, &step.name].map(String::clone);
    let is_typed = is_changed(field_in(form(body, 0, 0..2)), "Song's name", &mut song)
        | is_changed(field_in(form(body, 2, 0..2)), "Step's name", &mut step);
    is_typed.then(|| {
        let mut list = SetList::clone(&open.list);
        let edited = &mut list.songs[place.song];
        (edited.name, edited.steps[place.step].name) = (song, step);
        Request::SetList(SetRequest::Edit { list, place: *place, is_typed })
    })
}
