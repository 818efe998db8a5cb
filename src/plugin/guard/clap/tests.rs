//! What the host is told of things that only the window can bring about.

use std::cell::RefCell;
use std::ffi::{CStr, c_char, c_void};
use std::ptr::{from_ref, null, null_mut};

use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state};
use clap_sys::host::clap_host;
use clap_sys::version::CLAP_VERSION;

use super::adapter::Adapter;
use crate::plugin::guard::player::Report;
use crate::plugin::guard::tests::make_a_take;

thread_local!(static CALLS: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) });

extern "C" fn restart(_host: *const clap_host) {
    CALLS.with_borrow_mut(|calls| calls.push("restart"));
}

extern "C" fn callback(_host: *const clap_host) {
    CALLS.with_borrow_mut(|calls| calls.push("callback"));
}

extern "C" fn mark_dirty(_host: *const clap_host) {
    CALLS.with_borrow_mut(|calls| calls.push("dirty"));
}

unsafe extern "C" fn extension(_host: *const clap_host, id: *const c_char) -> *const c_void {
    static STATE: clap_host_state = clap_host_state { mark_dirty: Some(mark_dirty) };
    // SAFETY: The plugin passes a C string.
    if unsafe { CStr::from_ptr(id) } == CLAP_EXT_STATE { from_ref(&STATE).cast() } else { null() }
}

pub static HOST: clap_host = clap_host {
    clap_version: CLAP_VERSION,
    host_data: null_mut(),
    name: null(),
    vendor: null(),
    url: null(),
    version: null(),
    get_extension: Some(extension),
    request_restart: Some(restart),
    request_process: None,
    request_callback: Some(callback),
};

#[test]
fn a_new_take_marks_the_project_on_the_main_thread_and_a_new_latency_asks_for_one_restart() {
    let plugin = super::lifecycle::create(&HOST);
    // SAFETY: The calls come in the order that CLAP prescribes.
    unsafe {
        let (table, adapter) = (*plugin, Adapter::of(plugin));
        assert!(table.init.unwrap()(plugin) && table.activate.unwrap()(plugin, 48e3, 1, 64));
        make_a_take(&adapter.patch);
        (0..2).for_each(|_| adapter.flush(null(), null()));
        assert_eq!(CALLS.take(), ["callback"]);
        (0..2).for_each(|_| table.on_main_thread.unwrap()(plugin));
        assert_eq!(CALLS.take(), ["dirty"]);

        (0..2)
            .for_each(|_| adapter.tell(Some(Report { latency_samples: 999, ..Report::default() })));
        assert_eq!((CALLS.take(), adapter.latency.ask()), (vec!["restart"], 240));
        table.destroy.unwrap()(plugin);
    }
}
