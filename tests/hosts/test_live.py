"""`descant live`: its window on a virtual screen, and its sound through JACK and ALSA."""

import json
import signal
import struct
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
import soundfile
from servers import (
    INTERFACE_HZ,
    JACK_RATE,
    MICROPHONE_BUTTON,
    WINDOW_SIZE,
    click,
    find_window,
    has_tone,
    headphones,
    jack_server,
    pulse_server,
    running,
    x_server,
    xdotool,
)
from studio import COMMAND, PATIENCE_SECONDS, Audio, key_hz, spectrum, wait_for

MEMORY = ".local/share/Descant/live.json"
SETUP = ".local/share/Descant/live-setup.json"
THRU = ("--preset", "init", "--set", "engine=thru")
VOCODER_BUTTON, SIZE_MENU, A_LARGER_SIZE = (745, 416), (1110, 27), (1100, 140)


def log() -> Path:
    return Path.home() / "log.txt"


@contextmanager
def live(*options: str) -> Iterator[None]:
    """Runs the command, and sees that Ctrl-C ends it without an error."""
    with (
        log().open("w") as stderr,
        subprocess.Popen([COMMAND, "live", *options], stderr=stderr) as process,
    ):
        try:
            yield
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE_SECONDS) == 0
        finally:
            process.kill()
            print(log().read_text())


def wait_until_told(words: str) -> None:
    wait_for(f"`{words}`", lambda: words in log().read_text())


def refusal(*options: str) -> str:
    result = subprocess.run(
        [COMMAND, "live", *options], capture_output=True, text=True, timeout=PATIENCE_SECONDS
    )
    assert result.returncode == 1
    return result.stderr


def painted_window(screen: Path) -> dict[str, int]:
    """Waits until the window has text and colour up to its far corner, and says where it is."""
    place = find_window()

    def is_painted() -> bool:
        dump = screen.read_bytes()
        width, height = struct.unpack_from(">2I", dump, 16)
        pixels = np.frombuffer(dump[-4 * width * height :], np.uint32).reshape(height, width)
        far_quarter = pixels[
            place["Y"] + place["HEIGHT"] // 2 : place["Y"] + place["HEIGHT"],
            place["X"] + place["WIDTH"] // 2 : place["X"] + place["WIDTH"],
        ]
        return len(np.unique(far_quarter)) > 100

    wait_for("the editor to be painted", is_painted)
    return place


def test_the_window_opens_and_the_next_run_has_its_patch_and_size(home: Path, screen: Path) -> None:
    with live("--backend", "dummy", "--set", "mix=25"):
        window = painted_window(screen)
    assert (window["WIDTH"], window["HEIGHT"]) == WINDOW_SIZE

    state = json.loads((home / MEMORY).read_text())
    state["fields"]["view"] = json.dumps({"scale": 1.5})
    (home / MEMORY).write_text(json.dumps(state))
    with live("--backend", "dummy"):
        window = painted_window(screen)
    assert (window["WIDTH"] / 1.5, window["HEIGHT"] / 1.5) == WINDOW_SIZE
    assert json.loads((home / MEMORY).read_text())["params"]["mix"] == {"f32": 0.25}


