"""A set of three songs through JACK, played with nothing but a voice and a foot controller."""

import json
import subprocess
import sys
from pathlib import Path
from subprocess import PIPE

import numpy as np
from gig import HARMONICS, HELD_KEY, PEDALS, SUNG_HZ, SUNG_KEYS
from numpy.typing import NDArray
from servers import JACK_RATE, jack_server
from studio import Audio, note_level_db
from test_live import SETUP, live, log

SET_LIST = Path(__file__).parents[1] / "fixtures/set-list-v1.toml"
# Long enough to tell the lead from a harmony a third away.
WINDOW = 8192
# A jump of a hundredth of full scale makes this much above 9 kHz.
CLICK = 0.002


def lead_levels_db(sound: Audio, hz: float) -> NDArray[np.float64]:
    """The level of the lead's fundamental against what was sung, every 6 ms."""
    window = np.blackman(WINDOW)
    probe = window * np.exp(-2j * np.pi * hz * np.arange(WINDOW) / JACK_RATE)
    stretches = np.lib.stride_tricks.sliding_window_view(sound, WINDOW)[::256]
    return np.asarray(20 * np.log10(2 * np.abs(stretches @ probe) / window.sum() / HARMONICS[0]))


def last_level_db(sound: Audio, key: int) -> float:
    """A note's level in the last half second. The loop's seam spreads over a part of that."""
    ends = len(sound) - WINDOW // 2 * np.arange(5)
    levels = [note_level_db(sound[end - WINDOW : end], key, JACK_RATE) for end in ends]
    return float(np.median(levels))


def loudest_click(sound: Audio) -> float:
    taps = np.arange(-64, 65)
    cutoff = 2 * 9000 / JACK_RATE
    high_pass = ((taps == 0) - cutoff * np.sinc(cutoff * taps)) * np.blackman(len(taps))
    return float(np.abs(np.convolve(sound, high_pass, "valid")).max())


def play_the_set(home: Path) -> tuple[Audio, dict[str, int]]:
    bindings = [
        {"trigger": {"kind": "controller", "channel": 0, "number": number}}
        | {"target": target, "mode": "toggle"}
        for number, target in PEDALS.values()
    ]
    (home / SETUP).parent.mkdir(parents=True)
    (home / SETUP).write_text(json.dumps({"format": 2, "bindings": bindings}))
    script, recording = Path(__file__).with_name("jack_gig.py"), home / "gig.npz"
    words = [sys.executable, str(script), str(log()), str(recording)]
    log().touch()
    with subprocess.Popen(words, stdin=PIPE, stdout=PIPE) as singer:
        try:
            # The server goes first, since it would wait for a client that had been killed.
            with jack_server():
                assert singer.stdout and singer.stdout.readline() == b"ready\n"
                with live("--set-list", str(SET_LIST), "--input", "mouth", "--midi", "feet"):
                    assert singer.stdout.readline() == b"saved\n"
        finally:
            singer.kill()
    sound, names, ends = np.load(recording).values()
    return sound, dict(zip(names.tolist(), ends.tolist(), strict=True))


def test_a_set_has_no_click_gap_stuck_note_or_jump_in_the_lead(home: Path) -> None:
    sound, ends = play_the_set(home)
    first, second, third = SUNG_KEYS
    for section, heard, unheard in [
        ("verse", [first], [60, 52]),
        ("chorus", [first, 60, 52], []),
        ("harmony off", [first], [60, 52]),
        ("two layers", [first, second, third], [HELD_KEY]),
        ("one layer", [first, third], [second]),
        ("held key", [first, third, HELD_KEY], [second]),
        ("end", [third], [first, second, HELD_KEY]),
    ]:
        levels = {key: last_level_db(sound[: ends[section]], key) for key in heard + unheard}
        assert all(levels[key] > -42 for key in heard), (section, levels)
        assert all(levels[key] < -55 for key in unheard), (section, levels)

    # While the loop holds the note that is being sung, the two cannot be told apart.
    before_the_loop = sound[ends["start"] : ends["first note"]]
    over_the_loop = sound[ends["two layers"] - WINDOW : ends["end"]]
    for stretch, hz in [(before_the_loop, SUNG_HZ[0]), (over_the_loop, SUNG_HZ[2])]:
        moved_db = np.abs(lead_levels_db(stretch, hz)).max()
        print(f"the lead moved by {moved_db:.3f} dB")
        assert moved_db < 0.5

    whole = sound[ends["start"] : ends["end"]]
    print(f"the loudest click is {loudest_click(whole):.6f}")
    assert (
        loudest_click(whole)
        < CLICK
        < loudest_click(np.repeat(np.array([0, 0.01], np.float32), 500))
    )
    periods = whole[: len(whole) // 256 * 256].reshape(-1, 256)
    assert np.abs(periods).max(axis=1).min() > 0.3 * HARMONICS[0], "a gap"
