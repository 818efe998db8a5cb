//! The singers of one note: who they are, how they move around it, and how late they are.

use super::build::Build;
use super::choir::MOST_SINGERS;
use super::chorister::{CHOIR, Chorister, Deviation, MOST_LATENESS_SECONDS, SOLOISTS, Straying};
use super::context::HopContext;
use super::flutter::Flutter;
use super::singer::{ChoristerOffsets, Cue, Singer, Sound};
use super::timbre::Timbre;
use super::tracts::{Tracts, TrebleKey};
use crate::analysis::model::Grid;
use crate::dsp::{Ramp, Ring, TICK, approach, one_pole_step};
use crate::engines::Buses;
use crate::music::{VoiceType, Vowel, hz_to_key};
use crate::voices::PARTS;

/// How quickly a section turns into other people, or goes from the words to a vowel.
const ROLE_SECONDS: f32 = 0.02;
/// A vowel has faded at this share of its level.
const FADED_SHARE: f32 = 0.01;
/// How long a sounding note takes to cross from one part to another.
const CHANGE_PART_SECONDS: f32 = 0.008;
/// A singer's lateness changes by at most this share of the time that passes.
const MOST_TIMING_SLOPE: f32 = 0.05;
/// The treble's formants come in two sizes, this far to either side, to spare a filter for each singer.
const DESK_SEMITONES: [f32; 2] = [-0.6, 0.6];
/// The choristers whose lateness is typical of each.
const DESK_LEADERS: [usize; 2] = [4, 5];
/// A part's own vibrato is at least this share of the depth that it would have taken from the lead.
const ANSWERING_VIBRATO: f32 = 0.7;
/// Singers who tune a chord purely sing straight and listen hard: this share of their straying is left.
const JUST_STRAYING: f32 = 0.08;

/// Who sings a part, and what.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Role {
    pub voice: VoiceType,
    pub vowel: Vowel,
}

/// A note as it stands at the end of a tick.
#[derive(Clone, Copy, Default)]
pub struct SungNote {
    /// New for each note that starts from silence.
    pub serial: u32,
    pub part: usize,
    pub role: Role,
    /// The pitch, and how much of it is the lead's movement.
    pub hz: f32,
    pub carried_semitones: f32,
    /// The depth of the vibrato that is carried.
    pub lead_vibrato_semitones: f32,
    /// Whether it is in a chord that is tuned to pure ratios.
    pub is_just: bool,
    /// Left and right.
    pub gains: [f32; 2],
    pub lateness_seconds: f32,
    pub formant_semitones: f32,
}

/// One note's singers. Those with even numbers are the first *desk*, and the larger people.
pub struct Section {
    grid: Grid,
    role_step: f32,
    /// The last note that it was given, and the ticks since then.
    note: SungNote,
    rest_ticks: usize,
    /// The tick of the hop at which each desk works.
    turns: [usize; 2],
    /// Sections that sound together differ in this.
    pub rank: usize,
    cues: Ring<Cue>,
    part_shares: [Ramp; PARTS],
    /// The type that it takes when that is left to the note.
    natural_type: VoiceType,
    build: Build,
    sound: Sound,
    /// The part as one person, and the people of the choir. Each has no state until it is needed.
    soloist: Option<Chorister>,
    choristers: [Option<Chorister>; MOST_SINGERS],
    flutter: Flutter,
    offsets: [ChoristerOffsets; MOST_SINGERS],
    singers: [Singer; MOST_SINGERS],
    /// How many of them may be heard.
    size: usize,
}

impl Section {
    pub fn new(grid: Grid) -> Self {
        Self {
            grid,
            role_step: one_pole_step(ROLE_SECONDS, grid.hop_seconds().recip()),
            note: SungNote::default(),
            rest_ticks: 0,
            turns: [0; _],
            rank: 0,
            cues: Ring::new((MOST_LATENESS_SECONDS / grid.tick_seconds()) as usize + 2),
            part_shares: Default::default(),
            natural_type: VoiceType::Auto,
            build: Build::OWN,
            sound: Sound::WORDS,
            soloist: None,
            choristers: [None; _],
            flutter: Flutter::new(0),
            offsets: [ChoristerOffsets::NONE; _],
            singers: std::array::from_fn(|_| Singer::new(grid)),
            size: 0,
        }
    }

    /// Falls silent.
    pub fn reset(&mut self) {
        self.singers[..std::mem::take(&mut self.size)].iter_mut().for_each(Singer::reset);
    }

    pub fn serial(&self) -> u32 {
        self.note.serial
    }

    pub fn part(&self) -> usize {
        self.note.part
    }

    /// The tick of the hop at which its work begins.
    pub fn turn(&self) -> usize {
        self.turns[0]
    }

    /// Whether its note is over, and the last singer has finished it.
    pub fn has_ended(&self) -> bool {
        self.size == 0
    }

