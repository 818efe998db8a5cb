//! The editor: egui views and widgets. It knows nothing of the plugin framework.
//!
//! It is laid out in points, at one fixed size that egui zooms. `panels` are the areas of the window,
//! `views` draw what the audio thread shows, and `widgets` are what both are built from.

mod advice;
mod controls;
mod documents;
mod file_drag;
mod folder;
mod history;
mod host;
mod layout;
mod library;
mod linked;
mod lock;
mod monitor;
mod paint;
mod panels;
mod sleep;
mod song;
#[cfg(feature = "standalone")]
pub mod standalone;
mod system;
mod theme;
mod views;
mod widgets;
mod wording;

#[cfg(test)]
pub mod tests;

use std::sync::Arc;
use std::time::Duration;

use egui::{Pos2, Rect, Ui};
pub use host::Host;
pub use layout::Job;
pub use library::Folders;
#[cfg(feature = "standalone")]
pub use library::in_browser_order;
#[cfg(feature = "standalone")]
pub use lock::loaded_params;
pub use sleep::Waker;
pub use system::check_system;

use crate::instance::View;
use crate::music::Tonality;
use crate::processor::link::EditorLink;
use controls::{Controls, Gestures};
use documents::Documents;
use history::{History, Step};
use layout::Page;
use library::Library;
use monitor::Monitor;
use paint::inset;
use panels::notice::Notice;
use panels::recorder::Recorder;
use panels::screen::Screen;
use sleep::{Alarm, Sleep};
use song::{SongPage, Tab};
use views::keyboard::Keyboard;

/// The sizes on offer, in per cent.
pub const SIZES: [u16; 8] = [75, 90, 100, 110, 125, 150, 175, 200];
const _: () = assert!(
    SIZES[0] as f32 == 100.0 * *View::SCALES.start()
        && SIZES[SIZES.len() - 1] as f32 == 100.0 * *View::SCALES.end(),
    "a project must reopen at every size"
);

/// The time between frames while sound moves the displays.
const FRAME: Duration = Duration::from_millis(25);

/// The editor of one instance. It outlives its window.
pub struct Editor {
    link: EditorLink,
    library: Library,
    gestures: Gestures,
    history: History,
    sleep: Arc<Sleep>,
    notice: Option<Notice>,
    window: Option<Box<Window>>,
}

/// What is needed only while the window is open.
#[derive(Default)]
struct Window {
    monitor: Monitor,
    screen: Screen,
    keyboard: Keyboard,
    recorder: Recorder,
    song: SongPage,
    last_frame_seconds: Option<f64>,
    /// Whether the window has yet to be fitted to a new scale.
    zooming: bool,
}

/// What the panels work with during one frame.
struct Frame<'a> {
    ui: &'a mut Ui,
    controls: Controls<'a>,
    link: &'a mut EditorLink,
    library: &'a mut Library,
    monitor: &'a mut Monitor,
    notice: &'a mut Option<Notice>,
    /// The time since the last frame.
    seconds: f32,
}

impl Frame<'_> {
    /// Asks for another frame, for something that is still moving.
    fn keep_moving(&self) {
        self.ui.ctx().request_repaint_after(FRAME);
    }

    /// The key in force.
    fn tonality(&self) -> Tonality {
        self.controls.tonality()
    }
}

impl Editor {
    /// The window's width and height at 100 %.
    pub const SIZE: [f32; 2] = [1160.0, 660.0];

    /// An editor whose window is closed.
    pub fn new(link: EditorLink) -> Self {
        let library = Library::new(Folders::usual());
        Self {
            link,
            library,
            gestures: Gestures::default(),
            history: History::default(),
            sleep: Arc::default(),
            notice: None,
            window: None,
        }
    }

    /// Takes up a new window.
    pub fn opened(&mut self, context: &egui::Context) {
        theme::install(context);
        // Files that do not load are reported when the browser opens, not with every window.
        self.library.refresh();
        self.window = Some(Box::default());
        self.link.start_watching();
    }

    /// What a [`Waker`] needs. Without one, the editor sleeps through the next sound.
    pub fn alarm(&self) -> Alarm {
        Alarm::new(self.sleep.clone(), self.link.activity.clone(), self.link.tuning.clone())
    }

    /// Shows an error in the window, now or when it next opens.
    pub fn report(&mut self, message: String) {
        self.notice = Some(Notice::error(message));
    }

