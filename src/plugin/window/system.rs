//! What the window must do for itself on one system, since baseview does not.

/// Gives the keyboard back to the host once the editor has done with it.
///
/// A click takes it. On Windows baseview then keeps every key, even those that the editor ignores,
/// and the DAW's space bar would be dead.
#[derive(Default)]
pub struct KeyboardLoan {
    is_out: bool,
}

impl KeyboardLoan {
    /// Call it at the end of each frame. It acts once for each use, since a host may hand the focus
    /// straight back.
    pub fn settle(&mut self, context: &egui::Context, has_focus: bool) {
        let (was_clicked, is_held) =
            context.input(|input| (input.pointer.any_released(), input.pointer.any_down()));
        let is_in_use = is_held || context.egui_wants_keyboard_input();
        let was_out = std::mem::replace(&mut self.is_out, is_in_use) || was_clicked;
        if was_out && !is_in_use && has_focus {
            focus_parent();
        }
    }
}

#[cfg(windows)]
fn focus_parent() {
    use windows_sys::Win32::UI::Input::KeyboardAndMouse::{GetFocus, SetFocus};
    use windows_sys::Win32::UI::WindowsAndMessaging::GetParent;
    // SAFETY: These take only handles, and refuse one that is no window's.
    unsafe { SetFocus(GetParent(GetFocus())) };
}

/// On macOS an ignored key goes on to the host. On X11 keys go to the window under the pointer,
/// even while its parent has the focus.
#[cfg(not(windows))]
fn focus_parent() {}
