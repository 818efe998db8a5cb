"""Sings and plays a key into `descant live` through JACK, and saves what comes back.

Arguments: the key, the file to write, and `--card` if the ears are a sound card that Descant is to
connect to. It is a process of its own because libjack cancels a client's thread when it closes,
which can leave Python's interpreter locked for ever.
"""

import os
import sys
from contextlib import suppress

import jack
import numpy as np
from studio import Audio, vowel, wait_for

BLOCKS_TO_SETTLE, BLOCKS_TO_KEEP = 40, 20


def join(name: str) -> jack.Client:
    def attempt() -> jack.Client | None:
        with suppress(jack.JackOpenError):
            return jack.Client(name, no_start_server=True)
        return None

    return wait_for("the JACK server", attempt)


def main(key: int, path: str, is_a_card: bool) -> None:
    # Two clients, so that the sound does not go round in a loop.
    singer, ears = join("singer"), join("ears")
    mouth, keys = singer.outports.register("mouth"), singer.midi_outports.register("keys")
    ear = ears.inports.register("ear", is_physical=is_a_card)
    voice, sung = vowel(1.0, singer.samplerate), 0
    to_play: list[bytes] = []
    heard: list[Audio] = []

    def sing(frames: int) -> None:
        nonlocal sung
        mouth.get_array()[:] = voice.take(sung + np.arange(frames), mode="wrap")
        sung += frames
        keys.clear_buffer()
        while to_play:
            keys.write_midi_event(0, to_play.pop())

    def wait_blocks(count: int) -> None:
        enough = len(heard) + count
        wait_for("the sound", lambda: len(heard) > enough)

    singer.set_process_callback(sing)
    ears.set_process_callback(lambda _frames: heard.append(ear.get_array().copy()))
    singer.activate()
    ears.activate()
    print("ready", flush=True)

    wait_for("Descant to connect", lambda: mouth.connections and keys.connections)
    if not is_a_card:
        ear.connect("descant:output_1")
    wait_blocks(BLOCKS_TO_SETTLE)
    to_play.append(bytes([0x90, key, 127]))
    wait_blocks(BLOCKS_TO_SETTLE + BLOCKS_TO_KEEP)
    np.save(path, np.concatenate(heard[-BLOCKS_TO_KEEP:]))
    print("saved", flush=True)
    sys.stdin.read()


if __name__ == "__main__":
    try:
        main(int(sys.argv[1]), sys.argv[2], "--card" in sys.argv)
    except Exception as error:
        print(repr(error), flush=True)
    os._exit(0)
