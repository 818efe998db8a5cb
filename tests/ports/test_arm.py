"""The builds for ARM Linux, under qemu.

`DESCANT_ARM` is the package's folder. That is not optimised, so the sound is taken from the
command in `DESCANT_ARM_COMMAND`, whose kernels are vectorised.
"""

import os
import re
import subprocess
from pathlib import Path

from agreement import assert_agrees
from studio import PATIENCE_SECONDS

PACKAGE = Path(os.environ["DESCANT_ARM"]).resolve()
QEMU = "qemu-aarch64"
PLUGINS = {
    "Descant.clap": "clap_entry",
    "Descant.vst3/Contents/aarch64-linux/Descant.so": "GetPluginFactory",
}


def test_the_archive_has_programs_that_run_and_plugins_that_need_no_alsa(tmp_path: Path) -> None:
    subprocess.run(["tar", "--extract", "--file", f"{PACKAGE}.tar.gz"], cwd=tmp_path, check=True)
    unpacked = tmp_path / PACKAGE.name
    (tmp_path / ".asoundrc").write_text('pcm.card { type null hint.description "Test card" }\n')
    environment = {"HOME": str(tmp_path), "PATH": os.environ["PATH"]}
    for program, *words in (["descant", "live"], ["descant-live"]):
        assert os.access(unpacked / program, os.X_OK)
        command = [QEMU, str(unpacked / program), *words, "--list", "--backend", "system"]
        listing = subprocess.check_output(command, env=environment, timeout=PATIENCE_SECONDS)
        assert b"Test card" in listing
    for plugin, entry in PLUGINS.items():
        facts = subprocess.check_output(
            ["readelf", "-hdW", "--dyn-syms", unpacked / plugin], text=True
        )
        assert "AArch64" in facts and re.search(rf"GLOBAL +DEFAULT +\d+ {entry}$", facts, re.M)
        assert "libc.so" in facts and "libasound" not in facts


def test_every_preset_sounds_as_it_does_here(tmp_path: Path) -> None:
    assert_agrees(tmp_path, [QEMU, os.environ["DESCANT_ARM_COMMAND"]])
