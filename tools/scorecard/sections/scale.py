"""Does scale harmony sing the right notes? Amateurs' labelled melodies, with preset `thirds`.

The labels give each note's start and end. The listed data set's pitches lie about 4 Hz above
the sound, so a note's pitch is the median of Praat's from 25 to 90 % of its length. Each take's key
and tuning are fitted to those pitches, and notes over 35 cents from that scale are left out.

A frame is right if it is within 50 cents of the third above its note, or of that third bent as far
as the singer is.

right_pct             frames of labelled notes that are right
late_ms               mean time from a note's first sung frame until the harmony is right for 30 ms
wrong_per_min         times a minute that another pitch sounds for 30 ms or more during a note
studio_right_pct      right_pct with `lookahead=on`
studio_wrong_per_min  wrong_per_min with `lookahead=on`
auto_key_pct          right_pct with `auto_key=on` and no key given, from the eighth second on
off_pitch_pct         right_pct with the reference pitch set 20 cents too high or too low, whichever
                      is worse

The peer is told the labelled notes: it shows how near to perfect these measures can come.
"""

import functools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import ndimage

from .. import peers
from ..audio import RATE, Array, fit, frame_times, hz, key_of, percent, praat_pitch
from ..bench import Bench, Figures
from ..errors import ScorecardError
from ..product import Descant, Settings
from ..recordings import MELODIES, Recordings, load, load_labels

NEEDS = [MELODIES]

KEY_NAMES = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"]
MAJOR = np.array([0, 2, 4, 5, 7, 9, 11])
CLIP_SECONDS = 20
AUTO_KEY_SECONDS = 8
OFF_PITCH_CENTS = 20
# A note is judged if it is this near the scale, in semitones, and is heard for this many frames.
FURTHEST_NOTE = 0.35
FEWEST_FRAMES = 5


@dataclass(frozen=True)
class SungNote:
    start: float
    end: float
    # As fractional MIDI keys: what was sung, the scale's nearest step, and the third above that.
    pitch: float
    key: float
    third: float


@dataclass(frozen=True)
class Take:
    x: Array
    # Each frame's pitch, as a fractional MIDI key.
    sung: Array
    # The tonic of the major scale that fits, in fractional semitones above C.
    tonic: float
    notes: list[SungNote]

    def notes_in_key(self) -> Iterator[tuple[SungNote, Array]]:
        """Each note that is near enough to the scale, and for each frame whether it is in it."""
        times = frame_times(self.x)
        for note in self.notes:
            if abs(note.pitch - note.key) <= FURTHEST_NOTE:
                yield note, (times >= note.start) & (times < note.end)


def scale_keys(tonic: float) -> Array:
    return (tonic + MAJOR + 12 * np.arange(1, 9)[:, None]).ravel()


def fitted_tonic(keys: Array) -> float:
    def misfit(tonic: float) -> float:
        return np.minimum(np.abs(keys[:, None] - scale_keys(tonic)).min(axis=1), 0.5).sum()

    return min(np.arange(-0.5, 11.5, 0.02).tolist(), key=misfit)


def load_take(path: Path) -> Take:
    """A label's pitch only picks the frames to measure: those within two semitones of it."""
    x = load(path, CLIP_SECONDS)
    times, sung, measured = frame_times(x), key_of(praat_pitch(x)), []
    for start, end, label in load_labels(path, MELODIES, 3):
        length = end - start
        body = sung[(times >= start + 0.25 * length) & (times < end - 0.1 * length)]
        body = body[np.abs(body - label) < 2]
        if end < len(x) / RATE and len(body) > 3:
            measured.append((start, end, float(np.median(body))))
    if not measured:
        raise ScorecardError(f"{path} sings none of its labelled notes in {CLIP_SECONDS} s")
    tonic = fitted_tonic(np.array(measured)[:, 2])
    scale, notes = scale_keys(tonic), []
    for start, end, pitch in measured:
        step = np.abs(scale - pitch).argmin()
        notes.append(SungNote(start, end, pitch, scale[step], scale[step + 2]))
    return Take(x, sung, tonic, notes)


