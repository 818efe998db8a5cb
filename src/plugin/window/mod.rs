//! The editor's window, on nice-plug-egui.
//!
//! That crate fixes the scale when it is made, reports a size that leaves the scale out, and never
//! says that a window has closed. So each opening gets an editor of that crate to itself.

mod system;

use std::error::Error;
use std::fmt::Display;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use atomic_float::AtomicF32;
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize};
use nice_plug::editor::{HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditorHandle, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use super::host_params::HostParams;
use crate::editor::{Editor, Host, Waker, check_system};
use crate::instance::Patch;
use crate::params::Param;
use crate::processor::Settings;
use crate::processor::link::EditorLink;
use crate::sync::lock;
use system::KeyboardLoan;

/// The editor has a waker of its own, so that crate's notifier need hardly be polled.
const NOTIFIER_POLL: Duration = Duration::from_secs(1);

/// Opens the editor whenever the host asks.
#[derive(Clone)]
pub struct Window {
    patch: Arc<Patch>,
    params: Arc<HostParams>,
    editor: Arc<Mutex<Editor>>,
    /// The screen's pixels to a point, when last seen.
    screen_scale: Arc<AtomicF32>,
}

impl Window {
    pub fn new(patch: Arc<Patch>, params: Arc<HostParams>, link: EditorLink) -> Self {
        let editor = Arc::new(Mutex::new(Editor::new(link)));
        Self { patch, params, editor, screen_scale: Arc::new(AtomicF32::new(1.0)) }
    }
}

fn size_at(scale: f32) -> LogicalSize<f32> {
    LogicalSize::from(Editor::SIZE.map(|side| side * scale))
}

impl nice_plug::editor::Editor for Window {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_screen_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<Self::Handle>, Box<dyn Error>> {
        let warn = |why: &dyn Display| nice_plug::nice_warn!("playing without a window: {why}");
        check_system().inspect_err(|why| warn(why))?;
        let scale = self.patch.view().scale;
        let opening = OpenEditor {
            window: self.clone(),
            scale,
            waker: None,
            keyboard: KeyboardLoan::default(),
            host: PluginHost {
                patch: self.patch.clone(),
                params: self.params.clone(),
                context: context.clone(),
            },
        };
        let spawned = create_egui_editor(
            EguiEditorState::from_size(size_at(1.0), scale),
            RepaintNotifier::new(),
            // baseview will not resize a fixed window even when the editor asks. The host is still
            // told that it is fixed, since the size is chosen from a menu.
            EguiNiceSettings::new()
                .with_tile("Descant")
                .with_resize_hint(ResizeHint::RESIZABLE)
                .with_repaint_poll_interval(NOTIFIER_POLL),
            opening,
        )
        .ok_or("the editor could not be made")?
        .spawn(parent, wait_for_parent, fallback_screen_scale, context, host)
        .inspect_err(|error| warn(error))?;
        self.screen_scale.store(spawned.window.size().scale_factor as f32, Ordering::Relaxed);
        Ok(spawned)
    }

    fn size(&self) -> NativeSize<u32> {
        let screen_scale = self.screen_scale.load(Ordering::Relaxed);
        NativeSize::from_size(size_at(self.patch.view().scale).into(), screen_scale.into())
    }
}

/// The editor from the opening of its window, which owns this, to the closing.
struct OpenEditor {
    window: Window,
    /// The scale that the window was last sized for.
    scale: f32,
    waker: Option<Waker>,
    keyboard: KeyboardLoan,
    host: PluginHost,
}

impl NiceEguiApp for OpenEditor {
    fn build(
        &mut self,
        egui: egui::Context,
        _context: GuiContext,
        _frame: &mut Frame,
    ) -> Result<(), HandlerError> {
        let (mut editor, patch) = (lock(&self.window.editor), self.window.patch.clone());
        editor.opened(&egui);
        self.waker = Some(Waker::spawn(egui, editor.alarm(), move || patch.needs_redrawing())?);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, frame: &mut Frame) {
        let screen_scale = frame.baseview_window().scale_factor() as f32;
        self.window.screen_scale.store(screen_scale, Ordering::Relaxed);
        if self.scale != ui.ctx().zoom_factor() {
            self.scale = ui.ctx().zoom_factor();
            // Left to itself it would scale whatever size a window manager had given it.
            ui.send_viewport_cmd(egui::ViewportCommand::InnerSize(Editor::SIZE.into()));
        }
        let mut editor = lock(&self.window.editor);
        if let Some(refusal) = self.window.patch.take_refusal() {
            editor.report(refusal);
        }
        editor.show(ui, &mut self.host);
        drop(editor);
        self.keyboard.settle(ui.ctx(), frame.baseview_window().has_focus());
    }
}

impl Drop for OpenEditor {
    fn drop(&mut self) {
        lock(&self.window.editor).closed(&mut self.host);
    }
}

/// The editor's way to the host.
struct PluginHost {
    patch: Arc<Patch>,
    params: Arc<HostParams>,
    context: GuiContext,
}

impl Host for PluginHost {
    fn settings(&self) -> Settings {
        self.patch.settings()
    }

    fn begin(&mut self, param: &'static Param) {
        self.params.get(param).begin(&self.context.param_setter());
    }

    fn set(&mut self, param: &'static Param, value: f32) {
        self.patch.control(param).set(value);
        self.params.get(param).set(&self.context.param_setter(), param.to_travel(value));
    }

    fn end(&mut self, param: &'static Param) {
        self.params.get(param).end(&self.context.param_setter());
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
