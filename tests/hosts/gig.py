"""What the singer of the gig and its test agree on."""

from studio import key_hz

# The voice has nothing near the top of the spectrum, so a click stands out there.
HARMONICS = (0.1, 0.05, 0.03, 0.02)
# The first note is sung until the loop closes, the second is overdubbed, and the third goes on.
SUNG_KEYS = (57, 62, 78)
SUNG_HZ = tuple(key_hz(key) for key in SUNG_KEYS)
HELD_KEY = 83
# Each foot switch's controller, and what it has learnt.
PEDALS: dict[str, tuple[int, object]] = {
    "harmony": (80, {"parameter": "harmony"}),
    "next step": (81, "next_step"),
    "next song": (82, "next_song"),
    "loop": (83, {"loop": "cycle"}),
    "undo": (84, {"loop": "undo"}),
    "stop": (85, {"loop": "stop"}),
}
