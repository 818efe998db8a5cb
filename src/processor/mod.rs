//! The signal flow: settings, audio and events in; audio, events and a display out.

pub(crate) mod display;
mod faders;
pub(crate) mod intake;
pub(crate) mod link;
mod lookahead;
pub(crate) mod mixer;
mod output;
mod settings;
mod sleep;
pub(crate) mod stems;

pub(crate) use output::{Output, OutputSettings};
pub use settings::Settings;

use crate::analysis::listener::{ListenTo, Listener};
use crate::analysis::voice::VoiceAnalysis;
use crate::dsp::{DcBlocker, TICK, is_silent, on_heap};
use crate::effects::{Context, Effects, InputStage, LeadStrip, SpillCanceller};
use crate::engines::{Buses, EngineInput, EngineKind, Engines};
use crate::hardware::Hardware;
use crate::lead::{Lead, LeadChunk, LeadInput};
use crate::midi::{Command, Event, Metre, Transport};
use crate::notes::Notes;
use display::ProcessorView;
use faders::Faders;
use intake::Intake;
use link::AudioLink;
use lookahead::Lookahead;
use mixer::Mixer;
use sleep::Sleep;
use stems::{STEMS, StemSink, Stems};

/// The live latency. The harmony needs about this long to follow a voice in any case, so less would
/// not bring it sooner; it would only put its vowels further behind the dry voice.
const LATENCY_SECONDS: f32 = 0.005;
/// The most latency with look-ahead: time for a scoop to land, and for half a cycle of vibrato.
const LOOKAHEAD_LATENCY_SECONDS: f64 = 0.1;
/// With look-ahead, the engines are told of the singer this early, since they take as long to follow.
const ENGINE_RESPONSE_SECONDS: f32 = 0.003;

/// All of Descant's sound. Only [`Processor::new`] allocates.
pub struct Processor {
    sample_rate: f32,
    /// The live latency, and what is left of it before the output converter and between the converters.
    latency_samples: usize,
    note_delay_samples: usize,
    engine_latency_samples: usize,
    /// The newest settings, for all before the look-ahead, those that have come through it, and
    /// those in force.
    newest_settings: Settings,
    due_settings: Option<Settings>,
    settings: Settings,
    tempo_bpm: f32,
    /// Samples since the last tick.
    tick_offset: usize,
    sleep: Sleep,
    link: AudioLink,
    intake: Intake,
    spill: SpillCanceller,
    input: InputStage,
    hardware: Hardware,
    dc_blocker: DcBlocker,
    lookahead: Lookahead,
    analysis: Box<VoiceAnalysis>,
    listener: Box<Listener>,
    /// Whether each analysis runs during this tick. One that nothing needs is reset and left asleep.
    analysis_awake: bool,
    listener_awake: bool,
    notes: Box<Notes>,
    lead: Box<Lead>,
    engines: Box<Engines>,
    buses: Buses,
    faders: Faders,
    mixer: Mixer,
    /// Whether the stems are wanted. If not, they are not made.
    has_stems: bool,
    stems: Stems,
    lead_strip: Box<LeadStrip>,
    effects: Effects,
    output: Output,
}

impl Processor {
    /// The sample rates, in Hz, that Descant is made for.
    pub const SAMPLE_RATES: std::ops::RangeInclusive<f32> = 8_000.0..=768_000.0;

    /// A silent processor. A rate outside [`Self::SAMPLE_RATES`] is taken as the nearest inside.
    pub fn new(sample_rate: f32, settings: &Settings) -> Self {
        Self::with_link(sample_rate, settings, link::link(Default::default()).0)
    }

