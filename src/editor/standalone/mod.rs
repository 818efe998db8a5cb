//! The standalone's own controls: a strip below the editor, pages that cover its display, and the
//! stage view, which covers it all.

mod bindings;
mod column;
mod devices;
mod fields;
pub mod gig;
mod learn;
mod looper;
mod set_list;
pub mod setup;
mod sound;
mod stage;

use egui::{Key, Pos2, Rect, Ui, vec2};

use super::paint::{Paint, inset, light};
use super::theme::{CORNER, GREEN, INK, INK_SOFT, PLATE, RED, YELLOW};
use super::widgets::button::{Button, Icon};
use super::widgets::{self, Learnable};
use super::wording::clock;
use super::{Editor, FRAME};
use setup::{Request, Status, Target};
use sound::Sound;

const STRIP_HEIGHT: f32 = 40.0;
const HEADING_HEIGHT: f32 = 28.0;

#[derive(Clone, Copy, PartialEq)]
enum Page {
    Looper,
    SetList,
    Stage,
    Learn,
    Devices,
}

/// The strip, and whichever page is open.
#[derive(Default)]
pub struct Strip {
    page: Option<Page>,
    /// What has been typed as the name of a new set list.
    new_list_name: String,
    /// News or an error that came while a page hid the editor's own notice.
    notice: Option<Result<String, String>>,
}

/// What the strip and its pages work with during one frame.
struct Frame<'a> {
    ui: &'a Ui,
    status: &'a Status,
    sound: &'a Sound,
    requests: Vec<Request>,
}

impl Strip {
    /// The width and height at 100 % of a window with the editor and the strip.
    pub const WINDOW_SIZE: [f32; 2] = [Editor::SIZE[0], Editor::SIZE[1] + STRIP_HEIGHT];

    /// Takes news or an error, which it shows if it is covering the editor's display.
    pub fn tell(&mut self, notice: Result<String, String>) {
        self.notice = self.page.map(|_| notice);
    }

    /// Draws one frame, after the editor has drawn its own, and says what the user asked for.
    pub fn show(&mut self, ui: &mut Ui, status: &Status, sound: &Sound) -> Vec<Request> {
        let mut frame = Frame { ui, status, sound, requests: Vec::new() };
        if let Some(control) = widgets::take_right_clicked(ui) {
            frame.requests.push(Request::Learn(Some(target_of(control))));
        }
        let whole = Rect::from_min_size(Pos2::ZERO, Self::WINDOW_SIZE.into());
        self.buttons(&mut frame, inset(whole, 12.0, Editor::SIZE[1] - 3.0, 1136.0, 34.0));
        let page = inset(whole, 12.0, 65.0, 1136.0, 256.0);
        match self.page {
            Some(Page::Stage) => stage::show(&mut frame, whole.with_max_y(Editor::SIZE[1] - 8.0)),
            Some(_) => self.page(&mut frame, page),
            None => {}
        }
        let mut requests = frame.requests;
        if self.page == Some(Page::SetList) {
            requests.extend(set_list::show_names(
                ui,
                page_parts(page),
                status,
                &mut self.new_list_name,
            ));
        }
        if status.looper.state.is_moving() || !requests.is_empty() {
            ui.ctx().request_repaint_after(2 * FRAME);
        }
        requests
    }

    fn buttons(&mut self, frame: &mut Frame, rect: Rect) {
        let (ui, status) = (frame.ui, frame.status);
        ui.painter().plate(rect);
        let slot = |x, width| inset(rect, x, 4.0, width, rect.height() - 8.0);

        let is_open = status.is_microphone_open;
        let text = if is_open { "Microphone on" } else { "Microphone muted" };
        frame.pedal(
            slot(5.0, 124.0),
            Button::new(text).named("Microphone").lit(is_open),
            Target::Microphone,
        );
        frame.news(slot(133.0, 410.0), &mut self.notice);
        frame.figures(slot(547.0, 156.0));

        let time = status.take.as_ref().map(|take| clock(take.seconds));
        let record = match &time {
            Some(time) => Button::new(time).icon(Icon::Stop).lit(true),
            None => Button::new("Record audio").icon(Icon::Record).lit(false),
        };
        frame
            .pedal(slot(705.0, 106.0), record.named("Record audio"), Target::RecordAudio)
            .on_hover_text("Records what you hear to a WAV file.");
        let mut x = 815.0;
        for (page, name, width) in [
            (Page::Looper, "Looper", 62.0),
            (Page::SetList, "Set list", 58.0),
            (Page::Stage, "Stage", 52.0),
            (Page::Learn, "MIDI learn", 76.0),
            (Page::Devices, "Setup", 52.0),
        ] {
            let (is_shown, place) = (self.page == Some(page), slot(x, width));
            if Button::new(name).lit(is_shown).show(ui, place).clicked() {
                (self.page, self.notice) = ((!is_shown).then_some(page), None);
            }
            if page == Page::Looper && status.looper.state.is_moving() {
                looper::progress(
                    ui.painter(),
                    place.shrink(2.0).with_min_y(place.bottom() - 5.0),
                    &status.looper,
                );
            }
            x += width + 4.0;
        }
    }

