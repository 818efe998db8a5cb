"""The measures, on sound whose right answer is known."""

from pathlib import Path

import numpy as np
import pytest

from .. import peers, report
from ..audio import RATE, Array, hz, key_of, lag_ms, level_db, praat_pitch
from ..errors import ScorecardError
from ..recordings import Recordings, load
from ..sections import chords, harmony, lead, natural, octave, pitch, scale, timing
from .sounds import D_MAJOR, sine, tune, write, write_melody, write_pitch_folders


def test_a_recording_is_loaded_in_mono_at_one_rate_and_level(tmp_path: Path) -> None:
    path = write(tmp_path / "a.flac", np.stack([0.1 * sine(440, 2)] * 2, axis=1), RATE // 2)
    x = load(path, 1)
    assert x.shape == (RATE,)
    assert np.abs(x).max() == pytest.approx(0.5)
    assert np.median(praat_pitch(x)) == pytest.approx(220, abs=0.1)


def test_a_full_scale_sine_is_3_db_down() -> None:
    assert level_db(sine(1000, 1))[50] == pytest.approx(-3.01, abs=0.01)


def test_a_delay_is_found_and_taken_off() -> None:
    x = sine(1000, 2) * (sine(1.5, 2) > 0.5)
    y = np.roll(x, 23 * RATE // 1000)
    assert lag_ms(x, y) == 23
    assert np.allclose(peers.aligned(y, x), x)


def test_a_note_that_fades_in_over_40_ms_has_half_its_level_after_20() -> None:
    y = sine(1000, 2) * np.interp(np.arange(2 * RATE) / RATE, [1, 1.04], [0, 1])
    assert 1000 * timing.onset_samples(y) / RATE == pytest.approx(20, abs=1)


def test_only_clicks_that_the_input_lacks_are_counted() -> None:
    x = 0.3 * sine(220, 2) * np.hanning(2 * RATE)
    x[10_100] += 0.2
    y = x.copy()
    y[[40_100, 70_100]] += 0.2
    assert (harmony.clicks(x, x), harmony.clicks(x, y)) == (0, 2)


def test_the_ghost_is_the_share_of_power_at_the_sung_pitch() -> None:
    f0, chosen = np.full(100, 800.0), np.arange(100) == 50
    share = natural.ghost(sine(1000, 1) + 0.1 * sine(800, 1), f0, chosen)
    assert 10 * np.log10(share[0]) == pytest.approx(-20.04, abs=0.1)


def test_the_drawn_melody_ignores_a_slip_and_follows_a_step() -> None:
    keys = [60] * 40 + [61] * 3 + [60] * 7 + [64] * 50
    notes = natural.melody(hz(keys))
    assert [(note.start, note.end, note.key) for note in notes] == [(0, 0.5, 60), (0.5, 1, 64)]


@pytest.mark.parametrize(("cents", "share"), [(7, 1), (13, 0)])
def test_a_note_is_on_pitch_within_10_cents(cents: int, share: int) -> None:
    assert lead.on_note(sine(230, 1), sine(220 * 2 ** (cents / 1200), 1)).mean() == share


def test_the_noise_is_10_db_under_the_voice() -> None:
    x = sine(220, 1)
    assert 20 * np.log10((pitch.with_noise(x, 0) - x).std() / x.std()) == pytest.approx(-10)


@pytest.mark.parametrize(
    ("ratio", "right", "octaves"), [(1, 100, 0), (1.04, 0, 0), (2, 0, 100), (0, 0, 0)]
)
def test_a_tracker_is_right_sharp_an_octave_off_or_deaf(
    tmp_path: Path, ratio: float, right: int, octaves: int
) -> None:
    write_pitch_folders(tmp_path)
    figures = pitch.measure(Recordings(tmp_path), lambda x: ratio * praat_pitch(x))
    assert (figures["sung_pct"], figures["played_pct"]) == (right, right)
    assert (figures["octave_error_pct"], figures["false_voice_pct"]) == (octaves, 0)


def test_the_f_measure_weighs_misses_and_extras_alike() -> None:
    truth, heard = np.array([[1, 1, 1, 0]], bool), np.array([[1, 0, 0, 1]], bool)
    assert chords.f_measure([(truth, heard)]) == pytest.approx(2 * 1 / (3 + 2))


def test_an_octave_with_a_stray_tone_or_a_tilt_loses_that_many_decibels() -> None:
    before = octave.spectrum(sine(200, 1) + sine(300, 1), 0, 1)

    def compare(y: Array) -> tuple[float, float]:
        return octave.compare(before, octave.spectrum(y, 0, 2))

    clean, tone = compare(sine(400, 1) + sine(600, 1) + 0.2 * sine(1000, 1))
    assert (clean, tone) == pytest.approx((10 * np.log10(2 / 0.2**2), 0), abs=0.5)
    assert compare(sine(400, 1) + 2 * sine(600, 1)) == pytest.approx((30, 3.01), abs=0.05)


def test_scale_harmony_is_judged_by_the_third_in_the_key(tmp_path: Path) -> None:
    write_melody(tmp_path, tune(D_MAJOR), D_MAJOR)
    in_key = scale.judge(Recordings(tmp_path), lambda take: tune([66, 67, 69, 71, 73, 74, 76]))
    assert in_key == {"right_pct": 100, "late_ms": 0, "wrong_per_min": 0}
    # Four of the scale's seven thirds are minor. Each is then wrong for all of its 800 ms.
    parallel = scale.judge(Recordings(tmp_path), lambda take: tune([key + 4 for key in D_MAJOR]))
    expected = {"right_pct": 100 * 3 / 7, "late_ms": 800 * 4 / 7, "wrong_per_min": 60 * 4 / 7}
    assert parallel == pytest.approx(expected, rel=0.02)


def test_a_note_has_the_pitch_of_its_sound_and_not_of_its_label(tmp_path: Path) -> None:
    keys = [key - 12 for key in D_MAJOR]
    write_melody(tmp_path, tune(keys), key_of(hz(keys) + 4.5))
    (take,) = scale.takes(Recordings(tmp_path))
    assert [note.pitch for note in take.notes] == pytest.approx(keys, abs=0.01)
    assert scale.key_and_tuning(take.tonic) == {"key": "D", "reference": "440.0"}
    assert scale.key_and_tuning(take.tonic, cents=20)["reference"] == "445.1"


def test_a_take_that_sings_none_of_its_labels_is_named(tmp_path: Path) -> None:
    write_melody(tmp_path, tune([60]), [63])
    with pytest.raises(ScorecardError, match=r"a\.wav sings none of its labelled notes"):
        scale.takes(Recordings(tmp_path))


def test_a_figure_on_its_bar_holds_and_one_that_is_not_a_number_does_not() -> None:
    assert [report.holds(value, ">= 94") for value in (93.9, 94, np.nan)] == [False, True, False]
    assert [report.holds(value, "<= -40") for value in (-40, -39, np.nan)] == [True, False, False]
