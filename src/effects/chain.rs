//! Effects in series, each behind a switch that fades it in and out.

use super::effect::{Context, Effect};
use crate::dsp::{Smoother, Switch};

/// Longer than an effect's input takes to fade.
const FADE_SECONDS: f32 = 0.05;

/// An effect with its switch. While that is off, the audio is not touched.
pub struct Slot<E: Effect<CHANNELS>, const CHANNELS: usize> {
    effect: E,
    switch: Switch,
    sample_rate: f32,
    /// For an effect that rings: its settings when it was last on, which its tail keeps, and the
    /// samples that have passed since.
    tail: Option<(E::Settings, usize)>,
    withheld: Smoother,
}

impl<E: Effect<CHANNELS>, const CHANNELS: usize> Slot<E, CHANNELS> {
    pub fn new(sample_rate: f32) -> Self {
        Self {
            effect: E::new(sample_rate),
            switch: Switch::new(false, sample_rate),
            sample_rate,
            tail: None,
            withheld: Smoother::new(0.0, sample_rate),
        }
    }

    pub fn reset(&mut self, on: bool, settings: &E::Settings) {
        self.switch.reset(on);
        self.withheld.reset(0.0);
        self.tail = None;
        if on {
            self.effect.reset(settings);
        }
    }

    pub fn resume(&mut self, settings: &E::Settings, samples: u64) {
        if self.tail.is_some_and(|(_, age_samples)| age_samples > 0) {
            self.reset(false, settings);
        } else if !self.switch.is_asleep() {
            self.effect.resume(settings, samples);
        }
    }

    pub fn process(
        &mut self,
        on: bool,
        settings: &E::Settings,
        context: &Context,
        audio: [&mut [f32]; CHANNELS],
    ) {
        if on && self.switch.is_asleep() {
            self.effect.reset(settings);
        }
        if let Some(presence) = self.switch.follow(on, audio[0].len()) {
            self.effect.process(settings, context, presence, audio);
        }
    }

    /// The same, but if it `may_ring` and can, switching it off only takes its input away.
    pub fn process_with_tail(
        &mut self,
        [on, may_ring]: [bool; 2],
        settings: &E::Settings,
        context: &Context,
        audio: [&mut [f32]; CHANNELS],
    ) {
        if !E::RINGS {
            return self.process(on, settings, context, audio);
        }
        let len = audio[0].len();
        if self.switch.is_asleep() {
            self.withheld.reset(0.0);
        }
        // It ends only on a tick, so that the block size cannot move the moment.
        let is_over = |(last, age_samples): &mut (E::Settings, usize)| {
            let seconds = *age_samples as f32 / self.sample_rate - FADE_SECONDS;
            !may_ring || (context.is_on_tick && seconds > self.effect.tail_seconds(last, context))
        };
        if on {
            self.tail = Some((*settings, 0));
        } else if self.tail.take_if(is_over).is_none() {
            self.tail.iter_mut().for_each(|(_, age_samples)| *age_samples += len);
        }
        let is_ringing = !on && self.tail.is_some();
        let is_withheld = is_ringing || !(on || self.withheld.rests_at(0.0));
        let context =
            &Context { withheld: self.withheld.follow(is_withheld.into(), len), ..*context };
        let settings = self.tail.map_or(*settings, |(last, _)| last);
        self.process(on || is_ringing, &settings, context, audio);
    }

    pub fn tail_seconds(
        &self,
        [on, may_ring]: [bool; 2],
        settings: &E::Settings,
        context: &Context,
    ) -> f32 {
        let ringing = self.tail.as_ref().filter(|_| may_ring).map(|(last, _)| last);
        let settings = on.then_some(settings).or(ringing);
        settings.map_or(0.0, |settings| self.effect.tail_seconds(settings, context))
    }
}

/// Declares `Effects` and `EffectSettings` from a list of stereo effects, in the order in which the
/// sound passes them. Each is named by the ID of its switch.
macro_rules! chain {
    ($($id:ident: $effect:ty,)+) => {
        /// The effects' controls.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct EffectSettings {
            /// Off bypasses them all.
            pub on: bool,
            /// Whether the delay and the reverb ring out when they are switched off.
            pub tails: bool,
            $(pub $id: <$effect as Effect<2>>::Settings,)+
        }

        impl Default for EffectSettings {
            fn default() -> Self {
                Self { on: true, tails: false, $($id: Default::default(),)+ }
            }
        }

        /// The effects after the engine.
        pub struct Effects {
            $($id: Slot<$effect, 2>,)+
        }

        impl Effects {
            /// The ID of each effect's switch, in the order of the chain.
            pub const IDS: &[&str] = &[$(stringify!($id)),+];

            /// A silent chain.
            pub fn new(sample_rate: f32) -> Self {
                Self { $($id: Slot::new(sample_rate),)+ }
            }

            /// Falls silent, with its controls at `settings`.
            pub fn reset(&mut self, settings: &EffectSettings) {
                $(self.$id.reset(settings.on && settings.$id.on, &settings.$id);)+
            }

            /// Takes up its work after it has rung out and been spared `samples` of silence.
            pub fn resume(&mut self, settings: &EffectSettings, samples: u64) {
                $(self.$id.resume(&settings.$id, samples);)+
            }

            /// Processes one chunk in place.
            pub fn process(
                &mut self,
                settings: &EffectSettings,
                context: &mut Context,
                left: &mut [f32],
                right: &mut [f32],
            ) {
                $(
                    let on = settings.on && settings.$id.on;
                    let switches = [on, settings.tails];
                    self.$id.process_with_tail(switches, &settings.$id, context, [left, right]);
                    context.has_offset |= on && <$effect>::ADDS_OFFSET;
                )+
            }

            /// How long the chain may sound after its input has ended.
            pub fn tail_seconds(&self, settings: &EffectSettings, tempo_bpm: f32) -> f32 {
                let (context, mut seconds) = (&mut Context { tempo_bpm, ..Context::default() }, 0.0);
                $(
                    let on = settings.on && settings.$id.on;
                    seconds += self.$id.tail_seconds([on, settings.tails], &settings.$id, context);
                    context.has_offset |= on && <$effect>::ADDS_OFFSET;
                )+
                seconds
            }
        }
    };
}

pub(super) use chain;
