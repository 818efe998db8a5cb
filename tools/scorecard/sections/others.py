"""A man made a woman, and a woman a man: preset `thirds` with one part, an octave away, that has
another voice type.

In `choir`, basses and altos trade places, and so do tenors and sopranos. Each result is set beside
the mean of the real singers of its new voice, who have the same words.

type_db     RMS distance between the shapes of the long-term spectral envelopes, 0.5 to 7 kHz
tilt_db     the error in the first harmonic's level over the second's

In `singing`, men become altos and women tenors. A singer is a man if the file's name says tenor or
bass or, where it names no voice, if the median pitch is below A#3.

mos_drop    how far Distill-MOS falls below the dry singer's score
worst_drop  the same for the quarter of the singers who lose most
breath_db   as in `natural`

The peers move the formants by 17 %, about what lies between men and women. Each real singer is set
beside the others of the same voice.
"""

import functools
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np

from .. import peers
from ..audio import (
    RATE,
    Array,
    fit,
    frame_times,
    harmony_pitch,
    level_db,
    middle_key,
    praat_pitch,
    spectra,
    sung_frames,
)
from ..bench import Bench, Figures
from ..mos import mos_drop
from ..recordings import CHOIR, SINGING, Recordings, load, named_voice
from .natural import breath_error, singers

NEEDS = [CHOIR, SINGING]

# Takes the singing, its f0 and the voice that it is to become.
System = Callable[[Array, Array, str], Array]

COUNTERPARTS = {"bass": "alto", "tenor": "soprano", "alto": "bass", "soprano": "tenor"}
MEN = ("tenor", "bass")
LOWEST_WOMAN_KEY = 58
BANDS_HZ = np.geomspace(500, 7000, 30)
PEER_FORMANT_RATIO = 1.17


def octaves_to(voice: str) -> int:
    return -1 if voice in MEN else 1


def solo_counterpart(path: Path, f0: Array) -> str:
    voice = named_voice(path)
    is_man = voice in MEN if voice else middle_key(f0) < LOWEST_WOMAN_KEY
    return "alto" if is_man else "tenor"


def tilt_db(y: Array, f0: Array, chosen: Array) -> float:
    """The first harmonic over the second, as the median of the chosen frames."""
    bins, magnitudes = spectra(y, chosen)
    harmonic = bins / f0[chosen, None]
    first, second = (np.where(np.abs(harmonic - n) < 0.3, magnitudes, 0).max(1) for n in (1, 2))
    return float(np.median(20 * np.log10(first / second)))


def envelope_db(y: Array, f0: Array, chosen: Array) -> Array:
    """WORLD's spectral envelope at BANDS_HZ, as the mean of the chosen frames."""
    import pyworld

    times = frame_times(y)[chosen]
    power = pyworld.cheaptrick(np.ascontiguousarray(y), f0[chosen], times, RATE, f0_floor=45)
    bins = np.linspace(0, RATE / 2, power.shape[1])
    return np.interp(BANDS_HZ, bins, 10 * np.log10(power).mean(axis=0))


def timbre(y: Array) -> Array:
    """The tilt and then the envelope, from every third sung frame within 25 dB of the loudest."""
    f0, level = harmony_pitch(y), level_db(y)
    chosen = np.flatnonzero(sung_frames(f0, 3) & (level > level.max() - 25))[::3]
    if not len(chosen):
        return np.full(1 + len(BANDS_HZ), np.nan)
    return np.append(tilt_db(y, f0, chosen), envelope_db(y, f0, chosen))


@functools.cache
def real_timbres(recordings: Recordings) -> dict[str, Array]:
    """For each voice of the choir, a row for each singer."""
    return {
        voice: np.array([timbre(load(path)) for path in paths])
        for voice, paths in recordings.choir().items()
    }


def distances(differences: list[Array]) -> Figures:
    """type_db and tilt_db from differences of timbre. A difference of level counts for nothing."""
    return {
        "type_db": float(np.mean([row[1:].std() for row in differences])),
        "tilt_db": float(np.mean([abs(row[0]) for row in differences])),
    }


def measure_choir(recordings: Recordings, system: System) -> Figures:
    differences = []
    for voice, paths in recordings.choir().items():
        wanted = COUNTERPARTS[voice]
        for x in map(load, paths):
            y = fit(system(x, praat_pitch(x), wanted), len(x))
            differences.append(timbre(y) - real_timbres(recordings)[wanted].mean(axis=0))
    return distances(differences)


def measure_real_singers(recordings: Recordings) -> Figures:
    return distances(
        [
            own - np.delete(timbres, seat, axis=0).mean(axis=0)
            for timbres in real_timbres(recordings).values()
            for seat, own in enumerate(timbres)
        ]
    )


def worst_quarter(drops: list[float]) -> float:
    return float(np.mean(sorted(drops)[-math.ceil(len(drops) / 4) :]))


def measure(recordings: Recordings, system: System) -> Figures:
    drops, breath = [], []
    for path, x, f0 in singers(recordings):
        voice = solo_counterpart(path, f0)
        y = fit(system(x, f0, voice), len(x))
        drops.append(mos_drop(x, y))
        breath += breath_error(x, f0, y, harmony_pitch(y), 12 * octaves_to(voice))
    return measure_choir(recordings, system) | {
        "mos_drop": float(np.mean(drops)),
        "worst_drop": worst_quarter(drops),
        "breath_db": float(np.mean(breath)),
    }


def score(bench: Bench) -> Figures:
    def system(x: Array, f0: Array, voice: str) -> Array:
        settings = {
            "scale": "chromatic",
            "voicing": "custom",
            "interval1": "octave-up" if octaves_to(voice) > 0 else "octave-down",
            **bench.descant.if_offered({"part1_voice": voice}),
        }
        return bench.descant.render(x, preset="thirds", settings=settings).sound

    return measure(bench.recordings, system)


def score_peers(bench: Bench) -> dict[str, Figures]:
    def measure_peer(shift: Callable[[Array, Array, float, float], Array]) -> Figures:
        def system(x: Array, f0: Array, voice: str) -> Array:
            return shift(x, f0, 2 ** octaves_to(voice), PEER_FORMANT_RATIO ** octaves_to(voice))

        return measure(bench.recordings, system)

    return {
        "Praat Change gender (offline)": measure_peer(peers.praat_change_gender),
        "WORLD (offline)": measure_peer(peers.world_by),
        "Real singers": measure_real_singers(bench.recordings),
    }
