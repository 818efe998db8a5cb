//! The lead stays put: the harmony's switch, the two levels, the lead's effects and the tails.

use crate::common::*;

/// The dry voice and the wet sound, each at its full level.
const BOTH: &str = "mix=50 output=6.0206";

fn level_db(bounce: &Bounce, key: f32, from_seconds: f32) -> f32 {
    db(amplitude_at(bounce.between(from_seconds, from_seconds + 0.1), key_hz(key), RATE) / 0.1)
}

/// An A at the microphone, and from the synth the E above it.
fn duet(changes: &str) -> Take {
    let changes = format!("{BOTH} engine=synth wave=sine {changes}");
    Take::new(&changes, &sine(440.0, 0.1, 1.5, RATE)).keys(&[76], 0.0, 1.5)
}

/// A short burst of a tone, and then silence.
fn burst(changes: &str, seconds: f32) -> Take {
    let mut voice = plucked(440.0, 0.1, RATE);
    voice.resize(samples(seconds, RATE), 0.0);
    Take::new(changes, &voice)
}

fn assert_same(found: &[f32], wanted: &[f32]) {
    assert!(peak(wanted) > 1e-3);
    assert_close(found, wanted.iter().map(|&x| x.into()), 1e-5);
}

#[test]
fn each_level_moves_its_own_sound_alone_on_top_of_the_mix() {
    let plain = duet("").bounce();
    for (changes, wanted_db) in [
        ("harmony_level=9", [0.0, 9.0]),
        ("lead_level=-12", [-12.0, 0.0]),
        ("mix=75 lead_level=3 harmony_level=-3", [3.0 - 6.02, 3.52 - 3.0]),
    ] {
        let bounce = duet(changes).bounce();
        let moved =
            [69.0, 76.0].map(|key| level_db(&bounce, key, 0.5) - level_db(&plain, key, 0.5));
        assert_close(&moved, wanted_db, 0.02);
    }
}

#[test]
fn a_lead_that_passes_through_an_engine_is_still_the_lead() {
    for engine in ["thru", "octave octave_direct=100"] {
        let changes = format!("engine={engine} lead_level=-6 harmony_level=12 harmony=off");
        let bounce = Take::new(&changes, &sine(440.0, 0.1, 0.5, RATE)).bounce();
        assert!((level_db(&bounce, 69.0, 0.3) + 6.0).abs() < 0.02, "{engine}");
        assert!([57.0, 81.0].into_iter().all(|key| level_db(&bounce, key, 0.3) < -80.0));
    }
}

#[test]
fn switched_off_the_harmony_ends_as_a_released_note_does_and_comes_back_on_the_held_key() {
    let silent = |to_seconds| {
        Take::silent("engine=synth wave=sine release=400", 1.5, RATE).keys(&[76], 0.0, to_seconds)
    };
    let take = silent(1.5).change(0.505, "harmony=off").change(1.1, "harmony=on");
    let (switched, released) = (take.bounce(), silent(0.5).bounce());
    for start in [0.5, 0.6, 0.7] {
        let [one, other] = [&switched, &released].map(|bounce| level_db(bounce, 76.0, start));
        assert!((one - other).abs() < 0.3, "{one} against {other} dB");
    }
    assert_eq!(peak(switched.between(0.91, 1.09)), 0.0);
    assert!((level_db(&switched, 76.0, 1.2) - level_db(&switched, 76.0, 0.3)).abs() < 0.01);
    assert!(
        sharpest_corner(switched.between(0.4, 1.4))
            < 1.5 * sharpest_corner(switched.between(0.3, 0.4))
    );
    assert!(take.block(7).bounce() == switched);
}

#[test]
fn with_the_harmony_off_every_engine_leaves_the_lead_its_tuning_and_its_reverb() {
    let voice = vowel(key_hz(57.3), 0.6, RATE);
    let lead = format!("{BOTH} tune=scale reverb=on reverb_lead=100");
    let alone = Take::new(&format!("{lead} engine=synth"), &voice).bounce();
    for engine in ["harmonizer", "vocoder", "additive", "octave", "synth"] {
        let take = Take::new(&format!("{lead} engine={engine} harmony=off"), &voice);
        assert_same(&take.keys(&[60, 64], 0.0, 0.6).bounce().left, &alone.left);
    }
}

