//! The processor and its editor with no DAW.
//!
//! | thread | job |
//! |---|---|
//! | the driver's | [`performer`] plays, with the [`looper`] and the [`tempo`], and sets aside the MIDI that works controls |
//! | main | the [`window`] |
//! | devices | the [`supervisor`] keeps the chosen devices open, through [`system`] or [`jack_client`] |
//! | pedals | [`learn`] acts on the MIDI that was set aside, and the looper is supplied with memory |
//! | disk | the [`recorder`], the [`memory`] and the [`set_lists`] |
//! | loops | the looper's [`Archivist`] |
//!
//! All but the first share a [`session`], and reach the first through the [`stage`].

mod console;
mod desktop;
mod driver;
mod dummy;
mod jack_client;
mod learn;
mod looper;
mod memory;
mod options;
mod performer;
mod recorder;
mod session;
mod set_lists;
mod stage;
mod supervisor;
mod system;
mod tempo;
mod triggers;
mod window;

#[cfg(test)]
pub mod tests;

use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
pub use memory::Memory;
pub use options::DeviceOptions;
use rtrb::Consumer;

use crate::editor::standalone::setup::{Request, Status};
use crate::sync::lock;
use console::say;
use looper::{Archivist, Supplier};
use memory::Autosaver;
use recorder::Recorder;
use session::{Ends, Session};
use triggers::Movement;

/// How long a foot switch may wait to be acted on.
const PEDAL_INTERVAL: Duration = Duration::from_millis(3);
/// The most of an audio recording that a crash can lose, and how soon the terminal is told of a change.
const DISK_INTERVAL: Duration = Duration::from_millis(250);
/// The most of the user's other work that a crash can lose.
const SAVE_INTERVAL: Duration = Duration::from_secs(3);
/// How long the window, or a driver, gets to close by itself.
const GRACE: Duration = Duration::from_secs(2);

/// Plays until the window is closed or Ctrl-C is pressed. With no screen it plays without a
/// window, unless it `needs_window` because there is no terminal to stop it from.
pub fn play(options: &DeviceOptions, memory: Memory, needs_window: bool) -> Result<()> {
    let midi = system::MidiLists::new();
    let (session, ends) = Session::new(memory.patch(), options.start(&memory, &midi)?);
    let Ends { movements, recorder, supplier, archivist } = ends;
    let is_first_start = memory.is_first_start();
    memory.warnings.into_iter().for_each(|warning| session.tell(Err(warning)));
    session.request(Request::Record(options.record));

    let [(finish_disk, disk_finished), (finish_loops, loops_finished)] =
        [(); 2].map(|()| mpsc::channel());
    let autosaver = Autosaver::new(memory.folder);
    let threads = Arc::new(Mutex::new(Some(Threads {
        devices: spawn(&session, move |session| {
            supervisor::supervise(session, |backend| {
                supervisor::new_driver(backend, &session.stage, &midi)
            });
        }),
        writers: [
            spawn(&session, move |session| keep(session, recorder, autosaver, &disk_finished)),
            spawn(&session, move |session| keep_loops(session, archivist, &loops_finished)),
        ],
        finish: [finish_disk, finish_loops],
    })));
    spawn(&session, move |session| serve_pedals(session, movements, supplier));
    // Whichever thread gets here second waits for the first.
    let close = {
        let session = session.clone();
        move || {
            let mut threads = lock(&threads);
            threads.take().into_iter().for_each(|threads| threads.close(&session));
        }
    };
    desktop::at_exit(close.clone());
    let (interrupted, close_anyway) = (session.clone(), close.clone());
    ctrlc::set_handler(move || {
        interrupted.end();
        // A window that is hidden draws no frame, and so does not see that it should close.
        thread::sleep(GRACE);
        close_anyway();
        std::process::exit(0);
    })
    .context("Ctrl-C could not be set up")?;

    let outcome = match window::open(&session, is_first_start) {
        Ok(window) => window.run_until_closed().map_err(|error| anyhow::anyhow!("{error}")),
        Err(error) if needs_window => {
            Err(error.context("the window, which needs OpenGL, did not open"))
        }
        Err(error) => {
            say(format_args!("warning: playing without a window: {error}"));
            play_unseen(&session)
        }
    };
    close();
    outcome
}

