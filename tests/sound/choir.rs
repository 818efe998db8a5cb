//! Several singers on a note, and on the lead.

use crate::common::*;

const KEY: u8 = 60;

fn choir(changes: &str, voice: &[f32]) -> Take {
    Take::new(&format!("texture=100 {changes}"), voice).keys(&[KEY], 0.0, voice.len() as f32 / RATE)
}

fn mix(bounce: &Bounce, sign: f32) -> Vec<f32> {
    bounce.left.iter().zip(&bounce.right).map(|(left, right)| 0.5 * (left + sign * right)).collect()
}

fn level(bounce: &Bounce) -> f32 {
    rms(&bounce.left).hypot(rms(&bounce.right)) / 2.0_f32.sqrt()
}

/// Each of two singers at full width alone, by undoing their pans.
fn apart(bounce: &Bounce) -> [Vec<f32>; 2] {
    let (near, far) = (1.55_f32.sqrt(), 0.45_f32.sqrt());
    [(&bounce.left, &bounce.right), (&bounce.right, &bounce.left)]
        .map(|(own, other)| own.iter().zip(other).map(|(a, b)| near * a - far * b).collect())
}

/// The cents from the key, every 20 ms from 0.2 s on.
fn pitch_curve(signal: &[f32]) -> Vec<f32> {
    let parts = signal[9600..].windows(2400).step_by(960);
    parts.map(|part| cents(pitch_hz(part, RATE), key_hz(KEY))).collect()
}

fn median(mut values: Vec<f32>) -> f32 {
    values.sort_by(f32::total_cmp);
    values[values.len() / 2]
}

#[test]
fn two_singers_differ_in_pitch_as_real_ones_do_around_the_key_and_less_with_less_scatter() {
    let voice = vowel(200.0, 24.0, RATE);
    for (scatter, wanted) in [(100, 18.0..30.0), (0, 4.0..8.0)] {
        let changes = format!("singers=2 choir_width=100 choir_scatter={scatter}");
        let [first, second] = apart(&choir(&changes, &voice).bounce()).map(|x| pitch_curve(&x));
        let difference = median(first.iter().zip(&second).map(|(a, b)| (a - b).abs()).collect());
        assert!(wanted.contains(&difference), "{difference} cents at {scatter}");
        assert!(median([first, second].concat()).abs() < 10.0);
    }
}

#[test]
fn each_singer_has_another_rate_of_vibrato() {
    let bounce = choir("singers=2 choir_width=100", &vowel(200.0, 8.0, RATE)).bounce();
    let rates = apart(&bounce).map(|singer| {
        let curve = pitch_curve(&singer);
        let depth = |hz: &f32| amplitude_at(&curve, *hz, 50.0);
        (80..160_u8)
            .map(|n| 0.05 * f32::from(n))
            .max_by(|a, b| depth(a).total_cmp(&depth(b)))
            .unwrap()
    });
    assert!(
        rates.iter().all(|hz| (5.0..6.2).contains(hz)) && rates[1] - rates[0] > 0.3,
        "{rates:?}"
    );
}

#[test]
fn the_gap_between_two_singers_onsets_changes_from_syllable_to_syllable_of_one_held_key() {
    let syllable = [vec![0.0; 9600], vowel(200.0, 0.2, RATE)].concat();
    let take = choir("singers=2 choir_width=100 consonants=0", &syllable.repeat(12));
    let [first, second] = apart(&take.bounce()).map(|singer| {
        let onset = |part: &[f32]| {
            let (part, half) = (&part[7200..], 0.3 * peak(&part[7200..]));
            part.iter().position(|sample| sample.abs() > half).unwrap() as f32 / 48.0
        };
        singer.chunks(19_200).map(onset).collect::<Vec<_>>()
    });
    let mut gaps: Vec<f32> = first.iter().zip(second).map(|(a, b)| b - a).collect();
    gaps.sort_by(f32::total_cmp);
    assert!((25.0..50.0).contains(&gaps[6]) && gaps[11] - gaps[0] > 12.0, "{gaps:?} ms");
}

