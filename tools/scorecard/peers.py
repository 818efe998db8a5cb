"""Other people's processors, as the sections drive them. Each imports its package when used."""

import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import parselmouth
import soundfile
from parselmouth.praat import call
from scipy import ndimage

from .audio import HOP, MILLISECOND, RATE, Array, fit, frame_times
from .product import run

if TYPE_CHECKING:
    from pylibrb import RubberBandStretcher
    from python_stretch.Signalsmith import Stretch

# Rubber Band's OptionPitchHighConsistency, which the binding does not name.
CONSISTENT_PITCH = 0x04000000


def _praat_manipulation(x: Array) -> parselmouth.Data:
    return call(parselmouth.Sound(x, RATE), "To Manipulation", 0.01, 60, 1100)


def _praat_resynthesis(manipulation: parselmouth.Data, tier: parselmouth.Data) -> Array:
    call([tier, manipulation], "Replace pitch tier")
    return call(manipulation, "Get resynthesis (overlap-add)").values[0]


def praat_onto(x: Array, points: Iterable[tuple[float, float]]) -> Array:
    """PSOLA onto a line through points of seconds and Hz."""
    manipulation = _praat_manipulation(x)
    tier = call("Create PitchTier", "line", 0, len(x) / RATE)
    for seconds, frequency in points:
        call(tier, "Add point", seconds, frequency)
    return _praat_resynthesis(manipulation, tier)


def praat_by(x: Array, ratio: float) -> Array:
    """PSOLA by a fixed ratio."""
    manipulation = _praat_manipulation(x)
    tier = call(manipulation, "Extract pitch tier")
    call(tier, "Multiply frequencies", 0, len(x) / RATE, ratio)
    return _praat_resynthesis(manipulation, tier)


def praat_change_gender(x: Array, f0: Array, ratio: float, formant_ratio: float) -> Array:
    """PSOLA that moves the formants too."""
    sound, middle_hz = parselmouth.Sound(x, RATE), ratio * np.median(f0[f0 > 0])
    return call(sound, "Change gender", 60, 1100, formant_ratio, middle_hz, 1, 1).values[0]


def world_times(f0: Array) -> Array:
    """WORLD works on two frames for each of ours."""
    return np.arange(len(f0) * 2) * 0.005


def world(
    x: Array, times: Array, sung_hz: Array, wanted_hz: Array, formant_ratio: float = 1
) -> Array:
    import pyworld

    envelope = pyworld.cheaptrick(x, sung_hz, times, RATE)
    bins = np.arange(envelope.shape[1])
    envelope = np.array([np.interp(bins / formant_ratio, bins, frame) for frame in envelope])
    return pyworld.synthesize(wanted_hz, envelope, pyworld.d4c(x, sung_hz, times, RATE), RATE)


def world_by(x: Array, f0: Array, ratio: float, formant_ratio: float = 1) -> Array:
    """WORLD by a fixed ratio."""
    times, voiced = world_times(f0), f0 > 0
    sung = np.interp(times, frame_times(x)[voiced], f0[voiced]) * np.repeat(voiced, 2)
    return world(x, times, sung, sung * ratio, formant_ratio)


def rubberband_for_voice(*, finer: bool = True) -> "RubberBandStretcher":
    """Live, and keeping the formants: R3 if `finer`, otherwise R2."""
    from pylibrb import Option, RubberBandStretcher

    engine = Option.ENGINE_FINER if finer else Option.ENGINE_FASTER
    flags = int(Option.PROCESS_REALTIME | engine | Option.FORMANT_PRESERVED) | CONSISTENT_PITCH
    return RubberBandStretcher(RATE, 1, flags)


def rubberband_for_chords(ratio: float) -> "RubberBandStretcher":
    """Live R3 with its short window."""
    from pylibrb import Option, RubberBandStretcher

    flags = Option.PROCESS_REALTIME | Option.ENGINE_FINER | Option.WINDOW_SHORT
    return RubberBandStretcher(RATE, 1, flags, 1.0, ratio)


def through_rubberband(
    shifter: "RubberBandStretcher",
    x: Array,
    block: int,
    ratio_at: Callable[[int], float] | None = None,
) -> tuple[Array, int]:
    """The output, lined up with `x`, and the most samples by which it came late.

    `ratio_at` gives the pitch ratio for the block that starts at a sample of `x`.
    """
    pad, delay = shifter.get_preferred_start_pad(), shifter.get_start_delay()
    padded = np.pad(x, (pad, RATE // 4)).astype(np.float32)
    out, made, latency = [], 0, 0
    for start in range(0, len(padded), block):
        if ratio_at:
            shifter.pitch_scale = ratio_at(start - pad)
        shifter.process(padded[None, start : start + block])
        out.append(shifter.retrieve_available()[0])
        made += len(out[-1])
        latency = max(latency, start + block - pad - max(made - delay, 0))
    return np.concatenate(out)[delay:], latency


def signalsmith(*, cheaper: bool = False) -> "Stretch":
    import python_stretch

    shifter = python_stretch.Signalsmith.Stretch()
    shifter.preset(1, RATE, cheaper)
    return shifter


def lv2(uri: str, channels: list[Array], **controls: float) -> Array:
    """An LV2 plugin's mono sum, by lilv's `lv2apply`."""
    with tempfile.TemporaryDirectory() as name:
        source, result = Path(name, "in.wav"), Path(name, "out.wav")
        soundfile.write(source, np.stack(channels, axis=1), RATE, "FLOAT")
        flags = [word for control in controls.items() for word in ("-c", *control)]
        run("lv2apply", "-i", source, "-o", result, *flags, uri)
        return soundfile.read(result)[0].mean(axis=1)


def ffmpeg(x: Array, audio_filter: str) -> Array:
    raw = ["-f", "f64le", "-ar", RATE, "-ac", 1]
    words = ["ffmpeg", "-loglevel", "error", *raw, "-i", "-", "-af", audio_filter, *raw, "-"]
    return np.frombuffer(run(*words, feed=x.tobytes()))


def aligned(y: Array, x: Array) -> Array:
    """Removes the delay, of under 60 ms, of a peer that reports none."""
    before, after = (ndimage.uniform_filter1d(np.abs(z), HOP)[::MILLISECOND] for z in (x, y))
    lag = max(range(60), key=lambda ms: before[: len(before) - ms] @ after[ms:])
    return fit(y[MILLISECOND * lag :], len(x))
