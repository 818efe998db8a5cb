//! Begins and ends a capture, and has what was captured analysed on a thread of its own.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::JoinHandle;

use atomic_float::AtomicF32;
use egui::Rect;

use crate::editor::Frame;
use crate::editor::documents::{Document, Revision};
use crate::editor::panels::notice::Notice;
use crate::editor::widgets::button::{Button, Icon};
use crate::song::{SharedSong, Song};

/// An analysis that is under way.
struct Analysis {
    thread: JoinHandle<Arc<Song>>,
    progress: Arc<AtomicF32>,
    /// The song that it builds on, and whether the capture had ended.
    before: Arc<Song>,
    is_last: bool,
}

/// The editor's side of a capture. That goes on while the window is closed.
#[derive(Default)]
pub struct Capture {
    analysis: Option<Analysis>,
    /// How many frames had been written when the last analysis began.
    analysed_frames: u32,
}

impl Capture {
    /// The share of the analysis that is done, while one runs.
    pub fn progress(&self) -> Option<f32> {
        self.analysis.as_ref().map(|analysis| analysis.progress.load(Relaxed))
    }

    pub(super) fn button(&mut self, frame: &mut Frame, rect: Rect) {
        let shared = &frame.link.song;
        if shared.frames.is_armed() {
            let done = Button::new("Done").named("End the capture").icon(Icon::Stop).lit(true);
            if done
                .show(frame.ui, rect)
                .on_hover_text("Ends the capture, so that the song can be heard and edited.")
                .clicked()
            {
                shared.frames.disarm();
                frame.keep_moving();
            }
        } else {
            let is_free = shared.before_capture().is_none() && frame.controls.host.has_timeline();
            let help = "Takes in the lead and the chords wherever you play the song. The rest stays as it is.";
            if Button::new("Capture")
                .icon(Icon::Record)
                .enabled(is_free)
                .show(frame.ui, rect)
                .on_hover_text(help)
                .clicked()
            {
                self.begin(frame);
            }
        }
    }

    pub(super) fn begin(&mut self, frame: &mut Frame) {
        frame.link.song.begin_capture();
        self.analysed_frames = 0;
    }

    /// Ends the capture, and leaves the song as it was before it.
    pub(super) fn cancel(frame: &Frame) {
        if let Some(before) = frame.link.song.before_capture() {
            frame.link.song.close_capture();
            frame.link.song.choose(before);
        }
    }

    /// Analyses what there is whenever the song stops, and once more when the capture has ended.
    pub(super) fn follow(&mut self, frame: &mut Frame) {
        let shared = frame.link.song.clone();
        if self.analysis.as_ref().is_some_and(|analysis| analysis.thread.is_finished()) {
            match self.finish(&shared) {
                Ok(Some(Revision { name, from, to })) => {
                    let lost = match (&from, &to) {
                        (Document::Song(before), Document::Song(song)) => song.lost_edits(before),
                        _ => None,
                    };
                    frame.controls.revise(name, from, to);
                    frame.controls.edit(|settings| settings.notes.song = true);
                    let refusal = shared
                        .frames
                        .refusal()
                        .map(|why| Notice::error(format!("The song is not whole: {why}.")));
                    *frame.notice = refusal
                        .or(lost.map(|what| Notice::news(format!("Undo brings back the {what}."))));
                }
                Ok(None) => {}
                Err(why) => *frame.notice = Some(Notice::error(why)),
            }
            frame.keep_moving();
        }
        let Some(before) = shared.before_capture() else { return };
        frame.keep_moving();
        let (is_last, written) = (!shared.frames.is_armed(), shared.frames.written());
        let has_paused =
            frame.monitor.now.song.seconds.is_none() && written != self.analysed_frames;
        if self.analysis.is_some() || !(is_last || has_paused) {
            return;
        }
        self.analysed_frames = written;
        let (brief, progress) = (frame.controls.settings.brief(), Arc::new(AtomicF32::new(0.0)));
        let told = progress.clone();
        let work = move || shared.with_capture(&brief, &|share| told.store(share, Relaxed));
        match std::thread::Builder::new().name("descant-song".into()).spawn(work) {
            Ok(thread) => self.analysis = Some(Analysis { thread, progress, before, is_last }),
            Err(why) => {
                *frame.notice = Some(Notice::error(format!("The take cannot be analysed: {why}.")))
            }
        }
    }

    /// Waits for the analysis and puts its song in place. If that ends the capture, it gives the whole change.
    pub fn finish(&mut self, shared: &SharedSong) -> Result<Option<Revision>, String> {
        let Some(Analysis { thread, before, is_last, .. }) = self.analysis.take() else {
            return Ok(None);
        };
        let outcome = thread.join().map_err(|_| "of a fault in Descant".to_owned());
        // Meanwhile the capture may have been called off, or another project opened.
        if shared.before_capture().is_none_or(|now| !Arc::ptr_eq(&now, &before)) {
            return Ok(None);
        }
        let outcome = outcome.and_then(|song| song.check().map(|()| song));
        if is_last || outcome.is_err() {
            shared.close_capture();
        }
        shared.choose(outcome.clone().unwrap_or_else(|_| before.clone()));
        let song = outcome.map_err(|why| format!("The take was not kept, because {why}."))?;
        let is_change = is_last && song != before;
        Ok(is_change.then_some(Revision {
            name: "the capture",
            from: Document::Song(before),
            to: Document::Song(song),
        }))
    }
}

/// The thread is joined, because the host may unload the plugin next.
impl Drop for Capture {
    fn drop(&mut self) {
        self.analysis.take().map(|analysis| analysis.thread.join());
    }
}
