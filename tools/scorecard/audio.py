"""Notes, frames and the reference analyses that the sections share.

`x` is an input and `y` an output, both mono at RATE. `f0` is Hz for each frame, 0 where unvoiced.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
import parselmouth
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage, signal

Array = NDArray[Any]

RATE = 48_000
FRAMES_PER_SECOND = 100
HOP = RATE // FRAMES_PER_SECOND
MILLISECOND = RATE // 1000


@dataclass(frozen=True)
class Note:
    """A MIDI key, held between two times in seconds."""

    start: float
    end: float
    key: int


def hz(key: ArrayLike) -> Array:
    return 440.0 * 2 ** ((np.asarray(key, float) - 69) / 12)


def key_of(frequency: ArrayLike) -> Array:
    """A fractional MIDI key. That of an unvoiced frame is far below any note."""
    return 69 + 12 * np.log2(np.maximum(frequency, 1e-3) / 440.0)


def middle_key(f0: Array) -> float:
    """The median of the voiced frames, as a fractional MIDI key."""
    return float(np.median(key_of(f0[f0 > 0])))


def sung_frames(f0: Array, margin: int) -> Array:
    """The voiced frames, less `margin` of them at each end of a stretch."""
    return ndimage.binary_erosion(f0 > 0, iterations=margin)


def percent(parts: list[Array]) -> float:
    """The share of frames that are true, over all recordings together."""
    return float(100 * np.concatenate(parts).mean())


def fit(y: ArrayLike, length: int) -> Array:
    """Cut, or padded with silence."""
    y = np.asarray(y, float)
    return np.pad(y, (0, max(0, length - len(y))))[:length]


def frame_times(x: Array) -> Array:
    return np.arange(len(x) // HOP) * HOP / RATE


def nearest(times: Array, values: ArrayLike, at: Array) -> Array:
    """For each of `at`, the value whose time is nearest."""
    index = np.rint(np.interp(at, times, np.arange(len(times)))).astype(int)
    return np.asarray(values)[index]


def praat_pitch(x: Array, low: float = 60, high: float = 1100) -> Array:
    pitch = parselmouth.Sound(x, RATE).to_pitch_ac(0.01, low, pitch_ceiling=high)
    return nearest(pitch.xs(), pitch.selected_array["frequency"], frame_times(x))


def harmony_pitch(y: Array) -> Array:
    """Praat's pitch over a wider range than a singer's."""
    return praat_pitch(y, 45, 1400)


@functools.cache
def _swift() -> Any:  # noqa: ANN401 (the package has no types)
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1)


def swift_pitch(x: Array) -> Array:
    found = _swift().detect(x.astype(np.float32), RATE)
    voiced = np.where(found.confidence >= 0.5, found.pitch_hz, 0)
    return nearest(found.timestamps, voiced, frame_times(x))


def level_db(x: Array) -> Array:
    """The power in 40 ms around each frame."""
    power = ndimage.uniform_filter1d(x * x, 40 * MILLISECOND)
    return 10 * np.log10(np.maximum(power[: len(x) // HOP * HOP : HOP], 1e-12))


def spectra(x: Array, chosen: Array, padding: int = 1) -> tuple[Array, Array]:
    """Each bin's frequency, and a row of magnitudes for the 85 ms around each chosen frame."""
    size = 4096
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(x, size // 2), size)
    frames = windows[::HOP][: len(x) // HOP][chosen] * signal.windows.hann(size)
    return np.fft.rfftfreq(padding * size, 1 / RATE), np.abs(np.fft.rfft(frames, padding * size))


def high_band(x: Array, above_hz: float) -> Array:
    return signal.sosfiltfilt(signal.butter(4, above_hz, "high", fs=RATE, output="sos"), x)


def lag_ms(x: Array, y: Array) -> int:
    """How much later the loudness of `y` changes than that of `x`: from -20 to 199 ms."""

    def contour(z: Array) -> Array:
        power = (z * z)[: len(z) // MILLISECOND * MILLISECOND].reshape(-1, MILLISECOND).mean(axis=1)
        return np.diff(np.maximum(ndimage.gaussian_filter1d(power, 7), 0) ** 0.3)

    before, after = contour(x), contour(y)
    return max(range(-20, 200), key=lambda ms: before @ np.roll(after, -ms))


def saw_chords(notes: list[Note], length: int) -> Array:
    """A band-limited sawtooth carrier that plays `notes`."""
    out, ramp = np.zeros(length), np.arange(4096) / 4096
    for note in notes:
        span = np.arange(int(note.start * RATE), min(int(note.end * RATE), length))
        step = hz(note.key) / RATE
        table = sum(np.sin(2 * np.pi * k * ramp) / k for k in range(1, int(0.45 / step)))
        out[span] += 0.1 * np.interp(span * step % 1, ramp, table, period=1)
    return out
