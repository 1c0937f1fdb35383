"""Checks that a built wheel and a local git URL each give a working `driftcurve` outside the checkout.

Run it with the Python of the checkout's environment. It checks the last commit, not uncommitted edits.
"""

from __future__ import annotations

import json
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
assert len(engine.analyse(engine.demo_campaign(), engine.demo_settings()).curves["langevin"]) > 10
assert "engine" not in sys.modules and "PySide6" not in sys.modules
"""


def run(*command: str | Path, cwd: Path) -> str:
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def require(condition: bool, problem: str) -> None:
    if not condition:
        sys.exit(f"check_install: {problem}")


def check(source: str, folder: Path) -> None:
    """Install `source` into a new environment that borrows this one's dependencies, and use it."""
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
    result = json.loads(run(scripts / "driftcurve", "analyse", "--demo", "--json", cwd=folder))
    require(len(result["curves"]["langevin"]) > 10, "the demo gave no Langevin curve")
    run(scripts / "driftcurve", "--demo", "--screenshot", "window.png", cwd=folder)
    require((folder / "window.png").stat().st_size > 20_000, "the screenshot is empty")
    run(python, "-c", _API_PROBE, cwd=folder)  # after the program, which cached the kernels under its own name
    print(f"check_install: {folder.name} works")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name).resolve()
        os.environ |= {"QT_QPA_PLATFORM": "offscreen", "NUMBA_CACHE_DIR": str(scratch / "cache")}
        run("git", "clone", "--quiet", ROOT, "clone", cwd=scratch)
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./clone", cwd=scratch)
        check(str(next(scratch.glob("driftcurve-*.whl"))), scratch / "wheel")
        check(f"git+{ROOT.as_uri()}", scratch / "git")


if __name__ == "__main__":
    main()
