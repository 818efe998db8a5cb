//! The two displays: the wide one with its views, advice and overlays, and the readout beside it.

use egui::accesskit::Role;
use egui::{Align2, Rect, Sense, Stroke, WidgetInfo, vec2};

use super::stage::Stage;
use super::{browser, notice, save};
use crate::editor::Frame;
use crate::editor::advice::advise;
use crate::editor::layout::Page;
use crate::editor::paint::{Paint, inset};
use crate::editor::song::Tab;
use crate::editor::theme::{GRID, SMALL_CORNER, Type, YELLOW};
use crate::editor::views::roll::Roll;
use crate::editor::views::spectrum::Spectrum;
use crate::editor::views::{fretboard, readout, waveform};
use crate::editor::widgets::button::Button;
use crate::editor::widgets::sense;

const READOUT_WIDTH: f32 = 224.0;
const BAR_HEIGHT: f32 = 30.0;
const TAB_WIDTH: f32 = 76.0;

/// What the wide display draws.
#[derive(Clone, Copy, Default, PartialEq)]
enum View {
    #[default]
    Roll,
    Spectrum,
    Fretboard,
}

/// A panel that is shown on top of the view.
pub enum Overlay {
    Browser,
    Save(save::Form),
}

#[derive(Default)]
pub struct Screen {
    pub overlay: Option<Overlay>,
    pub(super) stage: Stage,
    /// The More page that is open below.
    page: Option<Page>,
    /// The piano roll that takes the place of all but the header.
    sheet: Option<Tab>,
    view: View,
    /// The view that the Tone page has put aside for the spectrum.
    view_before_eq: Option<View>,
    roll: Roll,
    spectrum: Spectrum,
}

impl Screen {
    pub fn page(&self) -> Option<Page> {
        self.page
    }

    pub fn is_browsing(&self) -> bool {
        matches!(self.overlay, Some(Overlay::Browser))
    }

    /// The piano roll that is on show. It gives way to the presets' panels while one is open.
    pub fn open_sheet(&self) -> Option<Tab> {
        self.sheet.filter(|_| self.overlay.is_none())
    }

    /// Opens a piano roll, or goes back from it.
    pub fn open_roll(&mut self, sheet: Option<Tab>) {
        (self.sheet, self.overlay) = (sheet, None);
    }

    /// Opens a More page, or the main page. Tone brings up the EQ's curve for as long as it is open.
    pub fn turn_to(&mut self, page: Option<Page>) {
        self.view = self.view_before_eq.take().unwrap_or(self.view);
        if page == Some(Page::Tone) {
            self.view_before_eq = Some(std::mem::replace(&mut self.view, View::Spectrum));
            self.overlay = None;
        }
        self.page = page;
    }

    /// `playing` says whether on-screen keys are down.
    pub fn show(&mut self, frame: &mut Frame, rect: Rect, playing: bool) {
        let wide = rect.with_max_x(rect.right() - READOUT_WIDTH - 8.0);
        frame.ui.painter().glass(wide);
        let (bar, body) = wide.shrink(1.0).split_top_bottom_at_y(wide.top() + BAR_HEIGHT);
        frame.ui.painter().hline(bar.x_range(), bar.bottom() - 0.5, Stroke::new(1.0, GRID));
        self.tabs(frame, bar);
        advice(frame, bar.with_min_x(bar.left() + 3.0 * TAB_WIDTH + 4.0).shrink(3.0), playing);

        let uncovered = match &mut self.overlay {
            None => Some(body),
            Some(Overlay::Browser) => browser::show(frame, body),
            Some(Overlay::Save(form)) => save::show(frame, body, form),
        };
        match uncovered {
            Some(rect) if rect.height() > 2.0 * BAR_HEIGHT => self.draw(frame, rect),
            Some(_) => {}
            None => self.overlay = None,
        }
        let beside = rect.with_min_x(rect.right() - READOUT_WIDTH);
        readout::show(frame, beside);
        notice::show(frame, if self.is_browsing() { beside } else { body });
    }

    fn tabs(&mut self, frame: &Frame, bar: Rect) {
        let views = [
            (View::Roll, "Pitch roll"),
            (View::Spectrum, "Spectrum"),
            (View::Fretboard, "Fretboard"),
        ];
        for (index, (view, name)) in views.into_iter().enumerate() {
            let place = inset(bar, 4.0 + index as f32 * TAB_WIDTH, 0.0, TAB_WIDTH, bar.height());
            if Button::new(name).lit(view == self.view).show_as_tab(frame.ui, place).clicked() {
                (self.view, self.view_before_eq, self.overlay) = (view, None, None);
            }
        }
    }

    fn draw(&mut self, frame: &mut Frame, rect: Rect) {
        let painter = &frame.ui.painter_at(rect);
        match self.view {
            View::Roll => self.roll.show(painter, rect, frame),
            View::Spectrum => {
                let (left, right) = rect.split_left_right_at_fraction(0.28);
                waveform::show_both(painter, left, frame.monitor);
                self.spectrum.show(painter, right, frame);
            }
            View::Fretboard => fretboard::show(painter, rect, frame.monitor, frame.tonality()),
        }
    }
}

fn advice(frame: &mut Frame, rect: Rect, playing: bool) {
    let Some(advice) = advise(&frame.controls.settings, frame.monitor, playing) else { return };
    let painter = frame.ui.painter();
    painter.rect_filled(rect, SMALL_CORNER, YELLOW.gamma_multiply(0.13));
    painter.lamp(rect.left_center() + vec2(13.0, 0.0), 3.5, YELLOW, 1.0);
    let mut text_area = rect.with_min_x(rect.left() + 26.0);
    if let Some((label, remedy)) = advice.remedy {
        let place = rect.with_min_x(rect.right() - 134.0);
        text_area.max.x = place.left();
        if Button::new(label).lit(true).show(frame.ui, place).clicked() {
            frame.controls.edit(remedy);
        }
    }
    painter.write_in(text_area, Align2::LEFT_CENTER, advice.text, Type::Body, YELLOW);
    sense(frame.ui, text_area, "Advice", Sense::hover())
        .widget_info(|| WidgetInfo::labeled(Role::Status, true, advice.text));
}
