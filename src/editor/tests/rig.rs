//! An editor in a test harness, a host that notes what it is told, and a processor.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use egui::{Event as UiEvent, Modifiers, PointerButton, Pos2, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use tempfile::TempDir;

use super::rasteriser::Atlas;
use crate::editor::file_drag::FileDrag;
use crate::editor::library::Folders;
use crate::editor::{Editor, Host};
use crate::params::{self, Param};
use crate::processor::link::link_with;
use crate::song::SharedSong;
use crate::test_signals::RATE;
use crate::{Event, Processor, Settings};

/// The samples that pass in one frame of the editor.
pub const FRAME_SAMPLES: usize = 2_400;

/// What a host is told about a parameter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Call {
    Begin,
    Set,
    End,
}

pub struct TestHost {
    pub settings: Settings,
    pub calls: Vec<(Call, &'static str)>,
    /// While this is `Some`, values wait in it, as they do in a host between two audio blocks.
    pub delayed: Option<Settings>,
    pub scale: f32,
    preset_name: String,
    is_locked: bool,
    /// The files that have been dragged out of the window.
    pub dragged: Vec<PathBuf>,
}

impl Host for TestHost {
    fn settings(&self) -> Settings {
        self.settings
    }
    fn begin(&mut self, param: &'static Param) {
        self.calls.push((Call::Begin, param.id));
    }
    fn set(&mut self, param: &'static Param, value: f32) {
        self.calls.push((Call::Set, param.id));
        param.set(self.delayed.as_mut().unwrap_or(&mut self.settings), value);
    }
    fn end(&mut self, param: &'static Param) {
        self.calls.push((Call::End, param.id));
    }
    fn scale(&self) -> f32 {
        self.scale
    }
    fn set_scale(&mut self, scale: f32) {
        self.scale = scale;
    }
    fn preset_name(&self) -> String {
        self.preset_name.clone()
    }
    fn set_preset_name(&mut self, name: &str) {
        self.preset_name = name.to_owned();
    }
    fn is_locked(&self) -> bool {
        self.is_locked
    }
    fn set_locked(&mut self, is_locked: bool) {
        self.is_locked = is_locked;
    }
    fn drag_file(&mut self, path: &Path) -> Result<FileDrag, String> {
        self.dragged.push(path.to_owned());
        Ok(FileDrag::default())
    }
}

pub struct Rig {
    pub harness: Harness<'static, (Editor, TestHost)>,
    pub processor: Processor,
    pub atlas: Atlas,
    /// Stands for the user's home folder.
    pub home: TempDir,
}

impl Rig {
    /// An open editor on the default patch, with these changes.
    pub fn new(changes: &[(&str, &str)]) -> Self {
        Self::around(changes, Arc::default())
    }

    /// One that edits the song of another instance.
    #[cfg(feature = "cli")]
    pub fn editing(song: Arc<SharedSong>) -> Self {
        Self::around(&[], song)
    }

    fn around(changes: &[(&str, &str)], song: Arc<SharedSong>) -> Self {
        let mut settings = params::default_patch();
        changes.iter().for_each(|(id, text)| settings.set(id, text).unwrap());
        let ((audio, editor_link), home) =
            (link_with(Arc::default(), song, Default::default()), TempDir::new().unwrap());
        let mut editor = Editor::new(editor_link);
        editor.library.folders =
            Folders { presets: home.path().join("presets"), recordings: home.path().join("music") };
        let host = TestHost {
            settings,
            calls: Vec::new(),
            delayed: None,
            scale: 1.0,
            preset_name: String::new(),
            is_locked: false,
            dragged: Vec::new(),
        };
        let atlas = Atlas::default();
        let harness = Harness::builder()
            .with_size(Editor::SIZE)
            .with_step_dt(FRAME_SAMPLES as f32 / RATE)
            .renderer(atlas.clone())
            .build_ui_state(
                |ui, (editor, host): &mut (Editor, TestHost)| {
                    let whole = ui.ctx().content_rect();
                    ui.set_clip_rect(whole);
                    editor.show(ui, host);
                },
                (editor, host),
            );
        let mut rig =
            Self { harness, processor: Processor::with_link(RATE, &settings, audio), atlas, home };
        rig.open();
        rig
    }

    pub fn open(&mut self) {
        let context = self.harness.ctx.clone();
        self.harness.state_mut().0.opened(&context);
        self.harness.step();
    }

    pub fn close(&mut self) {
        let (editor, host) = self.harness.state_mut();
        editor.closed(host);
    }

    pub fn host(&mut self) -> &mut TestHost {
        &mut self.harness.state_mut().1
    }

