//! The page on which devices, channels and the buffer are chosen.

use egui::{Align2, PopupCloseBehavior, Rect};

use super::Frame;
use super::setup::{Backend, Devices, Playing, Request, Reroute, Selection};
use crate::editor::paint::{Paint, cell};
use crate::editor::theme::{INK, RED, Type};

const RATES: [u32; 6] = [44_100, 48_000, 88_200, 96_000, 176_400, 192_000];
const BLOCKS: [u32; 8] = [32, 64, 128, 256, 512, 1024, 2048, 4096];

pub fn show(frame: &mut Frame, heading: Rect, body: Rect) {
    let status = frame.status;
    let (routing, survey, connections) = (&status.routing, &status.survey, &status.connections);
    frame.ui.painter().write_in(
        heading,
        Align2::LEFT_CENTER,
        "Audio and MIDI setup",
        Type::Body,
        INK,
    );
    let (grid, foot) = body.split_top_bottom_at_y(body.bottom() - 60.0);
    let place = |column: usize, row: usize| {
        let cell = cell(grid, 3, 3, 3 * row + column);
        cell.with_max_x(cell.right() - 16.0)
    };
    let halves = |rect: Rect| {
        let (left, right) = rect.split_left_right_at_fraction(0.5);
        [left.with_max_x(left.right() - 4.0), right.with_min_x(right.left() + 4.0)]
    };
    let is_system = status.backend == Backend::System;

    let inputs = device_entries(&survey.inputs, &routing.input, [Selection::Default, NONE]);
    frame.reroute(place(0, 0), "Audio input", inputs, &routing.input, Reroute::Input);
    let channels = || (0..channel_count(&connections.input)).map(|n| (format!("{}", n + 1), n));
    let [left, right] = halves(place(0, 1));
    let now = &routing.microphone_channel;
    frame.reroute(left, "Microphone channel", channels(), now, Reroute::MicrophoneChannel);
    let entries = [("None".into(), None)].into_iter().chain(channels().map(|(t, n)| (t, Some(n))));
    let now = &routing.sidechain_channel;
    frame.reroute(right, "Side-chain channel", entries, now, Reroute::SidechainChannel);

    let outputs = device_entries(&survey.outputs, &routing.output, [Selection::Default]);
    frame.reroute(place(1, 0), "Audio output", outputs, &routing.output, Reroute::Output);
    if is_system {
        let [left, right] = halves(place(1, 2));
        let rates = RATES.map(|rate| (format!("{rate} Hz"), Some(rate)));
        let rates = [("The output's own".into(), None)].into_iter().chain(rates);
        let rates = with(rates, routing.rate, |rate| format!("{} Hz", rate.unwrap_or(0)));
        frame.reroute(left, "Sample rate", rates, &routing.rate, Reroute::Rate);
        let text = |block: u32| format!("{block} samples");
        let blocks = with(BLOCKS.map(|block| (text(block), block)), routing.block_samples, text);
        frame.reroute(right, "Buffer", blocks, &routing.block_samples, Reroute::Block);
    }
    let pair = |left: u16| format!("{} and {}", u32::from(left) + 1, u32::from(left) + 2);
    let pairs = (0..channel_count(&connections.output)).step_by(2).map(|left| (pair(left), left));
    let (pairs, now) = (with(pairs, routing.output_channel, pair), &routing.output_channel);
    frame.reroute(place(1, 1), "Output channels", pairs, now, Reroute::OutputChannel);

    let backends = [Backend::System, Backend::Jack, Backend::Dummy];
    let backends = backends.map(|backend| (backend_title(backend).into(), backend));
    if let Some(backend) = frame.menu(place(0, 2), "Driver", backends.into(), &status.backend) {
        frame.requests.push(Request::Backend(backend));
    }

    frame.midi_inputs(place(2, 0));
    let now = &routing.midi_output;
    let outputs = device_entries(&survey.midi_outputs, now, [NONE]);
    frame.reroute(place(2, 1), "MIDI output", outputs, now, Reroute::MidiOutput);

    let line = |index: usize| cell(foot, 1, 3, index);
    let streams = [("Input", &connections.input), ("Output", &connections.output)];
    let facts = streams.iter().filter_map(|(side, playing)| {
        let Playing { rate, block_samples, .. } = playing.as_ref()?;
        Some(format!("{side}: {rate} Hz, {block_samples} samples at a time."))
    });
    frame.label(line(0), &facts.collect::<Vec<_>>().join("   "));
    for (index, problem) in connections.problems.iter().take(2).enumerate() {
        frame.reading(line(index + 1), "Problem", problem, RED);
    }
}

