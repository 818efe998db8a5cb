"""The takes of `scale`, heard whole by `descant arrange` and then sung by `render --song`.

right_pct      as in `scale`, told the key and the tuning
wrong_per_min  the same
unaided_pct    right_pct from the first note on, with `auto_key=on` and told neither
repaired_pct   notes whose median pitch preset `gentle-tune` brings within 15 cents of the scale
harmed_pct     frames of those notes that it leaves over 15 cents further from the scale than they
               were sung, and than they would be if the note were moved in one piece
mos_drop       scale_mos_drop of `natural`, with each singer's clip as a song

As in `scale`, notes sung over 35 cents from the scale are left out.
"""

from collections.abc import Callable

import numpy as np

from ..audio import Array, key_of, percent, praat_pitch
from ..bench import Bench, Figures
from ..mos import mos_drop
from ..product import Settings
from ..recordings import MELODIES, SINGING, Recordings
from .natural import VOICINGS, parallel, singers
from .scale import FEWEST_FRAMES, Take, judge, key_and_tuning, takes

NEEDS = [MELODIES, SINGING]

TOLERANCE_SEMITONES = 0.15


def judge_lead(recordings: Recordings, tuner: Callable[[Take], Array]) -> Figures:
    """repaired_pct and harmed_pct for whatever tunes the lead."""
    repaired, harmed = [], []
    for take in takes(recordings):
        heard = key_of(praat_pitch(tuner(take)))
        for note, frames in take.notes_in_key():
            before, after = take.sung - note.key, heard - note.key
            during = frames & (np.abs(before) < 2) & (np.abs(after) < 4)
            if during.sum() < FEWEST_FRAMES:
                continue
            moved_whole = take.sung - note.pitch
            allowed = np.maximum(np.abs(before), np.abs(moved_whole)) + TOLERANCE_SEMITONES
            repaired.append(abs(np.median(after[during])) < TOLERANCE_SEMITONES)
            harmed.append((np.abs(after) > allowed)[during])
    if not repaired:
        return {"repaired_pct": np.nan, "harmed_pct": np.nan}
    return {"repaired_pct": 100 * float(np.mean(repaired)), "harmed_pct": percent(harmed)}


def score(bench: Bench) -> Figures:
    def as_song(x: Array, preset: str, settings: Settings) -> Array:
        return bench.descant.render(x, preset=preset, settings=settings, song=True).sound

    def tuned(take: Take) -> Array:
        return as_song(take.x, "gentle-tune", {"scale": "major", **key_and_tuning(take.tonic)})

    recordings = bench.recordings
    told = judge(recordings, lambda take: as_song(take.x, "thirds", key_and_tuning(take.tonic)))
    unaided = judge(recordings, lambda take: as_song(take.x, "thirds", {"auto_key": "on"}))
    drops = [
        mos_drop(x, as_song(x, "thirds", parallel(semitones)))
        for _, x, _ in singers(recordings)
        for semitones in VOICINGS
    ]
    return {
        "right_pct": told["right_pct"],
        "wrong_per_min": told["wrong_per_min"],
        "unaided_pct": unaided["right_pct"],
        **judge_lead(recordings, tuned),
        "mos_drop": float(np.mean(drops)),
    }


def score_peers(bench: Bench) -> dict[str, Figures]:
    return {}
