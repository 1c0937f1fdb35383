"""What all builds hold: the program, its pinned packages, and their licences."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path

from system_packages import SetupError

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
PINS = HERE / "requirements.txt"
VERSION = (ROOT / "resources" / "version.txt").read_text(encoding="ascii").strip()

_SOURCES = ("main.py", "engine", "gui", "resources", "docs", "pyproject.toml", "README.md", "LICENSE")
# Of Qt, only the widgets are used. Some of the rest is under the GPL alone.
_UNUSED_QT = re.compile(
    "qml|quick|designer|labs|lottie|wayland|wlshell|eglfs|help|sql|virtualkeyboard|pdf|opengl32sw|"
    r"^(translations|metatypes|libexec|include|typesystems|glue|doc|scripts|assistant|linguist|lupdate|lrelease)$|"
    r"\.(exe|pyi|lib)$",
    re.IGNORECASE,
)
_QT_PLUGINS = ("platforms", "imageformats", "iconengines", "platforminputcontexts")
_QT_PLATFORMS = re.compile("xcb|windows|offscreen")
_LICENCE_FILE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)
_QT_NOTICE = """Qt, PySide6 and Shiboken6 are used, unchanged, under the GNU Lesser General Public License, version 3.
They are separate libraries in packages/PySide6 and packages/shiboken6, and may be replaced there.
Their source code is at https://download.qt.io/official_releases/. The .spdx files list their third-party parts.
"""


def run(*command: str | Path, variables: Mapping[str, str] | None = None) -> None:
    if subprocess.run(command, env={**os.environ, **(variables or {})}, check=False).returncode:
        raise SetupError(f"This failed, and its messages are above: {' '.join(map(str, command))}")


def pip(command: str, *arguments: str | Path) -> None:
    run(sys.executable, "-m", "pip", command, "--quiet", "--disable-pip-version-check", "--no-deps", *arguments)


def for_platform(tags: Iterable[str], python: str) -> list[str]:
    """pip's options for another machine's wheels."""
    return ["--only-binary=:all:", f"--python-version={python}", *(f"--platform={tag}" for tag in tags)]


def own_wheel(folder: Path) -> Path:
    """Built from a copy, so that nothing stale in the checkout's build folder gets in."""
    with tempfile.TemporaryDirectory() as name:
        for source in (ROOT / each for each in _SOURCES):
            (shutil.copytree if source.is_dir() else shutil.copy)(source, Path(name, source.name))
        pip("wheel", "--wheel-dir", folder, name)
    return next(folder.glob(f"driftcurve-{VERSION}-*.whl"))


def fill(folder: Path, pip_options: Sequence[str]) -> None:
    """Put the packages, the scripts and the licences into an application's folder."""
    packages = folder / "packages"
    with tempfile.TemporaryDirectory() as name:
        wanted = own_wheel(Path(name)), "--requirement", PINS
        pip("install", "--no-compile", "--no-warn-conflicts", "--target", packages, *pip_options, *wanted)
    remove([packages / "bin", *packages.glob("*.dist-info/direct_url.json"), packages / "pyarrow" / "include"])
    remove([packages / "pyqtgraph" / "examples", *packages.glob("*/**/tests")])
    qt = packages / "PySide6"
    remove(each for each in qt.rglob("*") if _UNUSED_QT.search(each.name))
    remove(each for each in qt.glob("**/plugins/*") if each.name not in _QT_PLUGINS)
    remove(each for each in qt.glob("**/plugins/platforms/*") if not _QT_PLATFORMS.search(each.name))
    for script in ("start.py", "warm_up.py"):
        shutil.copy(HERE / script, folder)
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    _gather_licences(packages, folder / "licences")


def remove(paths: Iterable[Path]) -> None:
    for path in list(paths):
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def compile_all(folder: Path) -> None:
    """So that a read-only folder starts as fast as any. The hashes outlast a copy, which file times do not."""
    options = "-qq", "-f", "-j0", "--invalidation-mode=unchecked-hash", f"-s{folder}"
    subprocess.run([sys.executable, "-W", "ignore", "-m", "compileall", *options, folder], check=False)


def add_licence(licences: Path, name: str, title: str, files: Iterable[Path]) -> None:
    (licences / name).mkdir(parents=True, exist_ok=True)
    found = list(files)
    if not found or not all(each.is_file() for each in found):
        raise SetupError(f"The licence of {name} was not found, so it cannot be handed on.")
    for i, path in enumerate(found):
        target = licences / name / path.name
        shutil.copyfile(path, target.with_name(f"{i}-{path.name}") if target.exists() else target)
    with (licences / "README.txt").open("a", encoding="utf-8") as index:
        print(f"{name}: {title}", file=index)


def _gather_licences(packages: Path, licences: Path) -> None:
    licences.mkdir()
    (licences / "README.txt").write_text(f"{_QT_NOTICE}\nEach folder holds the licence of one part:\n\n", "utf-8")
    for info in sorted(packages.glob("*.dist-info")):
        package = metadata.Distribution.at(info)
        files = [
            each for each in info.rglob("*") if _LICENCE_FILE.search(str(each.relative_to(info))) and each.is_file()
        ]
        if package.name.lower().startswith(("pyside6", "shiboken6")):  # their wheels hold no licence text
            files += [
                *(Path("/usr/share/common-licenses", each) for each in ("LGPL-3", "GPL-3")),
                *info.rglob("*.spdx"),
            ]
        add_licence(licences, package.name, package.version, files)
