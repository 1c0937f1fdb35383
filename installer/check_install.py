"""Checks that a built wheel and a local git URL each give a working `driftcurve` outside the checkout.

Run it with the Python of the checkout's environment. It checks the last commit, not uncommitted edits.
"""

from __future__ import annotations

import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_API_PROBE = """
import sys
from driftcurve import engine
assert engine.__file__.startswith(sys.prefix), engine.__file__
assert len(engine.analyse(engine.load_campaign("simulated.csv")).curves["bins"]) == 20
assert "engine" not in sys.modules and "PySide6" not in sys.modules
"""
# 10-minute means need few kernels, and each installation compiles its own.
_DATA = "time,wind,power\n" + "".join(
    f"{1.7e9 + 600 * i:.0f},{3 + i % 20 / 2},{(3 + i % 20 / 2) ** 3}\n" for i in range(200)
)


def run(*command: str | Path, cwd: Path) -> str:
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def require(condition: bool, problem: str) -> None:
    if not condition:
        sys.exit(f"check_install: {problem}")


def install(source: str, folder: Path) -> Path:
    """Install `source` into a new environment that borrows this one's dependencies. Returns its scripts' folder."""
    run(sys.executable, "-m", "venv", "--without-pip", folder, cwd=folder.parent)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    python = scripts / "python"
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))", cwd=folder).strip())
    run(sys.executable, "-m", "pip", "--python", folder, "install", "--quiet", "--no-deps", source, cwd=folder)

    added = sorted(path.name for path in packages.iterdir() if not path.name.endswith(".dist-info"))
    require(added == ["driftcurve"], f"site-packages got {added}")
    shipped = {path.relative_to(packages / "driftcurve").as_posix() for path in packages.glob("driftcurve/**/*.*")}
    tracked = run(
        "git", "ls-tree", "-r", "--name-only", "HEAD", "main.py", "engine", "gui", "resources", "docs", cwd=ROOT
    )
    differing = {name for name in shipped if "__pycache__" not in name} ^ (
        set(tracked.splitlines()) - {"docs/generate.py"}
    )
    require(not differing, f"the installed files differ from the source in {sorted(differing)}")

    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    require(run(scripts / "driftcurve", "--version", cwd=folder).startswith("driftcurve "), "the command does not run")
    return scripts


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "NUMBA_CACHE_DIR": str(scratch / "cache")}
        run("git", "clone", "--quiet", ROOT, "clone", cwd=scratch)
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./clone", cwd=scratch)
        install(f"git+{ROOT.as_uri()}", scratch / "git")
        scripts = install(str(next(scratch.glob("driftcurve-*.whl"))), scratch / "wheel")  # the same files
        (scratch / "simulated.csv").write_text(_DATA)
        run(scripts / "driftcurve", "report", "simulated.csv", "--out", "report.pdf", cwd=scratch)
        run(scripts / "driftcurve", "simulated.csv", "--screenshot", "window.png", cwd=scratch)
        require(
            all((scratch / each).stat().st_size > 20_000 for each in ("report.pdf", "window.png")), "it draws nothing"
        )
        # After the program, which cached the kernels under its own name.
        run(scripts / "python", "-c", _API_PROBE, cwd=scratch)
        print("check_install: the wheel and the git URL work")


if __name__ == "__main__":
    main()
