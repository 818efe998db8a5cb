//! What each part does in the chosen section, and its key. With none chosen, it is for the whole song.

use egui::{Rect, vec2};

use super::roll::{colour_of, name_of};
use super::sheet::Sheet;
use crate::choice::Choice;
use crate::editor::Frame;
use crate::editor::paint::{Paint, inset};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::selector::{closed_menu, open_menu};
use crate::editor::wording::title;
use crate::music::{Interval, PitchClass, Scale, Tonality, Vowel};
use crate::notes::{NoteSettings, Voicing};
use crate::song::{Ms, Span, Task};
use crate::voices::PARTS;

/// What a menu says when the sections that it is for differ.
const VARIOUS: &str = "Various";

type Tasks = [Task; PARTS];

#[derive(Default)]
pub struct SectionBar {
    copied: Option<Tasks>,
}

impl SectionBar {
    pub fn show(&mut self, frame: &mut Frame, rect: Rect, sheet: &Sheet, chosen: &mut Option<Ms>) {
        let (song, slot) =
            (&sheet.song, |x: f32, width: f32| inset(rect, x, 5.0, width, rect.height() - 10.0));
        let place = chosen
            .and_then(|time| song.sections.iter().position(|section| section.span.contains(time)));
        let span = place.map_or(Span::ALWAYS, |place| song.sections[place].span);
        let name = place.map_or("Whole song".to_owned(), |place| format!("Section {}", place + 1));
        frame.ui.painter().plate(rect);
        let scope = Button::new(&name).named("Choose the whole song").lit(place.is_some());
        if scope
            .show(frame.ui, slot(4.0, 80.0))
            .on_hover_text("Click to arrange the whole song at once.")
            .clicked()
        {
            *chosen = None;
        }
        if sheet.is_locked || song.is_empty() {
            return;
        }
        let sections = || song.sections.during(span).iter().map(|section| section.value);

        if let Some(tasks) =
            menu(frame, slot(88.0, 112.0), "Arrangement", &arrangements(), sections(), "Custom")
        {
            sheet.change_song(frame, "the arrangement", |song| {
                song.assign(span, |old| *old = tasks)
            });
        }
        let tasks: Vec<_> = Task::all().map(|task| (title(task.name()), task)).collect();
        for part in 0..PARTS {
            let field = slot(226.0 + 126.0 * part as f32, 104.0);
            frame.ui.painter().circle_filled(
                field.left_center() - vec2(9.0, 0.0),
                4.5,
                colour_of(part),
            );
            let name = format!("{} sings", name_of(part));
            if let Some(task) =
                menu(frame, field, &name, &tasks, sections().map(|tasks| tasks[part]), VARIOUS)
            {
                sheet.change_song(frame, "the arrangement", |song| {
                    song.assign(span, |tasks| tasks[part] = task)
                });
            }
        }

        let keys = || song.keys.during(span).iter().map(|key| key.value);
        let scale = keys().next().unwrap_or_default().scale;
        let tonics = Vec::from_iter(
            PitchClass::ALL
                .iter()
                .map(|&it| (Tonality::new(it, scale).tonic_name().to_owned(), it)),
        );
        if let Some(tonic) = menu(
            frame,
            slot(728.0, 62.0),
            "Song's key",
            &tonics,
            keys().map(|key| key.tonic),
            VARIOUS,
        ) {
            sheet.change_song(frame, "the key", |song| {
                song.set_key(span, |key| (key.tonic, key.custom.on) = (tonic, false))
            });
        }
        if let Some(scale) = menu(
            frame,
            slot(794.0, 136.0),
            "Song's scale",
            &named::<Scale>(),
            keys().map(|key| key.scale),
            VARIOUS,
        ) {
            sheet.change_song(frame, "the scale", |song| {
                song.set_key(span, |key| (key.scale, key.custom.on) = (scale, false))
            });
        }

        let button = |text: &str, name: &str, x: f32, is_enabled: bool, frame: &Frame| {
            Button::new(text)
                .named(name)
                .enabled(is_enabled)
                .show(frame.ui, slot(x, 58.0))
                .on_hover_text(name)
                .clicked()
        };
        if button("Copy", "Copy the section's arrangement", 948.0, place.is_some(), frame) {
            self.copied = sections().next();
        }
        if button("Paste", "Paste the arrangement", 1010.0, self.copied.is_some(), frame) {
            sheet.change_song(frame, "the paste", |song| {
                song.assign(span, |old| *old = self.copied.unwrap_or(*old))
            });
        }
        if button(
            "Remove",
            "Give the section's time to its neighbour",
            1072.0,
            place.is_some() && song.sections.len() > 1,
            frame,
        ) {
            let neighbour = if place == Some(0) { span.end } else { span.start - 1 };
            sheet.change_song(frame, "the section's removal", |song| {
                song.extend_section(neighbour, span)
            });
            *chosen = None;
        }
    }
}

/// A menu of named `options`. It shows the one that all the `present` values are, or else `otherwise`.
fn menu<T: Copy + PartialEq>(
    frame: &Frame,
    field: Rect,
    name: &str,
    options: &[(String, T)],
    present: impl Iterator<Item = T> + Clone,
    otherwise: &str,
) -> Option<T> {
    let place =
        options.iter().position(|(_, option)| present.clone().all(|value| value == *option));
    let text = place.map_or(otherwise, |place| &options[place].0);
    let response = closed_menu(frame.ui, frame.ui.painter(), field, name, text).on_hover_text(name);
    let picked =
        open_menu(&response, || options.iter().map(|(name, _)| name.clone()).collect(), place)?;
    Some(options[picked].1)
}

fn named<T: Choice>() -> Vec<(String, T)> {
    T::ALL.iter().map(|&value| (title(value.name()), value)).collect()
}

/// All four parts at once: silent, in each named voicing, and holding chords on each vowel.
fn arrangements() -> Vec<(String, Tasks)> {
    let of_voicing = |(name, voicing): (String, Voicing)| {
        let settings = NoteSettings { voicing, ..NoteSettings::default() };
        let interval =
            |part: usize| settings.intervals().get(part).copied().unwrap_or(Interval::Off);
        (name, std::array::from_fn(|part| Task::of(interval(part), Vowel::Words)))
    };
    let voicings = named::<Voicing>()
        .into_iter()
        .filter(|(_, voicing)| *voicing != Voicing::Custom)
        .map(of_voicing);
    let pads = Vowel::ALL[1..]
        .iter()
        .map(|&vowel| (format!("Chords on {}", vowel.name()), [Task::Hold(vowel); _]));
    [("No harmony".to_owned(), [Task::Silent; _])].into_iter().chain(voicings).chain(pads).collect()
}
