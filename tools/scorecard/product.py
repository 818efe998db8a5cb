"""Descant as a black box: everything goes through its command line."""

import csv
import functools
import json
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import mido
import numpy as np
import soundfile

from .audio import RATE, Array, Note, fit
from .errors import ScorecardError
from .recordings import read

Settings = Mapping[str, str | int]

TIMEOUT_SECONDS = 300
PARTS = 4


@dataclass(frozen=True)
class Render:
    """The mono sum, as long as the input, and what `descant render --json` reported."""

    sound: Array
    latency_samples: int
    process_seconds: float
    block_p999_seconds: float
    # Each part's stem, like `sound`, if they were asked for.
    parts: list[Array]


class Descant:
    def __init__(self, program: Path) -> None:
        if not program.is_file():
            raise ScorecardError(
                f"{program} is missing: run `cargo build --release`, or give --bin"
            )
        self.program = program.resolve()

    def if_offered(self, settings: Settings) -> Settings:
        """Those of `settings` that this build has, so that an older build can be scored too."""
        return {name: value for name, value in settings.items() if name in self._parameter_ids}

    def render(
        self,
        x: Array,
        notes: list[Note] | None = None,
        *,
        preset: str = "init",
        settings: Settings | None = None,
        sidechain: Array | None = None,
        block: int = 128,
        song: bool = False,
        stems: bool = False,
    ) -> Render:
        """Whatever the preset, the wet sound comes alone.

        With `song`, `descant arrange` hears the whole take first. A build that has no songs looks
        ahead instead.
        """
        # `init` is neutral, so the harmonizer's best sound has to be asked for.
        usual: Settings = {"mix": 100, "effects": "off"}
        if preset == "init":
            usual = self.if_offered({"texture": 100})
        if song and not self._has_songs:
            usual, song = {**usual, **self.if_offered({"lookahead": "on"})}, False
        with tempfile.TemporaryDirectory() as name:
            source, side, midi, arranged, result = (
                Path(name, file)
                for file in ("in.wav", "side.wav", "notes.mid", "song.toml", "out.wav")
            )
            soundfile.write(source, x, RATE, "FLOAT")
            arguments = [source, "--preset", preset]
            if notes is not None:
                write_midi(midi, notes)
                arguments += ["--midi", midi]
            if sidechain is not None:
                soundfile.write(side, sidechain, RATE, "FLOAT")
                arguments += ["--sidechain", side]
            for setting, value in {**usual, **(settings or {})}.items():
                arguments += ["--set", f"{setting}={value}"]
            if song:
                self._run("arrange", *arguments, "-o", arranged)
                arguments += ["--song", arranged]
            if stems:
                arguments += ["--stems", name]
            printed = self._run("render", *arguments, "-o", result, "--block", block, "--json")
            report = json.loads(printed)
            parts = [Path(name, f"part{n + 1}.wav") for n in range(PARTS)] if stems else []
            return Render(
                _rendered(result, len(x)),
                report["latency_samples"],
                report["process_seconds"],
                report["block_p999_seconds"],
                [_rendered(part, len(x)) for part in parts],
            )

    def frames(self, x: Array, *flags: str) -> tuple[Array, list[list[float]]]:
        """`descant notes --frames`: each frame's time, and the frequencies heard in it."""
        with tempfile.TemporaryDirectory() as name:
            source, table = Path(name, "in.wav"), Path(name, "frames.csv")
            soundfile.write(source, x, RATE, "FLOAT")
            self._run("notes", source, "--frames", table, *flags)
            with table.open(newline="") as file:
                rows = list(csv.DictReader(file))
        times = np.array([float(row["time"]) for row in rows])
        return times, [[float(value) for value in row["hz"].split()] for row in rows]

    @functools.cached_property
    def _parameter_ids(self) -> set[str]:
        return {row["id"] for row in json.loads(self._run("params", "--json"))}

    @functools.cached_property
    def _has_songs(self) -> bool:
        return "--song" in self._run("render", "--help")

    def _run(self, *arguments: object) -> str:
        return run(self.program, *arguments).decode()


def _rendered(path: Path, length: int) -> Array:
    y, rate = read(path)
    if rate != RATE or not np.isfinite(y).all():
        raise ScorecardError("render wrote another sample rate, or samples that are not finite")
    return fit(y.mean(axis=1), length)


def run(*words: object, feed: bytes = b"") -> bytes:
    """A program's standard output."""
    command = [str(word) for word in words]
    try:
        done = subprocess.run(command, input=feed, capture_output=True, timeout=TIMEOUT_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ScorecardError(f"cannot run {command[0]}: {error}") from error
    if done.returncode:
        complaint = done.stderr.decode(errors="replace").strip()
        raise ScorecardError(f"`{' '.join(command)}` failed: {complaint}")
    return done.stdout


def write_midi(path: Path, notes: list[Note]) -> None:
    """One tick is one millisecond. At equal times a note ends before the next begins."""
    events = [(round(note.end * 1000), "note_off", note.key) for note in notes]
    events += [(round(note.start * 1000), "note_on", note.key) for note in notes]
    track, now = mido.MidiTrack(), 0
    for tick, kind, key in sorted(events):
        track.append(mido.Message(kind, note=key, velocity=100, time=tick - now))
        now = tick
    mido.MidiFile(type=0, ticks_per_beat=500, tracks=[track]).save(path)
