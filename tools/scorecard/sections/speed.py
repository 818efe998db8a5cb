"""Processing time on 30 s of real singing: one thread, and the fastest of three runs.

*_x_realtime                seconds of sound for each second of processing
*_vs_signalsmith            Signalsmith Stretch's time over Descant's, taken in the same run
16_over_1_voice_cost        the time for sixteen voices over that for one
slow_block_pct_of_deadline  the 99.9th-percentile block of the fastest run with sixteen voices

Descant plays preset `default` in blocks of 128 samples, and also tracks the pitch. The peers only
shift by a fixed ratio, in large blocks, and need an instance for each voice. Descant's time is
wall-clock time and the peers' is processor time, so run this section on an idle machine.
"""

import time
from collections.abc import Callable

import numpy as np

from .. import peers
from ..audio import RATE, Array, Note
from ..bench import Bench, Figures
from ..product import Render
from ..recordings import SINGING

NEEDS = [SINGING]

KEYS = [60, 64, 67, 55, 72, 52, 48, 69, 57, 62, 65, 59, 74, 50, 76, 53]
BLOCK = 128
SECONDS = 30
RUNS = 3
PEER_SEMITONES = 4


def singing(bench: Bench) -> Array:
    return np.resize(np.concatenate(bench.recordings.sounds(SINGING, 5)), SECONDS * RATE)


def fastest_seconds(work: Callable[[], None]) -> float:
    def once() -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    return min(once() for _ in range(RUNS))


def signalsmith_seconds(x: Array) -> float:
    def work() -> None:
        shifter = peers.signalsmith(cheaper=True)
        shifter.setTransposeSemitones(PEER_SEMITONES)
        shifter.process(x[None].astype(np.float32))

    return fastest_seconds(work)


def rubberband_seconds(x: Array, *, finer: bool) -> float:
    def work() -> None:
        shifter, samples = peers.rubberband_for_voice(finer=finer), x[None].astype(np.float32)
        shifter.pitch_scale = 2 ** (PEER_SEMITONES / 12)
        for start in range(0, len(x), 1024):
            shifter.process(samples[:, start : start + 1024])
            shifter.retrieve_available()

    return fastest_seconds(work)


def score(bench: Bench) -> Figures:
    x = singing(bench)

    def fastest(voices: int) -> Render:
        notes = [Note(0, SECONDS, key) for key in KEYS[:voices]]
        runs = (bench.descant.render(x, notes, preset="default", block=BLOCK) for _ in range(RUNS))
        return min(runs, key=lambda run: run.process_seconds)

    peer = signalsmith_seconds(x)
    one, eight, sixteen = map(fastest, (1, 8, 16))
    return {
        "1_voice_x_realtime": SECONDS / one.process_seconds,
        "8_voices_x_realtime": SECONDS / eight.process_seconds,
        "1_voice_vs_signalsmith": peer / one.process_seconds,
        "8_voices_vs_signalsmith": 8 * peer / eight.process_seconds,
        "16_over_1_voice_cost": sixteen.process_seconds / one.process_seconds,
        "slow_block_pct_of_deadline": 100 * sixteen.block_p999_seconds * RATE / BLOCK,
    }


def score_peers(bench: Bench) -> dict[str, Figures]:
    x = singing(bench)
    times = {
        "Signalsmith Stretch (cheaper)": signalsmith_seconds(x),
        "Rubber Band R2": rubberband_seconds(x, finer=False),
        "Rubber Band R3": rubberband_seconds(x, finer=True),
    }
    return {
        name: {"1_voice_x_realtime": SECONDS / taken, "8_voices_x_realtime": SECONDS / (8 * taken)}
        for name, taken in times.items()
    }
