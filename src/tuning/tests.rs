use std::path::PathBuf;
use std::process::Command;

use libloading::{Library, library_filename};
use tempfile::TempDir;

use super::*;
use crate::processor::link::link_with;
use crate::test_allocations;
use crate::test_signals::{RATE, cents, peak, pitch_hz};
use crate::{Event, Processor, Settings};

/// The mock library, freshly built, with the test as its master.
struct Master {
    library: Library,
    path: PathBuf,
    _folder: TempDir,
}

impl Master {
    fn build() -> Self {
        let folder = TempDir::new().unwrap();
        let path = folder.path().join(library_filename("MTS"));
        if let Some(built) = std::env::var_os("DESCANT_MOCK_MTS") {
            // Where there is no compiler, as under Wine.
            std::fs::copy(built, &path).unwrap();
        } else {
            let mut rustc = Command::new(std::env::var_os("RUSTC").unwrap_or("rustc".into()));
            rustc.args(["--edition=2024", "--crate-type=cdylib", "tests/fixtures/mock_mts_esp.rs"]);
            assert!(rustc.arg("-o").arg(&path).status().unwrap().success());
        }
        // SAFETY: The mock runs no code when it is loaded.
        Self { library: unsafe { Library::new(&path) }.unwrap(), path, _folder: folder }
    }

    fn function<F: Copy>(&self, name: &str) -> F {
        // SAFETY: Each caller names the signature that the mock has.
        *unsafe { self.library.get(name.as_bytes()) }.unwrap()
    }

    fn clients(&self) -> i32 {
        self.function::<extern "C" fn() -> i32>("mock_clients")()
    }

    fn run(&self, runs: bool) {
        self.function::<extern "C" fn(bool)>("mock_run_master")(runs);
    }

    fn tune(&self, key: u8, hz: f64, filtered_channels: u16) {
        self.function::<extern "C" fn(u8, f64, u16)>("mock_tune")(key, hz, filtered_channels);
    }
}

/// A tenth of a second of the output, once a change has had time to settle.
fn listen(processor: &mut Processor) -> Vec<f32> {
    let (mut left, mut right) = (vec![0.0; 14_400], vec![0.0; 14_400]);
    let trips = test_allocations::during(|| {
        processor.process(&mut left, &mut right, None, |_, _| {});
    });
    assert_eq!(trips, 0);
    left.split_off(9_600)
}

#[test]
fn a_held_note_follows_a_master_while_it_runs_and_the_files_while_it_does_not() {
    let (master, mut settings) = (Master::build(), Settings::default());
    for (id, text) in [("engine", "synth"), ("wave", "sine"), ("reference", "432")] {
        settings.set(id, text).unwrap();
    }
    let feed = TuningFeed { client: Client::connect(&master.path), ..TuningFeed::default() };
    let (audio, editor) = link_with(Arc::default(), Arc::default(), feed);
    let mut processor = Processor::with_link(RATE, &settings, audio);
    assert_eq!(master.clients(), 1);
    let strike = |processor: &mut Processor, key| {
        processor.handle(Event::NoteOff { channel: None, key: None });
        processor.handle(Event::NoteOn { channel: 0, key, velocity: 1.0 });
    };
    let assert_hz = |processor: &mut Processor, hz: f32| {
        let found = pitch_hz(&listen(processor), RATE);
        assert!(cents(found, hz).abs() < 0.5, "{found} Hz, not {hz}");
    };

    master.tune(69, 450.0, 0);
    master.tune(70, 470.0, u16::MAX);
    master.tune(71, f64::NAN, 0);
    master.run(true);
    strike(&mut processor, 69);
    assert_hz(&mut processor, 432.0);
    assert!(editor.tuning.has_master());
    settings.set("mts_esp", "on").unwrap();
    processor.set_settings(&settings);
    editor.tuning.replace(ScalaFiles::of_equal_steps(200.0));
    assert_hz(&mut processor, 450.0);
    master.tune(69, 425.0, 0);
    assert_hz(&mut processor, 425.0);
    for silent in [70, 71] {
        strike(&mut processor, silent);
        assert_eq!(peak(&listen(&mut processor)), 0.0);
    }
    master.tune(72, 520.0, 0b1);
    strike(&mut processor, 72);
    assert_eq!(peak(&listen(&mut processor)), 0.0);
    processor.handle(Event::NoteOn { channel: 1, key: 72, velocity: 1.0 });
    assert_hz(&mut processor, 520.0);
    strike(&mut processor, 69);
    master.run(false);
    assert_hz(&mut processor, 432.0 * 0.75_f32.exp2());
    assert!(!editor.tuning.has_master());
    drop(processor);
    assert_eq!(master.clients(), 0);
}

#[test]
fn a_missing_or_broken_library_is_no_client() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(library_filename("MTS"));
    assert!(Client::connect(&path).is_none());
    std::fs::write(&path, "not a library").unwrap();
    assert!(Client::connect(&path).is_none());
}

#[test]
fn the_audio_thread_sees_only_whole_tables_while_the_editor_changes_them() {
    let mut feed = TuningFeed::default();
    let shared = feed.shared.clone();
    let files =
        [ScalaFiles::of_equal_steps(50.0), ScalaFiles::default(), ScalaFiles::of_equal_steps(75.0)];
    let tables = files.each_ref().map(ScalaFiles::table);
    std::thread::scope(|scope| {
        let editor = scope
            .spawn(|| files.iter().cycle().take(30_000).for_each(|it| shared.replace(it.clone())));
        while !editor.is_finished() {
            assert!(tables.contains(&feed.table(true).copied()));
        }
    });
    assert_eq!(feed.table(true).copied(), tables[2]);
}
