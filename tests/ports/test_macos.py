"""The macOS package in the folder `DESCANT_MACOS`. It is read, since it cannot be run."""

import hashlib
import os
import plistlib
import struct
import tarfile
import tomllib
from pathlib import Path

import pytest

PACKAGE = Path(os.environ["DESCANT_MACOS"]).resolve()
MANIFEST = Path(__file__).parents[2] / "Cargo.toml"
BUNDLES = ("Descant.app", "Descant.clap", "Descant.vst3")
ARM, INTEL = 0x0100_000C, 0x0100_0007
SYMBOL_TABLE, CODE_SIGNATURE, BUILD_VERSION = 0x02, 0x1D, 0x32
IMPORTED, EXPORTED = 0x01, 0x0F


def slices(path: Path) -> dict[int, bytes]:
    """The code for each processor in a universal file."""
    file = path.read_bytes()
    magic, count = struct.unpack_from(">2I", file)
    assert magic == 0xCAFE_BABE
    entries = (struct.unpack_from(">4I", file, 8 + 20 * index) for index in range(count))
    return {processor: file[start : start + size] for processor, _, start, size in entries}


def load_command(code: bytes, wanted: int) -> tuple[int, ...]:
    """The first four words of a load command's contents."""
    at = 32
    for _ in range(struct.unpack_from("<I", code, 16)[0]):
        kind, size = struct.unpack_from("<2I", code, at)
        if kind == wanted:
            return struct.unpack_from("<4I", code, at + 8)
        at += size
    raise AssertionError(f"there is no load command {wanted}")


def symbols(code: bytes, wanted: int) -> set[bytes]:
    table, count, names, _ = load_command(code, SYMBOL_TABLE)
    entries = struct.iter_unpack("<IB11x", code[table : table + 16 * count])
    starts = (names + name for name, kind in entries if kind == wanted)
    return {code[start : code.index(0, start)] for start in starts}


def assert_loads_on_macos_11(code: bytes) -> None:
    assert load_command(code, BUILD_VERSION)[1] == 11 << 16
    imports = symbols(code, IMPORTED)
    assert imports
    assert not [name for name in imports if b"ProcessTap" in name]


def assert_signed(code: bytes, plist: bytes | None) -> None:
    """The signature's code directory has the hash of every page, and of the property list."""
    signature = code[load_command(code, CODE_SIGNATURE)[0] :]
    directory = signature[struct.unpack_from(">I", signature, 16)[0] :]
    hashes, _, _, pages, limit, size, kind, _, page_bits = struct.unpack_from(
        ">5I4B", directory, 16
    )
    algorithm = {1: hashlib.sha1, 2: hashlib.sha256}[kind]
    signed = code[:limit]
    contents = {page: signed[page << page_bits : (page + 1) << page_bits] for page in range(pages)}
    assert pages << page_bits >= limit > 0
    for slot, content in (contents | ({-1: plist} if plist else {})).items():
        assert directory[hashes + slot * size :][:size] == algorithm(content).digest()


@pytest.mark.parametrize("bundle", BUNDLES)
def test_each_bundle_is_universal_signed_and_ours(bundle: str) -> None:
    plist = (PACKAGE / bundle / "Contents/Info.plist").read_bytes()
    info = plistlib.loads(plist)
    assert info["CFBundleIdentifier"] == f"descant.{bundle.lower()}"
    version = tomllib.loads(MANIFEST.read_text())["package"]["version"]
    assert info["CFBundleShortVersionString"] == version
    assert info["LSMinimumSystemVersion"] == ("14.0" if bundle == "Descant.app" else "11.0")
    code = slices(PACKAGE / bundle / "Contents/MacOS" / info["CFBundleExecutable"])
    assert set(code) == {ARM, INTEL}
    for each in code.values():
        assert_signed(each, plist)
        assert_loads_on_macos_11(each)
        if bundle == "Descant.app":
            assert "microphone" in info["NSMicrophoneUsageDescription"]
        else:
            entries = {b"_clap_entry", b"_GetPluginFactory", b"_bundleEntry", b"_bundleExit"}
            assert entries <= symbols(each, EXPORTED)


def test_the_archive_has_programs_that_may_be_run() -> None:
    for code in slices(PACKAGE / "descant").values():
        assert_signed(code, None)
        assert_loads_on_macos_11(code)
    with tarfile.open(f"{PACKAGE}.tar.gz") as archive:
        for program in ("descant", "Descant.app/Contents/MacOS/Descant"):
            assert archive.getmember(f"{PACKAGE.name}/{program}").mode & 0o111 == 0o111
