"""The folder of recordings: finding, checking and reading its files."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from .audio import RATE, Array
from .errors import ScorecardError

SOURCES = Path(__file__).with_name("sources.tsv")
AUDIO_SUFFIXES = (".wav", ".flac")
LAYOUT = "tools/scorecard/README.md gives the layout"


@dataclass(frozen=True)
class Need:
    """A subfolder that a section reads, and the suffix of the labels beside each recording."""

    folder: str
    labels: str | None = None


SINGING = Need("singing")
MELODIES = Need("melodies", ".notes.tsv")
PITCH = Need("pitch", ".f0.csv")
COMPING = Need("comping", ".notes.csv")
SPEECH = Need("speech", ".txt")
ROOMS = Need("rooms")
NOTES = Need("notes")
CHOIR = Need("choir")

VOICES = ("soprano", "alto", "tenor", "bass")


class Recordings:
    def __init__(self, root: Path) -> None:
        if not root.is_dir():
            raise ScorecardError(f"there is no folder of recordings at {root}; {LAYOUT}")
        self.root = root

    def paths(self, need: Need) -> list[Path]:
        """In the order of their names, on which some figures depend."""
        return _audio_files(self.root / need.folder)

    def sounds(self, need: Need, seconds: float | None = None) -> list[Array]:
        return [load(path, seconds) for path in self.paths(need)]

    def instruments(self) -> list[dict[int, Path]]:
        """Each instrument's single notes, by MIDI key."""
        folder = _existing(self.root / NOTES.folder)
        found = sorted(path for path in folder.iterdir() if path.is_dir())
        if not found:
            raise ScorecardError(f"{folder} has no folder for an instrument; {LAYOUT}")
        return [{_key(path): path for path in _audio_files(each)} for each in found]

    def choir(self) -> dict[str, list[Path]]:
        """The singers of each of VOICES."""
        paths = self.paths(CHOIR)
        singers = {voice: [p for p in paths if named_voice(p) == voice] for voice in VOICES}
        for voice, found in singers.items():
            if len(found) < 2:
                raise ScorecardError(
                    f"{self.root / CHOIR.folder} needs two or more files with {voice} in their "
                    f"names, such as {voice}_1.flac"
                )
        return singers

    def check(self, need: Need) -> None:
        """Fails unless the subfolder has recordings, each with its labels."""
        if need == NOTES:
            self.instruments()
            return
        if need == CHOIR:
            self.choir()
        for path in self.paths(need):
            if need.labels and not (labels := path.with_suffix(need.labels)).is_file():
                raise ScorecardError(f"{labels} is missing: it holds the labels of {path.name}")

    def difference_from_sources(self, folder: str) -> str | None:
        """How a subfolder's recordings differ, by name, from those in sources.tsv."""
        with SOURCES.open(newline="", encoding="utf-8") as file:
            listed = [Path(row["file"]) for row in csv.DictReader(file, delimiter="\t")]
        present = [path.relative_to(self.root) for path in (self.root / folder).rglob("*")]
        wanted, found = (
            {p.with_suffix("") for p in paths if p.parts[0] == folder and _is_audio(p)}
            for paths in (listed, present)
        )
        counts = [
            f"{verb} {len(names)} (such as {min(names).name})"
            for verb, names in (("lacks", wanted - found), ("adds", found - wanted))
            if names
        ]
        return f"against sources.tsv, {folder} {' and '.join(counts)}" if counts else None


def read(path: Path) -> tuple[Array, int]:
    """A column for each channel, and the sample rate."""
    try:
        x, rate = soundfile.read(path, always_2d=True)
    except soundfile.SoundFileError as error:
        raise ScorecardError(f"cannot read {path}: {error}") from error
    return x, rate


def load(path: Path, seconds: float | None = None) -> Array:
    """The first `seconds`, in mono at RATE, peaking at -6 dBFS."""
    x, rate = read(path)
    x = x[: int(seconds * rate) if seconds else None].mean(axis=1)
    if not x.any():
        raise ScorecardError(
            f"{path} is silent" + (f" in its first {seconds} s" if seconds else "")
        )
    x = soxr.resample(x, rate, RATE)
    return 0.5 * x / np.abs(x).max()


def load_labels(recording: Path, need: Need, columns: int) -> Array:
    """The first `columns` of the table beside a recording."""
    path = recording.with_suffix(need.labels or "")
    delimiter = "," if path.suffix == ".csv" else None
    try:
        return np.loadtxt(path, delimiter=delimiter, usecols=range(columns), ndmin=2)
    except ValueError as error:
        raise ScorecardError(f"{path} must have {columns} columns of numbers: {error}") from error


def named_voice(recording: Path) -> str | None:
    """The one of VOICES that is a word of the file's name, in any case."""
    words = re.findall("[a-z]+", recording.stem.lower())
    return next((word for word in words if word in VOICES), None)


def _is_audio(path: Path) -> bool:
    return path.suffix in AUDIO_SUFFIXES


def _existing(folder: Path) -> Path:
    if not folder.is_dir():
        raise ScorecardError(f"the folder {folder} is missing; {LAYOUT}")
    return folder


def _audio_files(folder: Path) -> list[Path]:
    found = sorted(filter(_is_audio, _existing(folder).iterdir()), key=lambda path: path.name)
    if not found:
        raise ScorecardError(f"{folder} has no .wav or .flac file; {LAYOUT}")
    return found


def _key(path: Path) -> int:
    if not path.stem.isdecimal():
        raise ScorecardError(f"{path} must be named after its MIDI key, such as 60{path.suffix}")
    return int(path.stem)
