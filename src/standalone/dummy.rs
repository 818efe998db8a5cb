//! The backend with no devices: only a clock, so that the displays move.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use super::driver::Driver;
use super::performer::MOST_SAMPLES;
use super::stage::Stage;
use crate::editor::standalone::setup::{Connections, Playing, Routing, Survey};

pub struct Dummy {
    stage: Arc<Stage>,
    clock: Option<Clock>,
}

impl Dummy {
    pub fn new(stage: Arc<Stage>) -> Self {
        Self { stage, clock: None }
    }
}

struct Clock {
    rate: u32,
    must_stop: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Clock {
    fn start(stage: Arc<Stage>, rate: u32) -> Self {
        stage.prepare(rate);
        let must_stop = Arc::new(AtomicBool::new(false));
        let is_stopped = must_stop.clone();
        let thread = std::thread::spawn(move || {
            let (mut due_seconds, mut sound) = (stage.now_seconds(), [[0.0; MOST_SAMPLES]; 2]);
            while !is_stopped.load(Ordering::Relaxed) {
                if let Some(mut performer) = stage.performer() {
                    let sound = sound.each_mut().map(|side| &mut side[..]);
                    performer.play([&[0.0; MOST_SAMPLES]; 2], sound, &mut |_, _| true);
                }
                let now = stage.now_seconds();
                // After the computer has slept, there is no catching up.
                due_seconds = due_seconds.max(now - 1.0) + MOST_SAMPLES as f64 / f64::from(rate);
                std::thread::sleep(Duration::from_secs_f64((due_seconds - now).max(0.0)));
            }
        });
        Self { rate, must_stop, thread: Some(thread) }
    }
}

impl Drop for Clock {
    fn drop(&mut self) {
        self.must_stop.store(true, Ordering::Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

impl Driver for Dummy {
    fn survey(&mut self) -> Survey {
        Survey::default()
    }

    fn maintain(&mut self, _survey: &Survey, routing: &Routing) -> Connections {
        let rate = routing.rate.unwrap_or(48_000);
        self.clock.take_if(|clock| clock.rate != rate);
        self.clock.get_or_insert_with(|| Clock::start(self.stage.clone(), rate));
        let block_samples = MOST_SAMPLES as u32;
        let output = Playing { name: "no output".into(), channels: 2, rate, block_samples };
        Connections { output: Some(output), ..Connections::default() }
    }

    fn delay_seconds(&self) -> f32 {
        0.0
    }
}
