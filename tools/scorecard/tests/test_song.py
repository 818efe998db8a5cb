"""The lead's figures in `song`, on a take whose faults are known."""

from pathlib import Path

import numpy as np
import pytest

from ..audio import Array
from ..recordings import Recordings
from ..sections import song
from .sounds import D_MAJOR, glide, write_melody

IN_TUNE = np.repeat(np.array(D_MAJOR, float), 100)
# Two notes can be repaired. A third is too far out to be judged, which leaves six.
SUNG = IN_TUNE + np.repeat([0, 0.25, 0, 0, -0.25, 0.45, 0], 100)
# A quarter of one labelled note.
BLIP = 0.5 * (np.arange(700) // 20 == 2)


@pytest.mark.parametrize(
    ("tuned", "repaired", "harmed"),
    [(IN_TUNE, 6, 0), (SUNG, 4, 0), (IN_TUNE + BLIP, 6, 0.25), (IN_TUNE + 0.3, 0, 4)],
    ids=["perfect", "untouched", "blip", "sharp"],
)
def test_notes_are_repaired_and_harmed(
    tmp_path: Path, tuned: Array, repaired: int, harmed: float
) -> None:
    write_melody(tmp_path, glide(SUNG), D_MAJOR)
    figures = song.judge_lead(Recordings(tmp_path), lambda take: glide(tuned))
    expected = {"repaired_pct": 100 * repaired / 6, "harmed_pct": 100 * harmed / 6}
    assert figures == pytest.approx(expected, abs=0.5)


def test_moving_a_note_in_one_piece_does_its_scoop_no_harm(tmp_path: Path) -> None:
    scoop = -0.25 * (np.arange(700) // 30 == 4)
    write_melody(tmp_path, glide(SUNG + scoop), D_MAJOR)
    figures = song.judge_lead(Recordings(tmp_path), lambda take: glide(IN_TUNE + scoop))
    assert figures == {"repaired_pct": 100, "harmed_pct": 0}
