//! Records what is played to a WAV file that is whole at every moment, so that it survives a crash.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use rtrb::{Consumer, Producer, RingBuffer};

use crate::editor::standalone::setup::Take;
use crate::files;
use crate::wav::{SampleFormat, WavWriter};

const CHUNK_FRAMES: usize = 64;
/// Up to 22 s at 48 kHz, for a disk that stalls.
const MOST_CHUNKS: usize = 16_384;
/// A file is continued in another before 2 GB, beyond which some programs cannot read WAV.
const MOST_FRAMES: u64 = 260_000_000;

/// A stretch of a take.
struct Chunk {
    take: u32,
    rate: u32,
    len: usize,
    frames: [[f32; 2]; CHUNK_FRAMES],
}

/// Starts and stops the recording, from any thread.
#[derive(Default)]
pub struct Switch {
    /// Counts starts and stops, so it is odd during a take and tells takes apart.
    take: AtomicU32,
    has_overflowed: AtomicBool,
}

impl Switch {
    pub fn set(&self, is_on: bool) {
        let next = |take: u32| ((take % 2 == 1) != is_on).then(|| take.wrapping_add(1));
        self.take.fetch_update(Relaxed, Relaxed, next).ok();
    }

    fn take(&self) -> Option<u32> {
        Some(self.take.load(Relaxed)).filter(|take| take % 2 == 1)
    }

    pub fn is_on(&self) -> bool {
        self.take().is_some()
    }
}

/// The audio thread's end.
pub struct Tap {
    switch: Arc<Switch>,
    chunks: Producer<Chunk>,
}

impl Tap {
    pub fn record(&mut self, rate: u32, left: &[f32], right: &[f32]) {
        let Some(take) = self.switch.take() else { return };
        for (left, right) in left.chunks(CHUNK_FRAMES).zip(right.chunks(CHUNK_FRAMES)) {
            let mut chunk = Chunk { take, rate, len: left.len(), frames: [[0.0; 2]; _] };
            for (frame, (&left, &right)) in chunk.frames.iter_mut().zip(left.iter().zip(right)) {
                *frame = [left, right];
            }
            self.switch.has_overflowed.fetch_or(self.chunks.push(chunk).is_err(), Relaxed);
        }
    }
}

/// The disk's end.
pub struct Recorder {
    switch: Arc<Switch>,
    chunks: Consumer<Chunk>,
    folder: PathBuf,
    file: Option<OpenFile>,
    /// A take that could not be written, whose remaining chunks are passed over.
    failed_take: Option<u32>,
    most_frames: u64,
}

struct OpenFile {
    path: PathBuf,
    take: u32,
    writer: WavWriter<File>,
}

/// Both ends of a recorder that writes into `folder`.
pub fn recorder(switch: Arc<Switch>, folder: PathBuf) -> (Tap, Recorder) {
    let (producer, chunks) = RingBuffer::new(MOST_CHUNKS);
    let tap = Tap { switch: switch.clone(), chunks: producer };
    (
        tap,
        Recorder {
            switch,
            chunks,
            folder,
            file: None,
            failed_take: None,
            most_frames: MOST_FRAMES,
        },
    )
}

impl Recorder {
    /// Writes all that has been played, and tells of each file that is finished or has failed.
    pub fn write(&mut self, tell: &mut dyn FnMut(Result<String, String>)) {
        // Read first, so that a take that has ended has all its chunks in the queue.
        let present_take = self.switch.take();
        for _ in 0..self.chunks.slots() {
            let Ok(chunk) = self.chunks.pop() else { break };
            if self.failed_take != Some(chunk.take)
                && let Err(error) = self.append(&chunk, tell)
            {
                self.fail(chunk.take, &error, tell);
            }
        }
        if let Some(file) = &mut self.file {
            let take = file.take;
            match file.writer.flush().and_then(File::sync_data) {
                Err(error) => self.fail(take, &error, tell),
                Ok(()) if present_take != Some(take) && self.switch.take() != Some(take) => {
                    self.close(tell);
                }
                Ok(()) => {}
            }
        }
        if self.switch.has_overflowed.swap(false, Relaxed) {
            tell(Err("The disk could not keep up, so the audio recording has a gap.".into()));
        }
    }

    /// The file that is being written.
    pub fn progress(&self) -> Option<Take> {
        let OpenFile { path, writer, .. } = self.file.as_ref()?;
        let seconds = writer.frames as f32 / writer.rate as f32;
        Some(Take { path: path.clone(), seconds })
    }