#[test]
fn one_singer_has_lower_formants_than_the_lead_and_the_other_higher() {
    let voice = sung(|_| 110.0, &[(900.0, 80.0)], 2.0, RATE);
    let centroid = |signal: &[f32]| {
        let power =
            |hz: f32| signal.chunks(2400).map(|x| amplitude_at(x, hz, RATE).powi(2)).sum::<f32>();
        let bins: Vec<_> =
            (60..120_u8).map(|n| 10.0 * f32::from(n)).map(|hz| (hz, power(hz))).collect();
        bins.iter().map(|(hz, power)| hz * power).sum::<f32>()
            / bins.iter().map(|bin| bin.1).sum::<f32>()
    };
    let take = |changes| Take::new(changes, &voice).keys(&[36], 0.0, 2.0).bounce();
    let alone = centroid(&take("").left);
    let shifts = apart(&take("singers=2 choir_width=100")).map(|x| cents(centroid(&x), alone));
    assert!((shifts[0] + 45.0).abs() < 25.0 && (shifts[1] - 55.0).abs() < 25.0, "{shifts:?}");
}

#[test]
fn any_number_of_singers_is_as_loud_as_one_and_loses_no_harmonic_in_mono() {
    let voice = vowel(200.0, 5.0, RATE);
    let harmonic = |signal: &[f32], number: u8| {
        let hz = f32::from(number) * key_hz(KEY);
        rms(&signal.chunks(720).map(|part| amplitude_at(part, hz, RATE)).collect::<Vec<_>>())
    };
    // Pure tone has each harmonic at just the lead's level.
    let alone = choir("texture=0", &voice).bounce();
    for singers in [2, 3, 5, 8] {
        let bounce = choir(&format!("singers={singers}"), &voice).bounce();
        assert!(db(level(&bounce) / level(&alone)).abs() < 1.0, "{singers}");
        assert!(db(rms(&bounce.left) / rms(&bounce.right)).abs() < 1.5, "{singers}");
        for number in 1..=12 {
            let change = db(harmonic(&mix(&bounce, 1.0), number) / harmonic(&alone.left, number));
            assert!(change > -3.0, "{change} dB at harmonic {number} of {singers} singers");
        }
    }
}

#[test]
fn width_sets_the_side_signal_as_the_seats_say() {
    let voice = vowel(200.0, 4.0, RATE);
    for width in [0.0, 0.5, 1.0_f32] {
        let bounce = choir(&format!("singers=2 choir_width={}", 100.0 * width), &voice).bounce();
        let (near, far) = ((1.0 + 0.55 * width).sqrt(), (1.0 - 0.55 * width).sqrt());
        let share = rms(&mix(&bounce, -1.0)) / rms(&mix(&bounce, 1.0));
        assert!((share - (near - far) / (near + far)).abs() < 0.04, "{share} at {width}");
    }
}

#[test]
fn the_choirs_consonant_is_spread_in_time_and_keeps_its_energy() {
    let hiss: Vec<f32> = noise(1, 0.05, 961).windows(2).map(|x| x[1] - x[0]).collect();
    let voice = [vec![0.0; 4800], hiss, vec![0.0; 9600]].concat();
    let [alone, all] = ["", "singers=8"].map(|changes| choir(changes, &voice).bounce());
    assert!(db(level(&all) / level(&alone)).abs() < 1.0);
    assert!(rms(alone.between(0.15, 0.19)) == 0.0 && rms(all.between(0.15, 0.19)) > rms(&all.left));
}

