//! The row of buttons above the roll.

use egui::{Rect, Response, vec2};

use super::SongPage;
use super::hand::{Tool, joined};
use super::roll::{colour_of, name_of};
use super::sheet::Tab;
use crate::editor::Frame;
use crate::editor::paint::{Paint, inset};
use crate::editor::widgets::button::{Button, Icon};
use crate::song::{Edit, LEAD};

const ZOOM_STEP: f32 = 1.6;
/// From one group of buttons to the next.
const GROUP_GAP: f32 = 12.0;

/// Gives out places from left to right.
struct Row {
    rest: Rect,
}

impl Row {
    fn take(&mut self, width: f32) -> Rect {
        let (place, rest) = self.rest.split_left_right_at_x(self.rest.left() + width);
        self.rest = rest.with_min_x(rest.left() + 2.0);
        place
    }

    fn button(&mut self, frame: &Frame, button: Button, width: f32, help: &str) -> Response {
        button.show(frame.ui, self.take(width)).on_hover_text(help)
    }

    fn next_group(&mut self) -> &mut Self {
        self.rest.min.x += GROUP_GAP;
        self
    }
}

/// Gives the tab that is to be open, or `None` for the main page.
pub fn show(page: &mut SongPage, frame: &mut Frame, rect: Rect, tab: Tab) -> Option<Tab> {
    let (row, mut next) = (&mut Row { rest: rect }, Some(tab));
    if row
        .button(
            frame,
            Button::new("Main page").icon(Icon::Left),
            92.0,
            "The sound, the mix and the effects.",
        )
        .clicked()
    {
        next = None;
    }
    let tabs = row.take(136.0);
    frame.ui.painter().plate(tabs);
    for (other, text, x, width) in
        [(Tab::Song, "Song", 0.0, 54.0), (Tab::Recording, "Recording", 54.0, 82.0)]
    {
        let name = format!("{text} roll");
        if Button::new(text)
            .named(&name)
            .lit(other == tab)
            .show_as_tab(frame.ui, inset(tabs, x, 0.0, width, tabs.height()))
            .clicked()
        {
            next = Some(other);
        }
    }
    let place = row.next_group().take(86.0);
    if tab == Tab::Song {
        page.capture.button(frame, place);
    }
    tools(page, frame, row.next_group(), tab);
    edits(page, frame, row.next_group(), tab);
    zoom(page, frame, row.next_group());
    page.files.menu(frame, row.next_group().rest, &page.sheet);
    next
}

fn tools(page: &mut SongPage, frame: &Frame, row: &mut Row, tab: Tab) {
    for (tool, text, help) in [
        (
            Tool::Move,
            "Move",
            "Drag a note by scale steps, or with Shift by semitones. Drag over many to choose them.",
        ),
        (Tool::Draw, "Draw", "Click or drag to add a note to the line that is lit."),
        (Tool::Split, "Split", "Click a note or a section to cut it in two."),
        (
            Tool::Repair,
            "Repair",
            "Click a note of the lead to put it in tune, and again to leave it as sung.",
        ),
    ] {
        let button = Button::new(text)
            .lit(page.hand.tool == tool)
            .enabled(tool != Tool::Repair || tab == Tab::Song);
        if row.button(frame, button, 50.0, help).clicked() {
            page.hand.tool = tool;
        }
    }
    row.next_group();
    for line in [LEAD].into_iter().chain(0..LEAD) {
        let (name, number) = (format!("Line: {}", name_of(line)), (line + 1).to_string());
        let (text, width) = if line == LEAD { ("Lead", 42.0) } else { (&*number, 24.0) };
        let button = Button::new(text)
            .named(&name)
            .lit(page.hand.line == line)
            .enabled(line != LEAD || tab == Tab::Song);
        let response =
            row.button(frame, button, width, "The line that is drawn in, and that lies on top.");
        let strip = response.rect.shrink2(vec2(4.0, 2.0));
        frame.ui.painter().rect_filled(
            strip.with_min_y(strip.bottom() - 2.5),
            1.0,
            colour_of(line),
        );
        if response.clicked() {
            page.hand.line = line;
        }
    }
}

fn edits(page: &mut SongPage, frame: &mut Frame, row: &mut Row, tab: Tab) {
    let SongPage { hand, sheet, sections, .. } = page;
    let chosen = if sheet.is_locked { Vec::new() } else { hand.chosen(sheet) };
    let can_join = chosen.windows(2).any(|pair| pair[0].line == pair[1].line);
    if row
        .button(
            frame,
            Button::new("Join").enabled(can_join),
            42.0,
            "Makes one note of those that are chosen.",
        )
        .clicked()
    {
        hand.make(frame, sheet, "the join", &joined(&chosen));
    }
    let is_key_down = !frame.ui.ctx().egui_wants_keyboard_input()
        && frame.ui.input(|input| input.key_pressed(egui::Key::Delete));
    let delete = Button::new("Delete").enabled(!chosen.is_empty());
    if row.button(frame, delete, 52.0, "Takes the chosen notes away.").clicked()
        || (is_key_down && !chosen.is_empty())
    {
        hand.make(
            frame,
            sheet,
            "the deletion",
            &Edit { removed: chosen.clone(), added: Vec::new() },
        );
    }
    let section =
        sections.chosen.and_then(|time| sheet.song.sections.at(time)).filter(|_| !sheet.is_locked);
    let reset =
        Button::new("Reset").enabled(tab == Tab::Song && (section.is_some() || !chosen.is_empty()));
    let help = "Gives up your edits of the chosen notes or, with none chosen, of the parts in the chosen section.";
    if row.button(frame, reset, 48.0, help).clicked() {
        let places: Vec<_> = match section.filter(|_| chosen.is_empty()) {
            Some(section) => (0..LEAD).map(|part| (part, section.span)).collect(),
            None => chosen.iter().map(|note| (note.line, note.span)).collect(),
        };
        sheet.change_song(frame, "the reset", |song| song.revert(&places));
    }
}

fn zoom(page: &mut SongPage, frame: &Frame, row: &mut Row) {
    let SongPage { viewport: view, hand, sheet, .. } = page;
    for (text, name, factor) in [("−", "Zoom out", ZOOM_STEP.recip()), ("+", "Zoom in", ZOOM_STEP)]
    {
        if row
            .button(frame, Button::new(text).named(name), 26.0, "Ctrl and the wheel zoom too.")
            .clicked()
        {
            let chosen = hand.chosen(sheet).first().map(|note| view.x_of(note.span.middle()));
            view.zoom(
                factor,
                chosen.filter(|&x| view.plot.x_range().contains(x)).unwrap_or(view.plot.center().x),
            );
        }
    }
    if row.button(frame, Button::new("Fit"), 34.0, "Shows all of it.").clicked() {
        view.fit(sheet);
    }
    let follow = Button::new("Follow").lit(view.follows_playhead);
    view.follows_playhead ^=
        row.button(frame, follow, 54.0, "Keeps the playhead in view.").clicked();
}
