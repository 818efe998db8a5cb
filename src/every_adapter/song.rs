//! A song through each plugin format, from its capture to its bounce.

use tempfile::TempDir;

use super::run_render;
use crate::editor::tests::rig::Rig;
use crate::plugin::{self, Hosted};
use crate::song::tests::{THIRDS, during, keys_of, middle_of, sample_at, take};
use crate::song::{Ms, seconds_of};
use crate::test_signals::{RATE, amplitude_at, key_hz};

const BLOCK: usize = 480;

/// The frames that the plugin gives for a stretch of the take, and then for as long as its latency.
fn play(hosted: &mut Hosted, from: Ms, to: Ms) -> Vec<[f32; 2]> {
    let latency = crate::Processor::new(RATE, &Default::default()).latency_samples();
    let mut left =
        [take(), &vec![0.0; latency]].concat()[sample_at(from)..sample_at(to) + latency].to_vec();
    let mut right = left.clone();
    for (index, sides) in left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)).enumerate() {
        hosted
            .position_seconds
            .set(Some(seconds_of(from) + (index * BLOCK) as f64 / f64::from(RATE)));
        (hosted.play)(sides.into(), &[]);
    }
    left.into_iter().zip(right).skip(latency).map(Into::into).collect()
}

#[test]
fn a_song_is_captured_edited_reopened_and_bounced_as_the_command_line_sings_it() {
    let fresh = crate::instance::Patch::new(&crate::params::default_patch()).save();
    for (name, open) in
        [("CLAP", plugin::host_clap as fn(&[u8]) -> Hosted), ("VST3", plugin::host_vst3)]
    {
        let mut hosted = open(&fresh);
        let mut rig = Rig::editing(hosted.patch.song.clone());
        rig.click_each(&["Job: Song", "Capture"]);
        play(&mut hosted, 0, 7_800);
        rig.end_capture();
        assert_eq!(keys_of(&rig.song(), 0), THIRDS, "{name}");
        let tempo = rig.song().tempos[0].value;
        assert_eq!((tempo.bpm, tempo.signature), (plugin::TEMPO_BPM, [3, 4]), "{name}");
        rig.drag_note(5, 72, 76);
        rig.click("Repair");
        rig.click_at(rig.place(middle_of(2), 64));
        rig.click_each(&["File", "Save as a new file"]);
        let settings = rig.host().settings;
        crate::params::all()
            .for_each(|param| hosted.patch.control(param).set(param.get(&settings)));

        let mut reopened = open(&hosted.patch.save());
        let song = rig.home.path().join("music/Descant song 1.toml");
        let expected = run_render(&TempDir::new().unwrap(), &settings, take(), [("--song", song)]);
        let difference =
            play(&mut reopened, 0, 7_800).iter().zip(&expected).position(|(a, b)| a != b);
        assert_eq!(difference, None, "{name}");
        for from in [3_000, 2_500, 2_500, 0] {
            let left = play(&mut reopened, from, 4_000).into_iter().map(|frame| frame[0]);
            let sound = Vec::from_iter(vec![0.0; sample_at(from)].into_iter().chain(left));
            let level = |key: u8| amplitude_at(during(5, &sound), key_hz(key), RATE);
            assert!(level(76) > 5.0 * level(72), "{name} from {from}");
        }
    }
}
