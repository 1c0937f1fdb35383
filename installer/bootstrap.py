"""Sets Driftcurve up in a checkout and starts it. Needs only Python 3.11 or later, and a network the first time.

python installer/bootstrap.py             open the demo (with no display: write its results and a picture)
python installer/bootstrap.py test [...]  run the tests; further arguments go to pytest
python installer/bootstrap.py lint        run ruff, mypy and the import contracts
python installer/bootstrap.py run [...]   run driftcurve with these arguments
python installer/bootstrap.py build KIND  build the linux bundle, the windows installer or a folder of wheels
python installer/bootstrap.py wine [...]  run the Windows build under Wine; see wine --help
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from system_packages import SetupError, ensure_qt_libraries, ensure_venv_module

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
DEMO_OUTPUT = ROOT / "demo-output"
OLDEST_PYTHON = (3, 11)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def python(*arguments: str | Path, cwd: Path | None = ROOT, quiet: bool = False) -> int:
    """Run the environment's Python, and return its exit status."""
    output = subprocess.DEVNULL if quiet else None
    return subprocess.run([PYTHON, *arguments], cwd=cwd, stdout=output, check=False).returncode


def ensure_environment(*, development: bool) -> None:
    """Create or update the environment. One that is up to date is left alone, so that this works offline."""
    stamp = ENVIRONMENT / "installed.txt"
    recipe = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if installed[:1] == [recipe] and ("dev" in installed or not development):
        return
    if not installed:
        ensure_venv_module()
        say(f"Creating the environment in {ENVIRONMENT}")
        if subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=False).returncode:
            raise SetupError(f"The environment could not be created in {ENVIRONMENT}.")
    say("Installing the dependencies. The first time this takes a few minutes.")
    target = ".[dev]" if development else "."
    if python("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", "--editable", target):
        raise SetupError("pip could not install the dependencies; its messages are above. Check the network.")
    compile_ahead()
    stamp.write_text(f"{recipe} {'dev' if development else ''}")


def compile_ahead() -> None:
    """The modules and the kernels, side by side. Whatever fails here is compiled when it is first used."""
    say("Compiling, so that the first run is as quick as the next.")
    folders = ENVIRONMENT, ROOT / "engine", ROOT / "gui"
    with ThreadPoolExecutor() as pool:
        pool.submit(python, ROOT / "installer" / "packing" / "warm_up.py", ROOT)
        python("-W", "ignore", "-m", "compileall", "-qq", "-x", r"site-packages.*\Wtests\W", *folders)


def has_display() -> bool:
    if os.environ.get("QT_QPA_PLATFORM", "").startswith(("offscreen", "minimal")):
        return False
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY")))


def demo() -> int:
    if has_display():
        return python("main.py", "--demo")
    say("There is no display, so the demo (simulated data) is written to files.")
    picture = DEMO_OUTPUT / "window.png"
    status = python("main.py", "analyse", "--demo", "--out", DEMO_OUTPUT, quiet=True)
    status = status or python("main.py", "--demo", "--screenshot", picture)
    if not status:
        print(f"The demo's results are in {DEMO_OUTPUT}, and a picture of the window is {picture}")
    return status


def lint() -> int:
    checks = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("mypy",))
    contracts = subprocess.run([PYTHON.with_name("lint-imports"), "--no-cache"], cwd=ROOT, check=False).returncode
    return max([contracts, *(python("-m", *check) for check in checks)])


def main(arguments: list[str]) -> int:
    command, rest = (arguments[0], arguments[1:]) if arguments else ("demo", [])
    if command not in ("demo", "test", "lint", "run", "build", "wine"):
        say(__doc__ or "")
        return 0 if command in ("-h", "--help") else 2
    try:
        if sys.version_info < OLDEST_PYTHON:
            raise SetupError(f"Driftcurve needs Python 3.11 or later; this is {sys.version.split()[0]}.")
        ensure_environment(development=command in ("test", "lint", "build", "wine"))
        if command == "lint":
            return lint()
        if command != "run" or rest[:1] not in (["inspect"], ["analyse"]):
            ensure_qt_libraries(on_screen=command != "test" and has_display())
    except SetupError as error:
        say(str(error))
        return 1
    if command == "test":
        os.environ.setdefault("OMP_NUM_THREADS", "1")  # the tests' processes already fill the cores
        return python("-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", *rest)
    programs = {"run": ROOT / "main.py", "build": ROOT / "installer/build.py", "wine": ROOT / "installer/rehearse.py"}
    return python(programs[command], *rest, cwd=None) if command in programs else demo()


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
