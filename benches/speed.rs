//! What each part costs. `cargo bench -- WORD` runs only the cases whose names hold the word.
//!
//! Each cell is the mean share of one core, then the 99.9th-percentile block's share of its deadline.
//! Every block counts with its quickest of three runs, which leaves out the system's interruptions.

#[path = "../tests/common/allocations.rs"]
mod allocations;
#[path = "../tests/common/mod.rs"]
mod common;

use std::time::Instant;

use common::{AH, EE, RATE, key_hz, noise, samples, settings, sine, sum, sung};
use descant::{Event, Processor};

const RATES: [f32; 2] = [48_000.0, 192_000.0];
const BLOCKS: [usize; 3] = [32, 128, 1024];
const KEYS: [u8; 16] = [60, 64, 67, 55, 72, 52, 48, 69, 57, 62, 65, 59, 74, 50, 76, 53];
const EFFECTS: &str =
    "eq=on drive=on chorus=on crush=on delay=on reverb=on gate=on compressor=on deesser=on";
/// A silent case is timed once a phrase has had this long to ring out.
const RING_OUT_SECONDS: f32 = 12.0;
const CHOIR: &str = "texture=100 expression=100 singers=8";
const FOUR_TYPES: &str =
    "independence=70 part1_voice=soprano part2_voice=alto part3_voice=tenor part4_voice=bass";
const OOHS: &str = "part1_vowel=ooh part2_vowel=ooh part3_vowel=ooh part4_vowel=ooh";
const RUNS: usize = 3;

struct Case {
    name: String,
    changes: String,
    notes: usize,
    silent: bool,
}

fn cases() -> Vec<Case> {
    let case = |name: &str, changes: &str, notes| Case {
        name: name.into(),
        changes: changes.into(),
        notes,
        silent: false,
    };
    let mut cases = Vec::new();
    for engine in ["harmonizer", "vocoder", "additive", "synth"] {
        let changes = format!("engine={engine}");
        cases.extend(
            [1, 8, 16].map(|notes| case(&format!("{engine}, {notes} notes"), &changes, notes)),
        );
        cases.push(case(
            &format!("{engine}, 8 notes, effects"),
            &format!("{changes} {EFFECTS}"),
            8,
        ));
        cases.push(Case {
            silent: true,
            ..case(&format!("{engine}, silence"), &format!("{changes} {EFFECTS}"), 0)
        });
    }
    cases.extend([
        case("harmonizer, 8 notes, humanized", "spread=80 humanize=60 vibrato=50", 8),
        case("harmonizer, 8 notes, textured", "texture=100 expression=100 spread=50", 8),
        case("harmonizer, 8 notes, look-ahead", "texture=100 expression=100 lookahead=on", 8),
        case("harmonizer, 4 notes of 8 singers", CHOIR, 4),
        case("harmonizer, singers of four types", &format!("{CHOIR} {FOUR_TYPES}"), 4),
        case("harmonizer, singers on an ooh", &format!("{CHOIR} {OOHS}"), 4),
        case("synth, 8 notes, choir", "engine=synth wave=choir", 8),
        case("octave", "engine=octave", 0),
        case("octave, effects", &format!("engine=octave {EFFECTS}"), 0),
        case(
            "octave, all six",
            "engine=octave octave_down2=50 octave_up2=50 octave_fourth=50 octave_fifth=50",
            0,
        ),
        Case { silent: true, ..case("octave, silence", "engine=octave", 0) },
        case("vintage multiply", "engine=vocoder vocoder_method=multiply", 8),
        case("vintage block", "engine=additive additive_method=block", 8),
        case("vintage table", "engine=synth synth_method=table", 8),
        case("vintage splice", "engine=octave octave_method=splice-desktop", 0),
        case("thru", "engine=thru", 0),
        case("thru, tuned lead", "engine=thru tune=scale", 0),
    ]);
    let mut through = |name: String, changes: String| {
        cases.push(case(&name, &format!("engine=thru {changes}"), 0))
    };
    for part in
        ["gate", "compressor", "deesser", "eq", "drive", "chorus", "crush", "delay", "reverb"]
    {
        through(format!("effect {part}"), format!("{part}=on"));
    }
    through("voice focus".into(), "voice_focus=on".into());
    through("spill canceller".into(), "spill_cancel=on".into());
    for device in ["myrio", "efm32", "c5515", "c2000", "mcp4911", "custom"] {
        through(format!("device {device}"), format!("hardware={device}"));
    }
    through("listener, single".into(), "midi_out=heard listen_for=single".into());
    for method in ["descant", "yin", "harmonic-sum", "nmf", "peaks"] {
        through(format!("listener {method}"), format!("midi_out=heard method={method}"));
    }
    cases
}

