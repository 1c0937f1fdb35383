"""The demo's first run after installing, against its second.

    python tests/benchmarks/first_run.py [bootstrap] [bundle] [installer]

Each way is built and installed anew, for a user with no cache. Before each round, every file that has appeared since
the installation is removed. The installer runs under Wine.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "installer"))
ROUNDS = 3
JOBS = {"analyse": ("analyse", "--demo"), "window": ("--demo", "--screenshot", "window.png")}


def as_new_user(folder):
    """Runs a command with a cache of its own."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("NUMBA_", "PYTHON"))}
    environment |= {"XDG_CACHE_HOME": str(folder / "cache"), "QT_QPA_PLATFORM": "offscreen"}
    return lambda *command: subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)


@contextlib.contextmanager
def bootstrap(folder):
    """Of the last commit."""
    run, script = as_new_user(folder), folder / "checkout/installer/bootstrap.py"
    run("git", "clone", ROOT, "checkout")
    run(sys.executable, script, "run", "--version")
    yield folder, lambda *arguments: run(sys.executable, script, "run", *arguments)


@contextlib.contextmanager
def bundle(folder):
    from packing import linux

    (scratch := folder / "scratch").mkdir()
    with tarfile.open(linux.build(scratch, scratch)) as archive:
        archive.extractall(folder, filter="tar")
    shutil.rmtree(scratch)
    run, (program,) = as_new_user(folder), folder.glob("*/driftcurve")
    yield folder, lambda *arguments: run(program, *arguments)


@contextlib.contextmanager
def installer(_folder):
    from wine import installed, rig

    with rig.running() as wine:

        def run(*arguments):
            with open(os.devnull, "w") as nowhere, contextlib.redirect_stdout(nowhere):  # noqa: PTH123
                assert installed.driftcurve(wine, *arguments) == 0

        shutil.rmtree(installed.HOME, ignore_errors=True)
        assert installed.install(wine, installed.build()) == 0
        yield installed.HOME, run


def seconds(run, arguments):
    """By the clock, and of the processor."""
    start, start_cpu = time.perf_counter(), sum(os.times()[2:4])
    run(*arguments)
    return time.perf_counter() - start, sum(os.times()[2:4]) - start_cpu


def measure(way, folder, run):
    as_installed = set(folder.rglob("*"))
    for job, arguments in JOBS.items():
        rounds = []
        for _ in range(ROUNDS):
            for path in sorted(set(folder.rglob("*")) - as_installed, reverse=True):
                path.rmdir() if path.is_dir() else path.unlink()
            rounds.append([seconds(run, arguments) for _ in range(2)])
        (first_s, first_cpu_s), (second_s, second_cpu_s) = np.min(rounds, axis=0)
        cpu = "" if way == "installer" else f"; {first_cpu_s / second_cpu_s:.2f} by CPU time"  # Wine's are no children
        print(f"{way}, {job}: {first_s:.2f} s, then {second_s:.2f} s: {first_s / second_s:.2f}{cpu}", flush=True)


if __name__ == "__main__":
    ways = {each.__name__: each for each in (bootstrap, bundle, installer)}
    for way in sys.argv[1:] or ways:
        with tempfile.TemporaryDirectory() as name, ways[way](Path(name)) as installation:
            measure(way, *installation)
