"""Does one harmony voice sound like a person? Real singing, a third up and a fourth down.

scale_mos_drop   how far Distill-MOS falls below the dry singer's score, with preset `thirds`
studio_mos_drop  the same with `lookahead=on`
keys_mos_drop    the same for the default patch, with the harmony line written out as MIDI notes
breath_db        how far the noise between the harmonics (3 and 6 kHz) is from the singer's
ghost_db         what is left at the sung pitch under a harmony a third up, against the whole
on_line_pct      sung frames within a semitone of the singer's pitch plus the interval; with
                 ghost_db it keeps the rest from being won by letting the dry voice through

The peers shift the singer's whole pitch curve, so one render serves for all of their drops.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from .. import peers
from ..audio import (
    FRAMES_PER_SECOND,
    RATE,
    Array,
    Note,
    fit,
    frame_times,
    harmony_pitch,
    key_of,
    percent,
    praat_pitch,
    spectra,
    sung_frames,
)
from ..bench import Bench, Figures
from ..errors import ScorecardError
from ..mos import mos_drop
from ..product import Settings
from ..recordings import SINGING, Recordings, load

NEEDS = [SINGING]

# Takes the singing, its f0 and an interval in semitones. Gives a render for each of DROPS.
System = Callable[[Array, Array, int], list[Array]]

DROPS = ("scale_mos_drop", "studio_mos_drop", "keys_mos_drop")
VOICINGS = {4: "3rd-up", -5: "4th-down"}
CLIP_SECONDS = 7.6
# The semitone-frames that a new note must save.
CHANGE_COST = 6


def singers(recordings: Recordings) -> Iterator[tuple[Path, Array, Array]]:
    """Each solo singer's file, clip and f0."""
    for path in recordings.paths(SINGING):
        x = load(path, CLIP_SECONDS)
        if not (f0 := praat_pitch(x)).any():
            raise ScorecardError(f"{path} has no pitch in its first {CLIP_SECONDS} s")
        yield path, x, f0


def melody(f0: Array) -> list[Note]:
    """The notes that a producer would draw: the cheapest path through whole keys, without gaps."""
    keys = np.arange(30, 96)
    cost = np.minimum(np.abs(key_of(f0)[:, None] - keys), 2) * (f0 > 0)[:, None]
    totals = [cost[0]]
    for row in cost[1:]:
        totals.append(row + np.minimum(totals[-1], totals[-1].min() + CHANGE_COST))
    path = [totals[-1].argmin()]
    for total in totals[-2::-1]:
        path.append(path[-1] if total[path[-1]] < total.min() + CHANGE_COST else total.argmin())
    line = keys[path[::-1]]
    edges = [0, *(np.flatnonzero(np.diff(line)) + 1).tolist(), len(line)]
    return [
        Note(start / FRAMES_PER_SECOND, end / FRAMES_PER_SECOND, int(line[start]))
        for start, end in pairwise(edges)
    ]


def noise_db(y: Array, f0: Array, chosen: Array) -> Array:
    """WORLD's aperiodicity at 3 and 6 kHz, as a mean over the chosen frames."""
    import pyworld

    times = frame_times(y)[chosen]
    share = pyworld.d4c(np.ascontiguousarray(y), f0[chosen], times, RATE, threshold=0)
    bins = np.searchsorted(np.linspace(0, RATE / 2, share.shape[1]), [3000, 6000])
    return 20 * np.log10(share[:, bins]).mean(axis=0)


def follows(f0: Array, heard: Array, semitones: int) -> Array:
    """For each frame, whether the harmony is within a semitone of its interval from the singer."""
    return np.abs(key_of(heard) - key_of(f0) - semitones) < 1


def breath_error(x: Array, f0: Array, y: Array, heard: Array, semitones: int) -> list[float]:
    """One clip's breath_db, over the sung frames that the harmony follows. Empty without any."""
    chosen = sung_frames(f0, 3) & follows(f0, heard, semitones)
    if not chosen.any():
        return []
    return [np.abs(noise_db(y, heard, chosen) - noise_db(x, f0, chosen)).mean()]


def ghost(y: Array, f0: Array, chosen: Array) -> Array:
    """For each chosen frame, the share of the power that is within 3 % of `f0`."""
    bins, magnitudes = spectra(y, chosen, padding=4)
    power, near = magnitudes**2, np.abs(bins / f0[chosen, None] - 1) < 0.03
    return (power * near).sum(axis=1) / (power.sum(axis=1) + 1e-20)


def measure(bench: Bench, system: System) -> Figures:
    drops, breath, ghosts, on_line = [], [], [], []
    for _, x, f0 in singers(bench.recordings):
        sung = sung_frames(f0, 3)
        for semitones in VOICINGS:
            renders = [fit(y, len(x)) for y in system(x, f0, semitones)]
            drops.append([mos_drop(x, y) for y in renders])
            y = renders[0]
            heard = harmony_pitch(y)
            on_line.append(follows(f0, heard, semitones)[sung])
            breath += breath_error(x, f0, y, heard, semitones)
            if semitones > 0:
                ghosts.append(ghost(y, f0, sung))
    return {
        **dict(zip(DROPS, np.mean(drops, axis=0), strict=True)),
        "breath_db": float(np.mean(breath)),
        "ghost_db": 10 * np.log10(np.median(np.concatenate(ghosts)) + 1e-12),
        "on_line_pct": percent(on_line),
    }


def parallel(semitones: int) -> Settings:
    """What makes preset `thirds` sing one of VOICINGS, whatever the key."""
    return {"scale": "chromatic", "voicing": VOICINGS[semitones]}


def score(bench: Bench) -> Figures:
    descant = bench.descant

    def system(x: Array, f0: Array, semitones: int) -> list[Array]:
        live = parallel(semitones)
        studio = {**live, **descant.if_offered({"lookahead": "on"})}
        line = [Note(note.start, note.end, note.key + semitones) for note in melody(f0)]
        return [
            descant.render(x, preset="thirds", settings=live).sound,
            descant.render(x, preset="thirds", settings=studio).sound,
            descant.render(x, line, preset="default").sound,
        ]

    return measure(bench, system)


def praat(x: Array, f0: Array, semitones: int) -> list[Array]:
    return [peers.praat_by(x, 2 ** (semitones / 12))] * len(DROPS)


def world(x: Array, f0: Array, semitones: int) -> list[Array]:
    return [peers.world_by(x, f0, 2 ** (semitones / 12))] * len(DROPS)


def rubberband(x: Array, f0: Array, semitones: int) -> list[Array]:
    shifter = peers.rubberband_for_voice()
    shifter.pitch_scale = 2 ** (semitones / 12)
    return [peers.through_rubberband(shifter, x, 512)[0]] * len(DROPS)


def score_peers(bench: Bench) -> dict[str, Figures]:
    return {
        "Praat PSOLA (offline)": measure(bench, praat),
        "WORLD (offline)": measure(bench, world),
        "Rubber Band R3 (live)": measure(bench, rubberband),
    }
