//! The standalone's window: the editor, with the strip below it.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame};

use super::desktop;
use super::session::Session;
use crate::editor::standalone::Strip;
use crate::editor::{Editor, Host, SIZES, Waker, check_system};
use crate::instance::Patch;
use crate::params::Param;
use crate::processor::Settings;
use crate::processor::link::EditorLink;

/// How often the strip is brought up to date while the editor sleeps.
const STRIP_FRAME: Duration = Duration::from_millis(500);
/// The room that a window's title takes, in points.
const TITLE_HEIGHT: f32 = 40.0;

/// Opens the window. Only the main thread may. With no size remembered it `must_fit` the screen.
pub fn open(session: &Arc<Session>, link: EditorLink, must_fit: bool) -> Result<baseview::Window> {
    check_system().map_err(anyhow::Error::msg)?;
    // SAFETY: This process is Descant's own, so no host's windows are affected. On Windows it
    // declares that the program draws at the screen's own density.
    unsafe { baseview::assume_standalone_in_process() };
    let scale = session.patch.view().scale;
    let settings = EguiWindowSettings::new()
        .with_title("Descant")
        .with_size(LogicalSize::<f32>::from(Strip::WINDOW_SIZE))
        .with_zoom_factor(scale)
        // baseview will not resize a fixed window even when the editor asks.
        .with_resizable(true);
    let mut contents = Contents::new(session.clone(), link);
    contents.room_pixels = must_fit.then(desktop::work_area).flatten();
    EguiWindow::create(settings, contents).map_err(|error| anyhow!("{error}"))
}

/// The largest scale up to 100 % at which the strip, with its unmute button, is on a screen of so
/// many points.
fn scale_that_fits([width, height]: [f32; 2]) -> f32 {
    let most = (width / Strip::WINDOW_SIZE[0]).min((height - TITLE_HEIGHT) / Strip::WINDOW_SIZE[1]);
    let scales = SIZES.map(|size| f32::from(size) / 100.0);
    scales.into_iter().rfind(|&scale| scale <= most.min(1.0)).unwrap_or(scales[0])
}

/// What the window shows.
pub struct Contents {
    session: Arc<Session>,
    editor: Editor,
    strip: Strip,
    /// The scale that the window was last sized for.
    scale: f32,
    /// The screen to fit it to, once its density is known.
    room_pixels: Option<[f32; 2]>,
    waker: Option<Waker>,
}

impl Contents {
    pub fn new(session: Arc<Session>, link: EditorLink) -> Self {
        let scale = session.patch.view().scale;
        let (editor, strip) = (Editor::new(link), Strip::default());
        Self { session, editor, strip, scale, room_pixels: None, waker: None }
    }

    pub fn opened(&mut self, context: &egui::Context) {
        self.editor.opened(context);
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        if self.scale != ui.ctx().zoom_factor() {
            self.scale = ui.ctx().zoom_factor();
            // Left to itself it would scale whatever size a window manager had given it.
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(Strip::WINDOW_SIZE.into()));
        }
        // An error is shown last, so that no news hides it.
        let (news, errors): (Vec<_>, Vec<_>) =
            self.session.take_notices().into_iter().partition(Result::is_ok);
        for notice in news.into_iter().chain(errors) {
            match notice {
                Ok(news) => self.editor.announce(news),
                Err(error) => self.editor.report(error),
            }
        }
        self.editor.show(ui, &mut Controls(&self.session.patch));
        for request in self.strip.show(ui, &self.session.status()) {
            self.session.request(request);
        }
        ui.ctx().request_repaint_after(STRIP_FRAME);
        if ui.input_mut(|input| input.consume_key(egui::Modifiers::COMMAND, egui::Key::Q)) {
            self.session.end();
        }
        if self.session.is_ending() {
            ui.send_viewport_cmd(egui::ViewportCommand::Close);
        }
    }
}

impl App for Contents {
    fn build(&mut self, context: egui::Context, frame: &mut Frame) -> Result<(), HandlerError> {
        if let Some(room) = self.room_pixels {
            let density = frame.baseview_window().scale_factor() as f32;
            self.session.patch.view().scale = scale_that_fits(room.map(|side| side / density));
        }
        self.opened(&context);
        let session = self.session.clone();
        let has_news = move || session.patch.needs_redrawing() || session.is_ending();
        self.waker = Some(Waker::spawn(context, self.editor.alarm(), has_news)?);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut Frame) {
        self.show(ui);
    }
}

/// The editor's way to the patch. It moves the controls itself, so they work with no audio running.
struct Controls<'a>(&'a Patch);

impl Host for Controls<'_> {
    fn settings(&self) -> Settings {
        self.0.settings()
    }

    fn begin(&mut self, _param: &'static Param) {}

    fn set(&mut self, param: &'static Param, value: f32) {
        self.0.control(param).set(value);
    }

    fn end(&mut self, _param: &'static Param) {}

    fn window_size(&self) -> [f32; 2] {
        Strip::WINDOW_SIZE
    }

    fn scale(&self) -> f32 {
        self.0.view().scale
    }

    fn set_scale(&mut self, scale: f32) {
        self.0.view().scale = scale;
    }

    fn preset_name(&self) -> String {
        self.0.view().preset.clone()
    }

    fn set_preset_name(&mut self, name: &str) {
        name.clone_into(&mut self.0.view().preset);
    }

    fn is_locked(&self) -> bool {
        self.0.view().locked
    }

    fn set_locked(&mut self, is_locked: bool) {
        self.0.view().locked = is_locked;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_laptop_gets_the_largest_window_that_shows_the_strip() {
        let rooms =
            [[2560.0, 1400.0], [1280.0, 672.0], [1080.0, 1880.0], [1280.0, 600.0], [0.0; 2]];
        assert_eq!(rooms.map(scale_that_fits), [1.0, 0.9, 0.9, 0.75, 0.75]);
    }
}
