"""Four keys held under a moving melody, with presets `default` and `close-harmony` in turn.

steady_pct  sung frames in which a part's mean pitch over 190 ms, a cycle of vibrato, is within 25
            cents of its key
life_cents  the median distance between a part and its key, which is 0 for an organ
lockstep    the mean correlation of two parts' distances from their keys, which is 1 for copies
mos_drop    how far Distill-MOS falls below the dry singer's score, for parts 1 and 3 alone

One set of renders gives all four, so that stillness cannot be bought with life or with sound.
A frame three semitones or more from its key is unsteady, and counts for nothing else.

The real singers are quartets from `choir`. Their notes are those with over 0.4 s of voice, and the
key of each is its own median.
"""

import math
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy import ndimage

from ..audio import (
    FRAMES_PER_SECOND,
    Array,
    Note,
    harmony_pitch,
    key_of,
    middle_key,
    percent,
    praat_pitch,
    sung_frames,
)
from ..bench import Bench, Figures
from ..mos import mos_drop
from ..recordings import CHOIR, SINGING, load
from .natural import CLIP_SECONDS, melody, singers

NEEDS = [SINGING, CHOIR]

PRESETS = ("default", "close-harmony")
# For parts 1 to 4, the semitones from the singer's median.
CHORD = (4, 0, -3, -8)
VIBRATO_FRAMES = 19
LOST_SEMITONES = 3
LONG_NOTE_FRAMES = 40
# Two lines are compared if they share more frames than this.
SHARED_FRAMES = 50


@dataclass(frozen=True)
class Line:
    """For each frame of one voice, its semitones above the key and whether it is to be judged."""

    offset: Array
    judged: Array

    @property
    def near(self) -> Array:
        return self.judged & (np.abs(self.offset) < LOST_SEMITONES)


def steady(line: Line) -> Array:
    """For each judged frame, whether the near frames around it average to within 25 cents."""
    total, share = (
        ndimage.uniform_filter1d(np.where(line.near, values, 0.0), VIBRATO_FRAMES)
        for values in (line.offset, 1.0)
    )
    return (line.near & (np.abs(total) < 0.25 * share))[line.judged]


def correlations(chord: list[Line]) -> list[float]:
    found = []
    for one, other in combinations(chord, 2):
        shared = np.intersect1d(np.flatnonzero(one.near), np.flatnonzero(other.near))
        if len(shared) > SHARED_FRAMES:
            found.append(np.corrcoef(one.offset[shared], other.offset[shared])[0, 1])
    return found


def measure(chords: list[list[Line]]) -> Figures:
    """Every figure but mos_drop. The lines of a chord sound together."""
    lines = [line for chord in chords for line in chord]
    offsets = np.concatenate([line.offset[line.near] for line in lines])
    return {
        "steady_pct": percent([steady(line) for line in lines]),
        "life_cents": 100 * float(np.median(np.abs(offsets))),
        "lockstep": float(np.mean([r for chord in chords for r in correlations(chord)])),
    }


def score(bench: Bench) -> Figures:
    chords, drops = [], []
    for index, (_, x, f0) in enumerate(singers(bench.recordings)):
        notes = [Note(0, math.ceil(CLIP_SECONDS), round(middle_key(f0)) + step) for step in CHORD]
        preset = PRESETS[index % len(PRESETS)]
        parts = bench.descant.render(x, notes, preset=preset, stems=True).parts
        offsets = [key_of(harmony_pitch(y)) - n.key for y, n in zip(parts, notes, strict=True)]
        chords.append([Line(offset, sung_frames(f0, 2)) for offset in offsets])
        drops += [mos_drop(x, y) for y in parts[::2]]
    return measure(chords) | {"mos_drop": float(np.mean(drops))}


def long_notes(f0: Array) -> Line:
    """A real singer's line."""
    sung, offset = sung_frames(f0, 2), np.full(len(f0), np.inf)
    for note in melody(f0):
        start, end = (round(FRAMES_PER_SECOND * seconds) for seconds in (note.start, note.end))
        frames = start + np.flatnonzero(sung[start:end])
        if len(frames) > LONG_NOTE_FRAMES:
            offset[frames] = key_of(f0[frames]) - middle_key(f0[frames])
    return Line(offset, np.abs(offset) < LOST_SEMITONES)


def score_peers(bench: Bench) -> dict[str, Figures]:
    quartets = zip(*bench.recordings.choir().values(), strict=False)
    chords = [[long_notes(praat_pitch(load(path))) for path in quartet] for quartet in quartets]
    return {"Real singers": measure(chords)}
