//! The More pages: every parameter, in clusters of those that work together.

use super::effect_groups;
use crate::engines::EngineKind;
use crate::params::{self, Param};
use crate::processor::Settings;

/// A page of fine controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    Input,
    Notes,
    Key,
    Tuning,
    Voices,
    Midi,
    Engine,
    Lead,
    Parts,
    Eq,
    Effects,
    Output,
}

/// What a cluster shows to the right of its controls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Picture {
    InputMeters,
    OutputMeters,
    Converter,
}

/// Controls under one title.
pub struct Cluster {
    pub title: &'static str,
    /// The switch in its heading.
    pub switch: Option<&'static Param>,
    /// The first half of them stands above the second.
    pub params: Vec<&'static Param>,
    pub picture: Option<Picture>,
    /// The first words of its parameters' names, which their labels leave out.
    prefix: &'static str,
}

impl Cluster {
    fn new(title: &'static str, ids: &[&str]) -> Self {
        Self::of(title, ids.iter().map(|id| params::named(id)).collect())
    }

    fn of(title: &'static str, params: Vec<&'static Param>) -> Self {
        Self { title, switch: None, params, picture: None, prefix: title }
    }

    /// A whole group of parameters.
    fn group(name: &'static str) -> Self {
        Self::of(name, params_in(&[name]).collect())
    }

    /// Moves its first parameter into the heading.
    fn switched(mut self) -> Self {
        self.switch = Some(self.params.remove(0));
        self
    }

    fn prefix(self, prefix: &'static str) -> Self {
        Self { prefix, ..self }
    }

    fn picture(self, picture: Picture) -> Self {
        Self { picture: Some(picture), ..self }
    }

    /// What one of its controls is called under its title.
    pub fn label(&self, param: &Param) -> &'static str {
        let short = param.name.strip_prefix(self.prefix).and_then(|rest| rest.strip_prefix(' '));
        let labels: [(&[&str], _); _] = [
            (&["eq_highpass", "eq_low_freq", "eq_high_freq", "eq_lowpass"], "Frequency"),
            (&["tune"], "Tune to"),
            (&["output"], "Level"),
            (&["octave_down1", "octave_up1"], param.name),
        ];
        let own = labels.into_iter().find(|(ids, _)| param.is_one_of(ids));
        own.map(|(_, label)| label).or(short).unwrap_or(param.name)
    }

    fn has(&self, param: &Param) -> bool {
        self.params.iter().chain(&self.switch).any(|own| own.id == param.id)
    }
}

fn params_in(groups: &[&str]) -> impl Iterator<Item = &'static Param> {
    groups.iter().flat_map(|name| params::group(name))
}

