//! Small drawings of what a plate's controls do. They show a shape, and are not measurements.

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, lerp, remap_clamp, vec2};

use crate::editor::Frame;
use crate::editor::layout::Sketch;
use crate::editor::paint::Paint;
use crate::editor::theme::{BLUE, GRID, INK_SOFT, Type, YELLOW};
use crate::params;
use crate::processor::Settings;

/// The points of a curve.
const POINTS: usize = 64;

/// A drawing area that runs from 0 to 1, rightwards and upwards.
struct Plot {
    painter: Painter,
    rect: Rect,
    /// Grey while the plate is switched off.
    ink: Color32,
}

pub fn show(frame: &Frame, rect: Rect, sketch: Sketch) {
    let settings = &frame.controls.settings;
    let (input, effects) = (&settings.input, &settings.effects);
    let is_on = match sketch {
        Sketch::Gate => input.gate.on,
        Sketch::Compressor => input.compressor.on,
        Sketch::Deesser => input.deesser.on,
        Sketch::Echoes => effects.on && effects.delay.on,
        Sketch::Reverb => effects.on && effects.reverb.on,
        Sketch::Envelope | Sketch::Choir => true,
    };
    frame.ui.painter().glass(rect);
    let plot = Plot {
        painter: frame.ui.painter_at(rect.shrink(2.0)),
        rect: rect.shrink(9.0),
        ink: if is_on { BLUE } else { INK_SOFT.gamma_multiply(0.5) },
    };
    let voice_db = frame.monitor.levels[0].db + input.gain_db;
    match sketch {
        Sketch::Gate => gate(&plot, settings, voice_db),
        Sketch::Compressor => compressor(&plot, settings, voice_db),
        Sketch::Deesser => deesser(&plot, settings),
        Sketch::Envelope => envelope(&plot, settings),
        Sketch::Choir => choir(&plot, settings),
        Sketch::Echoes => echoes(&plot, settings),
        Sketch::Reverb => reverb(&plot, settings),
    }
}

impl Plot {
    fn at(&self, x: f32, y: f32) -> Pos2 {
        self.rect.lerp_inside([x, 1.0 - y])
    }

    fn line(&self, from: [f32; 2], to: [f32; 2], width: f32, ink: Color32) {
        let ends = [from, to].map(|[x, y]| self.at(x, y));
        self.painter.line_segment(ends, Stroke::new(width, ink));
    }

    /// A curve through these points, shaded down to the floor.
    fn curve(&self, points: impl IntoIterator<Item = [f32; 2]>) {
        let points = Vec::from_iter(points.into_iter().map(|[x, y]| self.at(x, y)));
        let edges = points.iter().map(|&at| [at, Pos2::new(at.x, self.rect.bottom())]);
        self.painter.ribbon(edges, [0.25, 0.04].map(|share| self.ink.gamma_multiply(share)));
        self.painter.line(points, Stroke::new(1.5, self.ink));
    }

    fn function(&self, y_of: impl Fn(f32) -> f32) {
        self.curve(steps().map(|x| [x, y_of(x)]));
    }

    fn caption(&self, corner: Align2, text: &str) {
        let room = self.rect.expand2(vec2(0.0, 4.0));
        self.painter.write_in(room, corner, text, Type::Label, INK_SOFT);
    }
}

fn steps() -> impl Iterator<Item = f32> {
    (0..=POINTS).map(|point| point as f32 / POINTS as f32)
}

/// Where a level lies between a floor and full scale.
fn share_of(db: f32, floor_db: f32) -> f32 {
    remap_clamp(db, floor_db..=0.0, 0.0..=1.0)
}

/// The voice's level, against those at which the gate opens and closes.
fn gate(plot: &Plot, settings: &Settings, voice_db: f32) {
    let gate = settings.input.gate;
    let [closes, opens, voice] =
        [gate.threshold_db - gate.hysteresis_db, gate.threshold_db, voice_db]
            .map(|db| share_of(db, params::named("gate_threshold").range().0));
    plot.line([closes, 0.0], [closes, 0.7], 1.0, plot.ink);
    plot.line([closes, 0.7], [opens, 0.7], 1.0, plot.ink);
    plot.curve([[0.0, 0.0], [opens, 0.0], [opens, 0.7], [1.0, 0.7]]);
    plot.line([0.0, 0.35], [voice, 0.35], 5.0, YELLOW);
    plot.caption(Align2::LEFT_TOP, "Closed");
    plot.caption(Align2::RIGHT_TOP, "Open");
}

