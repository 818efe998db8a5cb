//! Buses that only a careless host passes, and what the tests of both formats share.

use super::buses::{Block, HostBus, Staging};
use crate::instance::Patch;
use crate::midi::Command;
use crate::notes::{NoteSettings, Notes};
use crate::plugin::layouts::LAYOUTS;
use crate::test_allocations;

const LEN: usize = 100;

/// Channels that each hold their own number. A bus names those that it uses, and 0 for a null one.
struct Buffers {
    channels: Vec<Vec<f32>>,
    buses: [Vec<Vec<*mut f32>>; 2],
}

impl Buffers {
    fn new(inputs: &[&[usize]], outputs: &[&[usize]]) -> Self {
        let mut channels: Vec<_> = (0..10).map(|number| vec![number as f32; LEN]).collect();
        let mut pointers: Vec<_> = channels.iter_mut().map(Vec::as_mut_ptr).collect();
        pointers[0] = std::ptr::null_mut();
        let bus = |numbers: &&[usize]| numbers.iter().map(|&number| pointers[number]).collect();
        Self { buses: [inputs, outputs].map(|side| side.iter().map(bus).collect()), channels }
    }

    fn bus(&self, side: usize, index: usize) -> Option<HostBus<'_>> {
        let bus = self.buses[side].get(index)?;
        // SAFETY: Each pointer is null or leads to a channel of that length.
        Some(unsafe { HostBus::new(bus.as_ptr(), bus.len(), LEN, 0) })
    }

    /// What each channel holds, throughout.
    fn levels(&self) -> Vec<f32> {
        assert!(self.channels.iter().all(|channel| channel.iter().all(|&it| it == channel[0])));
        self.channels[1..].iter().map(|channel| channel[0]).collect()
    }
}

impl Block for Buffers {
    fn samples(&self) -> usize {
        LEN
    }

    fn input(&self, index: usize) -> HostBus<'_> {
        self.bus(0, index).unwrap_or_default()
    }

    fn output(&self, index: usize) -> Option<HostBus<'_>> {
        self.bus(1, index)
    }
}

/// Records one note on the patch's tape, as the window's Record button would.
pub fn make_a_take(patch: &Patch) {
    let mut notes = Notes::new(48_000.0, 0, patch.tape.clone(), patch.song.clone());
    notes.command(Command::Record);
    notes.command(Command::KeyDown { key: 60, velocity: 1.0 });
    notes.begin_chunk(&NoteSettings::default(), false, 1, &mut |_| {});
    notes.command(Command::Stop);
    assert!(!patch.tape.is_empty());
}

/// What each channel holds after a block that doubles the input and sends the side-chain to the first stem.
fn levels(outputs: &[&[usize]], succeeds: bool) -> Vec<f32> {
    let (mut staging, block) =
        (Staging::new(&LAYOUTS[9]), Buffers::new(&[&[1, 2], &[3, 4]], outputs));
    let trips = test_allocations::during(|| {
        staging.play(&block, &(0..LEN), |main, sidechain, stems| {
            main.into_iter().flatten().for_each(|sample| *sample *= 2.0);
            let stem = |index| if index == 0 { sidechain } else { [&[0.0; LEN][..]; 2] };
            stems.into_iter().for_each(|send| send(0, std::array::from_fn(stem)));
            succeeds
        });
    });
    assert_eq!(trips, 0);
    block.levels()
}

#[test]
fn extra_outputs_are_written_whether_whole_narrow_null_omitted_or_shared_with_an_input() {
    let levels = |outputs| levels(outputs, true);
    assert_eq!(levels(&[&[5, 6], &[7, 8], &[9]]), [1., 2., 3., 4., 2., 4., 3., 4., 0.]);
    assert_eq!(levels(&[&[5], &[6], &[], &[7, 8]]), [1., 2., 3., 4., 3., 3.5, 0., 0., 9.]);
    assert_eq!(levels(&[&[0, 0], &[0, 5], &[0, 0]]), [1., 2., 3., 4., 4., 6., 7., 8., 9.]);
    assert_eq!(levels(&[&[5, 6, 7]]), [1., 2., 3., 4., 2., 4., 0., 8., 9.]);
    assert_eq!(levels(&[&[4, 3], &[2, 1]]), [4., 3., 4., 2., 5., 6., 7., 8., 9.]);
}

#[test]
fn a_block_that_fails_leaves_every_output_silent() {
    assert_eq!(levels(&[&[1, 2], &[5, 6], &[7]], false), [0., 0., 3., 4., 0., 0., 0., 8., 9.]);
}
