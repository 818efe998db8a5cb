//! A plate: a title over a grid of controls and pictures. Every page is a row of them.

/// A place in a plate's grid: the column, the row, the width and the height.
pub type Cells = [u8; 4];

/// A control's ID, its label and its place.
pub type Placed = (&'static str, &'static str, Cells);

/// The choices that are offered as a row of buttons, to save the click that opens a menu.
pub const BANKS: [&str; 3] = ["guide", "tune", "carrier"];

/// A drawing of what a plate's controls do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sketch {
    Gate,
    Compressor,
    Deesser,
    Envelope,
    Choir,
    Echoes,
    Reverb,
}

/// What a plate shows besides its controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extra {
    /// The heading of a column.
    Caption(&'static str),
    Sketch(Sketch),
    InputMeters,
    OutputMeters,
    Converter,
    Stage,
    EffectSwitches,
    CustomScale,
    ScalaFiles,
    ScalaFolder,
}

/// Controls that work together.
#[derive(Clone, Copy)]
pub struct Plate {
    pub title: &'static str,
    /// The ID of the switch in its heading.
    pub switch: Option<&'static str>,
    pub width: f32,
    pub columns: u8,
    pub rows: u8,
    pub controls: &'static [Placed],
    pub extras: &'static [(Extra, Cells)],
}

impl Plate {
    /// One of four rows. A knob takes two of them, or one if its label fits beside it.
    pub const fn new(
        title: &'static str,
        width: f32,
        columns: u8,
        controls: &'static [Placed],
    ) -> Self {
        Self { title, switch: None, width, columns, rows: 4, controls, extras: &[] }
    }

    pub const fn switch(self, id: &'static str) -> Self {
        Self { switch: Some(id), ..self }
    }

    pub const fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    pub const fn rows(self, rows: u8) -> Self {
        Self { rows, ..self }
    }

    pub const fn with(self, extras: &'static [(Extra, Cells)]) -> Self {
        Self { extras, ..self }
    }
}
