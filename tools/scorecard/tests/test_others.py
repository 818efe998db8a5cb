"""The figures of `others` that need no WORLD, on sound whose right answer is known."""

from pathlib import Path

import numpy as np
import pytest

from ..audio import Array, hz
from ..recordings import Recordings
from ..sections import others
from .sounds import sine, write_choir

TILTS_DB = {"soprano": 12, "alto": 8, "tenor": 1, "bass": -3}


def vowel(tilt_db: float) -> Array:
    return 0.2 * sine(220, 0.5) + 0.2 * 10 ** (-tilt_db / 20) * sine(440, 0.5)


@pytest.fixture
def choir(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Recordings:
    """The two singers of a voice lie 1 dB to either side of its tilt."""
    monkeypatch.setattr(others, "envelope_db", lambda *_: np.zeros(len(others.BANDS_HZ)))
    write_choir(tmp_path, lambda voice, seat: vowel(TILTS_DB[voice] + 2 * seat - 1))
    return Recordings(tmp_path)


def test_a_result_is_set_beside_the_singers_of_its_new_voice(choir: Recordings) -> None:
    changed = others.measure_choir(choir, lambda x, f0, voice: vowel(TILTS_DB[voice]))
    unchanged = others.measure_choir(choir, lambda x, f0, voice: x)
    assert (changed["tilt_db"], unchanged["tilt_db"]) == pytest.approx((0, 11), abs=0.05)


def test_a_real_singer_is_set_beside_the_others_alone(choir: Recordings) -> None:
    assert others.measure_real_singers(choir)["tilt_db"] == pytest.approx(2, abs=0.05)


def test_silence_has_no_timbre(choir: Recordings) -> None:
    figures = others.measure_choir(choir, lambda x, f0, voice: 0 * x)
    assert np.isnan([figures["type_db"], figures["tilt_db"]]).all()


def test_an_envelope_differs_by_its_shape_and_not_by_its_level() -> None:
    louder, rippled = np.array([1, 9, 9, 9, 9]), np.array([-3, 2, -2, 2, -2])
    assert others.distances([louder, rippled]) == {"type_db": 1, "tilt_db": 2}


@pytest.mark.parametrize(
    ("name", "key", "voice"),
    [
        ("EN-Tenor-1", 65, "alto"),
        ("alto_2", 55, "tenor"),
        ("a", 57, "alto"),
        ("bassoon", 59, "tenor"),
    ],
)
def test_a_soloist_changes_by_name_or_else_by_pitch(name: str, key: int, voice: str) -> None:
    assert others.solo_counterpart(Path(f"{name}.wav"), hz([key])) == voice


def test_the_worst_quarter_is_rounded_up() -> None:
    assert others.worst_quarter([5, 0, 1, 3, -9]) == 4