    /// Takes up a new note. A singer who has not finished the last one goes straight on to it.
    pub fn start(&mut self, note: &SungNote, turn: usize, context: &HopContext) {
        if self.has_ended() {
            let ticks = self.grid.hop_ticks();
            self.turns = [turn, if turn == 0 { 0 } else { (turn + ticks / 2) % ticks }];
            self.part_shares =
                std::array::from_fn(|part| Ramp::steady(f32::from(part == note.part)));
        }
        (self.note, self.natural_type) = (*note, VoiceType::Auto);
        (self.soloist, self.choristers) = (None, [None; _]);
        self.flutter = Flutter::new(note.serial);
        self.cues.reset();
        self.follow_role(1.0, context);
        self.stray(0.0, context);
    }

    /// Does a tick's work, from `offset` on, with its note unless that is over.
    pub fn tick(&mut self, note: Option<&SungNote>, offset: usize, context: &HopContext) {
        self.rest_ticks = if note.is_some() { 0 } else { self.rest_ticks + 1 };
        self.note = *note.unwrap_or(&SungNote { gains: [0.0; 2], ..self.note });
        let hop_tick = context.analysis.hop_tick();
        if offset == 0 && hop_tick == self.turns[0] {
            self.follow_role(self.role_step, context);
            self.stray(self.grid.hop_seconds(), context);
        }
        self.follow_part();
        self.cues.push(self.cue(context));

        let (mut size, places) = (0, self.places(hop_tick, offset));
        for (index, singer) in self.singers[..self.size].iter_mut().enumerate() {
            let offsets = &self.offsets[index];
            let place = places[index % 2];
            let cue = self.cues.at(offsets.late_ticks);
            if singer.tick(cue, offsets, &self.sound, (place, self.rank + index), context) {
                if let Some(chorister) = &mut self.choristers[index] {
                    chorister.attack(&CHOIR[index]);
                }
                if let Some(soloist) = self.soloist.as_mut().filter(|_| index == 0) {
                    soloist.attack(&SOLOISTS[self.note.part]);
                }
            }
            let has_note =
                index < context.shared.choir.size() && self.rest_ticks <= offsets.late_ticks;
            size = if has_note || !singer.is_silent() { index + 1 } else { size };
        }
        self.size = size;
    }

    /// How many samples each desk is into its own hop, `offset` samples into a tick of the model's.
    fn places(&self, hop_tick: usize, offset: usize) -> [usize; 2] {
        self.turns.map(|turn| {
            hop_tick * TICK + offset + usize::from(hop_tick < turn) * self.grid.hop - turn * TICK
        })
    }

    /// The note, less as much of the lead's movement as the part replaces with its own.
    fn cue(&self, context: &HopContext) -> Cue {
        // A pure chord stays pure while all its notes move together.
        let independence = f32::from(!self.note.is_just) * context.shared.controls.independence;
        let dropped = independence.max(self.sound.vowel_share) * self.note.carried_semitones;
        Cue { hz: self.note.hz, semitones: -dropped, gains: self.note.gains }
    }

    fn follow_part(&mut self) {
        if self.part_shares[self.note.part].target() != 1.0 {
            let samples = (CHANGE_PART_SECONDS * self.grid.sample_rate) as usize;
            for (part, share) in self.part_shares.iter_mut().enumerate() {
                share.head_for(f32::from(part == self.note.part), samples);
            }
        }
    }

    /// Goes a share `step` of the way to the people and the vowel that its role asks for.
    fn follow_role(&mut self, step: f32, context: &HopContext) {
        let SungNote { role, hz, carried_semitones, formant_semitones, .. } = self.note;
        let has_words = role.vowel == Vowel::Words;
        // A sustained vowel owes nothing to the lead, so it has no voice of the lead's own.
        let is_natural =
            role.voice == VoiceType::Auto || (role.voice == VoiceType::Own && !has_words);
        if is_natural {
            self.natural_type = self.natural_type.for_key(hz_to_key(hz, 440.0) - carried_semitones);
        }
        let voice = if is_natural { self.natural_type } else { role.voice };
        self.build.approach(voice, step);
        let (shared, sound) = (context.shared, &mut self.sound);
        sound.vowel_share = approach(sound.vowel_share, f32::from(!has_words), step);
        // The last vowel is kept while its level fades, since the lead may have no word to take its place.
        let fading = sound.vowel.filter(|_| sound.vowel_share > FADED_SHARE);
        sound.vowel = shared.vowels.place_of(role.vowel, voice).or(fading);
        sound.timbre = if sound.vowel.is_none() {
            self.build.timbre(context.analysis.model().traits())
        } else {
            Timbre::SUSTAINED
        };
        sound.timbre.formant_semitones = shared.controls.formant_semitones + formant_semitones;
    }

