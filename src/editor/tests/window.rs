//! The window as a whole: its pages, its size, and opening and closing it.

use std::collections::BTreeSet;

use egui::Shape;
use egui_kittest::kittest::Queryable;

use super::rig::Rig;
use crate::choice::Choice;
use crate::editor::layout::{Job, Page, Plate, main_plates};
use crate::editor::wording::title;
use crate::engines::EngineKind;
use crate::notes::Source;
use crate::test_signals::{RATE, peak, vowel};
use crate::{Event, Processor, params, test_allocations};

/// Calls `look` on the main page of each job with each note source, and on every More page.
pub fn visit_every_page(mut look: impl FnMut(&mut Rig)) {
    let mut rig = Rig::new(&[]);
    for source in Source::NAMES {
        rig.automate("notes", source);
        look(&mut rig);
    }
    for &engine in EngineKind::ALL {
        rig.automate("engine", engine.name());
        look(&mut rig);
        // Only the engine's own page differs from the harmonizer's.
        let is_new = |page: &Page| engine == EngineKind::Harmonizer || *page == Page::Engine;
        for page in Page::all_for(engine).into_iter().filter(is_new) {
            rig.turn_to(page.name(engine));
            look(&mut rig);
            rig.click("Main page");
        }
    }
}

/// The texts on screen that end in an ellipsis for want of room.
fn cut_texts(rig: &Rig) -> Vec<String> {
    let cut = |shape: &egui::epaint::ClippedShape| match &shape.shape {
        Shape::Text(text) if text.galley.elided => Some(text.galley.text().to_owned()),
        _ => None,
    };
    rig.harness.output().shapes.iter().filter_map(cut).collect()
}

#[test]
fn every_parameter_can_be_reached() {
    let mut missing: Vec<_> = params::all().map(|param| param.name).collect();
    visit_every_page(|rig| {
        // The buttons of a bank are named after their parameter and their choice.
        let is_shown = |name| rig.harness.query_all_by_label(name).next().is_some();
        missing.retain(|name| !is_shown(name) && !rig.says(&format!("{name}: ")));
    });
    assert_eq!(missing, ["Engine"]);
    let engines = Job::ALL.map(|job| {
        let mut settings = params::default_patch();
        job.take_up(&mut settings);
        settings.engines.chosen
    });
    assert!(EngineKind::ALL.iter().all(|engine| engines.contains(engine)), "the jobs choose it");
}

#[test]
fn no_label_and_no_value_is_cut_short() {
    let mut cut = BTreeSet::new();
    visit_every_page(|rig| {
        let before = rig.host().settings;
        for longest in [false, true] {
            for param in
                params::all().filter(|param| !["engine", "notes"].contains(&param.id) && longest)
            {
                let values = (0..=40).map(|step| param.at_travel(step as f32 / 40.0));
                let value = values.max_by_key(|&value| param.format(value).len()).unwrap();
                param.set(&mut rig.host().settings, value);
            }
            rig.harness.step();
            cut.extend(cut_texts(rig));
        }
        rig.host().settings = before;
    });
    let mut rig = Rig::new(&[]);
    rig.click("Preset");
    for preset in crate::presets::factory() {
        rig.click(&title(&preset.name));
        cut.extend(cut_texts(&rig));
    }
    assert!(cut.is_empty(), "{cut:?}");
}

/// The share of a plate that its controls and pictures take. None may lie on another.
fn filled_share(plate: &Plate) -> f32 {
    let mut taken = BTreeSet::new();
    let controls = plate.controls.iter().map(|&(id, _, cells)| (params::named(id).name, cells));
    let extras = plate.extras.iter().map(|&(_, cells)| (plate.title, cells));
    for (name, [left, top, width, height]) in controls.chain(extras) {
        assert!(left + width <= plate.columns && top + height <= plate.rows, "{name}");
        let mut cells = (left..left + width).flat_map(|x| (top..top + height).map(move |y| (x, y)));
        assert!(cells.all(|cell| taken.insert(cell)), "{name}");
    }
    taken.len() as f32 / (f32::from(plate.columns) * f32::from(plate.rows))
}

fn row_width(plates: &[Plate]) -> f32 {
    plates.iter().map(|plate| plate.width + 8.0).sum::<f32>() - 8.0
}

#[test]
fn the_main_page_names_real_parameters_that_do_not_overlap_on_plates_that_fill_the_row() {
    let mut settings = params::default_patch();
    for (&engine, &source) in EngineKind::ALL.iter().zip(Source::ALL.iter().cycle()) {
        (settings.engines.chosen, settings.notes.source) = (engine, source);
        let (plates, pages): (Vec<_>, Vec<_>) = main_plates(&settings).into_iter().unzip();
        assert_eq!(row_width(&plates), 1136.0);
        assert!(plates.iter().all(|plate| filled_share(plate) > 0.5));
        assert!(pages.iter().all(|page| Page::all_for(engine).contains(page)), "{engine:?}");
    }
}

#[test]
fn every_more_page_is_full_with_no_control_on_another() {
    for &engine in EngineKind::ALL {
        for page in Page::all_for(engine) {
            let plates = page.plates(engine);
            assert!(row_width(plates) == 1136.0 || page == Page::Parts, "{page:?} of {engine:?}");
            plates.iter().for_each(|plate| assert_eq!(filled_share(plate), 1.0, "{}", plate.title));
        }
    }
}

