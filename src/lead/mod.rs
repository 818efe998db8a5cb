//! The lead, which is the user's own voice: delayed by the latency, and retuned, shifted or doubled if asked.

mod retuner;
mod shifter;

use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{Delay, Smoother, TICK, crossfade, on_heap};
use crate::engines::EngineInput;
use crate::engines::harmonizer::ChoirSettings;
use crate::notes::LeadSettings;
use retuner::Retuner;
use shifter::Shifter;

/// All that decides what happens to the lead.
#[derive(Clone, Copy)]
pub struct LeadControls<'a> {
    pub lead: &'a LeadSettings,
    pub choir: &'a ChoirSettings,
    pub bypass: bool,
}

impl LeadControls<'_> {
    /// The one singer who takes the lead's place, if it is shifted.
    fn stand_in(&self) -> Option<ChoirSettings> {
        (self.lead.is_shifted() && !self.bypass).then(ChoirSettings::default)
    }

    /// Those who join the lead, if it is doubled. It counts as one of the singers.
    fn doubles(&self) -> Option<ChoirSettings> {
        let singers = (self.choir.singers - 1).max(1);
        (self.choir.double > 0.0 && !self.bypass).then_some(ChoirSettings {
            singers,
            joins_lead: true,
            ..*self.choir
        })
    }
}

/// One chunk of the lead as it comes out.
pub struct LeadChunk<'a> {
    /// For the engine and the effects, and the doubles that go with that.
    pub mono: &'a [f32],
    pub doubles: Option<[&'a [f32]; 2]>,
    /// The dry signal, with its doubles.
    pub dry: [&'a [f32]; 2],
}

/// The lead, as the `thru` engine hears it and as the dry signal.
pub struct Lead {
    retuner: Retuner,
    shifter: Box<Shifter>,
    /// Makes up for the output converter, which the shifted dry signal does not pass.
    dry_delay: Delay,
    doubler: Box<Shifter>,
    double_level: Smoother,
    /// The mono lead, and the left and the right dry signal.
    outputs: [[f32; TICK]; 3],
}

impl Lead {
    /// Silent delays. The dry signal takes the whole latency, and the lead what the input and the output
    /// converter leave of it.
    pub fn new(sample_rate: f32, latency_samples: usize, [input, output]: [usize; 2]) -> Self {
        let voice_delay_samples = latency_samples - input - output;
        Self {
            retuner: Retuner::new(sample_rate, voice_delay_samples, latency_samples),
            shifter: on_heap(|| Shifter::new(sample_rate, voice_delay_samples)),
            dry_delay: Delay::new(output),
            doubler: on_heap(|| Shifter::new(sample_rate, voice_delay_samples)),
            double_level: Smoother::new(0.0, sample_rate),
            outputs: [[0.0; _]; _],
        }
    }

    /// Falls silent, with its controls as given.
    pub fn reset(&mut self, controls: LeadControls) {
        self.retuner.reset();
        self.shifter.reset(controls.lead, controls.stand_in());
        self.dry_delay.reset();
        self.doubler.reset(controls.lead, controls.doubles());
        self.double_level.reset(controls.choir.double);
    }

    /// Whether it reads the analysis of the singer, apart from the pitch that it is tuned to.
    pub fn follows_singer(&self, controls: LeadControls) -> bool {
        let is_wanted = controls.lead.is_shifted() || controls.choir.double > 0.0;
        is_wanted || self.shifter.is_awake() || self.doubler.is_awake()
    }

    /// How long it may trail the latency.
    pub fn tail_seconds(&self, controls: LeadControls) -> f32 {
        match controls.doubles().or(controls.stand_in()) {
            Some(singers) => self.doubler.tail_seconds(singers),
            None => self.retuner.tail_seconds(),
        }
    }

    /// Starts a tick, in which the singer is to be heard at `tuned_hz`, if at another pitch than sung.
    pub fn tick(&mut self, controls: LeadControls, singer: &VoiceAnalysis, tuned_hz: Option<f32>) {
        let sung_hz = singer.frame().hz;
        self.retuner.tick(sung_hz, tuned_hz.filter(|_| !controls.bypass));
        if !self.shifter.is_awake() && controls.stand_in().is_some() {
            self.dry_delay.reset();
        }
        let tuned_hz = tuned_hz.filter(|_| sung_hz.is_some());
        self.shifter.tick(controls.lead, controls.stand_in(), singer, tuned_hz);
        if !self.doubler.is_awake() {
            self.double_level.reset(controls.choir.double);
        }
        self.doubler.tick(controls.lead, controls.doubles(), singer, tuned_hz);
    }

    /// Takes a chunk of what an engine hears, with the mono input before its DC blocker as the lead, and
    /// of the dry input.
    pub fn process(
        &mut self,
        controls: LeadControls,
        input: &EngineInput,
        dry: [&[f32]; 2],
    ) -> LeadChunk<'_> {
        let len = input.lead.len();
        let (mono, [left, right]) = self.retuner.process(input.lead, dry);
        let (shifted, doubles) = (self.shifter.render(input), self.doubler.render(input));
        if shifted.is_none() && doubles.is_none() {
            return LeadChunk { mono, doubles: None, dry: [left, right] };
        }

        let mut outputs = self.outputs.each_mut().map(|output| &mut output[..len]);
        let plain = outputs.iter_mut().zip([mono, left, right]);
        if let Some(([shifted, _], share)) = shifted {
            let dry = self.dry_delay.exchange(shifted);
            for ((output, from), to) in plain.zip([&*shifted, dry, dry]) {
                crossfade(from, to, share, output);
            }
        } else {
            plain.for_each(|(output, plain)| output.copy_from_slice(plain));
        }
        let doubles = doubles.map(|(mut doubles, fade)| {
            let level = self.double_level.follow(controls.choir.double, len);
            add_doubles(&mut outputs, &mut doubles, |n| fade.at(n) * level.at(n));
            doubles.map(|channel| &*channel)
        });
        let [mono, left, right] = outputs.map(|output| &*output);
        LeadChunk { mono, doubles, dry: [left, right] }
    }
}

/// Brings the `doubles` to their `level` against the lead and adds them to its dry signal, at the power
/// that the lead had alone.
fn add_doubles(
    [mono, left, right]: &mut [&mut [f32]; 3],
    doubles: &mut [&mut [f32]; 2],
    level: impl Fn(usize) -> f32,
) {
    for n in 0..mono.len() {
        let gain = (1.0 + level(n).powi(2)).sqrt().recip();
        doubles.iter_mut().for_each(|channel| channel[n] *= gain * level(n));
        mono[n] *= gain;
        left[n] = gain * left[n] + doubles[0][n];
        right[n] = gain * right[n] + doubles[1][n];
    }
}