    fn page(&mut self, frame: &mut Frame, rect: Rect) {
        let painter = frame.ui.painter();
        painter.rect_filled(rect, CORNER, PLATE);
        painter.outline(rect, CORNER, light(0.1));
        widgets::backdrop(frame.ui, rect, "Page");
        painter.hline(rect.x_range(), rect.top() + HEADING_HEIGHT - 0.5, (1.0, light(0.1)));
        let [heading, body] = page_parts(rect);
        match self.page {
            Some(Page::Looper) => looper::show(frame, heading, body),
            Some(Page::SetList) => set_list::show(frame, heading, body, &mut self.new_list_name),
            Some(Page::Learn) => learn::show(frame, heading, body),
            Some(Page::Devices) => devices::show(frame, heading, body),
            Some(Page::Stage) | None => {}
        }
        let corner = inset(rect, rect.width() - 30.0, 4.0, 26.0, 20.0);
        if Button::picture(Icon::Close, "Close page").show(frame.ui, corner).clicked() {
            (self.page, self.notice) = (None, None);
        }
    }
}

/// The room in a page's heading, and below it.
fn page_parts(page: Rect) -> [Rect; 2] {
    let (heading, body) = page.split_top_bottom_at_y(page.top() + HEADING_HEIGHT);
    [heading.shrink2(vec2(12.0, 0.0)), body.shrink2(vec2(12.0, 8.0))]
}

fn target_of(control: Learnable) -> Target {
    match control {
        Learnable::Param(id) => Target::parameter(id),
        Learnable::Job(job) => Target::Job(job.name().into()),
        Learnable::PreviousPreset => Target::PreviousPreset,
        Learnable::NextPreset => Target::NextPreset,
        Learnable::OtherSide => Target::OtherSide,
        Learnable::RecordNotes => Target::RecordNotes,
        Learnable::ReplayNotes => Target::ReplayNotes,
        Learnable::Panic => Target::Panic,
    }
}

impl Frame<'_> {
    /// The one thing that the player most needs to know. A click dismisses a `notice`.
    fn news(&mut self, mut rect: Rect, notice: &mut Option<Result<String, String>>) {
        let (status, connections) = (self.status, &self.status.connections);
        let (text, ink) = if let Some(target) = &status.learning {
            let cancel = rect.with_min_x(rect.right() - 64.0);
            let cancel_button =
                Button::new("Cancel").named("Cancel learning").show(self.ui, cancel);
            if cancel_button.clicked() || self.ui.input(|input| input.key_pressed(Key::Escape)) {
                self.requests.push(Request::Learn(None));
            }
            rect.max.x = cancel.left();
            (format!("Press or turn the MIDI control for {}.", target.name()), YELLOW)
        } else if !connections.problems.is_empty() {
            (connections.problems.join(" "), RED)
        } else if let Some(notice) = notice.clone() {
            notice.map_or_else(|error| (error, RED), |news| (news, INK))
        } else if connections.input.is_some() && !status.is_microphone_open {
            ("Unmute with headphones on: near speakers, a microphone howls.".into(), YELLOW)
        } else if let Some(output) = &connections.output {
            let input = connections.input.as_ref().map_or("No input", |input| &input.name);
            (format!("{input} to {}", output.name), GREEN)
        } else {
            ("Opening the devices".into(), INK_SOFT)
        };
        self.ui.painter().lamp(rect.left_center() + vec2(8.0, 0.0), 3.5, ink, 1.0);
        let ink = if ink == GREEN { INK_SOFT } else { ink };
        let line = self.reading(rect.with_min_x(rect.left() + 20.0), "News", &text, ink);
        notice.take_if(|_| line.clicked());
        line.on_hover_text(&text);
    }

    /// The round-trip delay and the count of dropouts.
    fn figures(&mut self, rect: Rect) {
        let (delay, dropouts) = rect.split_left_right_at_fraction(0.5);
        if self.status.connections.output.is_some() {
            let text = format!("Delay {:.0} ms", 1000.0 * self.status.round_trip_seconds);
            self.reading(delay, "Round trip", &text, INK)
                .on_hover_text("From the microphone to your ears, as the drivers report it.");
        }
        let count = self.status.dropouts;
        let text = format!("{count} dropout{}", if count == 1 { "" } else { "s" });
        let help = "Gaps in the sound: a larger buffer prevents them. Click to count from zero.";
        let ink = if count > 0 { YELLOW } else { INK_SOFT };
        if self.reading(dropouts, "Dropouts", &text, ink).on_hover_text(help).clicked() {
            self.requests.push(Request::ClearDropouts);
        }
    }
}
