//! The lead, which is the user's own voice: delayed by the latency, and retuned, shifted or doubled if asked.

mod restorer;
mod retuner;
mod shifter;
mod widener;

use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{Delay, Ramp, Smoother, Switch, TICK, crossfade, on_heap};
use crate::effects::InputSettings;
use crate::engines::EngineInput;
use crate::engines::harmonizer::ChoirSettings;
use crate::notes::{LeadSettings, Tune};
use restorer::Restorer;
use retuner::Retuner;
use shifter::Shifter;
use widener::Widener;

/// All that decides what happens to the lead.
#[derive(Clone, Copy)]
pub struct LeadControls<'a> {
    pub lead: &'a LeadSettings,
    pub choir: &'a ChoirSettings,
    pub input: &'a InputSettings,
    /// Whether a vintage device is on. Those hear the voice in mono.
    pub has_device: bool,
    pub bypass: bool,
}

impl LeadControls<'_> {
    /// The one singer who takes the lead's place, if it is shifted.
    fn stand_in(&self) -> Option<ChoirSettings> {
        (self.lead.is_shifted() && !self.bypass).then(ChoirSettings::default)
    }

    /// Whether the dry signal takes the input stage.
    fn takes_input_stage(&self) -> bool {
        self.input.to_lead && !self.bypass
    }

    /// Whether the wet lead keeps the take's side. Otherwise it is mono, as all that an engine hears is.
    fn keeps_side(&self) -> bool {
        (self.lead.tune != Tune::Off || self.lead.is_shifted()) && !self.has_device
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

/// What the lead takes beside an engine's input.
pub struct LeadInput<'a> {
    /// The left and the right input, before the input stage.
    pub dry: [&'a [f32]; 2],
    /// Half their difference after it, and how far its compressor has turned each sample down.
    pub side: &'a [f32],
    pub reduction_db: &'a [f32],
}

/// One chunk of the lead as it comes out.
pub struct LeadChunk<'a> {
    /// For the engine and the effects, and the sides and doubles that go with that.
    pub mono: &'a [f32],
    pub width: Option<[&'a [f32]; 2]>,
    /// The dry signal, with its doubles.
    pub dry: [&'a [f32]; 2],
}

/// The lead, as the `thru` engine hears it and as the dry signal.
pub struct Lead {
    retuner: Retuner,
    shifter: Box<Shifter>,
    widener: Widener,
    restorer: Restorer,
    input_stage: Switch,
    wet_side: Switch,
    /// They make up for the output converter, which the dry signal does not pass: for the middle and
    /// the side as sung, and as shifted.
    dry_delays: [[Delay; 2]; 2],
    doubler: Box<Shifter>,
    double_level: Smoother,
    /// The mono lead, what goes with it on the left and the right, and the left and the right dry signal.
    outputs: [[f32; TICK]; 5],
}

impl Lead {
    /// Silent delays. The dry signal takes the whole latency, and the lead what the input and the output
    /// converter leave of it.
    pub fn new(sample_rate: f32, latency_samples: usize, [input, output]: [usize; 2]) -> Self {
        let voice_delay_samples = latency_samples - input - output;
        Self {
            retuner: Retuner::new(
                sample_rate,
                [voice_delay_samples, latency_samples - output, latency_samples],
            ),
            shifter: on_heap(|| Shifter::new(sample_rate, voice_delay_samples)),
            widener: Widener::new(sample_rate),
            restorer: Restorer::new(sample_rate, latency_samples),
            input_stage: Switch::new(false, sample_rate),
            wet_side: Switch::new(false, sample_rate),
            dry_delays: [(); 2].map(|()| [output; 2].map(Delay::new)),
            doubler: on_heap(|| Shifter::new(sample_rate, voice_delay_samples)),
            double_level: Smoother::new(0.0, sample_rate),
            outputs: [[0.0; _]; _],
        }
    }

    /// Falls silent, with its controls as given.
    pub fn reset(&mut self, controls: LeadControls) {
        self.retuner.reset();
        self.shifter.reset(controls.lead, controls.stand_in());
        self.widener.reset();
        self.restorer.reset(controls.input.steady_gain_db());
        self.input_stage.reset(controls.takes_input_stage());
        self.wet_side.reset(controls.keeps_side());
        self.dry_delays.as_flattened_mut().iter_mut().for_each(Delay::reset);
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
            Some(singers) => self.doubler.tail_seconds(singers) + self.widener.tail_seconds(),
            None => self.retuner.tail_seconds(),
        }
    }

    /// Starts a tick, in which the singer is to be heard at `tuned_hz`, if at another pitch than sung,
    /// and for no more than `seconds_left` if that is known.
    pub fn tick(
        &mut self,
        controls: LeadControls,
        analysis: &VoiceAnalysis,
        (tuned_hz, seconds_left): (Option<f32>, Option<f32>),
    ) {
        let sung_hz = analysis.frame().hz;
        self.retuner.tick(sung_hz, tuned_hz.filter(|_| !controls.bypass), seconds_left);
        if !self.shifter.is_awake() && controls.stand_in().is_some() {
            self.widener.reset();
            self.dry_delays[1].iter_mut().for_each(Delay::reset);
        }
        match self.shifter.is_awake() || self.doubler.is_awake() {
            true => self.restorer.tick(controls.input.steady_gain_db()),
            false => self.restorer.reset(controls.input.steady_gain_db()),
        }
        let tuned_hz = tuned_hz.filter(|_| sung_hz.is_some());
        self.shifter.tick(controls.lead, controls.stand_in(), analysis, tuned_hz);
        if !self.doubler.is_awake() {
            self.double_level.reset(controls.choir.double);
        }
        self.doubler.tick(controls.lead, controls.doubles(), analysis, tuned_hz);
    }

    /// Takes a chunk of what an engine hears, with the mono input before its DC blocker as the lead.
    pub fn process(
        &mut self,
        controls: LeadControls,
        input: &EngineInput,
        LeadInput { dry, side, reduction_db }: LeadInput,
    ) -> LeadChunk<'_> {
        let len = input.lead.len();
        let [middle, side, left, right] = self.retuner.process([input.lead, side, dry[0], dry[1]]);
        let [sung_delays, shifted_delays] = &mut self.dry_delays;
        let sung = exchange(sung_delays, [middle, side]);
        let (shifted, doubles) = (self.shifter.render(input), self.doubler.render(input));
        let staged = self.input_stage.follow(controls.takes_input_stage(), len);
        let wet_side = self.wet_side.follow(controls.keeps_side(), len);
        let is_sung_anew = shifted.is_some() || doubles.is_some();
        if !is_sung_anew && staged.is_none() && wet_side.is_none() {
            return LeadChunk { mono: middle, width: None, dry: [left, right] };
        }

        let [mono, wet_left, wet_right, dry_left, dry_right] =
            self.outputs.each_mut().map(|output| &mut output[..len]);
        let (mut wet, mut dry) = ([wet_left, wet_right], [dry_left, dry_right]);
        mono.copy_from_slice(middle);
        wet[0].copy_from_slice(side);
        dry[0].copy_from_slice(left);
        dry[1].copy_from_slice(right);
        if let Some(staged) = staged {
            fade_to(&mut dry, sung, |_| 1.0, staged);
        }
        // Whatever is sung anew has come through the input stage, and the dry signal may not want that.
        let undo = if is_sung_anew { self.restorer.gains(reduction_db) } else { [1.0; TICK] };
        let staged = staged.unwrap_or_default();
        let dry_gain = |n: usize| staged.at(n) + (1.0 - staged.at(n)) * undo[n];
        if let Some(([voice, _], share)) = shifted {
            let new_side = &mut [0.0; TICK][..len];
            self.widener.process([middle, side], voice, new_side);
            crossfade(middle, voice, share, mono);
            crossfade(side, new_side, share, wet[0]);
            fade_to(&mut dry, exchange(shifted_delays, [voice, new_side]), dry_gain, share);
        }
        let [wet_left, wet_right] = &mut wet;
        for (n, (left, right)) in wet_left.iter_mut().zip(wet_right.iter_mut()).enumerate() {
            *left *= wet_side.unwrap_or_default().at(n);
            *right = -*left;
        }
        if let Some((doubles, fade)) = doubles {
            let level = self.double_level.follow(controls.choir.double, len);
            for n in 0..len {
                // Together they have the power that the lead had alone.
                let level = fade.at(n) * level.at(n);
                let gain = (1.0 + level.powi(2)).sqrt().recip();
                mono[n] *= gain;
                for channel in 0..2 {
                    let double = doubles[channel][n] * (gain * level);
                    wet[channel][n] = gain * wet[channel][n] + double;
                    dry[channel][n] = gain * dry[channel][n] + dry_gain(n) * double;
                }
            }
        }
        LeadChunk { mono, width: Some(wet.map(|side| &*side)), dry: dry.map(|side| &*side) }
    }
}

fn exchange<'a>([first, second]: &'a mut [Delay; 2], inputs: [&[f32]; 2]) -> [&'a [f32]; 2] {
    [first.exchange(inputs[0]), second.exchange(inputs[1])]
}

/// Moves a left and a right channel `share` of the way to this middle and side, at a `gain`.
fn fade_to(
    channels: &mut [&mut [f32]; 2],
    [middle, side]: [&[f32]; 2],
    gain: impl Fn(usize) -> f32,
    share: Ramp,
) {
    for (channel, sign) in channels.iter_mut().zip([1.0, -1.0]) {
        for (n, sample) in channel.iter_mut().enumerate() {
            let other = gain(n) * (middle[n] + sign * side[n]);
            *sample = (1.0 - share.at(n)) * *sample + share.at(n) * other;
        }
    }
}