#[test]
fn a_page_gives_way_to_the_main_page_when_its_engine_does() {
    let mut rig = Rig::new(&[]);
    rig.turn_to("Harmony");
    rig.automate("engine", "vocoder");
    assert!(rig.is_lit("Vocoder page"));
    rig.automate("engine", "thru");
    assert!(rig.is_lit("Job: Tune the lead"));
}

#[test]
fn no_more_page_covers_or_shrinks_the_pitch_roll() {
    let mut rig = Rig::new(&[]);
    let invitation = |rig: &Rig| {
        rig.harness.output().shapes.iter().find_map(|shape| match &shape.shape {
            Shape::Text(text) if text.galley.text() == "Hold a chord, and sing" => {
                Some((text.pos, shape.clip_rect))
            }
            _ => None,
        })
    };
    let on_main_page = invitation(&rig).unwrap();
    for page in Page::all_for(EngineKind::Harmonizer) {
        rig.turn_to(page.name(EngineKind::Harmonizer));
        if page == Page::Tone {
            assert!(rig.is_lit("Spectrum"));
        } else {
            assert_eq!(invitation(&rig), Some(on_main_page), "{page:?}");
            let knobs = rig.harness.query_all_by_role(egui::accesskit::Role::Slider);
            assert!(knobs.into_iter().all(|knob| !knob.rect().intersects(on_main_page.1)));
        }
    }
}

#[test]
fn the_size_goes_to_the_host_to_be_remembered_and_comes_back_from_it() {
    let mut rig = Rig::new(&[]);
    ["Window size", "75 %"].into_iter().for_each(|name| rig.click(name));
    assert_eq!((rig.host().scale, rig.harness.ctx.zoom_factor()), (0.75, 0.75));
    rig.close();
    rig.host().scale = 2.0;
    rig.open();
    rig.harness.step();
    assert_eq!(rig.harness.ctx.zoom_factor(), 2.0);
}

#[test]
fn a_window_too_large_for_the_screen_can_be_shrunk_from_its_top_left_corner() {
    let mut rig = Rig::new(&[]);
    rig.harness.set_size(egui::vec2(683.0, 384.0));
    ["Descant badge", "90 %"].into_iter().for_each(|name| rig.click(name));
    rig.harness.run_steps(2);
    assert_eq!(rig.host().scale, 0.9);
    let size = rig.harness.ctx.content_rect().size();
    assert!((size - crate::editor::Editor::SIZE.into()).length() < 2.0, "{size:?}");
}

#[test]
fn an_error_from_before_the_window_opened_is_shown() {
    let mut rig = Rig::new(&[]);
    rig.close();
    rig.harness.state_mut().0.report("The saved state is damaged.".to_owned());
    rig.open();
    assert!(rig.says("The saved state is damaged."));
}

#[test]
fn the_audio_thread_never_allocates_for_the_editor_even_when_it_stalls() {
    for engine in EngineKind::NAMES {
        let mut rig = Rig::new(&[("engine", engine)]);
        ["Record", "Hold keys", "C4"].into_iter().for_each(|name| rig.click(name));
        // Longer than the line holds, with no frame of the editor to empty it.
        let [mut left, mut right] = [0, 1].map(|_| vowel(196.0, 0.8, RATE));
        let process = || rig.processor.process(&mut left, &mut right, None, |_, _| {});
        assert_eq!(test_allocations::during(process), 0, "{engine}");
        rig.harness.step();
        assert_eq!(rig.reading("C4"), "held");
    }
}

#[test]
fn a_hundred_opens_and_closes_change_no_sample_and_leave_nothing_behind() {
    let mut rig = Rig::new(&[]);
    let mut unwatched = Processor::new(RATE, &rig.host().settings);
    let voice = vowel(196.0, 3.0, RATE);
    rig.hold(&[60]);
    unwatched.handle(Event::NoteOn { channel: 0, key: 60, velocity: 0.8 });
    let mut expected = voice.clone();
    unwatched.process(&mut expected, &mut voice.clone(), None, |_, _| {});

    let mut output = Vec::with_capacity(voice.len());
    let mut pieces = voice.chunks(voice.len() / 100).map(|piece| piece.split_at(1_000));
    let mut open_and_close = |times: usize| {
        for (open, closed) in pieces.by_ref().take(times) {
            rig.open();
            output.extend(rig.play(open, &[]));
            rig.close();
            output.extend(rig.play(closed, &[]));
        }
    };
    // The first openings fill egui's caches.
    open_and_close(20);
    let kept_bytes = test_allocations::bytes_held_by(|| open_and_close(80)) as isize;
    assert!(kept_bytes < 80 * 100, "{kept_bytes} bytes are left by 80 openings");
    assert!(peak(&output) > 0.1 && output == expected);
    assert_eq!(rig.host().calls, []);
}

/// A name that no parameter or group has is a panic, so this reaches every name that dims a control.
#[test]
fn every_engine_dims_some_controls_by_names_that_exist() {
    for &engine in EngineKind::ALL {
        let mut settings = crate::Settings::default();
        settings.engines.chosen = engine;
        let in_use =
            params::all().filter(|param| crate::editor::layout::is_in_use(param, &settings));
        assert!(in_use.count() < params::all().count());
    }
    assert!(std::panic::catch_unwind(|| crate::params::named("engin").id).is_err());
}
