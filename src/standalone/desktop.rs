//! What the standalone asks of each system's desktop.

/// The width and height in pixels that the main screen has for windows.
#[cfg(target_os = "linux")]
pub fn work_area() -> Option<[f32; 2]> {
    use x11rb::connection::Connection;
    use x11rb::protocol::xproto::{AtomEnum, ConnectionExt};

    let (server, number) = x11rb::connect(None).ok()?;
    let screen = server.setup().roots.get(number)?;
    let beside_panels = || {
        let name = server.intern_atom(false, b"_NET_WORKAREA").ok()?.reply().ok()?.atom;
        // The corner comes first, and is passed over.
        let area = server.get_property(false, screen.root, name, AtomEnum::CARDINAL, 2, 2);
        let area = area.ok()?.reply().ok()?;
        let mut sides = area.value32()?;
        Some([sides.next()?, sides.next()?].map(|side| side as f32))
    };
    beside_panels().or(Some([screen.width_in_pixels, screen.height_in_pixels].map(f32::from)))
}

/// The width and height in pixels that the main screen has for windows.
#[cfg(target_os = "macos")]
pub fn work_area() -> Option<[f32; 2]> {
    let screen = objc2_app_kit::NSScreen::mainScreen(objc2::MainThreadMarker::new()?)?;
    let size = screen.visibleFrame().size;
    Some([size.width, size.height].map(|side| (side * screen.backingScaleFactor()) as f32))
}

/// The width and height in pixels that the main screen has for windows.
#[cfg(windows)]
pub fn work_area() -> Option<[f32; 2]> {
    use windows_sys::Win32::Foundation::RECT;
    use windows_sys::Win32::UI::WindowsAndMessaging::{SPI_GETWORKAREA, SystemParametersInfoW};

    let mut area = RECT::default();
    // SAFETY: This request writes one rectangle.
    let is_known = unsafe { SystemParametersInfoW(SPI_GETWORKAREA, 0, (&raw mut area).cast(), 0) };
    (is_known != 0).then(|| [area.right - area.left, area.bottom - area.top].map(|it| it as f32))
}

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
pub fn work_area() -> Option<[f32; 2]> {
    None
}

/// Has `finish` run when the program exits, from wherever. On macOS, Quit in the Dock and logging
/// out exit from within the window's event loop.
#[cfg(unix)]
pub fn at_exit(finish: impl Fn() + Send + Sync + 'static) {
    static FINISH: std::sync::OnceLock<Box<dyn Fn() + Send + Sync>> = std::sync::OnceLock::new();
    extern "C" fn run() {
        FINISH.get().inspect(|finish| finish());
    }
    if FINISH.set(Box::new(finish)).is_ok() {
        // SAFETY: The function is the program's own, so it lasts until the end.
        unsafe { libc::atexit(run) };
    }
}

#[cfg(not(unix))]
pub fn at_exit(_finish: impl Fn() + Send + Sync + 'static) {}