fn spawn(session: &Arc<Session>, work: impl FnOnce(&Session) + Send + 'static) -> JoinHandle<()> {
    let session = session.clone();
    thread::spawn(move || work(&session))
}

/// The threads that have work to finish.
struct Threads {
    devices: JoinHandle<()>,
    writers: [JoinHandle<()>; 2],
    finish: [mpsc::Sender<()>; 2],
}

impl Threads {
    /// Closes the devices, and then the files.
    fn close(self, session: &Session) {
        session.end();
        // A driver can hang on a device that has gone.
        let began = Instant::now();
        while !self.devices.is_finished() && began.elapsed() < GRACE {
            thread::sleep(PEDAL_INTERVAL);
        }
        session.request(Request::Record(false));
        session
            .stage
            .performer()
            .into_iter()
            .for_each(|mut performer| performer.looper.interrupt());
        drop(self.finish);
        self.writers.into_iter().for_each(|writer| _ = writer.join());
    }
}

/// Waits for Ctrl-C. With no window to choose another in, an output that does not open is an error.
fn play_unseen(session: &Session) -> Result<()> {
    while !session.has_tried() && !session.is_ending() {
        thread::sleep(PEDAL_INTERVAL);
    }
    let connections = session.status().connections;
    if connections.output.is_none() && !session.is_ending() {
        bail!("there is nothing to play through; `--list` shows the devices");
    }
    while !session.is_ending() {
        session.take_notices();
        thread::sleep(DISK_INTERVAL);
    }
    Ok(())
}

fn serve_pedals(session: &Session, mut movements: Consumer<Movement>, mut supplier: Supplier) {
    while !session.is_ending() {
        while let Ok(movement) = movements.pop() {
            learn::act(session, movement);
        }
        supplier.top_up();
        thread::sleep(PEDAL_INTERVAL);
    }
}

/// Waits until it is time to write, and says whether it is the last time, since `finished` is closed.
fn wait_to_write(finished: &Receiver<()>) -> bool {
    finished.recv_timeout(DISK_INTERVAL) != Err(RecvTimeoutError::Timeout)
}

fn keep_loops(session: &Session, mut archivist: Archivist, finished: &Receiver<()>) {
    loop {
        let is_last = wait_to_write(finished);
        archivist.work(is_last, &mut |notice| session.tell(notice));
        if is_last {
            return;
        }
    }
}

/// Writes the recording, the memory, the set list and the terminal's news, until `finished` is closed.
fn keep(
    session: &Session,
    mut recorder: Recorder,
    mut autosaver: Autosaver,
    finished: &Receiver<()>,
) {
    let (mut told, mut last_saved, mut could_save) = (Status::default(), Instant::now(), true);
    loop {
        let is_last = wait_to_write(finished);
        recorder.write(&mut |notice| session.tell(notice));
        session.set_take(recorder.progress());

        let status = session.status();
        console::changes(&told, &status).into_iter().for_each(say);
        told = status;
        if session.stage.take_failure() {
            session.tell(Err("The sound failed and was restarted.".into()));
        }

        if is_last || last_saved.elapsed() > SAVE_INTERVAL {
            session.look_for_sets();
            let saved = autosaver
                .save(&session.patch, &session.setup())
                .and(session.save_set().map_err(Into::into));
            if let Err(error) = &saved
                && (could_save || is_last)
            {
                session.tell(Err(format!("{error:#}")));
            }
            (last_saved, could_save) = (Instant::now(), saved.is_ok());
        }
        if is_last {
            return;
        }
    }
}
