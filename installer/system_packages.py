"""The Linux packages that pip cannot supply: finds the missing ones, and installs or names them."""

from __future__ import annotations

import ctypes
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

FONT = "a font"
# library -> Debian package
_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon.so.0": "libxkbcommon0",
    FONT: "fonts-dejavu-core",
}
# Qt blames libxcb-cursor0 whichever of these is missing.
_ON_SCREEN = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
}
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts", "~/.local/share/fonts", "~/.fonts")


class SetupError(Exception):
    """The set-up cannot go on; the message says what to do."""


def is_present(library: str) -> bool:
    if library == FONT:
        return any(any(Path(folder).expanduser().rglob("*.[ot]t[fc]")) for folder in _FONT_FOLDERS)
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def apt_install(packages: list[str]) -> None:
    """Try to install Debian packages: as root, or through sudo, which may ask for a password on a terminal."""
    if sys.platform != "linux" or not shutil.which("apt-get"):
        return
    prefix = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "--non-interactive"]
    if prefix and not shutil.which("sudo"):
        return
    print(f"Installing system packages: {' '.join(packages)}", file=sys.stderr, flush=True)
    apt = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    for step in (["update"], ["install", "--yes", "--no-install-recommends", *packages]):
        subprocess.run([*apt, *step], stdout=subprocess.DEVNULL, check=False)


def ensure_qt_libraries(*, on_screen: bool) -> None:
    """Windows and macOS have all that Qt needs; on Linux, install what is missing or raise SetupError."""
    if sys.platform != "linux":
        return
    needed = _ALWAYS | _ON_SCREEN if on_screen else _ALWAYS
    if missing := [library for library in needed if not is_present(library)]:
        apt_install([needed[library] for library in missing])
    if missing := [library for library in missing if not is_present(library)]:
        raise SetupError(
            f"Qt needs these, which are missing and could not be installed: {', '.join(missing)}.\n"
            f"On Debian or Ubuntu, run: sudo apt-get install {' '.join(needed[library] for library in missing)}\n"
            "Elsewhere, install the packages that provide them. Then run this command again."
        )


def ensure_venv_module() -> None:
    """Debian and Ubuntu ship Python without the part that puts pip into a new environment."""
    if importlib.util.find_spec("ensurepip"):
        return
    package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
    apt_install([package])
    importlib.invalidate_caches()
    if not importlib.util.find_spec("ensurepip"):
        raise SetupError(f"This Python cannot create environments. On Debian or Ubuntu: sudo apt-get install {package}")
