//! The real window, inside a Windows host's.

#![cfg(windows)]

use std::collections::HashSet;
use std::ffi::{c_char, c_void};
use std::ptr::{null, null_mut};
use std::time::{Duration, Instant};

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};

use crate::common::*;
use crate::host::midi;
use crate::state::{fixture, opened};

type Handle = *mut c_void;
/// Room for a `MSG`, which is only passed on.
type Message = [u64; 6];

const WS_POPUP_VISIBLE: u32 = 0x9000_0000;
const GW_CHILD: u32 = 5;
const PM_REMOVE: u32 = 1;
const WM_MOUSEMOVE: u32 = 0x200;
const WM_LBUTTONDOWN: u32 = 0x201;
const WM_LBUTTONUP: u32 = 0x202;
const GL_BACK: u32 = 0x0405;
const GL_RGBA: u32 = 0x1908;
const GL_UNSIGNED_BYTE: u32 = 0x1401;
/// Only a hang takes this long, however busy the machine is.
const PATIENCE: Duration = Duration::from_secs(120);

#[link(name = "user32")]
unsafe extern "system" {
    fn CreateWindowExA(
        extended_style: u32,
        class: *const c_char,
        title: *const c_char,
        style: u32,
        x: i32,
        y: i32,
        width: u32,
        height: u32,
        parent: Handle,
        menu: Handle,
        module: Handle,
        argument: Handle,
    ) -> Handle;
    safe fn DestroyWindow(window: Handle) -> i32;
    safe fn GetWindow(window: Handle, relation: u32) -> Handle;
    safe fn GetClientRect(window: Handle, edges: &mut [u32; 4]) -> i32;
    safe fn GetFocus() -> Handle;
    safe fn SendMessageW(window: Handle, message: u32, buttons: usize, place: isize) -> isize;
    safe fn GetDC(window: Handle) -> Handle;
    safe fn ReleaseDC(window: Handle, device: Handle) -> i32;
    safe fn PeekMessageW(to: &mut Message, window: Handle, min: u32, max: u32, how: u32) -> i32;
    fn DispatchMessageW(message: &Message) -> isize;
}

#[link(name = "opengl32")]
unsafe extern "system" {
    fn wglCreateContext(device: Handle) -> Handle;
    fn wglMakeCurrent(device: Handle, context: Handle) -> i32;
    fn wglDeleteContext(context: Handle) -> i32;
    fn glReadBuffer(buffer: u32);
    fn glReadPixels(x: u32, y: u32, width: u32, height: u32, format: u32, kind: u32, to: *mut u32);
}

fn new_window(GuiSize { width, height }: GuiSize) -> Handle {
    let (class, style, none) = (c"STATIC".as_ptr(), WS_POPUP_VISIBLE, null_mut());
    // SAFETY: The class's name ends with a zero, and the other pointers may be null.
    unsafe { CreateWindowExA(0, class, null(), style, 0, 0, width, height, none, none, none, none) }
}

/// A turn of the host's message loop. It is bounded, since a slow frame makes the next one due.
fn serve_messages() {
    let mut message = Message::default();
    for _ in 0..4 {
        if PeekMessageW(&mut message, null_mut(), 0, 0, PM_REMOVE) != 0 {
            // SAFETY: The message has just come from this thread's queue.
            unsafe { DispatchMessageW(&message) };
        }
    }
}

/// How many colours the last frame has in its bottom right quarter. Mesa keeps it in the back buffer.
fn colours_in_far_quarter(window: Handle, size: GuiSize) -> usize {
    let (width, height, device) = (size.width / 2, size.height / 2, GetDC(window));
    let mut pixels = vec![0; (width * height) as usize];
    // SAFETY: The context is current only in this block, and there is room for every pixel.
    unsafe {
        let context = wglCreateContext(device);
        if wglMakeCurrent(device, context) != 0 {
            glReadBuffer(GL_BACK);
            glReadPixels(width, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels.as_mut_ptr());
            wglMakeCurrent(device, null_mut());
        }
        wglDeleteContext(context);
    }
    ReleaseDC(window, device);
    HashSet::<u32>::from_iter(pixels).len()
}

/// Clicks the window's corner, where there is no control.
fn assert_a_click_leaves_the_keyboard_with_the_host(child: Handle, parent: Handle) {
    const CORNER: isize = 3 << 16 | 3;
    SendMessageW(child, WM_MOUSEMOVE, 0, CORNER);
    SendMessageW(child, WM_LBUTTONDOWN, 1, CORNER);
    assert_eq!(GetFocus(), child);
    SendMessageW(child, WM_LBUTTONUP, 0, CORNER);
    let began = Instant::now();
    while GetFocus() != parent {
        assert!(began.elapsed() < PATIENCE, "the editor kept the keyboard");
        serve_messages();
    }
}

#[test]
#[ignore = "needs a screen with OpenGL"]
fn it_fills_its_parent_paints_spares_the_keyboard_and_changes_no_sample_at_each_opening() {
    let [mut watched, mut unwatched] = [(); 2].map(|()| opened(&fixture()).with(&settings("")));
    for track in [&mut watched, &mut unwatched] {
        track.start(RATE).play(&[0.0], &[(0, midi([0x90, 64, 100]))]);
    }
    let gui: PluginGui = watched.instance.plugin_handle().get_extension().unwrap();
    for _ in 0..3 {
        let plugin = watched.instance.plugin_handle();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::WIN32, is_floating: false })
            .unwrap();
        let size = gui.get_size(&plugin).unwrap();
        let parent = new_window(size);
        // SAFETY: The parent is destroyed only after the plugin's window.
        unsafe { gui.set_parent(&plugin, Window::from_win32_hwnd(parent)) }.unwrap();
        gui.show(&plugin).unwrap();

        let (child, began, mut edges) = (GetWindow(parent, GW_CHILD), Instant::now(), [0; 4]);
        while colours_in_far_quarter(child, size) < 100 {
            assert!(began.elapsed() < PATIENCE, "the editor was not painted");
            serve_messages();
        }
        GetClientRect(child, &mut edges);
        assert_eq!(edges, [0, 0, size.width, size.height]);
        assert_a_click_leaves_the_keyboard_with_the_host(child, parent);
        let voice = vowel(220.0, 0.1, RATE);
        let sound = watched.play(&voice, &[]);
        assert!(sound == unwatched.play(&voice, &[]) && rms(&sound[0]) > 0.003);

        gui.destroy(&watched.instance.plugin_handle());
        serve_messages();
        assert!(GetWindow(parent, GW_CHILD).is_null());
        DestroyWindow(parent);
    }
}
