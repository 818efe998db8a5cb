"""The sections, in the order in which they run."""

from ..bench import Section
from . import (
    chords,
    harmony,
    held,
    lead,
    natural,
    octave,
    others,
    pitch,
    scale,
    song,
    speed,
    stage,
    timing,
    vocoder,
    words,
)

SECTIONS: dict[str, Section] = {
    "held": held,
    "others": others,
    "song": song,
    "natural": natural,
    "scale": scale,
    "stage": stage,
    "lead": lead,
    "harmony": harmony,
    "timing": timing,
    "speed": speed,
    "vocoder": vocoder,
    "words": words,
    "pitch": pitch,
    "chords": chords,
    "octave": octave,
}
