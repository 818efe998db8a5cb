//! What the host is told of things that only the window can bring about.

use std::sync::mpsc::{Sender, channel};
use std::time::Duration;

use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::adapter::Adapter;
use crate::plugin::guard::player::Report;
use crate::plugin::guard::tests::make_a_take;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Handler(Sender<String>);

impl Handler {
    fn hear(&self, call: String) -> tresult {
        super::verdict(self.0.send(call).is_ok())
    }
}

impl Class for Handler {
    type Interfaces = (IComponentHandler, IComponentHandler2);
}

impl IComponentHandlerTrait for Handler {
    unsafe fn beginEdit(&self, id: ParamID) -> tresult {
        self.hear(format!("begin {id}"))
    }

    unsafe fn performEdit(&self, id: ParamID, _value: f64) -> tresult {
        self.hear(format!("edit {id}"))
    }

    unsafe fn endEdit(&self, id: ParamID) -> tresult {
        self.hear(format!("end {id}"))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.hear(format!("restart {flags}"))
    }
}

impl IComponentHandler2Trait for Handler {
    unsafe fn setDirty(&self, state: TBool) -> tresult {
        self.hear(format!("dirty {state}"))
    }

    unsafe fn requestOpenEditor(&self, _name: FIDString) -> tresult {
        self.hear("open".into())
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        self.hear("group".into())
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        self.hear("ungroup".into())
    }
}

#[test]
#[cfg_attr(
    target_os = "macos",
    ignore = "no test runs on the main thread, whose run loop delivers"
)]
fn a_host_without_a_run_loop_hears_once_of_a_new_take_and_of_a_new_latency() {
    let ((sender, calls), adapter) = (channel(), Adapter::new().unwrap());
    adapter.messenger.set_handler(ComWrapper::new(Handler(sender)).to_com_ptr());
    assert!(adapter.prepare(48e3));
    make_a_take(&adapter.patch);
    (0..2).for_each(|_| adapter.tell_soon(adapter.player.reset()));
    assert_eq!(calls.recv_timeout(PATIENCE).unwrap(), "dirty 1");

    (0..2).for_each(|_| {
        adapter.tell_soon(Some(Report { latency_samples: 999, ..Report::default() }))
    });
    assert_eq!(calls.recv_timeout(PATIENCE).unwrap(), "restart 8");
    assert_eq!(adapter.latency.ask(), 999);
    drop(adapter);
    assert_eq!(calls.recv().ok(), None, "nothing more is said, and the handler is let go");
}
