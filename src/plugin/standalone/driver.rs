//! What the backends have in common, and the thread that keeps one of them playing.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::JoinHandle;
use std::time::Duration;

use super::jack_client::Jack;
use super::performer::{MOST_SAMPLES, Stage};
use super::session::Session;
use super::system::{MidiLists, System};
use crate::editor::standalone::setup::{Backend, Connections, Playing, Routing, Survey};

/// How often the devices are looked over, unless the user changes something sooner.
const SURVEY_INTERVAL: Duration = Duration::from_millis(500);

/// A backend. Dropping it closes its devices.
pub trait Driver {
    /// Looks at what is plugged in.
    fn survey(&mut self) -> Survey;
    /// Brings about as much of the routing as can be, and leaves alone what already plays.
    fn maintain(&mut self, survey: &Survey, routing: &Routing) -> Connections;
    /// The round trip, without the processor's own latency.
    fn delay_seconds(&self) -> f32;
}

/// A backend with nothing open yet.
pub fn new<'a>(backend: Backend, stage: &Arc<Stage>, midi: &'a MidiLists) -> Box<dyn Driver + 'a> {
    match backend {
        Backend::Jack => Box::new(Jack::new(stage.clone())),
        Backend::Dummy => Box::new(Dummy { stage: stage.clone(), clock: None }),
        Backend::System | Backend::Auto => Box::new(System::new(stage.clone(), midi)),
    }
}

/// Keeps the chosen devices playing until the session ends.
pub fn supervise<'a>(session: &Session, new_driver: impl Fn(Backend) -> Box<dyn Driver + 'a>) {
    while !session.is_ending() {
        let backend = session.backend();
        let (mut driver, mut survey) = (new_driver(backend), Survey::default());
        while let Some(routing) = session.routing_for(backend) {
            survey = unless_it_panics(|| driver.survey()).unwrap_or(survey);
            let connections = unless_it_panics(|| driver.maintain(&survey, &routing));
            let has_failed = connections.is_none();
            let connections = connections.unwrap_or_else(|| Connections {
                problems: vec!["The driver failed, and is being started again.".into()],
                ..Connections::default()
            });
            session.report(backend, survey.clone(), connections, driver.delay_seconds());
            session.wait_for_change(SURVEY_INTERVAL);
            if has_failed {
                break;
            }
        }
        session.stage.fade_out();
        session.stage.set_microphone_open(false);
        unless_it_panics(|| drop(driver));
    }
}

/// cpal and midir panic at some devices, such as one that goes while it is being asked its name.
pub fn unless_it_panics<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

pub fn not_connected(name: &str) -> String {
    format!("{name} is not connected.")
}

pub fn not_opened(name: &str, why: &str) -> String {
    format!("{name} cannot be opened: {why}.")
}

/// A sentence for each chosen channel that its device does not have.
pub fn lacking_channels(routing: &Routing, connections: &Connections) -> Vec<String> {
    let uses = [
        (&connections.input, Some(routing.microphone_channel), "microphone"),
        (&connections.input, routing.sidechain_channel, "side-chain"),
        (&connections.output, Some(routing.output_channel), "output"),
    ];
    let complaint = |(playing, channel, role): (&Option<Playing>, Option<u16>, &str)| {
        let (Playing { name, channels, .. }, number) = (playing.as_ref()?, u32::from(channel?) + 1);
        (number > u32::from(*channels))
            .then(|| format!("{name} has no channel {number} for the {role}."))
    };
    uses.into_iter().filter_map(complaint).collect()
}

/// No devices: only a clock, so that the displays move.
struct Dummy {
    stage: Arc<Stage>,
    clock: Option<Clock>,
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
