"""Correcting the lead to the chromatic scale.

on_note_pct  sung frames within 10 cents of a semitone, with the hardest and quickest correction,
             on professionals' and amateurs' singing
gentle_drop  how far Distill-MOS falls with preset `gentle-tune`, or with the peer's defaults
"""

from collections.abc import Callable

import numpy as np

from .. import peers
from ..audio import Array, key_of, percent, praat_pitch, sung_frames
from ..bench import Bench, Figures
from ..mos import mos_drop
from ..product import Settings
from ..recordings import MELODIES, SINGING, Need

NEEDS = [SINGING, Need(MELODIES.folder)]

Tuner = Callable[[Array], Array]

HARD: Settings = {"engine": "thru", "tune": "scale", "scale": "chromatic", "tune_speed": 0}
FAT1 = r"lv2=p=http\\://gareus.org/oss/lv2/fat1"


def on_note(x: Array, y: Array) -> Array:
    """For each sung frame, whether the output is within 10 cents of a semitone."""
    heard = key_of(praat_pitch(y))
    sung = sung_frames(praat_pitch(x), 2)
    return (np.abs(heard - heard.round()) < 0.1)[sung]


def measure(bench: Bench, hard: Tuner, gentle: Tuner) -> Figures:
    professionals = bench.recordings.sounds(SINGING, 7.6)
    amateurs = bench.recordings.sounds(MELODIES, 10)
    return {
        "on_note_pct": percent([on_note(x, hard(x)) for x in professionals + amateurs]),
        "gentle_drop": float(np.mean([mos_drop(x, gentle(x)) for x in professionals])),
    }


def score(bench: Bench) -> Figures:
    return measure(
        bench,
        hard=lambda x: bench.descant.render(x, settings=HARD).sound,
        gentle=lambda x: bench.descant.render(x, preset="gentle-tune").sound,
    )


def score_peers(bench: Bench) -> dict[str, Figures]:
    figures = measure(
        bench,
        hard=lambda x: peers.aligned(peers.ffmpeg(x, FAT1 + ":c=filter=0.02|bias=0"), x),
        gentle=lambda x: peers.aligned(peers.ffmpeg(x, FAT1), x),
    )
    return {"x42 Auto-tune (live)": figures}