/// Two seconds of a phrase, from a bass's note to a soprano's, and of a chord for the side-chain.
fn inputs(rate: f32) -> [Vec<f32>; 2] {
    let note = |hz: f32, vowel: &[(f32, f32)]| {
        let sung = sung(|time| hz * (1.0 + 0.02 * (35.0 * time).sin()), vowel, 0.47, rate);
        sum(&[sung, noise(1, 0.002, samples(0.5, rate))])
    };
    let voice = [note(220.0, &AH), note(98.0, &EE), note(294.0, &EE), note(440.0, &AH)].concat();
    let partials = [45.0, 52.0, 57.0, 61.0, 64.0, 69.0, 73.0, 76.0]
        .map(|key: f32| sine(key_hz(key), 0.08, 2.0, rate));
    [voice, sum(&partials)]
}

/// The mean and the 99.9th-percentile block, as shares of the deadline.
fn measure(case: &Case, rate: f32, block: usize, [voice, sidechain]: &[Vec<f32>; 2]) -> (f32, f32) {
    let mut processor = Processor::new(rate, &settings(&case.changes));
    let mut seconds = vec![f32::MAX; voice.len() / block];
    for _ in 0..RUNS {
        processor.reset();
        if case.silent {
            let mut left = [voice, &vec![0.0; samples(RING_OUT_SECONDS, rate)][..]].concat();
            processor.handle(Event::NoteOn { channel: 0, key: KEYS[0], velocity: 0.8 });
            let mut right = left.clone();
            let (left, right) = (left.split_at_mut(voice.len()), right.split_at_mut(voice.len()));
            processor.process(left.0, right.0, None, |_, _| {});
            processor.handle(Event::NoteOff { channel: None, key: None });
            processor.process(left.1, right.1, None, |_, _| {});
        }
        for &key in &KEYS[..case.notes] {
            processor.handle(Event::NoteOn { channel: 0, key, velocity: 0.8 });
        }
        let mut left = if case.silent { vec![0.0; voice.len()] } else { voice.clone() };
        let mut right = left.clone();
        let blocks =
            left.chunks_mut(block).zip(right.chunks_mut(block)).zip(sidechain.chunks(block));
        for (((left, right), sidechain), quickest) in blocks.zip(&mut seconds) {
            let start = Instant::now();
            processor.process(left, right, (!case.silent).then_some([sidechain; 2]), |_, _| {});
            *quickest = quickest.min(start.elapsed().as_secs_f32());
        }
        std::hint::black_box((left, right));
    }
    seconds.sort_by(f32::total_cmp);
    let mean = seconds.iter().sum::<f32>() / seconds.len() as f32;
    let deadline = block as f32 / rate;
    (mean / deadline, seconds[seconds.len() * 999 / 1000] / deadline)
}

fn main() {
    let words: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let first = allocations::bytes_held_by(|| Processor::new(RATE, &settings("")));
    println!(
        "memory of an instance at 48 kHz, with the tables that all share: {:.1} MB\n",
        first as f32 / 1e6
    );

    let inputs = RATES.map(inputs);
    print!("{:32}", "% of a core / % of the deadline");
    for rate in RATES {
        BLOCKS.iter().for_each(|block| print!("{:>15}", format!("{} kHz, {block}", rate / 1e3)));
    }
    for case in cases().iter().filter(|case| words.iter().all(|word| case.name.contains(word))) {
        print!("\n{:32}", case.name);
        for (rate, inputs) in RATES.into_iter().zip(&inputs) {
            for block in BLOCKS {
                let (mean, slow) = measure(case, rate, block, inputs);
                print!("{:>15}", format!("{:.2} / {:.1}", 100.0 * mean, 100.0 * slow));
            }
        }
    }
    println!();
}
