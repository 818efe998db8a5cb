//! Activation, latency and tail, with the calls in any order.

use descant::Processor;

use super::*;

const ECHO: &str = "engine=thru delay=on delay_time=100 delay_feedback=50 delay_level=100";

/// The tail that a host should be told for `init` with `changes`.
pub fn tail_of(changes: &str) -> u32 {
    let processor = Processor::new(RATE, &settings(changes));
    (processor.tail_samples().unwrap() + processor.latency_samples()) as u32
}

pub fn the_first_activation_asks_for_no_restart<H: Host>() {
    let mut host = H::with("").started();
    Scene::silent(0.02, &[]).play(&mut host);
    assert_eq!((host.latency(), host.restarts()), (240, 0));
}

pub fn the_tail_is_known_from_activation_on_and_outlasts_a_pause<H: Host>() {
    let mut host = H::with(ECHO);
    assert!(host.activate(RATE.into()));
    let mut tails = vec![host.tail()];
    for is_processing in [true, false, true] {
        host.set_processing(is_processing);
        tails.push(host.tail());
    }
    assert_eq!(tails, [tail_of(ECHO); 4]);
    host.flush(&[Cue::Set("delay_time", "400")]);
    assert_eq!(host.tail(), tail_of(&format!("{ECHO} delay_time=400")));
    Scene::silent(0.01, &[(9, Cue::Set("latch", "on"))]).play(&mut host);
    assert_eq!(host.tail(), u32::MAX);
}

pub fn calls_out_of_order_do_no_harm<H: Host>() {
    let voice = vowel(220.0, 0.05, RATE);
    let scene = Scene::new(&voice, &[(0, Cue::On((0, 64, -1)))]);
    let expected = Take::new("engine=synth", &voice).keys(&[64], 0.0, 9.0).bounce();
    let steps: [fn(&mut H); 6] = [
        |host| assert!(host.activate(44_100.0)),
        |host| host.deactivate(),
        |host| host.set_processing(true),
        |host| host.set_processing(false),
        |host| _ = host.choose_widths([2, 2, 2]),
        |host| {
            let mut samples = [f32::NAN; 64];
            let outputs = vec![Bus::of(vec![samples.as_mut_ptr(); 2])];
            let cues = vec![(0, Cue::On((0, 40, -1)))];
            host.call(&Call { samples: 64, outputs, cues, ..Call::default() });
            assert!(samples.iter().all(|sample| sample.is_finite()));
        },
    ];
    // Every pair of steps, first on a new instance and then on one with a past.
    for first in steps {
        let mut host = H::with("engine=synth");
        for second in steps {
            first(&mut host);
            second(&mut host);
        }
        // Neither an end to the last activation nor a start of processing is announced.
        assert!(host.activate(RATE.into()));
        assert_same(&scene.play(&mut host)[0], &expected.left);
    }
}

pub fn a_sample_rate_that_is_none_is_refused<H: Host>() {
    let mut host = H::load();
    for rate in [0.0, -48_000.0, f64::NAN, f64::INFINITY] {
        assert!(!host.activate(rate), "{rate}");
    }
    assert_eq!(host.started().latency(), 240);
}

pub fn instances_may_end_in_the_middle_of_automation<H: Host>() {
    /// The host's promise that one thread at a time uses an instance.
    struct Lent<'a, H>(&'a mut H);
    // SAFETY: The thread that owns the host waits until the other has ended.
    unsafe impl<H> Send for Lent<'_, H> {}

    let sweep: Vec<_> =
        (0..2_000).map(|at| (at / 8, Cue::Set("mix", ["0", "50"][at % 2]))).collect();
    for _ in 0..10 {
        let mut host = H::with("engine=thru").started();
        let (lent, scene) = (Lent(&mut host), Scene::new(&[0.25; 256], &sweep));
        let output = std::thread::scope(|scope| scope.spawn(|| scene.play({ lent }.0)).join());
        drop(host);
        let output = output.unwrap().remove(0);
        assert_eq!(output.len(), 256);
        assert!(output.iter().all(|sample| (sample - 0.25).abs() < 0.11));
    }
}

/// On macOS a thread has 512 kB of stack unless it asks for more, and the host uses some of that.
pub fn a_thread_with_a_small_stack_can_make_and_play_every_engine<H: Host>() {
    let play = || {
        for engine in ["harmonizer", "vocoder", "octave", "additive", "synth"] {
            let changes =
                format!("engine={engine} singers=2 lead_transpose=2 reverb=on midi_out=heard");
            let scene = Scene::new(&vowel(220.0, 0.3, RATE), &[(0, Cue::On((0, 64, -1)))]);
            assert!(peak(&scene.play(&mut H::with(&changes).started())[0]) > 0.01, "{engine}");
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(play).unwrap().join().unwrap();
}
