//! Which controls stand where: a few on the main page, and all of them on the pages behind it.

mod job;
mod main_page;
mod pages;
mod plate;

pub use job::Job;
pub use main_page::main_plates;
pub use pages::Page;
pub use plate::{BANKS, Cells, Extra, Plate, Sketch};

use crate::effects::Effects;
use crate::engines::EngineKind;
use crate::engines::additive::AdditiveMethod;
use crate::engines::vocoder::Carrier;
use crate::hardware::Device;
use crate::notes::{Guide, Source, Tune};
use crate::params::{self, GROUPS, Group, Param};
use crate::processor::Settings;
use crate::voices::PARTS;

/// The parameters of each effect in the chain. The first of each group is the effect's switch.
pub fn effect_groups() -> impl Iterator<Item = &'static Group> {
    Effects::IDS.iter().filter_map(|&id| GROUPS.iter().find(|group| group.params[0].id == id))
}

/// Whether a parameter does anything at these settings. One that does not is dimmed, but still turns.
pub fn is_in_use(param: &Param, settings: &Settings) -> bool {
    let (input, effects) = (&settings.input, &settings.effects);
    let choir = &settings.engines.harmonizer.ensemble.choir;
    let hears_synth = settings.engines.chosen != EngineKind::Vocoder
        || settings.engines.vocoder.carrier == Carrier::Synth;
    let is_lead_wet = matches!(settings.engines.chosen, EngineKind::Thru | EngineKind::Octave);
    let (notes, plays_notes) = (&settings.notes, settings.engines.chosen.plays_notes());
    let has_intervals = plays_notes && (notes.source == Source::Scale || notes.song);
    let dependants = [
        ("lead_level", settings.output.mix < 1.0 || is_lead_wet),
        ("harmony", settings.engines.chosen != EngineKind::Thru),
        ("wave", hears_synth),
        ("unison", hears_synth),
        ("eq_mid_gain", effects.eq.mid_shape == Default::default()),
        ("gate_", input.gate.on),
        ("comp_", input.compressor.on),
        ("deesser_", input.deesser.on),
        ("interval", has_intervals),
        ("voicing", has_intervals),
        ("guide", has_intervals),
        ("parts_from", plays_notes && matches!(notes.source, Source::Midi | Source::Recording)),
        ("chord_place", notes.source == Source::Sidechain),
        ("latch", !notes.is_guided_by(Guide::Off) || notes.lead.tune == Tune::Keys),
        ("choir_", choir.is_choir() || choir.double > 0.0),
        ("tune_", settings.notes.lead.tune != Tune::Off),
        ("additive_keys", settings.engines.additive.method == AdditiveMethod::Block),
        ("delay_time", effects.delay.sync == Default::default()),
        ("custom_", settings.hardware.device == Device::Custom),
    ];
    let shapes_voices =
        || ["Voices", "MIDI"].into_iter().flat_map(params::group).any(|other| other.id == param.id);
    let effect_is_off = |group: &Group| {
        let switch = &group.params[0];
        let is_off = !effects.on || (param.id != switch.id && switch.get(settings) == 0.0);
        is_off && param.id.starts_with(switch.id)
    };
    let has_custom_scale = settings.notes.tonality.custom.on;
    let suits_scale = match param.is_one_of(&["auto_key"]) {
        true => !has_custom_scale,
        false => {
            has_custom_scale || param.is_one_of(&["scale_custom"]) || !param.is_of_family("scale_")
        }
    };
    suits_scale
        && dependants.iter().all(|&(prefix, in_use)| !param.is_of_family(prefix) || in_use)
        && !effect_groups().any(effect_is_off)
        && reaches_a_part(param, settings)
        && (settings.engines.chosen.plays_notes() || !shapes_voices())
}

/// Whether the chosen engine has a use for a part's control. Any other parameter passes.
fn reaches_a_part(param: &Param, settings: &Settings) -> bool {
    let engine = settings.engines.chosen;
    let control = |part: usize| Some((part, param.id.strip_prefix(&format!("part{}_", part + 1))?));
    match (0..PARTS).find_map(control) {
        None => true,
        Some((_, "voice" | "vowel")) => engine == EngineKind::Harmonizer,
        Some((_, "detune")) => engine.plays_notes(),
        Some((_, "formant")) => matches!(engine, EngineKind::Harmonizer | EngineKind::Additive),
        Some((part, _)) => engine != EngineKind::Thru && engine.bus_of(part) == part,
    }
}