    /// A silent processor that an editor can watch.
    pub(crate) fn with_link(sample_rate: f32, settings: &Settings, link: AudioLink) -> Self {
        let sample_rate =
            sample_rate.max(*Self::SAMPLE_RATES.start()).min(*Self::SAMPLE_RATES.end());
        let latency_samples = (LATENCY_SECONDS * sample_rate).round() as usize;
        let hardware = Hardware::new(sample_rate);
        let converters = [hardware.input_latency_samples(), hardware.output_latency_samples()];
        let note_delay = latency_samples - converters[1];
        let engine_latency = note_delay - converters[0];
        let longest_latency = (LOOKAHEAD_LATENCY_SECONDS * f64::from(sample_rate)) as usize;
        let mut processor = Self {
            sample_rate,
            latency_samples,
            note_delay_samples: note_delay,
            engine_latency_samples: engine_latency,
            newest_settings: *settings,
            due_settings: None,
            settings: *settings,
            tempo_bpm: Transport::default().tempo_bpm,
            tick_offset: 0,
            sleep: Sleep::new(sample_rate),
            intake: Intake::new(sample_rate),
            spill: SpillCanceller::new(sample_rate),
            input: InputStage::new(sample_rate),
            hardware,
            dc_blocker: DcBlocker::new(sample_rate),
            lookahead: Lookahead::new(sample_rate, longest_latency - latency_samples),
            analysis_awake: false,
            listener_awake: false,
            analysis: on_heap(|| VoiceAnalysis::new(sample_rate)),
            listener: on_heap(|| Listener::new(sample_rate)),
            notes: on_heap(|| Notes::new(sample_rate, note_delay, link.tape(), link.song.clone())),
            lead: on_heap(|| Lead::new(sample_rate, latency_samples, converters)),
            engines: on_heap(|| Engines::new(sample_rate, engine_latency)),
            buses: Buses::new(),
            faders: Faders::new(sample_rate),
            mixer: Mixer::new(sample_rate),
            has_stems: false,
            stems: Stems::new(converters[1]),
            lead_strip: on_heap(|| LeadStrip::new(sample_rate)),
            effects: Effects::new(sample_rate),
            output: Output::new(sample_rate),
            link,
        };
        processor.reset();
        processor
    }

    /// Gives up the link to the editor, for the next processor to take.
    pub(crate) fn into_link(self) -> AudioLink {
        self.link
    }

    /// Note-source status, for the editor's and the command line's hints.
    pub(crate) fn notes(&self) -> &Notes {
        &self.notes
    }

    pub(crate) fn mixer(&self) -> &Mixer {
        &self.mixer
    }

    /// The delay of the output. It depends on the sample rate and on `lookahead` alone.
    pub fn latency_samples(&self) -> usize {
        self.latency_samples + self.lookahead.delay_samples(self.settings.lookahead)
    }

    /// How long sound may go on, beyond the latency, once input and keys have ended; `None` if for ever.
    pub fn tail_samples(&self) -> Option<usize> {
        let settings = &self.settings;
        let seconds = self.notes.tail_seconds(&settings.notes)?
            + self
                .engines
                .tail_seconds(&settings.engines)
                .max(self.lead.tail_seconds(settings.lead()))
            + settings.mixer.tail_seconds()
            + self.effects.tail_seconds(&settings.effects, self.tempo_bpm)
            + self.hardware.tail_seconds(&settings.hardware);
        Some((seconds * self.sample_rate).ceil() as usize)
    }

    /// Falls silent and ends every note. The controls jump to their settings, and randomness restarts.
    pub fn reset(&mut self) {
        self.wake_analyses(false, false);
        (self.settings, self.due_settings) = (self.newest_settings, None);
        self.lookahead.reset(self.settings.lookahead);
        self.align_with_lookahead();
        let settings = &self.settings;
        (self.tick_offset, self.sleep) = (0, Sleep::new(self.sample_rate));
        self.intake.reset(&settings.intake, settings.output.bypass);
        self.spill.reset();
        self.input.reset(&settings.input);
        self.hardware.reset(&settings.hardware);
        self.dc_blocker.reset();
        self.notes.reset(&settings.notes);
        self.lead.reset(settings.lead());
        self.engines.reset(&settings.engines);
        self.faders.reset(settings);
        self.mixer.reset(&settings.mixer);
        self.stems.reset();
        self.lead_strip.reset(&settings.effects, settings.output.bypass);
        self.effects.reset(&settings.effects);
        self.output.reset(&settings.output);
    }

    /// Moves the controls, from the next sample of the input on. `lookahead` changes the latency.
    pub fn set_settings(&mut self, settings: &Settings) {
        if *settings == self.newest_settings {
            return;
        }
        self.sleep.stir();
        if settings.lookahead != self.settings.lookahead {
            self.put_in_force(*settings);
            self.lookahead.drop_settings();
            self.align_with_lookahead();
        } else if settings.lookahead {
            self.lookahead.hold(settings);
        } else {
            self.put_in_force(*settings);
        }
        self.newest_settings = *settings;
    }