@functools.cache
def takes(recordings: Recordings) -> list[Take]:
    return [load_take(path) for path in recordings.paths(MELODIES)]


def judge(
    recordings: Recordings, system: Callable[[Take], Array], first_second: float = 0
) -> Figures:
    """right_pct, late_ms and wrong_per_min for whatever sings the harmony."""
    rights, lates, wrong_count, seconds = [], [], 0, 0.0
    for take in takes(recordings):
        heard = key_of(praat_pitch(fit(system(take), len(take.x)), 60, 1400))
        for note, frames in take.notes_in_key():
            during = frames & (np.abs(take.sung - note.pitch) < 4)
            if note.start < first_second or during.sum() < FEWEST_FRAMES:
                continue
            error, bend = heard[during] - note.third, take.sung[during] - note.key
            right = np.minimum(np.abs(error), np.abs(error - bend)) < 0.5
            lasting = np.convolve(right, np.ones(3), "valid") == 3
            rights.append(right)
            lates.append(10 * (int(lasting.argmax()) if lasting.any() else len(right)))
            wrong = ndimage.binary_opening(~right & (heard[during] > 0), np.ones(3))
            wrong_count += ndimage.label(wrong)[1]
        seconds += len(take.x) / RATE
    if not rights:
        folder = recordings.root / MELODIES.folder
        raise ScorecardError(
            f"{folder} has no sung and labelled note from second {first_second} on"
        )
    return {
        "right_pct": percent(rights),
        "late_ms": float(np.mean(lates)),
        "wrong_per_min": 60 * wrong_count / seconds,
    }


def key_and_tuning(tonic: float, cents: float = 0) -> dict[str, str]:
    """The settings that name a tonic, with the reference pitch `cents` too high."""
    reference = hz(69 + tonic - round(tonic) + cents / 100)
    return {"key": KEY_NAMES[round(tonic) % 12], "reference": f"{reference:.1f}"}


def thirds(
    descant: Descant,
    x: Array,
    tonic: float,
    changes: Settings | None = None,
    sidechain: Array | None = None,
    cents: float = 0,
) -> Array:
    """Descant is told the take's tuning, and its key unless it is to find that."""
    changes, settings = changes or {}, key_and_tuning(tonic, cents)
    if "auto_key" in changes:
        del settings["key"]
    offered = {**settings, **descant.if_offered(changes)}
    return descant.render(x, preset="thirds", settings=offered, sidechain=sidechain).sound


def score(bench: Bench) -> Figures:
    def judge_with(changes: Settings, first_second: float = 0, cents: float = 0) -> Figures:
        def system(take: Take) -> Array:
            return thirds(bench.descant, take.x, take.tonic, changes, cents=cents)

        return judge(bench.recordings, system, first_second)

    studio = judge_with({"lookahead": "on"})
    off_pitch = [judge_with({}, cents=cents) for cents in (-OFF_PITCH_CENTS, OFF_PITCH_CENTS)]
    return judge_with({}) | {
        "studio_right_pct": studio["right_pct"],
        "studio_wrong_per_min": studio["wrong_per_min"],
        "auto_key_pct": judge_with({"auto_key": "on"}, AUTO_KEY_SECONDS)["right_pct"],
        "off_pitch_pct": min(figures["right_pct"] for figures in off_pitch),
    }


def told(take: Take) -> Array:
    """Praat moves each frame by the third of the latest note."""
    times, f0 = frame_times(take.x), praat_pitch(take.x)
    starts, shifts = np.array([(note.start, note.third - note.key) for note in take.notes]).T
    latest = np.maximum(np.searchsorted(starts, times, "right") - 1, 0)
    wanted = f0 * 2 ** (shifts[latest] / 12)
    return peers.praat_onto(take.x, zip(times[f0 > 0], wanted[f0 > 0], strict=True))


def score_peers(bench: Bench) -> dict[str, Figures]:
    return {"Labels, by Praat (offline)": judge(bench.recordings, told)}
