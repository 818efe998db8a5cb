//! The song's page: capturing, arranging and editing with the mouse.

use std::sync::Arc;

use egui::{Event as UiEvent, Key, Modifiers, Pos2};

use super::rig::Rig;
use crate::song::tests::{THIRDS, during, keys_of, long_song, middle_of, sample_at, song, take};
use crate::song::{LEAD, Ms, Song};
use crate::test_signals::{RATE, amplitude_at, key_hz, peak};
use crate::{Event, Transport};

impl Rig {
    pub fn song(&self) -> Arc<Song> {
        self.harness.state().0.link.song.song()
    }

    /// Plays a sound from a place on the timeline, and stops.
    pub fn play_from(&mut self, start: Ms, sound: &[f32]) -> Vec<f32> {
        let position_seconds = Some(f64::from(start) / 1e3);
        self.processor.set_transport(Transport { position_seconds, ..Transport::default() });
        let output = self.play(sound, &[]);
        self.processor.set_transport(Transport::default());
        self.rest(0.15);
        output
    }

    /// Presses Done, and waits for the analysis.
    pub fn end_capture(&mut self) {
        self.click("End the capture");
        while self.harness.state().0.link.song.before_capture().is_some() {
            std::thread::yield_now();
            self.harness.step();
        }
        self.harness.run_steps(2);
    }

    pub fn place(&self, time: Ms, key: u8) -> Pos2 {
        self.harness.state().0.window.as_ref().unwrap().song.place_of(time, key)
    }

    /// A time in the lane that has this name.
    pub fn place_in(&mut self, lane: &str, time: Ms) -> Pos2 {
        egui::pos2(self.place(time, 60).x, self.point_at(lane).y)
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.drag_between(at, at);
    }

    pub fn drag_between(&mut self, from: Pos2, to: Pos2) {
        // Two clicks that come soon after one another are a double one.
        self.harness.run_steps(8);
        self.send(UiEvent::PointerMoved(from));
        self.button(from, true);
        [from.lerp(to, 0.5), to].into_iter().for_each(|at| self.send(UiEvent::PointerMoved(at)));
        self.button(to, false);
        self.harness.run_steps(2);
    }

    pub fn split_section(&mut self, time: Ms) {
        let at = self.place_in("Sections", time);
        self.click_at(at);
        [true, false].into_iter().for_each(|pressed| self.button(at, pressed));
        self.harness.run_steps(2);
    }

    /// Drags what lies on one key in the middle of a note of the lead to another key.
    pub fn drag_note(&mut self, note: usize, from: u8, to: u8) {
        self.drag_between(self.place(middle_of(note), from), self.place(middle_of(note), to));
    }

    fn enter(&mut self, text: &str) {
        self.send(UiEvent::Text(text.into()));
        self.harness.key_press(Key::Enter);
        self.harness.run_steps(3);
    }
}

fn showing(song: Song) -> Rig {
    let mut rig = Rig::new(&[("humanize", "0"), ("mix", "100")]);
    rig.harness.state().0.link.song.replace(Arc::new(song));
    rig.click("Job: Song");
    rig
}

#[test]
fn a_take_is_captured_arranged_in_three_ways_and_mended() {
    let mut rig = Rig::new(&[]);
    rig.click_each(&["Job: Song", "Capture"]);
    assert!(rig.says("Play the song in your DAW"));
    rig.play_from(0, take());
    rig.end_capture();
    assert_eq!(keys_of(&rig.song(), 0), THIRDS);

    rig.split_section(2_600);
    rig.split_section(5_200);
    rig.click_each(&["Arrangement", "Open"]);
    let first = rig.place_in("Sections", 1_000);
    rig.click_at(first);
    rig.click_each(&["Arrangement", "No harmony"]);
    rig.drag_note(5, 72, 74);
    rig.click("Repair");
    rig.click_at(rig.place(middle_of(2), 64));

    let song = rig.song();
    assert_eq!(keys_of(&song, 0), [0, 0, 0, 0, 71, 74, 74, 76, 71, 69, 67, 64]);
    assert_eq!(keys_of(&song, 2), [0, 0, 0, 0, 0, 0, 0, 0, 55, 53, 52, 48]);
    assert!(song.lead()[2].value.is_tuned);
    let sound = rig.play_from(0, take());
    let level = |note, key: u8| amplitude_at(during(note, &sound), key_hz(key), RATE);
    assert!(level(5, 74) > 5.0 * level(5, 72) && level(8, 55) > 20.0 * level(0, 48));

    (0..7).for_each(|_| rig.click("Undo"));
    assert!(rig.song().is_empty());
    (0..7).for_each(|_| rig.click("Redo"));
    assert_eq!(rig.song(), song);
}

