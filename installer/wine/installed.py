"""Builds the installer, and goes with it through what a user would do."""

from __future__ import annotations

import contextlib
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from packing import windows
from system_packages import SetupError

from .rig import DRIVE, FOLDER, PYTHON, PYTHON_ZIP, Rig, windows_path

HOME = DRIVE / "Ветер 风"  # with a space, and letters that the code page lacks
PROGRAM = HOME / "Driftcurve"
CACHE = {"NUMBA_CACHE_DIR": windows_path(HOME / "cache")}
PICTURE = FOLDER / "window.png"
_WAIT_S = 120
_DRAWING_S = 20
# Wine's own shell does not look at the file types of one user.
_DOUBLE_CLICK = r"""
import subprocess, sys, winreg
kind = winreg.QueryValue(winreg.HKEY_CURRENT_USER, r"Software\Classes\.driftcurve")
command = winreg.QueryValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{kind}\shell\open\command")
sys.exit(subprocess.call(command.replace("%1", sys.argv[1]), creationflags=subprocess.DETACHED_PROCESS))
"""
_AWAIT_WINDOW = """
import ctypes, sys, time
user, title = ctypes.windll.user32, ctypes.create_unicode_buffer(300)
for _ in range(int(sys.argv[2])):
    window = 0
    while window := user.FindWindowExW(None, window, None, None):
        if user.IsWindowVisible(window) and user.GetWindowTextW(window, title, 300) and sys.argv[1] in title.value:
            sys.exit(0 if len(sys.argv) < 4 or user.PostMessageW(window, 0x10, 0, 0) else 1)  # WM_CLOSE
    time.sleep(1)
sys.exit(1)
"""


def build() -> Path:
    with tempfile.TemporaryDirectory() as name:
        return windows.build(Path(name), FOLDER, PYTHON_ZIP, trial=True)


def install(rig: Rig, setup: Path) -> int:
    """NSIS takes the rest of the line as the folder, and no quotes."""
    return rig.run(setup, "/S", *f"/D={windows_path(PROGRAM)}".split(), variables=CACHE)


def driftcurve(rig: Rig, *arguments: str | Path) -> int:
    return rig.run("cmd", "/c", "call", PROGRAM / "driftcurve.cmd", *arguments, cwd=HOME, variables=CACHE)


def check(rig: Rig, setup: Path) -> None:
    """Raises SetupError at the first step that fails."""
    project = HOME / "Турбина 风机.driftcurve"
    _step("It installs", install(rig, setup) == 0 and (PROGRAM / "uninstall.exe").exists())
    _step("It is in the Start menu", len(_shortcuts()) == 2)
    compiled = _kernels()
    _step("It saves the demo as a project", driftcurve(rig, "import", "--demo", "--out", project) == 0)
    with _window(rig, project):
        rig.photograph(PICTURE)
        _step("It is not replaced while it runs", install(rig, setup) == 2)
    _step(f"The installer had compiled all {len(compiled)} kernels for that", bool(compiled) and _kernels() == compiled)
    _step("It passes its self-test", driftcurve(rig, "selftest") == 0)
    _step("It is upgraded", install(rig, setup) == 0)
    _step("It verifies the project", driftcurve(rig, "verify", project) == 0)
    kept = project.rename(PROGRAM / project.name)
    rig.run(PROGRAM / "uninstall.exe", "/S")  # this starts a copy of itself, and ends
    deadline = time.monotonic() + _WAIT_S
    while _shortcuts() and time.monotonic() < deadline:
        time.sleep(1)
    _step("Uninstalling leaves only the user's project", list(PROGRAM.iterdir()) == [kept] and not _shortcuts())


@contextlib.contextmanager
def _window(rig: Rig, project: Path) -> Iterator[None]:
    """Opened as a double click does, and closed by its button."""
    with rig.start(PYTHON, "-c", _DOUBLE_CLICK, project, cwd=HOME, variables=CACHE) as process:
        try:
            finding = PYTHON, "-c", _AWAIT_WINDOW, project.stem, str(_WAIT_S)
            _step("The command that is registered for projects opens the window", rig.run(*finding) == 0)
            time.sleep(_DRAWING_S)
            yield
            rig.run(*finding, "close")
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.communicate(timeout=_WAIT_S)
            _step(f"The window closes; its picture is {PICTURE}", process.returncode == 0)
        finally:
            process.kill()


def _kernels() -> set[Path]:
    return set(HOME.glob("cache/**/*.nbc"))


def _shortcuts() -> list[Path]:
    return list(DRIVE.glob("users/*/**/Start Menu/Programs/Driftcurve*.lnk"))


def _step(claim: str, holds: bool) -> None:
    if not holds:
        raise SetupError(f"FAILED  {claim}")
    print(f"ok      {claim}", flush=True)
