//! What the standalone needs of the editor itself.

use crate::editor::controls::{Controls, Gestures, Recall};
use crate::editor::documents::Documents;
use crate::editor::{Editor, Host};
use crate::music::Tonality;
use crate::processor::Settings;

/// The sound that is being played, for one frame of the window.
pub struct Sound {
    pub settings: Settings,
    /// The preset last loaded or saved, and its name as it is shown.
    pub preset: String,
    pub shown_preset: String,
    pub is_locked: bool,
    /// The key in force.
    pub key: Tonality,
}

impl Editor {
    pub fn sound(&self, host: &dyn Host) -> Sound {
        let (settings, preset) = (host.settings(), host.preset_name());
        let found = self.window.as_ref().and_then(|window| window.monitor.now.found_key);
        let known = self.library.presets.iter().find(|it| preset.is_empty() || it.name == preset);
        let shown_preset = known.map_or_else(|| preset.clone(), crate::editor::library::shown_name);
        Sound {
            settings,
            preset,
            shown_preset,
            is_locked: host.is_locked(),
            key: settings.notes.tonality_with(found),
        }
    }

    /// Goes to the other side of the A/B comparison, between frames.
    pub fn switch_sides(&mut self, host: &mut dyn Host) {
        let (gestures, documents) = (&mut Gestures::default(), Documents::of(&self.link));
        Controls::begin_frame(host, gestures, &mut self.history, documents, 0.0)
            .recall(Recall::OtherSide);
    }
}
