"""Synthetic sound, and folders of it."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import soundfile

from ..audio import HOP, RATE, Array, Note, hz, saw_chords
from ..recordings import VOICES

D_MAJOR = [62, 64, 66, 67, 69, 71, 73]


def sine(frequency: float, seconds: float) -> Array:
    return np.sin(2 * np.pi * frequency * np.arange(int(seconds * RATE)) / RATE)


def tune(keys: list[int]) -> Array:
    """A sawtooth that holds each key for a second."""
    return saw_chords([Note(n, n + 1, key) for n, key in enumerate(keys)], len(keys) * RATE)


def glide(keys: Array) -> Array:
    """Five harmonics that follow a fractional MIDI key for each frame."""
    phase = 2 * np.pi * np.cumsum(np.repeat(hz(keys), HOP)) / RATE
    return 0.2 * np.sum([np.sin(n * phase) / n for n in range(1, 6)], axis=0)


def write(path: Path, x: Array, rate: int = RATE) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, x, rate)
    return path


def write_melody(root: Path, x: Array, labels: Iterable[float]) -> None:
    """A take with a labelled key for the middle 800 ms of each second."""
    write(root / "melodies/a.wav", x)
    rows = [f"{n + 0.1}\t{n + 0.9}\t{key}\n" for n, key in enumerate(labels)]
    (root / "melodies/a.notes.tsv").write_text("".join(rows))


def write_choir(root: Path, singer: Callable[[str, int], Array]) -> None:
    """Two singers of each voice, in seats 0 and 1."""
    for voice in VOICES:
        for seat in range(2):
            write(root / f"choir/{voice}_{seat}.wav", singer(voice, seat))


def write_pitch_folders(root: Path, label_hz: float = 220) -> None:
    """What `pitch` reads: a second of A3 and one of silence with labels, and a played C4."""
    write(root / "pitch/a.wav", np.pad(tune([57]), (0, RATE)))
    rows = [f"{n / 10},{label_hz if n < 10 else 0}\n" for n in range(2, 19) if not 8 < n < 12]
    (root / "pitch/a.f0.csv").write_text("".join(rows))
    write(root / "notes/saw/60.wav", tune([60, 60]))
