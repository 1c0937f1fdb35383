"""A folder of wheels, from which pip installs Driftcurve with no network."""

from __future__ import annotations

import shutil
from collections.abc import Sequence
from pathlib import Path

from . import payload
from .payload import PINS, VERSION


def _linux(machine: str, newest_glibc: int) -> list[str]:
    return [f"manylinux2014_{machine}", *(f"manylinux_2_{minor}_{machine}" for minor in range(17, newest_glibc + 1))]


PLATFORMS = {
    "windows": ["win_amd64"],
    "macos": ["macosx_14_0_arm64"],
    "linux": _linux("x86_64", 34),
    "linux-arm": _linux("aarch64", 39),
}
_ADVICE = """Driftcurve {version}, for Python {python} on {platform}. In this folder, with no network:

    python -m pip install --no-index --find-links . driftcurve
    driftcurve selftest

Each wheel holds its own licence. PySide6 and Shiboken6 are under the GNU LGPL, version 3.
"""


def build(scratch: Path, out: Path, platforms: Sequence[str], python: str) -> Path:
    """Each platform is a key of PLATFORMS, or a tag of pip's; with none, this machine's is taken."""
    tags, title = (
        [tag for each in platforms for tag in PLATFORMS.get(each, [each])],
        "-".join(platforms[:1]) or "native",
    )
    folder = scratch / f"driftcurve-{VERSION}-wheels-{title}-python{python}"
    payload.pip("download", "--dest", folder, "--requirement", PINS, *payload.for_platform(tags, python))
    payload.own_wheel(folder)
    advice = _ADVICE.format(
        version=VERSION, python=python, platform=", ".join(platforms) or "the machine that built it"
    )
    (folder / "README.txt").write_text(advice, encoding="utf-8")
    payload.remove([out / folder.name])
    return Path(shutil.move(folder, out))
