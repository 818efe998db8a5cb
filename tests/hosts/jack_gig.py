"""Plays three songs into `descant live` through JACK with a foot controller, and saves the sound.

Arguments: Descant's log, and the file to write. It waits on the log and counts blocks, so a busy
machine only makes it slower. It is a process of its own for the reason that `jack_singer.py` gives.
"""

import os
import sys
from pathlib import Path

import numpy as np
from gig import HARMONICS, HELD_KEY, PEDALS, SUNG_HZ
from jack_singer import join
from studio import Audio, wait_for

# A quarter of a second, and the length of the loop.
MOMENT_BLOCKS, LAP_BLOCKS = 11, 26
# The voice slides up to each new note by a tone in each block.
SLIDE_PER_BLOCK = 2 ** (2 / 12)


class Singer:
    """A voice, a foot controller, and ears. What is cued for a block happens at its start."""

    def __init__(self) -> None:
        self.client, self.ears = join("singer"), join("ears")
        self.mouth = self.client.outports.register("mouth")
        self.feet = self.client.midi_outports.register("feet")
        self.ear = self.ears.inports.register("ear")
        self.heard: list[Audio] = []
        # Each waits so many blocks after the last, sends its messages, and may change the note.
        self.cues: list[tuple[int, list[bytes], float | None]] = []
        self.hz = self.wanted_hz = SUNG_HZ[0]
        self.phase, self.waited = 0.0, 0
        self.client.set_process_callback(self.sing)
        self.ears.set_process_callback(lambda _: self.heard.append(self.ear.get_array().copy()))
        self.client.activate()
        self.ears.activate()

    def sing(self, frames: int) -> None:
        self.feet.clear_buffer()
        self.waited += 1
        before_hz = self.hz
        if self.cues and self.waited >= self.cues[0][0]:
            _, messages, hz = self.cues.pop(0)
            self.waited, self.wanted_hz = 0, hz or self.wanted_hz
            for message in messages:
                self.feet.write_midi_event(0, message)
        self.hz = min(self.wanted_hz, SLIDE_PER_BLOCK * self.hz)
        steps = 2 * np.pi * np.linspace(before_hz, self.hz, frames) / self.client.samplerate
        phases = self.phase + np.cumsum(steps)
        self.phase = phases[-1]
        voice = np.sin(np.outer(phases, 1 + np.arange(len(HARMONICS)))) @ HARMONICS
        self.mouth.get_array()[:] = voice

    def do(self, *cues: tuple[int, list[bytes], float | None]) -> None:
        self.cues.extend(cues)
        wait_for("the cues", lambda: not self.cues)

    def listen(self, moments: int) -> int:
        """Lets time pass, and says how many samples have then been heard."""
        enough = len(self.heard) + moments * MOMENT_BLOCKS
        wait_for("the sound", lambda: len(self.heard) > enough)
        return enough * len(self.heard[0])


def press(pedal: str) -> list[bytes]:
    return [bytes([0xB0, PEDALS[pedal][0], value]) for value in (127, 0)]


def main(log: Path, path: str) -> None:
    singer = Singer()
    print("ready", flush=True)

    def go(messages: list[bytes], place: str) -> None:
        singer.do((0, messages, None))
        wait_for(place, lambda: place in log.read_text())

    def play(*messages: bytes) -> None:
        singer.do((0, list(messages), None))

    wait_for("the microphone", lambda: "feed back" in log.read_text())
    wait_for("Descant to connect", lambda: singer.mouth.connections and singer.feet.connections)
    singer.ear.connect("descant:output_1")
    wait_for("the voice", lambda: singer.heard and singer.heard[-1].any())
    marks = {"start": singer.listen(1), "verse": singer.listen(3)}
    go(press("next step"), "Song 1 (Angie), step 2")
    marks["chorus"] = singer.listen(3)
    play(*press("harmony"))
    marks["harmony off"] = singer.listen(4)

    go(press("next song"), "Song 2 (Round), step 1")
    marks["first note"] = singer.listen(1)
    # No slide crosses the note that the lead is measured on: not in the loop, nor up to the key.
    singer.do(
        (0, press("loop"), None),
        (LAP_BLOCKS, press("loop"), None),
        (MOMENT_BLOCKS, [], SUNG_HZ[1]),
        (MOMENT_BLOCKS, press("loop"), None),
        (LAP_BLOCKS, press("loop"), None),
        (MOMENT_BLOCKS, [], SUNG_HZ[2]),
    )
    marks["two layers"] = singer.listen(3)
    play(*press("undo"))
    marks["one layer"] = singer.listen(3)

    go([bytes([0xC0, 2])], "Song 3 (Encore), step 1")
    singer.listen(3)
    play(bytes([0x90, HELD_KEY, 100]))
    marks["held key"] = singer.listen(3)
    go(press("next step"), "Song 3 (Encore), step 2")
    play(bytes([0x80, HELD_KEY, 0]), *press("stop"))
    marks["end"] = singer.listen(4)

    np.savez(path, np.concatenate(singer.heard), list(marks), list(marks.values()))
    print("saved", flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), sys.argv[2])
    except Exception as error:
        print(repr(error), flush=True)
    os._exit(0)