    fn append(
        &mut self,
        chunk: &Chunk,
        tell: &mut dyn FnMut(Result<String, String>),
    ) -> io::Result<()> {
        let goes_on = |OpenFile { take, writer, .. }: &OpenFile| {
            (*take, writer.rate) == (chunk.take, chunk.rate) && writer.frames < self.most_frames
        };
        if !self.file.as_ref().is_some_and(goes_on) {
            self.close(tell);
        }
        let file = match &mut self.file {
            Some(file) => file,
            None => self.file.insert(OpenFile::create(&self.folder, chunk)?),
        };
        chunk.frames[..chunk.len].iter().try_for_each(|&frame| file.writer.write(frame))
    }

    fn close(&mut self, tell: &mut dyn FnMut(Result<String, String>)) {
        let Some(OpenFile { path, mut writer, .. }) = self.file.take() else { return };
        tell(match writer.flush() {
            Ok(_) => Ok(format!("Recorded {}", path.display())),
            Err(error) => Err(format!("The end of {} was not written: {error}.", path.display())),
        });
    }

    fn fail(&mut self, take: u32, error: &io::Error, tell: &mut dyn FnMut(Result<String, String>)) {
        self.failed_take = Some(take);
        if self.switch.take() == Some(take) {
            self.switch.set(false);
        }
        let place = self.file.take().map_or_else(|| self.folder.clone(), |file| file.path);
        tell(Err(format!(
            "The audio recording stopped: cannot write {}: {error}.",
            place.display()
        )));
    }
}

impl OpenFile {
    fn create(folder: &Path, first: &Chunk) -> io::Result<Self> {
        let name = |number| format!("Descant live {number}.wav");
        let (path, file) = files::create_numbered(folder, name, |path| File::create_new(path))?;
        Ok(Self {
            path,
            take: first.take,
            writer: WavWriter::new(file, first.rate, SampleFormat::Float)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::test_signals::noise;

    fn started(folder: &Path) -> (Arc<Switch>, Tap, Recorder) {
        let switch = Arc::<Switch>::default();
        let (tap, recorder) = recorder(switch.clone(), folder.to_owned());
        switch.set(true);
        (switch, tap, recorder)
    }

    /// The rate and the left channel of a take.
    fn read(folder: &Path, number: u32) -> (u32, Vec<f32>) {
        let file =
            hound::WavReader::open(folder.join(format!("Descant live {number}.wav"))).unwrap();
        (file.spec().sample_rate, file.into_samples().step_by(2).map(Result::unwrap).collect())
    }

    #[test]
    fn a_take_that_was_never_finished_holds_all_that_had_been_written() {
        let folder = tempfile::tempdir().unwrap();
        let ((_switch, mut tap, mut recorder), sound) =
            (started(folder.path()), noise(1, 2.0, 1001));
        tap.record(44_100, &sound, &[0.0; 1001]);
        recorder.write(&mut |news| panic!("{news:?}"));
        assert_eq!(read(folder.path(), 1), (44_100, sound));
    }

    #[test]
    fn a_new_take_a_new_rate_and_a_full_file_each_begin_another_and_nothing_is_lost() {
        let folder = tempfile::tempdir().unwrap();
        let ((switch, mut tap, mut recorder), sound) = (started(folder.path()), noise(1, 1.0, 200));
        recorder.most_frames = 128;
        tap.record(48_000, &sound[..10], &sound[..10]);
        switch.set(false);
        tap.record(48_000, &sound, &sound);
        switch.set(true);
        tap.record(48_000, &sound[..20], &sound[..20]);
        tap.record(96_000, &sound, &sound);
        switch.set(false);
        let mut finished = 0;
        recorder.write(&mut |news| finished += u32::from(news.is_ok()));
        let wanted = [(48_000, 0..10), (48_000, 0..20), (96_000, 0..128), (96_000, 128..200)];
        for (number, (rate, stretch)) in (1..).zip(wanted) {
            assert_eq!(read(folder.path(), number), (rate, sound[stretch].to_vec()));
        }
        assert_eq!(finished, 4);
    }

    #[test]
    fn a_folder_that_cannot_be_made_stops_the_take_and_is_named_once() {
        let obstacle = tempfile::NamedTempFile::new().unwrap();
        let (switch, mut tap, mut recorder) = started(&obstacle.path().join("music"));
        tap.record(48_000, &[0.0; 256], &[0.0; 256]);
        let mut told = Vec::new();
        recorder.write(&mut |news| told.push(news));
        assert!(matches!(&told[..], [Err(message)] if message.contains("music")), "{told:?}");
        assert!(!switch.is_on());
    }
}
