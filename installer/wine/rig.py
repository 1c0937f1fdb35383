"""A Wine prefix on a virtual screen, with Python for Windows, the pinned wheels and the test tools."""

from __future__ import annotations

import contextlib
import hashlib
import os
import re
import shutil
import struct
import subprocess
import sys
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

from packing import payload, windows
from packing.payload import PINS, ROOT
from system_packages import SetupError, apt_install, ensure_qt_libraries

from . import embedded_python, shims

FOLDER = ROOT / "build" / "wine"
DRIVE = FOLDER / "prefix" / "drive_c"
PYTHON = DRIVE / "python" / "python.exe"
PYTHON_ZIP = FOLDER / "python.zip"
_FONTS = Path("/usr/share/fonts/truetype/liberation")
_FAMILY = "LiberationSans-*.ttf"  # no other: Qt's offscreen platform takes the first by name
_SCREEN = "1366x768"
_PACKAGES = ["wine", "wine64", "gcc-mingw-w64-x86-64-win32", "fonts-liberation", "xvfb"]
_CHECKERS = re.compile("import-linter|ruff|mypy|types-")
_FOR_WINE = {
    "WINEPREFIX": str(DRIVE.parent),
    "WINEDEBUG": "-all",
    "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe,winedbg.exe=",  # no downloads, menu entries or dialogs
    "LC_ALL": "C.UTF-8",  # for names of files; the code page is then 1252
}
_WHAT_WINE_LACKS = re.compile(rb"(QtWindows::DpiAwareness::|EnableNonClientDpiScaling).*\n")  # Qt says it often
_OF_THIS_SYSTEM = re.compile("PYTHON|QT_|NUMBA_CACHE_DIR|TMPDIR|WAYLAND")


def windows_path(path: Path) -> str:
    text = f"C:/{path.relative_to(DRIVE)}" if path.is_relative_to(DRIVE) else f"Z:{path}"
    return text.replace("/", "\\")


class Rig:
    def __init__(self, display: str) -> None:
        inherited = {name: value for name, value in os.environ.items() if not _OF_THIS_SYSTEM.match(name)}
        self.environment = inherited | _FOR_WINE | {"DISPLAY": display}

    def start(
        self, *command: str | Path, cwd: Path = ROOT, variables: Mapping[str, str] | None = None
    ) -> subprocess.Popen[bytes]:
        """Its streams are pipes: on a file or a terminal, Python under Wine can find its handles invalid."""
        words = [windows_path(each) if isinstance(each, Path) else each for each in command]
        environment = {**self.environment, **(variables or {})}
        pipe = subprocess.PIPE
        return subprocess.Popen(
            ["wine", *words], cwd=cwd, env=environment, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT
        )

    def run(self, *command: str | Path, cwd: Path = ROOT, variables: Mapping[str, str] | None = None) -> int:
        """Pass on what it prints, and return its exit status."""
        with self.start(*command, cwd=cwd, variables=variables) as process:
            assert process.stdin
            assert process.stdout
            process.stdin.close()
            try:
                while printed := os.read(process.stdout.fileno(), 1 << 16):
                    sys.stdout.buffer.write(_WHAT_WINE_LACKS.sub(b"", printed))
                    sys.stdout.flush()
            except BaseException:
                process.kill()
                raise
        return process.returncode

    def require(self, *command: str | Path) -> None:
        if self.run(*command):
            raise SetupError(f"This failed under Wine: {' '.join(map(str, command))}")

    def photograph(self, target: Path) -> None:
        """The whole screen, as a user would see it."""
        code = "import sys; from PySide6.QtGui import QGuiApplication as A; a = A(); "
        code += "sys.exit(not a.primaryScreen().grabWindow(0).save(sys.argv[1]))"
        subprocess.run(
            [sys.executable, "-c", code, target], env=self.environment | {"QT_QPA_PLATFORM": "xcb"}, check=True
        )

    def serve(self) -> None:
        """Start Wine's own processes, which would else inherit the first program's pipes and keep them open."""
        nowhere = subprocess.DEVNULL
        for command in (["wineserver", "--persistent"], ["wine", "wineboot"], ["wine", "cmd", "/c", "exit"]):
            subprocess.run(command, env=self.environment, stdin=nowhere, stdout=nowhere, stderr=nowhere, check=False)

    def stop(self) -> None:
        """End the processes of this prefix, and no others."""
        for option in ("--kill", "--wait"):
            subprocess.run(["wineserver", option], env=self.environment, check=False)