#[test]
fn a_capture_goes_on_behind_a_closed_window_and_can_be_called_off() {
    let mut rig = Rig::new(&[]);
    rig.click_each(&["Job: Song", "Capture"]);
    rig.close();
    rig.play_from(0, take());
    rig.open();
    rig.end_capture();
    assert_eq!(keys_of(&rig.song(), 0), THIRDS);
    let before = rig.song();
    rig.click("Capture");
    rig.play_from(1_000, &take()[..sample_at(2_000)]);
    while !rig.says("Cancel") {
        rig.harness.step();
    }
    rig.click("Cancel");
    assert_eq!(rig.song(), before);
}

#[test]
fn many_notes_go_by_scale_steps_and_with_shift_by_semitones() {
    let mut rig = showing(song());
    rig.drag_between(rig.place(2_700, 77), rig.place(4_100, 73));
    rig.drag_between(rig.place(middle_of(6) + 600, 77), rig.place(middle_of(6), 74));
    rig.drag_note(6, 74, 76);
    assert_eq!(keys_of(&rig.song(), 0)[4..8], [71, 72, 76, 77]);
    rig.harness.event(UiEvent::ModifiersChanged(Modifiers::SHIFT));
    rig.drag_note(6, 76, 75);
    assert_eq!(keys_of(&rig.song(), 0)[4..8], [71, 72, 75, 76]);
}

#[test]
fn a_dragged_note_is_heard_with_the_song_stopped_and_then_ends() {
    let mut rig = showing(song());
    let [from, to] = [64, 67].map(|key| rig.place(middle_of(0), key));
    rig.send(UiEvent::PointerMoved(from));
    rig.button(from, true);
    rig.send(UiEvent::PointerMoved(to));
    let sound = rig.rest(1.5);
    assert!(
        amplitude_at(&sound[4_800..9_600], key_hz(67_u8), RATE) > 0.01
            && peak(&sound[48_000..]) < 1e-4
    );
}

#[test]
fn notes_are_stretched_split_joined_drawn_deleted_and_reset() {
    let (mut rig, spans) = (showing(song()), |rig: &Rig| {
        Vec::from_iter(rig.song().lines[0].notes.iter().map(|it| it.span))
    });
    let whole = spans(&rig);
    rig.drag_between(rig.place(whole[3].end - 15, 69), rig.place(whole[3].end + 185, 69));
    assert!((spans(&rig)[3].end - whole[3].end - 200).abs() < 10);
    rig.click("Split");
    rig.click_at(rig.place(middle_of(0), 64));
    assert_eq!(spans(&rig).len(), 13);
    rig.click("Join");
    assert_eq!(spans(&rig)[..3], whole[..3]);
    rig.click_each(&["Delete", "Draw", "Line: Part 3"]);
    rig.click_at(rig.place(middle_of(1), 59));
    let song = rig.song();
    assert_eq!((&keys_of(&song, 0)[..2], &keys_of(&song, 2)[..3]), (&[0, 65][..], &[0, 59, 0][..]));
    assert_eq!(song.lines[2].notes[0].span, song.lead()[1].span);

    rig.click("Move");
    rig.click_at(rig.place(2_600, 70));
    let section = rig.place_in("Sections", 1_000);
    rig.click_at(section);
    rig.click("Reset");
    assert_eq!(rig.song().lines, self::song().lines);
}

#[test]
fn a_sections_arrangement_is_copied_to_another_and_its_boundary_is_dragged() {
    let mut rig = showing(song());
    rig.split_section(2_600);
    rig.split_section(5_200);
    rig.click_each(&["Part 2 sings", "Ooh", "Copy the section's arrangement"]);
    let first = rig.place_in("Sections", 1_000);
    rig.click_at(first);
    rig.click("Paste the arrangement");
    let sings = |rig: &Rig| [0, 4, 8].map(|note| keys_of(&rig.song(), 1)[note] > 0);
    assert_eq!(sings(&rig), [true, false, true]);
    let [from, to] =
        [rig.song().sections[1].span.start, 3_500].map(|time| rig.place_in("Sections", time));
    rig.drag_between(from, to);
    assert_eq!(sings(&rig), [true; 3]);
}

