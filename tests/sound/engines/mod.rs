//! The synth, the vocoder and the additive engine, through the processor.

mod additive;
mod synth;
mod vocoder;

use descant::Processor;

use crate::common::{RATE, Take, peak, settings};

/// Checks that a take, which starts from `init` with `changes`, makes the same sound however it is
/// cut into blocks, and through a processor that has played it before.
fn assert_repeatable(changes: &str, take: Take) {
    let mut processor = Processor::new(RATE, &settings(changes));
    let first = take.bounce_through(&mut processor);
    assert!(peak(&first.left) > 0.05);
    for block in [1, 37, 4_096] {
        processor.set_settings(&settings(changes));
        processor.reset();
        assert!(
            take.clone().block(block).bounce_through(&mut processor) == first,
            "blocks of {block}"
        );
    }
}
