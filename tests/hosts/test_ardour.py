"""The VST3 in Ardour, a whole DAW, which compensates for the latency itself."""

import os
import shutil
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile
from studio import (
    CHORD,
    CHORD_SECONDS,
    PATIENCE_SECONDS,
    RATE,
    VST3,
    Audio,
    note_level_db,
    render,
    vowel,
    write_chord,
)

ARDOUR = max(Path("/usr/lib").glob("ardour[0-9]*"))
# One second in Ardour's two units of time: its audio clock, and ticks at 120 beats a minute.
ONE_SECOND = {"audio": "a282240000@a0", "midi": "b3840@b0"}
VOICE = np.pad(vowel(0.8), RATE // 10)


def run_script(command: str, song: Path, *options: str) -> None:
    script = Path(__file__).with_name("ardour.lua")
    words = [f"{ARDOUR.name}-lua", str(script), command, str(song), *options]
    # Only SSE: Ardour 7's own AVX-512 mixing writes past its buffers as it exports.
    environment = os.environ | {"ARDOUR_FPU_FLAGS": "7"}
    subprocess.run(
        words, check=True, env=environment, stdin=subprocess.DEVNULL, timeout=PATIENCE_SECONDS
    )


def install(home: Path) -> None:
    bundle = shutil.copytree(VST3, home / ".vst3" / VST3.name)
    environment = os.environ | {"LD_LIBRARY_PATH": str(ARDOUR)}
    subprocess.run([ARDOUR / "ardour-vst3-scanner", "-f", bundle], check=True, env=environment)
    # Ardour takes a scan for stale unless it is newer than the plugin by whole seconds.
    for scan in home.rglob("*.v3i"):
        os.utime(scan, (time.time() + 60,) * 2)


def place_regions(song: Path) -> None:
    """Puts the files on the tracks. Without its window, Ardour cannot import them."""
    session = ElementTree.parse(song / "song.ardour")
    sources = session.find("Sources")
    assert sources is not None
    for number, (track, kind, file) in enumerate(
        [("Voice", "audio", "voice.wav"), ("Keys", "midi", "chord.mid")]
    ):
        source, region = str(90_000 + number), str(91_000 + number)
        ElementTree.SubElement(
            sources, "Source", name=file, type=kind, id=source, flags="", origin=""
        )
        playlist = session.find(f"Playlists/Playlist[@name='{track}']")
        assert playlist is not None
        channels = range(2 if kind == "audio" else 1)
        links = {f"{role}-{n}": source for role in ("source", "master-source") for n in channels}
        place = {"start": ONE_SECOND[kind][0] + "0", "length": ONE_SECOND[kind]}
        names = {"name": track, "id": region, "type": kind, "channels": str(len(channels))}
        ElementTree.SubElement(playlist, "Region", names | place | links)
    session.write(song / "song.ardour")


def bounced(home: Path, plugin: str, pins: str) -> Audio:
    """The left side of a session that is built, saved, opened again and exported."""
    song = home / "song"
    run_script("build", song, plugin, pins)
    soundfile.write(song / "interchange/song/audiofiles/voice.wav", VOICE, RATE, "FLOAT")
    write_chord(song / "interchange/song/midifiles/chord.mid")
    place_regions(song)
    run_script("bounce", song)
    return np.asarray(soundfile.read(song / "bounce.wav", dtype="float32")[0][:, 0])


def test_the_first_plugin_has_the_main_output_and_the_second_has_them_all(home: Path) -> None:
    install(home)
    scans = ElementTree.parse(next(home.rglob("*.v3i"))).findall("VST3Info")
    found = [(bytes.fromhex(scan.attrib["uid"]), scan.attrib["n_aux_outputs"]) for scan in scans]
    assert found == [(b"DescantHarmonize", "0"), (b"DDDDeessSeparate", "10")]

    lead = bounced(home, "Descant with separate outputs", "2")
    render(home, VOICE, "--preset", "default", "--stems", "stems")
    stem = soundfile.read(home / "stems/lead.wav", dtype="float32")[0][:RATE, 0]
    assert np.abs(lead).max() > 0.1 and np.abs(lead - stem).max() < 2e-4


def test_a_bounce_of_voice_and_midi_has_the_voice_in_time_and_the_chord(home: Path) -> None:
    install(home)
    bounce = bounced(home, "Descant", "flexible")
    rendered = render(home, VOICE, "--preset", "default")[0]
    start, end = (round(seconds * RATE) for seconds in CHORD_SECONDS)
    # The voice is in place to the sample, under the dither of a 16-bit file.
    assert np.abs(bounce[:start]).max() > 0.1
    assert np.abs(bounce[:start] - rendered[:start]).max() < 2e-4
    # Ardour runs a plugin before the song starts, so the harmony has other phases and cannot null.
    for key in CHORD:
        levels = [note_level_db(sound[start:end], key) for sound in (bounce, rendered)]
        assert levels[0] > -50 and abs(levels[0] - levels[1]) < 1.5
        assert note_level_db(bounce[RATE // 10 : start], key) < levels[0] - 20
