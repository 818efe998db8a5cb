"""The command: its errors, its exit codes and its JSON."""

import json
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

from .. import mos
from ..command import main
from ..report import BARS
from ..sections import SECTIONS
from .sounds import D_MAJOR, glide, tune, write, write_choir, write_melody, write_pitch_folders


@pytest.fixture
def descant() -> str:
    if "DESCANT_BUILD" not in os.environ:
        pytest.skip("DESCANT_BUILD names no folder that holds the command")
    return str(Path(os.environ["DESCANT_BUILD"], "descant"))


def test_every_section_has_bars() -> None:
    assert list(BARS) == list(SECTIONS)


FAULTS: dict[str, Callable[[Path], object]] = {
    "there is no folder of recordings at": shutil.rmtree,
    "pitch is missing": lambda root: shutil.rmtree(root / "pitch"),
    "pitch has no .wav or .flac file": lambda root: (root / "pitch/a.wav").unlink(),
    "a.f0.csv is missing": lambda root: (root / "pitch/a.f0.csv").unlink(),
    "a.f0.csv must have 2 columns": lambda root: (root / "pitch/a.f0.csv").write_text("time,hz"),
    "a.wav is silent": lambda root: write(root / "pitch/a.wav", np.zeros(100)),
    "cannot read": lambda root: (root / "pitch/a.wav").write_text("not audio"),
    "no folder for an instrument": lambda root: shutil.rmtree(root / "notes/saw"),
    "C4.wav must be named after its MIDI key": lambda root: write(
        root / "notes/saw/C4.wav", tune([60])
    ),
    "descant is missing: run `cargo build --release`": lambda root: (root / "descant").unlink(),
    "cannot run": lambda root: (root / "descant").chmod(0o644),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(message: str, tmp_path: Path, capsys: pytest.CaptureFixture[str]) -> None:
    root = tmp_path / "recordings"
    write_pitch_folders(root)
    (root / "descant").touch()
    FAULTS[message](root)
    assert main([str(root), "pitch", "--bin", str(root / "descant")]) == 2
    assert message in capsys.readouterr().err


def test_a_choir_that_lacks_a_singer_is_named(
    tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    write_choir(tmp_path, lambda voice, seat: tune([60]))
    (tmp_path / "choir/tenor_1.wav").unlink()
    assert main([str(tmp_path), "others", "--bin", sys.executable]) == 2
    assert "needs two or more files with tenor in their names" in capsys.readouterr().err


def test_an_unknown_section_is_refused(capsys: pytest.CaptureFixture[str]) -> None:
    with pytest.raises(SystemExit, match="2"):
        main([".", "--peers", "pich"])
    assert "no such section: pich" in capsys.readouterr().err


def test_a_missing_package_is_named(
    tmp_path: Path, capsys: pytest.CaptureFixture[str], monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setitem(sys.modules, "python_stretch", None)
    write(tmp_path / "singing/a.wav", tune([57]))
    assert main([str(tmp_path), "speed", "--bin", sys.executable]) == 2
    assert "the module python_stretch is missing" in capsys.readouterr().err


@pytest.mark.parametrize(("label_hz", "sung_pct", "code"), [(220, 100, 0), (247, 0, 1)])
def test_the_exit_code_tells_whether_the_bars_hold(
    label_hz: int,
    sung_pct: int,
    code: int,
    descant: str,
    tmp_path: Path,
    capsys: pytest.CaptureFixture[str],
) -> None:
    write_pitch_folders(tmp_path, label_hz)
    card = tmp_path / "card.json"
    assert main([str(tmp_path), "pitch", "--bin", descant, "--json", str(card)]) == code
    assert json.loads(card.read_text())["pitch"]["descant"]["sung_pct"] == sung_pct
    printed = capsys.readouterr()
    assert ("missed: pitch.sung_pct 0 (bar >= 97)" if code else "every bar holds") in printed.out
    assert "against sources.tsv, pitch lacks 10" in printed.err


def test_a_render_through_the_command_is_timed(descant: str, tmp_path: Path) -> None:
    write(tmp_path / "singing/a.wav", tune([57, 59]) * np.hanning(96_000))
    card = tmp_path / "card.json"
    main([str(tmp_path), "timing", "--bin", descant, "--json", str(card)])
    figures = json.loads(card.read_text())["timing"]["descant"]
    assert (figures["looks_ahead"], figures["block_size_db"]) == (0, -200)
    assert 5 <= figures["key_to_ear_ms"] <= 9


def test_each_stem_holds_its_key_and_a_song_is_sung_and_tuned(
    descant: str, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(mos, "mos", lambda y: 3.0)
    write(tmp_path / "singing/a.wav", tune([57, 59]))
    write_choir(tmp_path, lambda voice, seat: tune([60]))
    sung = np.add(D_MAJOR, [0, 0.25, 0, 0, -0.25, 0, 0])
    write_melody(tmp_path, glide(np.repeat(sung, 100)), D_MAJOR)
    card = tmp_path / "card.json"
    main([str(tmp_path), "held", "song", "--bin", descant, "--json", str(card)])
    held, song = (section["descant"] for section in json.loads(card.read_text()).values())
    assert held["steady_pct"] > 90
    assert song["right_pct"] > 95
    assert song["repaired_pct"] == 100