    /// A parameter's value in the host.
    pub fn value(&self, id: &str) -> f32 {
        params::find(id).unwrap().get(&self.harness.state().1.settings)
    }

    /// A parameter's text in the host.
    pub fn text(&self, id: &str) -> String {
        self.harness.state().1.settings.get(id).unwrap()
    }

    /// Moves a parameter from the host's side.
    pub fn automate(&mut self, id: &str, text: &str) {
        self.host().settings.set(id, text).unwrap();
        self.harness.step();
    }

    pub fn hold(&mut self, keys: &[u8]) {
        for &key in keys {
            self.processor.handle(Event::NoteOn { channel: 0, key, velocity: 0.8 });
        }
    }

    /// Runs the processor and the editor together, and gives the left output.
    pub fn play(&mut self, voice: &[f32], sidechain: &[f32]) -> Vec<f32> {
        self.play_stereo(voice, sidechain, 1.0)
    }

    /// The same, with the right channel of both inputs `right_gain` times the left.
    pub fn play_stereo(&mut self, voice: &[f32], sidechain: &[f32], right_gain: f32) -> Vec<f32> {
        let right = |left: &[f32]| left.iter().map(|x| right_gain * x).collect::<Vec<_>>();
        let mut output = voice.to_vec();
        // A quarter of a second between frames spares the tests most of the drawing.
        for (index, left) in output.chunks_mut(5 * FRAME_SAMPLES).enumerate() {
            let side = sidechain.get(index * 5 * FRAME_SAMPLES..).unwrap_or_default();
            self.processor.set_settings(&self.harness.state().1.settings);
            self.processor.process(left, &mut right(left), Some([side, &right(side)]), |_, _| {});
            let time = self.harness.ctx.input(|input| input.time);
            self.harness.input_mut().time = Some(time + left.len() as f64 / f64::from(RATE));
            self.harness.step();
            self.harness.input_mut().time = None;
        }
        output
    }

    pub fn rest(&mut self, seconds: f32) -> Vec<f32> {
        self.play(&vec![0.0; (seconds * RATE) as usize], &[])
    }

    /// Whether anything in the window has these words in its name.
    pub fn says(&self, words: &str) -> bool {
        self.harness.query_all_by_label_contains(words).next().is_some()
    }

    /// The text of the widget with this name.
    pub fn reading(&self, name: &str) -> String {
        self.harness.get_by_label(name).accesskit_node().value().unwrap_or_default()
    }

    /// Whether the widget with this name is lit.
    pub fn is_lit(&self, name: &str) -> bool {
        self.harness.get_by_label(name).accesskit_node().toggled() == Some(true.into())
    }

    /// Puts the mouse on the topmost widget with this name: low down, where a white key is bare.
    pub fn point_at(&mut self, name: &str) -> Pos2 {
        let rect = self.harness.get_all_by_label(name).next_back().unwrap().rect();
        let at = rect.lerp_inside([0.5, 0.75]);
        self.send(UiEvent::PointerMoved(at));
        at
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.send(UiEvent::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
    }

    pub fn click(&mut self, name: &str) {
        let at = self.point_at(name);
        self.button(at, true);
        self.button(at, false);
        // A menu takes a frame to measure itself.
        self.harness.run_steps(2);
    }

    pub fn click_each(&mut self, names: &[&str]) {
        names.iter().for_each(|name| self.click(name));
    }

    /// Opens the More page of this name.
    pub fn turn_to(&mut self, page: &str) {
        if !self.says("Main page") {
            self.click("Input fine controls");
        }
        self.click(&format!("{page} page"));
    }

    /// Drags a widget and lets go.
    pub fn drag(&mut self, name: &str, by: Vec2) {
        let end = self.pull(name, by);
        self.button(end, false);
        self.harness.step();
    }

    /// Presses on a widget and moves in two steps, without letting go.
    pub fn pull(&mut self, name: &str, by: Vec2) -> Pos2 {
        let start = self.point_at(name);
        self.button(start, true);
        self.send(UiEvent::PointerMoved(start + 0.5 * by));
        self.send(UiEvent::PointerMoved(start + by));
        start + by
    }

    pub fn turn_wheel(&mut self, unit: egui::MouseWheelUnit, amount: f32) {
        let (phase, source) = (egui::TouchPhase::Move, egui::MouseWheelSource::Unknown);
        let (delta, modifiers) = (Vec2::new(0.0, amount), Modifiers::NONE);
        self.send(UiEvent::MouseWheel { unit, delta, phase, source, modifiers });
    }

    pub fn send(&mut self, event: UiEvent) {
        self.harness.event(event);
        self.harness.step();
    }
}
