"""Whole processes of `driftcurve analyse`, each against a yardstick that takes turns with it.

From the checkout: python tests/benchmarks/processes.py [ROW...]

The rows are year, daily-files, ninety-days, gap and resamples. The data are simulated. It needs `os.wait4`, which
Windows lacks.
"""

import argparse
import compileall
import functools
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from peers import peers_python  # noqa: E402

READ = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['time'])"
READ_ALL = """
import pathlib, sys, pandas
pandas.concat(pandas.read_csv(each, parse_dates=['time']) for each in sorted(pathlib.Path(sys.argv[1]).iterdir()))
"""
BARE_DRIFT = """
import sys, numpy as np, pandas as pd
from kramersmoyal import km
both = pd.read_parquet(sys.argv[1], columns=['power', 'wind']).to_numpy(float)
scaled = (both - both.min(axis=0)) / np.ptp(both, axis=0)
km(scaled, bins=np.array([50, 50]), powers=np.array([[0, 0], [1, 0], [2, 0]]), bw=0.04)
"""
APART_DAYS = {"adjacent": 1, "a year apart": 365, "three years apart": 1096}


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    peak_mb: float

    def __str__(self):
        return f"{self.wall_s:.2f} s, {self.cpu_s:.2f} s of CPU, {self.peak_mb:.0f} MB"

    def against(self, other):
        return "{:.2f} times the time, {:.2f} the CPU time, {:.2f} the memory".format(
            *(own / others for own, others in zip(self, other, strict=True))
        )


def cost_of(command):
    with tempfile.TemporaryFile() as said:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL, stderr=said)
        _, process.returncode, used = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        if process.returncode:
            said.seek(0)
            sys.exit(f"{command} failed: {said.read().decode()}")
    return Cost(wall_s, used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))


def compare(title, commands, rounds):
    """Prints the least cost of each against the first's. A first round, which fills the caches, is not counted."""
    costs = [[cost_of(each) for each in commands.values()] for _ in range(rounds + 1)][1:]
    best = [Cost(*map(min, zip(*each, strict=True))) for each in zip(*costs, strict=True)]
    print(title)
    for i, (name, cost) in enumerate(zip(commands, best, strict=True)):
        print(f"  {name}: {cost}" + f"; {cost.against(best[0])}" * (i > 0), flush=True)


def analyse(*arguments):
    return [sys.executable, "main.py", "analyse", *arguments]


def made(path, write, *arguments):
    """Another process writes the data, as a child's peak memory counts that of its parent."""
    if not path.exists():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(write, (path, *arguments))
    return path


def ten_minute_years(years):
    """The columns of the SCADA demo, with its faults, repeated to that length."""
    import numpy as np
    import pandas as pd

    from engine import scada_campaign

    stamps = pd.date_range("2023", periods=52_560 * years, freq="10min", name="time")
    columns = {name: np.resize(each.values, stamps.size) for name, each in scada_campaign().channels.items()}
    return pd.DataFrame(columns, stamps).astype(float).round(2)


def write_year(path):
    ten_minute_years(1).to_csv(path)


def write_daily_files(folder):
    folder.mkdir()
    for day, rows in ten_minute_years(3).resample("D"):
        rows.to_csv(folder / f"{day:%Y-%m-%d}.csv")


def write_ninety_days(path):
    import pandas as pd
    from speed import ninety_days

    table = ninety_days()
    table.insert(0, "time", pd.date_range("2024-03-01", periods=len(table), freq="s"))
    table.dropna().to_parquet(path, index=False)


def write_days(path, days):
    """At 1 Hz, one after the other, but stamped as these days of a campaign."""
    import numpy as np
    from cases import TURBINES, Case
    from testsite import Site

    table = Case(TURBINES["2 MW"], Site(0.12), "cup upwind", 0, 24 * len(days)).table()[["wind", "power", "direction"]]
    day, second = np.divmod(np.arange(len(table)), 86_400)
    table.insert(0, "time", np.datetime64("2024-03-01", "s") + 86_400 * np.take(days, day, mode="clip") + second)
    table[day < len(days)].dropna().to_csv(path, index=False, float_format="%.2f")


def year(folder, options):
    path = made(folder / "year.csv", write_year)
    commands = {"pandas reads it": [sys.executable, "-c", READ, path], "analyse": analyse(path, "--screen")}
    compare("One year of 10-minute records in a CSV", commands, options.rounds)


def daily_files(folder, options):
    path = made(folder / "daily", write_daily_files)
    commands = {"pandas reads them": [sys.executable, "-c", READ_ALL, path], "analyse": analyse(path, "--screen")}
    compare("1,095 daily files of 10-minute records", commands, options.rounds)


def ninety_days(folder, options):
    path = made(folder / "ninety-days.parquet", write_ninety_days)
    bare = [peers_python(options.peers), "-c", BARE_DRIFT, path]
    compare("90 days at 1 Hz in Parquet", {"kramersmoyal's drift": bare, "analyse": analyse(path)}, options.rounds)


def gap(folder, options):
    commands = {name: analyse(made(folder / f"days-{n}.csv", write_days, [0, n])) for name, n in APART_DAYS.items()}
    compare("Two days at 1 Hz", commands, options.rounds)


def resamples(folder, options):
    with_resamples = functools.partial(analyse, made(folder / "day.csv", write_days, [0]), "--set")
    commands = {f"{n:,} resamples": with_resamples(f"uncertainty.resamples={n}") for n in (200, 10_000)}
    compare("One day at 1 Hz", commands, options.rounds)


if __name__ == "__main__":
    rows = {each.__name__.replace("_", "-"): each for each in (year, daily_files, ninety_days, gap, resamples)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", default=list(rows), metavar="ROW")
    parser.add_argument("--rounds", type=int, default=5, help="of which the best counts")
    parser.add_argument("--data", type=Path, help="a folder that keeps the simulated files between runs")
    parser.add_argument(
        "--peers", type=Path, default=ROOT / "build" / "peers", help="their environment; made if absent"
    )
    given = parser.parse_args()
    if unknown := set(given.rows) - rows.keys():
        parser.error(f"no such row: {', '.join(sorted(unknown))}")
    compileall.compile_dir(ROOT / "engine", quiet=1)  # as an install does, whatever PYTHONDONTWRITEBYTECODE says
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CONFIG_HOME"] = scratch
        (data := (given.data or Path(scratch)).resolve()).mkdir(parents=True, exist_ok=True)
        for row in given.rows:
            rows[row](data, given)
