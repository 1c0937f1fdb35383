"""The Linux bundle: this Python, the packages, and every library that they need but the C library."""

from __future__ import annotations

import os
import platform
import re
import secrets
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
from pathlib import Path

from system_packages import SetupError, ensure_qt_libraries

from . import payload, start
from .payload import HERE, VERSION

_OF_GLIBC = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|util|resolv|mvec))\.so")
_UNUSED_MODULES = (
    "site-packages",
    "dist-packages",
    "__pycache__",
    "test",
    "idlelib",
    "tkinter",
    "ensurepip",
    "config-*",
)
_UNUSED_EXTENSIONS = ("_tkinter*", "readline*", "_curses*", "*dbm.*", "_test*", "nis.*", "_crypt*", "_sqlite3*")
_FONTS = Path("/usr/share/fonts/truetype/dejavu")


def build(scratch: Path, out: Path) -> Path:
    if sys.platform != "linux" or not shutil.which("dpkg"):
        raise SetupError("The Linux bundle is built on Debian or Ubuntu, whose packages say their licences.")
    ensure_qt_libraries(on_screen=True)
    folder = scratch / f"driftcurve-{VERSION}-linux-{platform.machine()}"
    payload.fill(folder, ["--only-binary=:all:"])
    payload.remove(folder.glob("packages/numba/np/ufunc/[to]*pool.*.so"))  # no kernel is parallel
    python = _add_python(folder)
    fonts = [_FONTS / name for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf", "DejaVuSansMono.ttf")]
    libraries = _outside_libraries(folder, python)
    for name, files in (("lib", libraries), ("fonts", [*fonts, HERE / "fonts.conf"])):
        (folder / name).mkdir()
        for path in files:
            shutil.copy(path, folder / name)
    for package in _debian_packages([*(each for each in libraries if "libpython" not in each.name), *fonts]):
        payload.add_licence(folder / "licences", package, "from Debian", [Path("/usr/share/doc", package, "copyright")])
    shutil.copytree("/usr/share/common-licenses", folder / "licences" / "common-licenses")
    shutil.copy(HERE / "driftcurve.sh", folder / "driftcurve")
    (folder / "driftcurve").chmod(0o755)
    shutil.copy(HERE / "bundled_kernels.py", folder / "packages")
    payload.compile_all(folder)
    add_kernels(folder, folder / "python" / "bin" / "python3", start.levels_here())
    with tarfile.open(archive := out / f"{folder.name}.tar.gz", "w:gz", compresslevel=6) as packed:
        packed.add(folder, folder.name, filter=_ownerless)
    return archive


def add_kernels(folder: Path, python: Path, levels: list[str]) -> None:
    """Compile them for each level of processor. They are run for that, so this machine must have those levels."""
    (kernels := folder / "kernels").mkdir()
    (kernels / "build.txt").write_text(secrets.token_hex(8), encoding="ascii")
    with tempfile.TemporaryDirectory() as cache:
        for level in levels:
            variables = {"NUMBA_CACHE_DIR": cache, "LD_LIBRARY_PATH": str(folder / "lib"), **start.for_numba(level)}
            payload.run(python, "-I", folder / "warm_up.py", variables=variables)
        for path in Path(cache).glob("bundle-*/*.nb?"):
            shutil.copyfile(path, kernels / path.name)
    (folder / "warm_up.py").unlink()


def _ownerless(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def _add_python(folder: Path) -> Path:
    """Python finds its library beside its own folder, wherever that is put. Returns the original program."""
    library, program = Path(sysconfig.get_path("stdlib")), Path(sys.executable).resolve()
    ignored = shutil.ignore_patterns(*_UNUSED_MODULES, *_UNUSED_EXTENSIONS, "sitecustomize.py")
    copy = shutil.copytree(library, folder / "python" / library.relative_to(sys.base_prefix), ignore=ignored)
    for path in copy.glob("_sysconfigdata_*.py"):  # it names the folder that this Python was built for
        path.write_text(path.read_text(encoding="utf-8").replace(sys.base_prefix, "/usr"), encoding="utf-8")
    (folder / "python" / "bin").mkdir()
    shutil.copy(program, folder / "python" / "bin" / "python3")
    payload.add_licence(folder / "licences", "Python", platform.python_version(), [library / "LICENSE.txt"])
    return program


def _outside_libraries(folder: Path, python: Path) -> list[Path]:
    files = [each for each in folder.rglob("*") if re.search(r"\.so(\.\d+)*$", each.name)]
    environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    listing = subprocess.run(["ldd", python, *files], capture_output=True, text=True, env=environment, check=False)
    own = {each.name for each in files}
    needed = {
        name: place
        for name, place in re.findall(r"(\S+) => (not found|/\S+)", listing.stdout)
        if name not in own and not _OF_GLIBC.match(Path(name).name)
    }
    if missing := [name for name, place in needed.items() if place == "not found"]:
        raise SetupError(f"The bundle needs these libraries, which this machine lacks: {', '.join(missing)}.")
    return sorted(map(Path, needed.values()))


def _debian_packages(files: list[Path]) -> list[str]:
    packages = set()
    for path in files:
        pattern = "*/" + "/".join(path.resolve().parts[-2:])
        answer = subprocess.run(["dpkg", "--search", pattern], capture_output=True, text=True, check=False)
        if answer.returncode:
            raise SetupError(f"{path} is from no Debian package, so its licence is not known.")
        packages.add(answer.stdout.partition(":")[0])
    return sorted(packages)