    /// An engine that is on its way out must not be heard with the next one's notes, mix or effects.
    /// So if any other control has moved, that waits, and the engine fades out at once.
    ///
    /// With `tails`, a lead that moves between the wet and the dry path does so in one crossfade.
    fn put_in_force(&mut self, due: Settings) {
        let Self { settings, engines, .. } = self;
        let gap_is_closed = due.effects.tails && settings.output.mix != due.output.mix;
        if gap_is_closed && engines.hand_over_lead(due.engines.chosen) {
            *settings = due;
        } else if engines.has_outgoing(due.engines.chosen) {
            (settings.engines.chosen, settings.lookahead) = (due.engines.chosen, due.lookahead);
            settings.output.bypass = due.output.bypass;
        } else {
            *settings = due;
        }
        self.due_settings = (*settings != due).then(|| {
            engines.dismiss_all_but(due.engines.chosen);
            due
        });
    }

    /// Tells the notes and the voice analysis how far behind the input the engines are.
    fn align_with_lookahead(&mut self) {
        let delay = self.lookahead.delay_samples(self.settings.lookahead);
        self.notes.set_delay(self.note_delay_samples + delay);
        let behind = (self.engine_latency_samples + delay) as f32 / self.sample_rate;
        self.analysis.set_hindsight(if delay > 0 { behind - ENGINE_RESPONSE_SECONDS } else { 0.0 });
    }

    /// Says where the song is at the next sample.
    pub fn set_transport(&mut self, transport: Transport) {
        if transport.tempo_bpm.is_finite() && transport.tempo_bpm > 0.0 {
            self.tempo_bpm = transport.tempo_bpm;
        }
        self.notes.set_transport(transport);
    }

    /// Says which beat that is, for the bars of a song that is being captured.
    pub(crate) fn set_metre(&mut self, metre: Metre) {
        self.notes.set_metre(metre);
    }

    /// Takes an event at the next sample. To place one inside a block, cut the block there.
    pub fn handle(&mut self, event: Event) {
        let is_filtered = matches!(event, Event::NoteOn { channel, key, velocity }
            if velocity > 0.0 && self.newest_settings.notes.mts_esp && self.link.tuning.filters(channel, key));
        if !is_filtered {
            self.sleep.stir();
            self.notes.handle(event);
        }
    }

    /// Takes a command at the next sample.
    pub(crate) fn command(&mut self, command: Command) {
        self.sleep.stir();
        self.notes.command(command);
    }

    /// Replaces a block of the main input with the output. For mono, pass two copies.
    ///
    /// `midi_out` is given each outgoing event with its offset in the block. A side-chain that is
    /// absent or short counts as silent.
    pub fn process(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        sidechain: Option<[&[f32]; 2]>,
        mut midi_out: impl FnMut(usize, Event),
    ) {
        self.process_block([left, right], sidechain.unwrap_or_default(), &mut midi_out, None);
    }

    /// The same, and hands each chunk of the stems to `stems_out` with its offset in the block.
    pub(crate) fn process_block(
        &mut self,
        [left, right]: [&mut [f32]; 2],
        sidechain: [&[f32]; 2],
        midi_out: &mut dyn FnMut(usize, Event),
        mut stems_out: Option<StemSink>,
    ) {
        if !std::mem::replace(&mut self.has_stems, stems_out.is_some()) && self.has_stems {
            self.stems.reset();
        }
        self.notes.set_tuning(self.link.tuning.table(self.settings.notes.mts_esp));
        while let Some(command) = self.link.next_command() {
            self.command(command);
        }
        let (mut start, block_len) = (0, left.len().min(right.len()));
        while start < block_len {
            if self.tick_offset == 0 {
                self.tick();
            }
            let most = (block_len - start).min(TICK - self.tick_offset);
            let sidechain = sidechain.map(|side| side.get(start..).unwrap_or_default());
            self.wake_for([&left[start..], &right[start..], sidechain[0], sidechain[1]], most);
            let settings @ Settings { notes, mixer, engines, .. } = &self.settings;
            let is_split = self.mixer.configure(mixer, self.tick_offset)
                | self.faders.configure(
                    settings,
                    self.engines.pass_lead(engines),
                    self.tick_offset,
                )
                | self.has_stems;
            let send = &mut |event| midi_out(start, event);
            let len = self.notes.begin_chunk(notes, settings.mutes_midi_out(), most, send);
            self.buses.begin(len, is_split);
            let (left, right) = (&mut left[start..][..len], &mut right[start..][..len]);
            if self.sleep.is_asleep() {
                self.show_silence(len);
            } else {
                self.process_chunk(left, right, sidechain, self.tick_offset);
                self.sleep.hear_output([left, right]);
            }
            if let Some(stems_out) = &mut stems_out {
                let silence = [[&[0.0; TICK][..len]; 2]; STEMS];
                stems_out(
                    start,
                    if self.sleep.is_asleep() { silence } else { self.stems.chunk(len) },
                );
            }
            self.notes.end_chunk(len);
            self.tick_offset = (self.tick_offset + len) % TICK;
            start += len;
        }
    }

