//! A Standard MIDI File as one performance, timed in seconds.

mod overlaps;
mod ports;
#[cfg(test)]
mod tests;
mod tracks;

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::files::{self, cannot_read};
use crate::instance::midi;
use crate::midi::{Event, Transport};
use crate::recording::Recording;
use tracks::{Division, Message, Track, Tracks};

/// The longest file that is read or written.
const MOST_HOURS: f64 = 24.0;
/// About a million events: hours of playing with a bend for every note.
const MOST_KILOBYTES: u64 = 4096;
/// The tempo of a file that gives none: 120 beats a minute.
const USUAL_BEAT_SECONDS: f64 = 0.5;
/// The least time for which a note that is never released sounds.
const HANGING_NOTE_SECONDS: f64 = 1.0;
/// The channel that General MIDI keeps for drums, counted from one.
const DRUM_CHANNEL: u8 = 10;
const ALL_SOUND_OFF: u8 = 120;
const ALL_NOTES_OFF: u8 = 123;

/// Which tracks and channels of a file to play.
#[derive(Default)]
pub struct Selection {
    /// Both are counted from one. With none, all are played.
    pub tracks: Vec<usize>,
    pub channels: Vec<u8>,
}

/// Something that happens in a performance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cue {
    Event(Event),
    Tempo { bpm: f32 },
}

/// What a file plays.
#[derive(Debug, Default)]
pub struct Performance {
    /// In order, each with its time in seconds.
    pub cues: Vec<(f64, Cue)>,
    pub seconds: f64,
    pub warnings: Vec<String>,
}

impl Performance {
    pub fn read(path: &Path, selection: &Selection) -> Result<Self> {
        let read = || Self::parse(&files::read_at_most(path, MOST_KILOBYTES)?, selection);
        let mut performance = read().with_context(|| cannot_read(path))?;
        for warning in &mut performance.warnings {
            *warning = format!("{}: {warning}", path.display());
        }
        Ok(performance)
    }

    /// Its events as a note recording.
    pub fn to_recording(&self) -> Result<Recording> {
        let events = self.cues.iter().filter_map(|&(seconds, cue)| match cue {
            Cue::Event(event) => Some((seconds, event)),
            Cue::Tempo { .. } => None,
        });
        Ok(Recording::from_events(events, Transport::default().tempo_bpm)?)
    }

    /// The quarter notes that have gone by after so many `seconds`.
    pub fn quarters_at(&self) -> impl Fn(f64) -> f64 {
        // When each tempo begins, in seconds and in quarter notes, and its quarter notes a second.
        let mut tempos = vec![(0.0, 0.0, USUAL_BEAT_SECONDS.recip())];
        let count = |(since, quarters, speed): (f64, f64, f64), seconds: f64| {
            quarters + (seconds - since) * speed
        };
        for &(seconds, cue) in &self.cues {
            if let Cue::Tempo { bpm } = cue {
                tempos.push((
                    seconds,
                    count(tempos[tempos.len() - 1], seconds),
                    f64::from(bpm) / 60.0,
                ));
            }
        }
        move |seconds| {
            count(tempos[tempos.partition_point(|it| it.0 <= seconds).max(1) - 1], seconds)
        }
    }

    fn parse(file: &[u8], selection: &Selection) -> Result<Self> {
        let Tracks { division, are_in_sequence, mut tracks, mut warnings } = Tracks::parse(file)?;
        selection.apply(&mut tracks, are_in_sequence)?;
        warnings.extend(ports::keep_apart(&mut tracks));
        let mut performance = Self { warnings, ..Self::default() };
        let together = if are_in_sequence { 1 } else { tracks.len().max(1) };
        tracks.chunks(together).for_each(|tracks| performance.append(tracks, division));
        performance.cues = overlaps::untangle(performance.cues);
        performance.check_notes(selection);
        check_length(performance.seconds)?;
        Ok(performance)
    }