@contextlib.contextmanager
def running() -> Iterator[Rig]:
    """Builds the rig if it is missing, or was built from another recipe."""
    import filelock

    _ensure_system()
    FOLDER.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(filelock.FileLock(FOLDER / "lock", timeout=0))
        except filelock.Timeout:
            raise SetupError(f"Another command is using the rig in {FOLDER}.") from None
        rig = Rig(stack.enter_context(_screen()))
        stack.callback(rig.stop)
        stamp, recipe = FOLDER / "recipe.txt", _recipe()
        if not stamp.exists() or stamp.read_text() != recipe:
            print(f"Building the rig in {FOLDER}. This takes a few minutes.", flush=True)
            payload.remove([stamp, DRIVE.parent])
            _build(rig)
            stamp.write_text(recipe)
        rig.serve()
        yield rig


def _ensure_system() -> None:
    def is_whole() -> bool:
        programs = "wine", "wineserver", shims.COMPILER, "Xvfb"
        return _FONTS.is_dir() and all(map(shutil.which, programs))

    if not is_whole():
        apt_install(_PACKAGES)
    if not is_whole():
        raise SetupError(f"The rig needs Debian 12 on x86-64, and: sudo apt-get install {' '.join(_PACKAGES)}")
    ensure_qt_libraries(on_screen=True)


@contextlib.contextmanager
def _screen() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", "-screen", "0", f"{_SCREEN}x24", "-dpi", "96"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            if not (number := server.stdout.readline().strip() if server.stdout else ""):
                raise SetupError(f"The virtual screen did not start: {' '.join(command)}")
            yield f":{number}"
        finally:
            server.terminate()


def _test_tools() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return ["pip", *(each for each in project["optional-dependencies"]["dev"] if not _CHECKERS.match(each))]


def _recipe() -> str:
    wine = subprocess.run(["wine", "--version"], env=os.environ | _FOR_WINE, capture_output=True, check=False).stdout
    files = (PINS, Path(__file__), Path(shims.__file__))
    return hashlib.sha256(b"".join([wine, str(_test_tools()).encode(), *map(Path.read_bytes, files)])).hexdigest()


def _registry() -> str:
    """The shims, a desktop whose windows have frames, and a font about as wide as Windows' own."""
    font = struct.pack("<5i8B64s", -12, 0, 0, 0, 400, 0, 0, 0, 1, 0, 0, 0, 0, "Liberation Sans".encode("utf-16-le"))
    keys = {
        r"HKEY_CURRENT_USER\Software\Wine\DllOverrides": dict.fromkeys(shims.OVERRIDDEN, '"native,builtin"'),
        r"HKEY_CURRENT_USER\Software\Wine\Explorer": {"Desktop": '"Default"'},
        r"HKEY_CURRENT_USER\Software\Wine\Explorer\Desktops": {"Default": f'"{_SCREEN}"'},
        r"HKEY_CURRENT_USER\Control Panel\Desktop\WindowMetrics": {
            f"{part}Font": f"hex:{font.hex(',')}" for part in ("Caption", "Icon", "Menu", "Message", "Status")
        },
        r"HKEY_LOCAL_MACHINE\Software\Microsoft\Windows NT\CurrentVersion\Fonts": {
            f"{path.stem} (TrueType)": f'"{path.name}"' for path in _FONTS.glob(_FAMILY)
        },
    }
    lines = ["Windows Registry Editor Version 5.00"]
    for key, values in keys.items():
        lines += ["", f"[{key}]", *(f'"{name}"={value}' for name, value in values.items())]
    return "\r\n".join([*lines, ""])


def _build(rig: Rig) -> None:
    DRIVE.parent.mkdir()
    rig.serve()
    rig.require("winecfg", "-v", "win10")
    (DRIVE / "rig.reg").write_text(_registry(), encoding="utf-16")
    rig.require("reg", "import", DRIVE / "rig.reg")
    rig.stop()
    shims.add(DRIVE / "windows" / "system32")
    for path in _FONTS.glob(_FAMILY):
        shutil.copy(path, DRIVE / "windows" / "Fonts")
    for link in filter(Path.is_symlink, list(DRIVE.glob("users/*/*"))):  # Documents and the like lead to the real home
        link.unlink()
        link.mkdir()

    embedded_python.fetch(PYTHON_ZIP)
    python = windows.unpack_python(PYTHON_ZIP, PYTHON.parent, trial=True)
    payload.remove(python.glob("*._pth"))  # it would keep the script's folder and site-packages off the path
    packages = python / "Lib" / "site-packages"
    options = "--quiet", "--no-warn-conflicts", "--root-user-action=ignore", "--disable-pip-version-check"
    wanted = f"--requirement={PINS}", *_test_tools(), *payload.for_platform(["win_amd64"], windows.PYTHON)
    payload.run(sys.executable, "-m", "pip", "install", *options, "--target", packages, *wanted)
    windows.add_runtime(packages, python)