def test_on_a_small_screen_it_starts_small_enough_and_quits_by_the_keyboard(
    home: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    def try_to_quit() -> bool:
        xdotool("mousemove", 5, 5, "key", "ctrl+q")
        return process.poll() is not None

    with x_server(home, "1280x672") as display:
        monkeypatch.setenv("DISPLAY", display)
        with running(COMMAND, "live", "--backend", "dummy") as process:
            wait_for("nine tenths of the size", lambda: find_window()["HEIGHT"] == 630)
            wait_for("it to quit", try_to_quit)
    assert process.returncode == 0
    assert json.loads(json.loads((home / MEMORY).read_text())["fields"]["view"])["scale"] == 0.9


def test_the_mouse_moves_a_control_and_the_size_menu_resizes(home: Path, screen: Path) -> None:
    # A window that is still starting up on a busy machine can miss a click, so each is tried again.
    def try_to_choose_the_vocoder() -> bool:
        click(painted_window(screen), *VOCODER_BUTTON)
        memory = home / MEMORY
        return memory.exists() and json.loads(memory.read_text())["params"]["engine"] == {"i32": 1}

    def try_to_resize() -> dict[str, int] | None:
        window = painted_window(screen)
        if window["WIDTH"] != WINDOW_SIZE[0]:
            return window
        for place in (SIZE_MENU, A_LARGER_SIZE):
            click(window, *place)
        return None

    with live("--backend", "dummy"):
        wait_for("the vocoder", try_to_choose_the_vocoder)
        window = wait_for("a new size", try_to_resize)
    state = json.loads((home / MEMORY).read_text())
    scale = json.loads(state["fields"]["view"])["scale"]
    assert (window["WIDTH"], window["HEIGHT"]) == tuple(scale * side for side in WINDOW_SIZE)
    assert state["params"]["engine"] == {"i32": 1}


def test_a_damaged_memory_is_kept_and_does_not_stop_the_show(home: Path, screen: Path) -> None:
    (home / MEMORY).parent.mkdir(parents=True)
    (home / MEMORY).write_text("{")
    with live("--backend", "dummy"):
        painted_window(screen)
    assert "mix" in json.loads((home / MEMORY).read_text())["params"]
    assert (home / MEMORY).with_suffix(".unread.json").read_text() == "{"


def test_what_is_missing_is_named() -> None:
    assert "no JACK server" in refusal("--backend", "jack")
    assert "no audio input `Ribbon`" in refusal("--backend", "dummy", "--input", "Ribbon")
    assert "no MIDI input `Organ`" in refusal("--backend", "dummy", "--midi", "Organ")


@contextmanager
def singer(home: Path, key: int, *options: str) -> Iterator[Callable[[], Audio]]:
    """A JACK client with a mouth and a keyboard. Gives the way to wait for what it hears."""
    recording = home / "heard.npy"
    script = Path(__file__).with_name("jack_singer.py")
    words = [sys.executable, str(script), str(key), str(recording), *options]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout and process.stdout.readline() == b"ready\n"

        def heard() -> Audio:
            assert process.stdout and process.stdout.readline() == b"saved\n"
            return np.asarray(np.load(recording))

        try:
            yield heard
        finally:
            process.kill()


def assert_sings(sound: Audio, key: int) -> None:
    hz, amplitudes = spectrum(sound, JACK_RATE)
    fundamental = hz[amplitudes[hz < 1.7 * key_hz(key)].argmax()]
    assert abs(1200 * np.log2(fundamental / key_hz(key))) < 5
    assert amplitudes.max() > 0.01


@pytest.mark.usefixtures("screen")
def test_a_voice_and_a_key_go_in_and_the_harmony_comes_back(home: Path) -> None:
    with jack_server(), singer(home, 64) as heard:
        listing = subprocess.check_output([COMMAND, "live", "--list"], text=True)
        assert "system:capture_1 (default)" in listing and "singer:keys" in listing
        with live("--preset", "init", "--input", "mouth", "--midi", "singer:keys"):
            assert_sings(heard(), 64)
            wait_until_told("feed back")


def test_a_second_card_on_the_server_can_be_the_output_and_is_missed(home: Path) -> None:
    with jack_server(), ExitStack() as card:
        heard = card.enter_context(singer(home, 64, "--card"))
        with live("--preset", "init", "--input", "mouth", "--midi", "keys", "--output", "ears"):
            assert_sings(heard(), 64)
            card.close()
            wait_until_told("ears is not connected")


def test_a_keyboard_and_a_server_that_go_are_taken_up_again_with_no_note_left(home: Path) -> None:
    with ExitStack() as server, ExitStack() as first_singer:
        server.enter_context(jack_server())
        heard = first_singer.enter_context(singer(home, 60))
        with live("--preset", "init", "--input", "mouth", "--midi", "singer:keys"):
            assert_sings(heard(), 60)
            # It goes with its key still down.
            first_singer.close()
            wait_until_told("singer:keys is not connected")
            with singer(home, 67) as heard:
                assert_sings(heard(), 67)

            server.close()
            wait_until_told("No JACK server is running")
            server.enter_context(jack_server())
            with singer(home, 64) as heard:
                assert_sings(heard(), 64)


@pytest.fixture
def sound_cards(home: Path) -> None:
    """Makes ALSA's devices of the PulseAudio server's."""
    cards = {
        "interface": ("interface.monitor", "Test interface"),
        "headphones": ("headphones", "Test headphones"),
        "silence": ("headphones.monitor", "Test silence"),
    }
    (home / ".asoundrc").write_text(
        "".join(
            f'pcm.{name} {{ type pulse device "{device}" hint.description "{description}" }}\n'
            for name, (device, description) in cards.items()
        )
    )


def choose_in_the_window(home: Path, **routing: object) -> None:
    """Leaves the setup of a user who has chosen the interface, and these, but has not unmuted."""
    setup = {
        "system": {
            "input": {"named": ["Test interface"]},
            "output": {"named": ["Test headphones"]},
            "block_samples": 8192,
            **routing,
        }
    }
    (home / SETUP).parent.mkdir(parents=True)
    (home / SETUP).write_text(json.dumps(setup))


@pytest.mark.usefixtures("sound_cards", "screen")
def test_alsa_starts_muted_and_remembers_that_the_window_unmuted_it(home: Path) -> None:
    choose_in_the_window(home, microphone_channel=1)
    with pulse_server(home):
        with live(*THRU):
            wait_until_told("The microphone is muted")
            assert not headphones().any()
            click(painted_window(home / "Xvfb_screen0"), *MICROPHONE_BUTTON)
            wait_for("the second input", lambda: has_tone(headphones(), INTERFACE_HZ[1]))
        with live("--input-channel", "1"):
            wait_for("the first input", lambda: has_tone(headphones(), INTERFACE_HZ[0]))
    assert json.loads((home / SETUP).read_text())["system"]["microphone_channel"] == 1


@pytest.mark.usefixtures("sound_cards")
def test_a_microphone_that_gives_only_zeros_is_reported(home: Path) -> None:
    with pulse_server(home), live(*THRU, "--input", "silence", "--output", "test head", "--mute"):
        wait_until_told("Test silence gives only silence")


@pytest.mark.usefixtures("sound_cards")
def test_alsa_plays_with_the_usual_buffer_and_does_not_take_a_tone_for_silence(home: Path) -> None:
    with pulse_server(home), live(*THRU, "--input", "test interface", "--output", "test head"):
        wait_for("the tone", lambda: has_tone(headphones(), INTERFACE_HZ[0]))
        # Five seconds of sound, which is longer than the warning waits.
        for _ in range(5):
            headphones()
    assert "only silence" not in log().read_text()


@pytest.mark.usefixtures("sound_cards")
def test_a_sound_card_that_goes_is_reported_and_taken_up_again(home: Path) -> None:
    with ExitStack() as server:
        server.enter_context(pulse_server(home))
        with live(
            *THRU,
            "--input",
            "test interface",
            "--output",
            "test head",
            "--block",
            "8192",
            "--rate",
            "44100",
        ):
            wait_for("the tone", lambda: has_tone(headphones(), INTERFACE_HZ[0]))
            server.close()
            wait_until_told("warning: Test headphones")
            server.enter_context(pulse_server(home))
            wait_for("the tone again", lambda: has_tone(headphones(), INTERFACE_HZ[0]))


@pytest.mark.usefixtures("sound_cards")
def test_the_recording_and_the_patch_survive_a_crash(home: Path) -> None:
    choose_in_the_window(home)
    take = home / "Descant/Descant live 1.wav"

    def has_the_tone() -> bool:
        with suppress(soundfile.LibsndfileError):
            sound, rate = soundfile.read(take, dtype="float32")
            return has_tone(sound[-2 * rate :, 0], INTERFACE_HZ[0], rate)
        return False

    with pulse_server(home), running(COMMAND, "live", *THRU, "--unmute", "--record") as process:
        wait_for("the recording", lambda: has_the_tone() and (home / MEMORY).exists())
        process.kill()
    sound, rate = soundfile.read(take, dtype="float32")
    assert has_tone(sound[:, 0], INTERFACE_HZ[0], rate)
    assert json.loads((home / MEMORY).read_text())["params"]["engine"] != {"i32": 0}