/// The level that comes out for each that goes in, with the voice's on it.
fn compressor(plot: &Plot, settings: &Settings, voice_db: f32) {
    const FLOOR_DB: f32 = -60.0;
    let compressor = settings.input.compressor;
    let output = |x: f32| share_of(compressor.output_db(lerp(FLOOR_DB..=0.0, x)), FLOOR_DB);
    plot.line([0.0, 0.0], [1.0, 1.0], 1.0, GRID);
    plot.function(output);
    if compressor.on && voice_db > FLOOR_DB {
        let x = share_of(voice_db, FLOOR_DB);
        plot.painter.circle_filled(plot.at(x, output(x)), 3.5, YELLOW);
    }
    plot.caption(Align2::LEFT_TOP, "Out");
    plot.caption(Align2::RIGHT_BOTTOM, "In");
}

/// The shelf at its deepest, over the five octaves up to 20 kHz.
fn deesser(plot: &Plot, settings: &Settings) {
    let deesser = settings.input.deesser;
    let depth = params::named("deesser_range").to_travel(deesser.range_db);
    plot.function(|x| {
        let hz = 20_000.0 * (5.0 * (x - 1.0)).exp2();
        1.0 - depth / (1.0 + (deesser.corner_hz / hz).powi(4))
    });
    plot.caption(Align2::LEFT_BOTTOM, "Vowels");
    plot.caption(Align2::RIGHT_BOTTOM, "s, sh");
}

/// Each stage is as wide as its knob is turned.
fn envelope(plot: &Plot, settings: &Settings) {
    let [attack, decay, release] = ["attack", "decay", "release"]
        .map(params::named)
        .map(|param| 0.28 * param.to_travel(param.get(settings)));
    let sustain = settings.notes.voices.sustain;
    let fall = |start: f32, length: f32, from: f32, to: f32| {
        steps().map(move |step| [start + step * length, lerp(to..=from, (1.0 - step).powi(2))])
    };
    let held = std::iter::once([0.0, 0.0]).chain(fall(attack, decay, 1.0, sustain));
    plot.curve(held.chain(fall(1.0 - release, release, sustain, 0.0)));
}

/// The singers of a triad from left to right, each note on its own line.
fn choir(plot: &Plot, settings: &Settings) {
    let choir = settings.engines.harmonizer.ensemble.choir;
    for (line, side) in [-1.0, 1.0, 0.0].into_iter().enumerate() {
        let y = 0.86 - 0.36 * line as f32;
        plot.line([0.06, y], [0.94, y], 1.0, GRID);
        for singer in 0..choir.singers {
            let seat = (2 * singer + 1 - choir.singers) as f32 / (choir.singers - 1).max(1) as f32;
            let x = 0.5 + 0.22 * (side * settings.notes.voices.spread + seat * choir.width);
            // The golden angle never repeats.
            let stray = (2.4 * (singer + 3 * line as i32 + 1) as f32).sin();
            let astray = if choir.is_choir() { 0.12 * choir.scatter * stray } else { 0.0 };
            plot.painter.circle_filled(plot.at(x, y + astray), 4.0, plot.ink);
        }
    }
    plot.caption(Align2::LEFT_CENTER, "L");
    plot.caption(Align2::RIGHT_CENTER, "R");
}

/// A sound and its echoes, with the left side above the line and the right below.
fn echoes(plot: &Plot, settings: &Settings) {
    const ECHOES: i32 = 7;
    let delay = settings.effects.delay;
    plot.line([0.0, 0.5], [1.0, 0.5], 1.0, GRID);
    plot.line([0.0, 0.0], [0.0, 1.0], 3.0, YELLOW);
    for echo in 0..ECHOES {
        let (x, reach) =
            ((echo + 1) as f32 / ECHOES as f32, 0.5 * delay.level * delay.feedback.powi(echo));
        let [left, right] =
            [0, 1].map(|side| f32::from(!delay.ping_pong || echo % 2 == side) * reach);
        plot.line([x, 0.5 - right], [x, 0.5 + left], 3.0, plot.ink);
    }
}

/// A sound and its reverb in decibels, with the treble's inside it.
fn reverb(plot: &Plot, settings: &Settings) {
    let reverb = settings.effects.reverb;
    let [gap, length] = ["reverb_predelay", "reverb_time"]
        .map(params::named)
        .map(|param| param.to_travel(param.get(settings)));
    let (start, length, top) = (0.02 + 0.2 * gap, 0.08 + 0.7 * length, reverb.level.sqrt());
    plot.line([0.0, 0.0], [1.0, 0.0], 1.0, GRID);
    for speed in [1.0, reverb.treble_speed()] {
        plot.curve([[start, 0.0], [start, top], [start + length / speed, 0.0]]);
    }
    plot.line([0.0, 0.0], [0.0, 1.0], 3.0, YELLOW);
}
