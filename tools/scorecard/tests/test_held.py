"""The figures of `held`, on pitch curves whose right answer is known."""

import numpy as np
import pytest

from ..audio import Array, hz
from ..sections import held

TIMES = np.arange(950) / 100


def vibrato(semitones: float, turns: float = 0) -> Array:
    return semitones * np.sin(2 * np.pi * (TIMES / 0.19 + turns))


def line(offset: Array) -> held.Line:
    return held.Line(offset, np.full(len(offset), True))


@pytest.mark.parametrize(("centre", "share"), [(0, 1), (0.2, 1), (-0.3, 0), (12, 0)])
def test_vibrato_is_steady_if_its_centre_is_within_25_cents(centre: float, share: int) -> None:
    assert held.steady(line(centre + vibrato(0.6)))[10:-10].mean() == share


def test_a_lost_frame_is_unsteady_and_a_rest_is_not_judged() -> None:
    offset = np.where(TIMES < 2, -100, vibrato(0.1))
    chord = [held.Line(offset, TIMES >= 1)] * 2
    figures = held.measure([chord])
    assert figures["steady_pct"] == pytest.approx(100 * 7.5 / 8.5)
    assert figures["life_cents"] == pytest.approx(10 / 2**0.5, abs=0.5)


@pytest.mark.parametrize(("turns", "lockstep"), [(0, 1), (0.25, 0), (0.5, -1)])
def test_lockstep_compares_the_lines_of_one_chord(turns: float, lockstep: float) -> None:
    chords = [[line(vibrato(0.1, at)), line(vibrato(0.2, at + turns))] for at in (0, 0.3)]
    assert held.measure(chords)["lockstep"] == pytest.approx(lockstep, abs=0.01)


def test_a_real_singer_is_judged_on_long_notes_against_their_own_middle() -> None:
    keys = np.concatenate([60.3 + vibrato(0.1)[:95], np.full(30, 65), np.full(75, 57.8)])
    sung = held.long_notes(hz(keys))
    assert np.flatnonzero(sung.judged).tolist() == [*range(2, 95), *range(125, 198)]
    assert np.abs(sung.offset[sung.judged]).max() == pytest.approx(0.1, abs=0.01)