    /// Lets `seconds` pass for the part as one person, and for each of its choir.
    fn stray(&mut self, seconds: f32, context: &HopContext) {
        let (shared, note) = (context.shared, self.note);
        let seed =
            |index: usize| note.serial.wrapping_mul(MOST_SINGERS as u32).wrapping_add(index as u32);
        let independence = shared.controls.independence;
        let looseness = if note.is_just { JUST_STRAYING } else { 1.0 };
        let own_life = independence.max(self.sound.vowel_share);
        let mut part = Deviation::NONE;
        if own_life > 0.0 {
            let person = &SOLOISTS[note.part];
            let soloist = self.soloist.get_or_insert_with(|| Chorister::new(person, !seed(0)));
            let answer =
                ANSWERING_VIBRATO * note.lead_vibrato_semitones * (1.0 - self.sound.vowel_share);
            let straying = Straying {
                pitch: own_life * looseness,
                scoop: own_life,
                level: own_life,
                // A choir is late enough by itself.
                timing: independence * (1.0 - shared.choir.character()),
                least_vibrato_semitones: answer,
            };
            part = soloist.advance(person, seconds, straying);
        }

        let [jitter, shimmer, mouth] = self.flutter.advance(seconds, self.sound.vowel_share);
        let choir = &shared.choir;
        self.size = self.size.max(choir.size());
        let (mut power, ticks_per_second) = (0.0, self.grid.sample_rate / TICK as f32);
        for (index, offsets) in self.offsets[..self.size].iter_mut().enumerate() {
            let (person, is_new) =
                (&CHOIR[index], self.singers[index].is_silent() && seconds == 0.0);
            let is_new = is_new || (index > 0 && self.choristers[index].is_none());
            let mut own = Deviation::NONE;
            if choir.character() > 0.0 {
                let chorister = self.choristers[index]
                    .get_or_insert_with(|| Chorister::new(person, seed(index)));
                own = chorister.advance(person, seconds, Straying::evenly(choir.scatter()));
            }
            let (gain, late) = (choir.presence(index) * own.gain, offsets.lateness_seconds);
            let goal = note.lateness_seconds + part.lateness_seconds + own.lateness_seconds;
            let most_change = MOST_TIMING_SLOPE * seconds;
            let late =
                if is_new { goal } else { goal.clamp(late - most_change, late + most_change) };
            power += gain * gain;
            *offsets = ChoristerOffsets {
                semitones: part.semitones + own.semitones + looseness * jitter,
                gains: choir.pan(index).map(|pan| gain * pan),
                lateness_seconds: late,
                late_ticks: (late * ticks_per_second + 0.5) as u32 as usize,
                formant_semitones: choir.character() * person.formant_semitones + mouth,
                breath: 1.0 + choir.character() * (person.breath - 1.0),
            };
        }
        // Their powers add up to that of the note.
        let scale = (1.0 + shimmer) * part.gain / f32::sqrt(power);
        for offsets in &mut self.offsets[..self.size] {
            offsets.gains = offsets.gains.map(|gain| gain * scale);
        }
    }

    /// Whether this tick is the turn of a `desk` that has singers.
    pub fn is_due(&self, desk: usize, context: &HopContext) -> bool {
        desk < self.size && self.turns[desk] == context.analysis.hop_tick()
    }

    pub fn treble_key(&self, desk: usize, context: &HopContext) -> TrebleKey {
        let semitones = context.shared.choir.character() * DESK_SEMITONES[desk];
        let (timbre, vowel) = (self.sound.timbre.moved_by(semitones), self.sound.vowel);
        TrebleKey { timbre, vowel, late_hops: self.tract_hops(desk, context) }
    }

    /// About how late a `desk` is. That is the same in every section, so that they can share its tract.
    fn tract_hops(&self, desk: usize, context: &HopContext) -> usize {
        let choir = &context.shared.choir;
        if choir.character() == 0.0 {
            return 0;
        }
        let usual = CHOIR[DESK_LEADERS[desk]].usual_lateness_seconds();
        (choir.character().min(choir.scatter()) * usual / self.grid.hop_seconds()) as usize
    }

    /// Puts a hop of a `desk`'s treble into the tract that is being filled.
    pub fn sing_treble(&mut self, desk: usize, context: &HopContext, tracts: &mut Tracts) {
        let tract_hops = self.tract_hops(desk, context);
        for index in (desk..self.size).step_by(2) {
            let (offsets, rank) = (&self.offsets[index], self.rank + index);
            let cue = self.cues.at(offsets.late_ticks);
            self.singers[index].sing_treble(
                cue,
                offsets,
                &self.sound,
                (rank, tract_hops),
                context,
                tracts,
            );
        }
    }

    /// Adds the pure tone of a chunk that starts `offset` samples into a tick of the hop.
    pub fn render(&mut self, offset: usize, hop_tick: usize, buses: &mut Buses) {
        let (places, singers) = (self.places(hop_tick, offset), &mut self.singers[..self.size]);
        if singers.iter().any(Singer::has_tone) {
            buses.add_shared(self.note.part, &self.part_shares, |[left, right]| {
                for (index, singer) in singers.iter_mut().enumerate() {
                    singer.play(places[index % 2], left, right);
                }
            });
        }
        self.part_shares.iter_mut().for_each(|share| share.advance(buses.chunk_len()));
    }
}
