//! What the editor needs from whatever it runs in.

use std::path::Path;

use super::file_drag::FileDrag;
use crate::params::Param;
use crate::processor::Settings;

/// The owner of the parameters and of what is saved with them. Values are plain, not 0 to 1.
pub trait Host {
    /// Where every control stands now.
    fn settings(&self) -> Settings;
    /// Begins an automation gesture.
    fn begin(&mut self, param: &'static Param);
    /// Sets a value during a gesture.
    fn set(&mut self, param: &'static Param, value: f32);
    /// Ends the gesture.
    fn end(&mut self, param: &'static Param);
    /// The window's width and height at 100 %, with whatever it shows below the editor.
    fn window_size(&self) -> [f32; 2] {
        super::Editor::SIZE
    }
    /// While the input is muted before it reaches the processor, its peak since the last frame.
    fn muted_peak(&self) -> Option<f32> {
        None
    }
    /// Whether it plays a song whose position it tells, as a DAW does.
    fn has_timeline(&self) -> bool {
        true
    }
    /// The size of the window, as a multiple of [`super::Editor::SIZE`].
    fn scale(&self) -> f32;
    /// Remembers a new size.
    fn set_scale(&mut self, scale: f32);
    /// The preset last loaded or saved; empty if there was none.
    fn preset_name(&self) -> String;
    /// Remembers which preset was loaded or saved.
    fn set_preset_name(&mut self, name: &str);
    /// Whether choosing a preset leaves the key, the tuning and the input stage alone.
    fn is_locked(&self) -> bool;
    /// Remembers that.
    fn set_locked(&mut self, is_locked: bool);
    /// Begins to drag a file out of the window.
    fn drag_file(&mut self, path: &Path) -> Result<FileDrag, String> {
        FileDrag::start(path)
    }
}