impl Page {
    /// In the order of the signal flow.
    pub const ALL: [Self; 12] = [
        Self::Input,
        Self::Notes,
        Self::Key,
        Self::Tuning,
        Self::Voices,
        Self::Midi,
        Self::Engine,
        Self::Lead,
        Self::Parts,
        Self::Eq,
        Self::Effects,
        Self::Output,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Input => "Input",
            Self::Notes => "Notes",
            Self::Key => "Key",
            Self::Tuning => "Tuning",
            Self::Voices => "Voices",
            Self::Midi => "MIDI",
            Self::Engine => "Engine",
            Self::Lead => "Lead",
            Self::Parts => "Parts",
            Self::Eq => "EQ",
            Self::Effects => "Effects",
            Self::Output => "Output",
        }
    }

    /// Its clusters from left to right. A parameter that no page names joins a last one, so none is
    /// out of reach.
    pub fn clusters(self, settings: &Settings) -> Vec<Cluster> {
        let engine = settings.engines.chosen;
        let mut clusters = self.named_clusters(engine);
        let named: Vec<_> = Self::ALL.iter().flat_map(|page| page.named_clusters(engine)).collect();
        let unnamed = params_in(self.groups(engine))
            .filter(|param| !named.iter().any(|cluster| cluster.has(param)));
        let other = Cluster::of("Other", unnamed.collect());
        clusters.extend((!other.params.is_empty()).then_some(other));
        clusters
    }

    /// The groups whose unnamed parameters it takes.
    fn groups(self, engine: EngineKind) -> &'static [&'static str] {
        match self {
            Self::Input => &["Input"],
            Self::Notes => &["Notes"],
            Self::Key => &["Scale"],
            Self::Voices => &["Voices"],
            Self::Midi => &["MIDI"],
            Self::Engine if engine == EngineKind::Vocoder => &["Vocoder"],
            Self::Lead => &["Lead"],
            Self::Eq => &["EQ"],
            Self::Output => &["Main", "Device"],
            Self::Tuning | Self::Engine | Self::Parts | Self::Effects => &[],
        }
    }

    fn named_clusters(self, engine: EngineKind) -> Vec<Cluster> {
        let starting = |title, start: &str| Cluster::of(title, params::family(start).collect());
        match self {
            Self::Input => vec![
                Cluster::new("Input", &["input_gain", "input_channel", "input_to_lead"])
                    .picture(Picture::InputMeters),
                Cluster::new("Side-chain", &["sidechain_channel"]),
                Cluster::group("Microphone"),
                starting("Gate", "gate").switched(),
                starting("Compressor", "comp").switched().prefix("Comp"),
                Cluster::group("De-esser").switched(),
            ],
            Self::Notes => vec![
                Cluster::new("Source", &["notes", "latch", "song"]),
                Cluster::new("Scale harmony", &["voicing", "guide"]),
                starting("Custom voicing", "interval"),
                Cluster::new("Heard chords", &["chord_place", "chord_hold"]).prefix("Chord"),
                Cluster::group("Listener"),
                Cluster::new("Recorder", &["record_from", "loop"]),
            ],
            Self::Key => vec![
                Cluster::new("Key", &["key", "scale", "auto_key", "reference"]),
                starting("Custom scale", "scale_").switched().prefix("Scale"),
            ],
            Self::Tuning => vec![Cluster::group("Tuning")],
            Self::Voices => vec![
                Cluster::new("Envelope", &["attack", "decay", "sustain", "release", "velocity"]),
                Cluster::new("Pitch", &["glide", "transpose"]),
                Cluster::new("From the singer", &["expression", "vibrato"]),
                Cluster::new("Ensemble", &["humanize", "spread"]),
            ],
            Self::Midi => vec![
                Cluster::new("Controller", &["bend_range", "midi_vibrato_rate", "mpe"])
                    .prefix("MIDI"),
                starting("Mod Wheel", "modwheel_"),
                starting("Pressure", "pressure_"),
                starting("Brightness", "brightness_"),
                Cluster::new("To the host", &["midi_out"]),
            ],
            Self::Engine => {
                let choice = Cluster::new("Engine", &["engine"]);
                std::iter::once(choice).chain(engine_clusters(engine)).collect()
            }
            Self::Lead => vec![
                starting("Tune", "tune"),
                Cluster::new("Key", &["key", "scale", "auto_key"]),
                Cluster::new("Shift", &["lead_transpose", "lead_formant", "lead_voice"])
                    .prefix("Lead"),
                Cluster::new("Doubling", &["double", "singers", "choir_scatter", "choir_width"])
                    .prefix("Choir"),
                Cluster::new("Effects", &["input_to_lead", "eq_lead", "delay_lead", "reverb_lead"]),
            ],
            Self::Parts => vec![Cluster::new("All parts", &["spread", "parts_from"])],
            Self::Eq => vec![
                Cluster::new("Equaliser", &["eq", "eq_lead"]),
                Cluster::new("High-pass", &["eq_highpass"]),
                starting("Low shelf", "eq_low_").prefix("EQ Low"),
                Cluster::new("Middle", &["eq_mid_freq", "eq_mid_q", "eq_mid_gain", "eq_mid_shape"])
                    .prefix("EQ Mid"),
                starting("High shelf", "eq_high_").prefix("EQ High"),
                Cluster::new("Low-pass", &["eq_lowpass"]),
            ],
            Self::Effects => {
                let effects = effect_groups()
                    .filter(|group| !group.params[0].is_one_of(&["eq"]))
                    .map(|group| {
                        let name = group.params.last().map_or("", |param| param.name);
                        let prefix = name.split(' ').next().unwrap_or_default();
                        Cluster::group(group.name).switched().prefix(prefix)
                    });
                std::iter::once(Cluster::new("Chain", &["effects", "eq"])).chain(effects).collect()
            }
            Self::Output => vec![
                Cluster::new("Balance", &["lead_level", "mix", "harmony_level", "harmony"]),
                Cluster::new("Output", &["limiter", "lookahead", "tails", "output", "bypass"])
                    .picture(Picture::OutputMeters),
                Cluster::new("Converters", &["hardware"]).picture(Picture::Converter),
                starting("Custom device", "custom_").prefix("Custom"),
            ],
        }
    }
}

fn engine_clusters(engine: EngineKind) -> Vec<Cluster> {
    let vocoder = |title, ids| Cluster::new(title, ids).prefix("Vocoder");
    match engine {
        EngineKind::Harmonizer => vec![Cluster::group("Harmonizer"), Cluster::group("Choir")],
        EngineKind::Thru => vec![Cluster::group("Lead"), Cluster::group("Choir")],
        EngineKind::Additive => vec![Cluster::group("Additive")],
        EngineKind::Octave => vec![Cluster::group("Octave")],
        EngineKind::Synth => vec![Cluster::group("Synth")],
        EngineKind::Vocoder => vec![
            vocoder("Bands", &["vocoder_method", "vocoder_high", "vocoder_bands", "vocoder_low"]),
            vocoder(
                "Words",
                &["vocoder_attack", "vocoder_release", "vocoder_formant", "vocoder_consonants"],
            ),
            vocoder("Carrier", &["carrier", "vocoder_whitening"]),
            Cluster::group("Synth"),
        ],
    }
}
