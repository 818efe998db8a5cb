//! The standalone's window: the editor, with the strip below it.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame};

use super::desktop;
use super::session::Session;
use crate::dsp::gain_to_db;
use crate::editor::standalone::Strip;
use crate::editor::{Host, SIZES, Waker, check_system};
use crate::instance::Patch;
use crate::params::Param;
use crate::processor::Settings;
use crate::processor::display::SILENT_DB;
use crate::sync::lock;

/// How often the strip is brought up to date while the editor sleeps.
const STRIP_FRAME: Duration = Duration::from_millis(500);
/// The room that a window's title takes, in points.
const TITLE_HEIGHT: f32 = 40.0;

/// Opens the window. Only the main thread may. With no size remembered it `must_fit` the screen.
pub fn open(session: &Arc<Session>, must_fit: bool) -> Result<baseview::Window> {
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
    let mut contents = Contents::new(session.clone());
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
    strip: Strip,
    /// The scale that the window was last sized for.
    scale: f32,
    /// The screen to fit it to, once its density is known.
    room_pixels: Option<[f32; 2]>,
    waker: Option<Waker>,
}

impl Contents {
    pub fn new(session: Arc<Session>) -> Self {
        let scale = session.patch.view().scale;
        Self { session, strip: Strip::default(), scale, room_pixels: None, waker: None }
    }

    pub fn opened(&mut self, context: &egui::Context) {
        lock(&self.session.editor).opened(context);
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
        let (status, mut editor) = (self.session.status(), lock(&self.session.editor));
        for notice in news.into_iter().chain(errors) {
            self.strip.tell(notice.clone());
            match notice {
                Ok(news) => editor.announce(news),
                Err(error) => editor.report(error),
            }
        }
        let is_muted = status.connections.input.is_some() && !status.is_microphone_open;
        let muted_peak = Some(self.session.stage.take_muted_peak()).filter(|_| is_muted);
        let host = &mut Controls { muted_peak, ..Controls::new(&self.session) };
        editor.show(ui, host);
        let sound = editor.sound(host);
        drop(editor);
        for request in self.strip.show(ui, &status, &sound) {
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
        let has_news = move || {
            (session.patch.needs_redrawing() | session.take_news())
                || gain_to_db(session.stage.muted_peak()) > SILENT_DB
                || session.is_ending()
        };
        self.waker = Some(Waker::spawn(context, lock(&self.session.editor).alarm(), has_news)?);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _frame: &mut Frame) {
        self.show(ui);
    }
}

/// The editor's way to the patch. It moves the controls itself, so they work with no audio running.
pub struct Controls<'a> {
    patch: &'a Patch,
    muted_peak: Option<f32>,
}

impl<'a> Controls<'a> {
    pub fn new(session: &'a Session) -> Self {
        Self { patch: &session.patch, muted_peak: None }
    }
}

impl Host for Controls<'_> {
    fn has_timeline(&self) -> bool {
        false
    }

    fn settings(&self) -> Settings {
        self.patch.settings()
    }

    fn begin(&mut self, _param: &'static Param) {}

    fn set(&mut self, param: &'static Param, value: f32) {
        self.patch.control(param).set(value);
    }

    fn end(&mut self, _param: &'static Param) {}

    fn window_size(&self) -> [f32; 2] {
        Strip::WINDOW_SIZE
    }

    fn muted_peak(&self) -> Option<f32> {
        self.muted_peak
    }

    fn scale(&self) -> f32 {
        self.patch.view().scale
    }

    fn set_scale(&mut self, scale: f32) {
        self.patch.view().scale = scale;
    }

    fn preset_name(&self) -> String {
        self.patch.view().preset.clone()
    }

    fn set_preset_name(&mut self, name: &str) {
        name.clone_into(&mut self.patch.view().preset);
    }

    fn is_locked(&self) -> bool {
        self.patch.view().locked
    }

    fn set_locked(&mut self, is_locked: bool) {
        self.patch.view().locked = is_locked;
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
