//! Tells the terminal what the window shows: what is playing, what has gone and what has come back.

use std::fmt::Display;
use std::io::Write;

use crate::editor::standalone::setup::{Connections, Playing, Status};

/// Prints a line. If there is no terminal, there is nobody to tell.
pub fn say(text: impl Display) {
    writeln!(std::io::stderr(), "{text}").ok();
}

/// The lines that tell how things stand now, to one who knew how they stood before.
pub fn changes(before: &Status, now: &Status) -> Vec<String> {
    let (was, is) = (&before.connections, &now.connections);
    let name = |playing: &Option<Playing>| playing.as_ref().map(|playing| playing.name.clone());
    let route = |it: &Connections| {
        (
            name(&it.input),
            name(&it.output),
            it.output.as_ref().map(|it| it.rate),
            it.midi_inputs.clone(),
        )
    };
    let mut lines = Vec::new();
    if let Some(output) = is.output.as_ref().filter(|_| route(was) != route(is)) {
        let or_none = |names: String| if names.is_empty() { "none".into() } else { names };
        lines.extend([
            format!("Playing through {} at {} Hz. Ctrl-C stops.", now.backend.name(), output.rate),
            format!("  microphone: {}", or_none(name(&is.input).unwrap_or_default())),
            format!("  MIDI keyboard: {}", or_none(is.midi_inputs.join(", "))),
            format!("  output: {}", output.name),
        ]);
    }
    if is.input.is_some()
        && (was.input.is_none() || before.is_microphone_open != now.is_microphone_open)
    {
        lines.push(String::from(if now.is_microphone_open {
            "warning: wear headphones: a microphone near the speakers can feed back loudly"
        } else {
            "The microphone is muted. Put on headphones, then unmute it in the window or use --unmute."
        }));
    }
    let step = |status: &Status| {
        let open = status.set.open.as_ref()?;
        let ((song, step), place) = (open.present()?, open.place);
        Some(format!(
            "Song {} ({}), step {} ({})",
            place.song + 1,
            song.name,
            place.step + 1,
            step.name
        ))
    };
    lines.extend(step(now).filter(|text| Some(text) != step(before).as_ref()));
    let new_problems = is.problems.iter().filter(|problem| !was.problems.contains(problem));
    lines.extend(new_problems.map(|problem| format!("warning: {problem}")));
    lines
}
