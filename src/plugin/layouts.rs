//! The audio buses that a host may choose from.

use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames, new_nonzero_u32};

use crate::processor::stems::STEMS;

/// CLAP hosts store the position in this list, so new layouts go at its end.
pub const LAYOUTS: &[AudioIOLayout] = &[
    layout("Stereo with side-chain", 2, 2, 2),
    layout("Mono to stereo with side-chain", 1, 2, 1),
    layout("Mono with side-chain", 1, 1, 1),
    layout("Stereo", 2, 2, 0),
    layout("Mono to stereo", 1, 2, 0),
    layout("Mono", 1, 1, 0),
    layout("Stereo with mono side-chain", 2, 2, 1),
    layout("Mono to stereo with stereo side-chain", 1, 2, 2),
    layout("Mono with stereo side-chain", 1, 1, 2),
    with_separate_outputs("Stereo with separate outputs", 2),
    with_separate_outputs("Mono to stereo with separate outputs", 1),
];

/// A track with so many channels of input, of output and of side-chain.
const fn layout(name: &'static str, inputs: u32, outputs: u32, sidechain: usize) -> AudioIOLayout {
    const PORTS: [&[NonZeroU32]; 3] = [&[], &[new_nonzero_u32(1)], &[new_nonzero_u32(2)]];
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: PORTS[sidechain],
        aux_output_ports: &[],
        names: PortNames {
            layout: Some(name),
            aux_inputs: &["Sidechain"],
            ..PortNames::const_default()
        },
    }
}

/// A stereo track with a side-chain, and with an output for the lead and for each part.
const fn with_separate_outputs(name: &'static str, inputs: u32) -> AudioIOLayout {
    const PORTS: &[NonZeroU32] = &[new_nonzero_u32(2); STEMS];
    const NAMES: &[&str; STEMS] = &["Lead", "Part 1", "Part 2", "Part 3", "Part 4"];
    let mut layout = layout(name, inputs, 2, 2);
    (layout.aux_output_ports, layout.names.aux_outputs) = (PORTS, NAMES);
    layout
}