    /// Wakes the audio path if the next `len` samples of the `inputs`, the notes or a change need it.
    fn wake_for(&mut self, inputs: [&[f32]; 4], len: usize) {
        if !(self.notes.are_at_rest()
            && inputs.iter().all(|input| is_silent(&input[..len.min(input.len())])))
        {
            self.sleep.hear_sound();
        }
        let Some(slept_samples) = self.sleep.wake() else { return };
        self.faders.reset(&self.settings);
        self.effects.resume(&self.settings.effects, slept_samples);
        self.tick_analyses();
        self.lead.tick(
            self.settings.lead(),
            &self.analysis,
            (self.notes.lead_hz(), self.notes.lead_seconds_left()),
        );
        if self.tick_offset > 0 {
            let [left, right] = &mut [[0.0; TICK]; 2];
            self.buses.begin(self.tick_offset, self.buses.is_split());
            let passed = ..self.tick_offset;
            self.process_chunk(&mut left[passed], &mut right[passed], Default::default(), 0);
        }
    }

    fn wake_analyses(&mut self, analysis: bool, listener: bool) {
        if std::mem::replace(&mut self.analysis_awake, analysis) && !analysis {
            self.analysis.reset();
        }
        if std::mem::replace(&mut self.listener_awake, listener) && !listener {
            self.listener.reset();
        }
    }

    /// The control-rate work between two ticks' worth of samples.
    fn tick(&mut self) {
        if let Some(due) = self.lookahead.tick().or_else(|| self.due_settings.take()) {
            self.put_in_force(due);
        }
        if self.sleep.tick()
            && let Some(tail_samples) = self.tail_samples()
        {
            self.sleep.sleep_after(tail_samples + self.latency_samples());
        }
        let has_frame = !self.sleep.is_asleep() && self.tick_analyses();
        let settings = &self.settings;
        self.notes.tick(&settings.notes, &self.analysis, has_frame.then(|| self.listener.frame()));
        if !self.sleep.is_asleep() {
            self.lead.tick(
                settings.lead(),
                &self.analysis,
                (self.notes.lead_hz(), self.notes.lead_seconds_left()),
            );
        }
    }

    /// Does a tick's work on the sound that has come in, and says whether the listener has a new frame.
    fn tick_analyses(&mut self) -> bool {
        self.spill.tick(self.newest_settings.input.spill_cancel);
        let settings = &self.settings;
        self.wake_analyses(
            // With look-ahead it must have heard the voice before the settings that need it come through.
            settings.lookahead
                || settings.input.voice_focus
                || self.engines.follow_singer(&settings.engines)
                || self.lead.follows_singer(settings.lead())
                || self.notes.needs_singer(&settings.notes),
            self.notes.needs_listener(&settings.notes),
        );
        let settings = &self.settings;
        if self.analysis_awake {
            self.analysis.set_focus(self.newest_settings.input.voice_focus);
            self.analysis.set_modelled(
                self.engines.is_running(EngineKind::Harmonizer, &settings.engines)
                    || self.lead.follows_singer(settings.lead()),
            );
            self.analysis.tick();
        }
        self.listener_awake && self.listener.tick(&settings.listener, settings.notes.reference_hz)
    }