    /// Shows news in the window for a while.
    #[cfg(feature = "standalone")]
    pub fn announce(&mut self, news: String) {
        self.notice = Some(Notice::news(news));
    }

    /// Draws one frame and answers the mouse.
    pub fn show(&mut self, ui: &mut Ui, host: &mut dyn Host) {
        let Some(window) = &mut self.window else { return };
        let Window { monitor, screen, keyboard, recorder, song, last_frame_seconds, zooming } =
            &mut **window;
        let now = ui.input(|input| input.time);
        let (was_asleep, before) = (self.sleep.is_asleep(), last_frame_seconds.replace(now));
        let seconds =
            if was_asleep { FRAME.as_secs_f32() } else { (now - before.unwrap_or(now)) as f32 };
        let documents = Documents::of(&self.link);
        let mut controls =
            Controls::begin_frame(host, &mut self.gestures, &mut self.history, documents, now);
        if before.is_none() && Job::of(&controls.settings) == Job::Song {
            screen.open_roll(Some(Tab::Song));
        }
        monitor.hear_muted(controls.host.muted_peak());
        monitor.update(&mut self.link, controls.settings.notes.reference_hz, seconds);
        controls.found_key = monitor.now.found_key;
        widgets::entry::close_if_left(ui, &mut controls);
        // A zoom takes hold in the next frame, and only then can the window be fitted to it.
        if ui.ctx().zoom_factor() != controls.host.scale() {
            ui.ctx().set_zoom_factor(controls.host.scale());
            *zooming = true;
        } else if std::mem::take(zooming) {
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(
                controls.host.window_size().into(),
            ));
        }

        let whole = Rect::from_min_size(Pos2::ZERO, Self::SIZE.into());
        // The window may be a pixel larger than the box, since its size is rounded.
        widgets::case::steel_box(ui.painter(), whole.union(ui.ctx().content_rect()), 56.0);
        let (link, library, notice) = (&mut self.link, &mut self.library, &mut self.notice);
        let mut frame = Frame { ui, controls, link, library, monitor, notice, seconds };
        panels::header::show(&mut frame, inset(whole, 12.0, 7.0, 1136.0, 40.0), screen);
        song.follow(&mut frame);
        if let Some(tab) = screen.open_sheet() {
            screen.open_roll(song.show(&mut frame, inset(whole, 12.0, 65.0, 1136.0, 585.0), tab));
        } else {
            screen.show(&mut frame, inset(whole, 12.0, 65.0, 1136.0, 256.0), keyboard.is_playing());
            keyboard.show(&mut frame, inset(whole, 12.0, 328.0, 664.0, 66.0));
            panels::key::show(
                &mut frame,
                inset(whole, 684.0, 328.0, 232.0, 66.0),
                keyboard,
                screen,
            );
            recorder.show(&mut frame, inset(whole, 924.0, 328.0, 224.0, 66.0), screen);
            let below = inset(whole, 12.0, 401.0, 1136.0, 249.0);
            // A preset may have changed to an engine that has no such page.
            let pages = Page::all_for(frame.controls.settings.engines.chosen);
            match screen.page().filter(|page| pages.contains(page)) {
                Some(page) => panels::more::show(&mut frame, below, page, screen),
                None => panels::main_page::show(&mut frame, below, screen),
            }
        }
        frame.controls.end_frame();

        // The first frame after a sleep takes in old moments, which do not show that audio still runs.
        let is_sure = !(was_asleep && monitor.is_running());
        let sleeps = is_sure && monitor.is_at_rest() && !self.gestures.awaits_host();
        self.sleep.set(sleeps, monitor.is_running());
        if !sleeps {
            ui.ctx().request_repaint_after(FRAME);
        }
    }

    /// Lets go of every key and control, and stops watching the audio thread.
    pub fn closed(&mut self, host: &mut dyn Host) {
        self.gestures.let_go(host, &mut self.history);
        match self.window.as_mut().map(|window| window.song.capture.finish(&self.link.song)) {
            Some(Ok(revision)) => self.history.record(Step { revision, ..Step::default() }, None),
            Some(Err(why)) => self.report(why),
            None => {}
        }
        self.sleep.set(false, false);
        self.link.stop_watching();
        self.library.presets = Vec::new();
        self.library.tunings = None;
        self.window = None;
    }
}