const NONE: Selection = Selection::NONE;

fn backend_title(backend: Backend) -> &'static str {
    match backend {
        Backend::Jack => "JACK",
        Backend::Dummy => "No sound",
        _ if cfg!(target_os = "macos") => "Core Audio",
        _ if cfg!(target_os = "windows") => "WASAPI",
        _ => "ALSA",
    }
}

fn channel_count(playing: &Option<Playing>) -> u16 {
    playing.as_ref().map_or(2, |playing| playing.channels)
}

/// The entries of a menu, with one for the present value if they lack it.
fn with<T: PartialEq + Copy>(
    entries: impl IntoIterator<Item = (String, T)>,
    present: T,
    text: impl Fn(T) -> String,
) -> Vec<(String, T)> {
    let mut entries = Vec::from_iter(entries);
    if entries.iter().all(|(_, value)| *value != present) {
        entries.push((text(present), present));
    }
    entries
}

/// The devices that are plugged in and then those that are awaited, each with its words in a menu.
fn listed<'a>(devices: &'a Devices, selection: &'a Selection) -> Vec<(String, &'a String)> {
    let awaited = devices.wanted(selection).iter().filter(|name| !devices.names.contains(name));
    let awaited = awaited.map(|name| (format!("{name} (not connected)"), name));
    devices.names.iter().map(|name| (name.clone(), name)).chain(awaited).collect()
}

fn device_entries(
    devices: &Devices,
    present: &Selection,
    first: impl IntoIterator<Item = Selection>,
) -> Vec<(String, Selection)> {
    let text = |selection: &Selection| match (selection, devices.defaults.first()) {
        (Selection::Named(_), _) => "None".into(),
        (Selection::Default, Some(name)) => format!("Default: {name}"),
        (Selection::Default, None) => "Default".into(),
    };
    let named =
        listed(devices, present).into_iter().map(|(text, name)| (text, Selection::one(name)));
    first.into_iter().map(|selection| (text(&selection), selection)).chain(named).collect()
}

impl Frame<'_> {
    fn reroute<T: PartialEq>(
        &mut self,
        rect: Rect,
        name: &str,
        entries: impl IntoIterator<Item = (String, T)>,
        present: &T,
        change: fn(T) -> Reroute,
    ) {
        let chosen = self.menu(rect, name, entries.into_iter().collect(), present);
        self.requests.extend(chosen.map(change).map(Request::Reroute));
    }

    /// A menu in which any number of keyboards and pedals are ticked.
    fn midi_inputs(&mut self, rect: Rect) {
        const EVERY: &str = "Every keyboard";
        let (devices, present) =
            (&self.status.survey.midi_inputs, &self.status.routing.midi_inputs);
        let (entries, wanted) = (listed(devices, present), devices.wanted(present));
        let mut rows = vec![(EVERY, *present == Selection::Default)];
        rows.extend(entries.iter().map(|(text, name)| (&**text, wanted.contains(name))));
        let text = match present {
            Selection::Default => format!("{EVERY} ({} connected)", wanted.len()),
            Selection::Named(names) if names.is_empty() => "None".into(),
            Selection::Named(names) => names.join(", "),
        };
        let stays_open = PopupCloseBehavior::CloseOnClickOutside;
        let Some(row) = self.field(rect, "MIDI inputs", &text, &rows, stays_open) else { return };
        let selection = match row.checked_sub(1).map(|index| entries[index].1) {
            None if *present == Selection::Default => NONE,
            None => Selection::Default,
            Some(name) if wanted.contains(name) => {
                Selection::Named(wanted.iter().filter(|other| *other != name).cloned().collect())
            }
            Some(name) => Selection::Named(wanted.iter().chain([name]).cloned().collect()),
        };
        self.requests.push(Request::Reroute(Reroute::MidiInputs(selection)));
    }
}