    /// Shows the editor a chunk that is slept through.
    fn show_silence(&mut self, len: usize) {
        if self.link.is_watched() {
            let silence = [&[0.0; TICK][..len]; 2];
            self.link.observe(&ProcessorView {
                sample_rate: self.sample_rate,
                settings: &self.settings,
                input: silence,
                sidechain: silence,
                output: silence,
                analysis: &self.analysis,
                notes: &self.notes,
                engines: &self.engines,
            });
        }
    }

    /// The signal flow, for a chunk that starts `tick_offset` samples into a tick and ends within it.
    fn process_chunk(
        &mut self,
        left: &mut [f32],
        right: &mut [f32],
        sidechain: [&[f32]; 2],
        tick_offset: usize,
    ) {
        let (settings, len) = (&self.settings, left.len());
        let newest = &self.newest_settings;
        let intake::Chunk { input, mono, sidechain_input, sidechain } =
            self.intake.take(&newest.intake, newest.output.bypass, [left, right], sidechain);

        self.spill.process(mono, sidechain, tick_offset);
        let [side, reduction_db] = &mut [[0.0; TICK]; 2];
        let (side, reduction_db) = (&mut side[..len], &mut reduction_db[..len]);
        for (side, (left, right)) in side.iter_mut().zip(input[0].iter().zip(input[1])) {
            *side = 0.5 * (left - right);
        }
        self.input.process(&newest.input, [mono, side, reduction_db]);
        self.hardware.convert_in(&newest.hardware, mono);
        let without_dc = &mut [0.0; TICK][..len];
        without_dc.copy_from_slice(mono);
        self.dc_blocker.process(without_dc);
        if self.analysis_awake {
            self.analysis.push(without_dc);
        }

        let signals = [mono, without_dc, input[0], input[1], side, reduction_db, sidechain];
        let [lead, mono, dry_left, dry_right, side, reduction_db, sidechain] =
            self.lookahead.exchange(settings.lookahead, signals);
        if self.listener_awake {
            self.listener.push(match settings.listener.input {
                ListenTo::Main => mono,
                ListenTo::Sidechain => sidechain,
            });
        }

        let (ungated, mono) = (mono, &mut [0.0; TICK][..len]);
        self.analysis.rest_gate().process(ungated, tick_offset, mono);
        let (analysis, voices) = (&self.analysis, self.notes.voices());
        let reference_hz = settings.notes.reference_hz;
        let engine_input = EngineInput {
            mono,
            lead,
            lead_width: None,
            sidechain,
            analysis,
            voices,
            delayed_parts: settings.mixer.strips.map(|strip| strip.delay_ms > 0.0),
            reference_hz,
            tick_offset,
        };
        let LeadChunk { mono: lead, width: lead_width, dry } = self.lead.process(
            settings.lead(),
            &engine_input,
            LeadInput { dry: [dry_left, dry_right], side, reduction_db },
        );
        self.engines.render(
            &settings.engines,
            &EngineInput { lead, lead_width, ..engine_input },
            &mut self.buses,
        );
        let lead_gain = self.faders.process(&mut self.buses);
        self.mixer.process(&mut self.buses, tick_offset, len);
        let (dry, send) = self.lead_strip.process(
            &settings.effects,
            settings.output.bypass,
            dry,
            (lead, lead_gain),
        );
        let gains = self.output.follow(&settings.output, len);
        if self.has_stems {
            self.stems.take(&self.buses, dry, gains);
        }

        let [wet_left, wet_right] = self.buses.mix_down();
        let context = &mut Context {
            tempo_bpm: self.tempo_bpm,
            lead,
            send,
            is_lead_wet: settings.engines.chosen == EngineKind::Thru,
            is_on_tick: tick_offset == 0,
            ..Context::default()
        };
        self.effects.process(&settings.effects, context, wet_left, wet_right);
        self.hardware.convert_out(&settings.hardware, wet_left, wet_right);
        output::mix(dry, [wet_left, wet_right], gains, [left, right]);
        if let Some(gains) = self.output.limit(&settings.output, [left, right])
            && self.has_stems
        {
            self.stems.limit(&gains);
        }

        if self.link.is_watched() {
            self.link.observe(&ProcessorView {
                sample_rate: self.sample_rate,
                settings,
                input,
                sidechain: sidechain_input,
                output: [left, right],
                analysis,
                notes: &self.notes,
                engines: &self.engines,
            });
        }
    }
}