#[test]
fn singers_come_and_go_without_a_click_at_every_rate_and_whatever_the_block_size() {
    for rate in RATES {
        let voice = vowel(200.0, 1.2, rate);
        let take = |changes| Take::new(changes, &voice).rate(rate).keys(&[KEY, 64], 0.0101, 1.2);
        let corner = |bounce: &Bounce| sharpest_corner(bounce.between(0.1, 1.1));
        let steady = corner(&take("texture=100 singers=8 mix=50 double=100").bounce());
        let busy =
            take("texture=100 mix=50").change(0.2, "singers=8").change(0.4, "singers=3 double=100");
        let busy =
            busy.change(0.6, "choir_scatter=0 choir_width=0").change(0.8, "singers=1 double=0");
        let bounce = busy.bounce();
        assert!(corner(&bounce) < 1.5 * steady, "at {rate} Hz");
        assert_eq!(busy.block(37).bounce(), bounce);
    }
}

#[test]
fn doubles_sing_the_leads_own_note_beside_it_at_the_same_loudness_in_any_engine() {
    let voice = vowel(key_hz(KEY), 4.0, RATE);
    for changes in ["engine=thru", "engine=synth mix=0"] {
        let changes = format!("{changes} singers=3 choir_width=100 double=100");
        let bounce = Take::new(&changes, &voice).bounce();
        assert!(db(level(&bounce) / rms(&voice)).abs() < 1.0, "{changes}");
        let without_lead =
            |x: &[f32]| x.iter().zip(&voice).map(|(x, lead)| x - lead * 0.5_f32.sqrt()).collect();
        let doubles = Bounce {
            left: without_lead(&bounce.left),
            right: without_lead(&bounce.right),
            ..bounce
        };
        assert!((db(level(&doubles) / rms(&voice)) + 3.0).abs() < 1.0, "{changes}");
        for double in apart(&doubles) {
            let off = median(pitch_curve(&double).iter().map(|cents| cents.abs()).collect());
            assert!((5.0..35.0).contains(&off), "{off} cents");
        }
    }
    assert_eq!(Take::new("double=100 singers=3 bypass=on", &voice).bounce().left, voice);
}

#[test]
fn late_singers_add_no_hiss_when_a_dark_vowel_ends_in_a_faint_bright_one() {
    let (mut dark, faint) =
        (sung(|_| 220.0, &[(500.0, 300.0)], 0.6, RATE), sung(|_| 220.0, &[(6e3, 6e3)], 0.25, RATE));
    let fade = |n: usize| (std::f32::consts::FRAC_PI_2 * (n as f32 / 960.0).min(1.0)).sin().powi(2);
    dark.iter_mut().rev().enumerate().for_each(|(n, sample)| *sample *= fade(n));
    let faint = faint.iter().enumerate().map(|(n, sample)| 0.02 * fade(n) * sample).collect();
    let voice = sum(&[dark, [vec![0.0; 27_840], faint].concat()]);
    let bounce = Take::new("texture=100 singers=8", &voice).keys(&[60, 64], 0.0, 0.8).bounce();
    let curved = |x: &[f32]| x[0] - 4.0 * x[1] + 6.0 * x[2] - 4.0 * x[3] + x[4];
    let treble =
        |from, to| rms(&bounce.between(from, to).windows(5).map(curved).collect::<Vec<_>>());
    let excess = db(treble(0.61, 0.67) / treble(0.72, 0.77));
    assert!(excess < 4.0, "{excess} dB");
}

#[test]
fn a_choir_that_shrinks_to_one_singer_leaves_no_part_behind_for_the_next_note() {
    let changes = "texture=100 singers=4 parts_from=channel part1_solo=on";
    let take = Take::new(changes, &vowel(200.0, 1.2, RATE))
        .keys(&[KEY], 0.0, 0.6)
        .change(0.2, "singers=1");
    let bounce =
        take.event(0.9, descant::Event::NoteOn { channel: 1, key: KEY, velocity: 1.0 }).bounce();
    assert!(rms(bounce.between(0.4, 0.6)) > 0.03 && peak(bounce.between(0.85, 1.2)) < 1e-5);
}
