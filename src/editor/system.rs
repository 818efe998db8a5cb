//! What the window needs of the system.

/// Whether this system can show the window.
#[cfg(not(target_os = "macos"))]
pub fn check_system() -> Result<(), &'static str> {
    Ok(())
}

/// Whether this system can show the window. baseview calls a method that is new in macOS 14, and
/// would crash on an older one, where all the rest runs.
#[cfg(target_os = "macos")]
pub fn check_system() -> Result<(), &'static str> {
    let method = objc2::sel!(displayLinkWithTarget:selector:);
    let view = objc2::runtime::AnyClass::get(c"NSView");
    view.filter(|view| view.responds_to(method)).map(drop).ok_or("it needs macOS 14 or later")
}