    /// Plays tracks together, after all that is there already.
    fn append(&mut self, tracks: &[Track], division: Division) {
        let mut messages: Vec<_> = tracks.iter().flat_map(|track| &track.messages).collect();
        messages.sort_by_key(|(tick, _)| *tick);
        // Times count from the last change of tempo, so that rounding does not add up.
        let (mut anchor, mut beat_seconds) = ((0, self.seconds), USUAL_BEAT_SECONDS);
        let time = |tick: u64, (anchor_tick, anchor_seconds): (u64, f64), beat_seconds: f64| {
            let ticks = tick.saturating_sub(anchor_tick) as f64;
            match division {
                Division::TicksPerBeat(each) => anchor_seconds + ticks * beat_seconds / each,
                Division::TicksPerSecond(each) => anchor_seconds + ticks / each,
            }
        };
        let tempo = |beat_seconds: f64| Cue::Tempo { bpm: (60.0 / beat_seconds) as f32 };
        self.cues.push((self.seconds, tempo(beat_seconds)));
        let end_tick = tracks.iter().map(|track| track.end_tick).max().unwrap_or(0);
        for &(tick, message) in messages.into_iter().take_while(|(tick, _)| *tick <= end_tick) {
            let seconds = time(tick, anchor, beat_seconds);
            let cue = match message {
                Message::Channel { bytes, .. } => match midi::decode(bytes) {
                    Some(event) => Cue::Event(event),
                    None => continue,
                },
                Message::Exclusive { event, .. } => Cue::Event(event),
                Message::Tempo { beat_seconds: new } => {
                    (anchor, beat_seconds) = ((tick, seconds), new);
                    tempo(new)
                }
            };
            self.cues.push((seconds, cue));
        }
        self.seconds = time(end_tick, anchor, beat_seconds);
    }

    /// Warns of no notes, of drums among them, and of notes that are never released.
    fn check_notes(&mut self, selection: &Selection) {
        let (mut held, mut channels, mut last_start) = (BTreeSet::new(), BTreeSet::new(), 0.0);
        for &(seconds, cue) in &self.cues {
            match cue {
                Cue::Event(Event::NoteOn { channel, key, .. }) => {
                    held.insert((channel, key));
                    channels.insert(channel + 1);
                    last_start = seconds;
                }
                Cue::Event(Event::NoteOff { channel: Some(channel), key: Some(key) }) => {
                    held.remove(&(channel, key));
                }
                Cue::Event(Event::Controller {
                    channel,
                    number: ALL_SOUND_OFF | ALL_NOTES_OFF,
                    ..
                }) => held.retain(|note| note.0 != channel),
                _ => {}
            }
        }
        if channels.is_empty() {
            let is_whole = selection.tracks.is_empty() && selection.channels.is_empty();
            let part = if is_whole { "it" } else { "the chosen part" };
            self.warnings.push(format!("{part} holds no notes"));
        }
        if channels.len() > 1 && channels.contains(&DRUM_CHANNEL) && selection.channels.is_empty() {
            self.warnings.push(format!(
                "channel {DRUM_CHANNEL}, usually drums, is played as notes; \
                 --midi-channel can leave it out"
            ));
        }
        if !held.is_empty() {
            self.seconds = self.seconds.max(last_start + HANGING_NOTE_SECONDS);
            self.warnings.push(format!("notes never released, held to the end: {}", held.len()));
        }
    }
}

/// Refuses a file of any kind that lasts too long.
pub fn check_length(seconds: f64) -> Result<()> {
    let hours = seconds / 3600.0;
    ensure!(hours <= MOST_HOURS, "it lasts {hours:.1} hours, over the limit of {MOST_HOURS} hours");
    Ok(())
}

impl Selection {
    /// Empties the tracks of all that is not chosen. Tempos and tunings stay where the tracks share them.
    fn apply(&self, tracks: &mut [Track], are_in_sequence: bool) -> Result<()> {
        if let Some(missing) = self.tracks.iter().find(|n| !(1..=tracks.len()).contains(n)) {
            let list: Vec<_> = (1..).zip(&*tracks).map(describe).collect();
            bail!("there is no track {missing}; there are: {}", list.join(", "));
        }
        for (number, track) in (1..).zip(tracks) {
            let is_chosen = self.tracks.is_empty() || self.tracks.contains(&number);
            track.messages.retain(|(_, message)| match message {
                Message::Tempo { .. } | Message::Exclusive { .. } => is_chosen || !are_in_sequence,
                Message::Channel { bytes: [status, ..], .. } => {
                    is_chosen
                        && (self.channels.is_empty()
                            || self.channels.contains(&((status & 0x0F) + 1)))
                }
            });
            if !is_chosen {
                track.end_tick = 0;
            }
        }
        Ok(())
    }
}

fn describe((number, track): (usize, &Track)) -> String {
    let is_note = |(_, message): &&_| {
        matches!(message, Message::Channel { bytes: [0x90..0xA0, _, 1..=127], .. })
    };
    let notes = track.messages.iter().filter(is_note).count();
    format!("{} ({notes} notes)", format!("{number} {}", track.name).trim())
}