#[test]
fn a_chord_is_entered_by_name_and_a_wrong_name_changes_nothing() {
    let mut rig = showing(song());
    let at = rig.place_in("Chords", middle_of(1));
    rig.click_at(at);
    rig.enter("D7");
    assert_eq!(keys_of(&rig.song(), 0)[1], 66);
    rig.click_at(at);
    rig.enter("Dx");
    assert!(
        rig.says("The chord was not changed")
            && rig.song().chords[0].value.chord.to_string() == "D7"
    );
}

#[test]
fn a_moved_take_is_reported_and_the_song_is_shifted_after_it() {
    let mut rig = showing(song());
    rig.play_from(1_300, take());
    assert!(rig.says("The take is 1.30 s later"));
    rig.click("Shift the song");
    assert!((rig.song().lead()[0].span.start - song().lead()[0].span.start - 1_300).abs() <= 5);
    rig.play_from(1_300, take());
    assert!(!rig.says("sung live"));
}

#[test]
fn presets_leave_the_song_alone() {
    let mut rig = showing(song());
    rig.click_each(&["Next preset", "Side B", "Next preset", "Side A"]);
    assert_eq!((&*rig.song(), rig.text("song")), (&song(), "on".into()));
}

#[test]
fn a_song_is_saved_and_opened_and_its_parts_go_out_and_in_as_midi() {
    let mut rig = showing(song());
    rig.click_each(&["File", "Save as a new file", "Dismiss", "File", "Export MIDI", "Dismiss"]);
    let folder = rig.home.path().join("music");
    std::fs::write(folder.join("wrong.toml"), "version = 1\n[[lead]]\nstart = true\n").unwrap();
    rig.drag_note(0, 64, 67);
    let edited = rig.song();
    rig.click_each(&["File", "Open a song", "wrong.toml"]);
    assert!(rig.says("wrong.toml, line 3") && rig.song() == edited);
    rig.click("Descant song 1.toml");
    assert_eq!(*rig.song(), song());

    rig.click_each(&["Undo", "File", "Import MIDI", "Descant parts 1.mid"]);
    for (note, before) in rig.song().lines[0].notes.iter().zip(song().lines[0].notes.iter()) {
        assert!(
            note.value.key == before.value.key && (note.span.start - before.span.start).abs() <= 1
        );
    }
    assert_eq!(keys_of(&rig.song(), 0), THIRDS);
}

#[test]
fn the_note_recording_is_edited_in_the_same_roll() {
    let mut rig = Rig::new(&[]);
    rig.click("Record");
    rig.hold(&[60]);
    rig.rest(1.0);
    rig.processor.handle(Event::NoteOff { channel: None, key: None });
    rig.rest(0.25);
    rig.click("Stop");
    rig.rest(0.25);
    rig.click("Edit the recording");
    let notes = |rig: &Rig| rig.harness.state().0.link.tape.read().notes(Default::default());
    let mut expected = notes(&rig);
    rig.drag_between(rig.place(500, 60), rig.place(500, 64));
    expected[0].note.key = 64;
    assert_eq!(notes(&rig), expected);
    rig.click("Undo");
    assert_eq!(notes(&rig)[0].note.key, 60);
}

#[test]
fn what_is_drawn_of_a_long_song_depends_on_the_window_and_not_on_its_length() {
    let vertices = |minutes, zooms| {
        let mut rig = showing(long_song(minutes));
        (0..zooms).for_each(|_| rig.click("Zoom in"));
        let meshes = rig.harness.ctx.tessellate(rig.harness.output().shapes.clone(), 1.0);
        let count = |it: &egui::ClippedPrimitive| {
            if let egui::epaint::Primitive::Mesh(mesh) = &it.primitive {
                mesh.vertices.len()
            } else {
                0
            }
        };
        assert_eq!(keys_of(&rig.song(), LEAD)[0], 60);
        meshes.iter().map(count).sum::<usize>()
    };
    assert!(vertices(5, 4) < 2 * vertices(1, 1));
}
