"""A learned stand-in for a listening test: Microsoft's Distill-MOS, from 1 (bad) to 5.

It was trained on people's ratings of speech, at 16 kHz. One clip's score is noisy; trust means.
The weights come inside the package `distillmos`.
"""

import contextlib
import functools
import io
from collections.abc import Callable
from typing import SupportsFloat

import numpy as np
import soxr

from .audio import RATE, Array


@functools.cache
def _model() -> Callable[[object], SupportsFloat]:
    import distillmos
    import torch

    torch.set_num_threads(1)
    with contextlib.redirect_stdout(io.StringIO()):
        return distillmos.ConvTransformerSQAModel().eval()


@functools.cache
def _score(samples: bytes) -> float:
    import torch

    with torch.no_grad():
        return float(_model()(torch.frombuffer(bytearray(samples), dtype=torch.float32)[None]))


def mos(y: Array) -> float:
    """The mean opinion score, whatever the level."""
    y = soxr.resample(y, RATE, 16_000)
    return _score((0.5 * y / max(np.abs(y).max(), 1e-9)).astype(np.float32).tobytes())


def mos_drop(x: Array, y: Array) -> float:
    """How far the output scores below the input."""
    return mos(x) - mos(y)