#[test]
fn the_harmony_that_is_switched_off_rings_on_in_the_reverb_and_sends_no_midi() {
    let bounce =
        duet("reverb=on reverb_time=4000 midi_out=harmony").change(0.5, "harmony=off").bounce();
    let fall_db = level_db(&bounce, 76.0, 0.3) - level_db(&bounce, 76.0, 0.9);
    assert!((6.0..45.0).contains(&fall_db), "{fall_db}");
    let ends =
        bounce.midi.iter().filter(|(_, event)| matches!(event, descant::Event::NoteOff { .. }));
    assert_eq!(Vec::from_iter(ends.map(|(seconds, _)| *seconds)), [0.5]);
}

#[test]
fn beside_the_harmony_the_lead_can_have_all_that_it_has_as_the_wet_sound() {
    let effects = "compressor=on comp_threshold=-30 deesser=on eq=on eq_mid_gain=9 delay=on \
                   delay_time=120 reverb=on lead_level=-3";
    let sends = "input_to_lead=on eq_lead=on delay_lead=100 reverb_lead=100";
    let voice = [vowel(220.0, 0.2, RATE), noise(1, 0.2, 4_800), vec![0.0; 4_800]].concat();
    // The reverb's send is taken before the delay, so each is compared by itself.
    for without in ["delay=off", "reverb=off"] {
        let wet = Take::new(&format!("engine=thru {effects} {without}"), &voice).bounce();
        let beside = format!("{BOTH} engine=synth {effects} {sends} {without}");
        assert_same(&Take::new(&beside, &voice).bounce().left, &wet.left);
    }
    let bypassed = Take::new(&format!("{effects} {sends} bypass=on"), &voice).bounce();
    assert_same(&bypassed.left, &voice);
}

#[test]
fn a_lead_that_is_the_wet_sound_is_not_sent_to_the_delay_twice() {
    let echoes = |send| burst(&format!("engine=thru delay=on delay_lead={send}"), 0.6).bounce();
    assert!(echoes(100) == echoes(0));
}

#[test]
fn with_tails_an_effect_rings_out_as_it_was_set_and_takes_nothing_new() {
    for (effect, off) in [
        ("delay=on delay_time=200 delay_feedback=60", "delay=off delay_time=90 delay_level=0"),
        ("reverb=on reverb_time=3000", "reverb=off reverb_time=200"),
        ("delay=on reverb=off", "effects=off"),
    ] {
        let patch = format!("engine=thru {effect}");
        let left_on = burst(&patch, 1.2).bounce();
        let take = burst(&format!("{patch} tails=on"), 1.2).change(0.15, off);
        assert!(take.bounce() == left_on && take.block(7).bounce() == left_on, "{off}");
        assert_eq!(peak(burst(&patch, 1.2).change(0.15, off).bounce().between(0.18, 1.2)), 0.0);

        let voice = [vec![0.0; 9_600], plucked(440.0, 0.1, RATE), vec![0.0; 24_000]].concat();
        let later = Take::new(&format!("{patch} tails=on"), &voice).change(0.15, off).bounce();
        assert_same(&later.left, &voice);
    }
}

#[test]
fn a_tail_counts_for_the_host_until_it_has_died_and_ends_at_the_same_sample_in_any_block() {
    let patch = "engine=thru tails=on reverb=on reverb_time=500";
    let tail_after = |seconds| {
        let mut processor = descant::Processor::new(RATE, &settings(patch));
        burst(patch, seconds).change(0.15, "reverb=off").bounce_through(&mut processor);
        processor.tail_samples().unwrap() as f32 / RATE
    };
    assert!(tail_after(0.5) > tail_after(1.5) + 0.8);
    let take = burst(patch, 1.5).change(0.15, "reverb=off");
    assert_eq!(peak(take.bounce().between(1.3, 1.5)), 0.0);
    assert!(take.bounce() == take.block(7).bounce());
}

#[test]
fn with_tails_the_lead_passes_between_harmony_and_tuning_without_a_dip() {
    let (voice, tuning) = (sine(500.0, 0.1, 1.0, RATE), "engine=thru mix=100 output=0");
    let harmony = format!("engine=harmonizer {BOTH}");
    let levels_db = |changes: &str| {
        let take = Take::new(&format!("{harmony} {changes}"), &voice);
        let take = take.change(0.3001, tuning).change(0.6001, &harmony);
        assert!(take.bounce() == take.clone().block(7).bounce());
        let periods = take.bounce().between(0.2, 0.9).chunks_exact(96).map(rms).collect::<Vec<_>>();
        peak(&Vec::from_iter(periods.into_iter().map(|level| db(level / rms(&voice)))))
    };
    assert!(levels_db("tails=on") < 0.2 && levels_db("tails=on lookahead=on") < 0.2);
    assert!(levels_db("") > 12.0);
}
