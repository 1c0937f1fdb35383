"""Measures the figures in docs/data-files.md. From the checkout: python tests/benchmarks/importing.py [PART...]

The parts are speed, scale and farm. The files are simulated. `scale` needs 8 GB of disk, and the memory needs Linux.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
import pyarrow as pa  # noqa: E402
import pyarrow.compute as pc  # noqa: E402
import pyarrow.csv  # noqa: E402
from timing import best_seconds  # noqa: E402

from engine import Settings, analyse, load_campaign  # noqa: E402

COLUMNS = {"wind": 8, "wind 60m": 7, "wind 40m": 6, "power": 900, "direction": 200, "pitch": 3, "rpm": 14, "temp": 9}
PIECE_ROWS = 1_000_000
CHILD = """
import json, resource, sys, time
from engine import load_campaign
start = time.perf_counter()
campaign = load_campaign(sys.argv[1])
if sys.argv[2:]:
    from engine import Settings, analyse
    analyse(campaign, Settings().changed({"turbine.name": sys.argv[2]}))
peak_kb = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([campaign.rows, time.perf_counter() - start, peak_kb / 1000]))
"""


def write(path, rows, rate_hz, european=False):
    """A stamp, eight measured columns and a status."""
    rng, separator = np.random.default_rng(1), ";" if european else ","
    with path.open("wb") as stream:
        stream.write((separator.join(["time", *COLUMNS, "status"]) + "\n").encode())
        for start in range(0, rows, PIECE_ROWS):
            elapsed_ms = np.rint(np.arange(start, min(start + PIECE_ROWS, rows)) * 1000 / rate_hz).astype("m8[ms]")
            stamps = pa.array((np.datetime64("2024-03-01") + elapsed_ms).astype("M8[s]" if rate_hz == 1 else "M8[ms]"))
            values = [pa.array(np.round(mean * rng.normal(1, 0.1, len(stamps)), 2)) for mean in COLUMNS.values()]
            if european:
                values = [pc.replace_substring(each.cast(pa.string()), ".", ",") for each in values]
            stamps = pc.strftime(stamps, "%d.%m.%Y %H:%M:%S") if european else stamps
            table = pa.table([stamps, *values, rng.random(len(stamps)) // 0.99], names=["time", *COLUMNS, "status"])
            options = pyarrow.csv.WriteOptions(include_header=False, delimiter=separator, quoting_style="none")
            pyarrow.csv.write_csv(table, stream, options)


def speed(folder):
    plain, european = folder / "plain.csv", folder / "european.csv"
    write(plain, 2_000_000, 1)
    write(european, 2_000_000, 1, european=True)
    runs = {
        "pandas.read_csv with dates, plain": lambda: pd.read_csv(plain, parse_dates=["time"]),
        "import, plain": lambda: load_campaign(plain),
        "import, day-first with decimal comma": lambda: load_campaign(european),
    }
    best_s = best_seconds(runs)
    for name, seconds in best_s.items():
        print(f"{name}: {seconds / next(iter(best_s.values())):.2f} times the first ({seconds:.2f} s)")


def scale(folder):
    first_s = None
    for rows in (5_000_000, 20_000_000, 50_000_000):
        write(folder / "fast.csv", rows, 35)
        done = subprocess.run(
            [sys.executable, "-c", CHILD, folder / "fast.csv"], cwd=ROOT, stdout=subprocess.PIPE, check=True
        )
        read, seconds, peak_mb = json.loads(done.stdout)
        first_s = first_s or seconds / read
        ratio = seconds / read / first_s
        print(f"{read:,} rows: peak {peak_mb:.0f} MB, {ratio:.2f} times the first's time a row ({seconds:.0f} s)")


def write_farm(path, order):
    """A year of 10-minute records from each of 100 turbines."""
    rng, size = np.random.default_rng(1), 52_560
    time, turbine = (
        np.divmod(np.arange(100 * size), 100)
        if order == "interleaved"
        else np.divmod(np.arange(100 * size), size)[::-1]
    )
    columns = {name: np.round(mean * rng.normal(1, 0.1, time.size), 2) for name, mean in COLUMNS.items()}
    columns["wind"] = np.round(8 * rng.weibull(2, time.size), 2)
    columns["power"] = np.round(np.clip(1.2 * columns["wind"] ** 3 + rng.normal(0, 20, time.size), 0, 2000), 1)
    names = pa.array([f"T{i:03}" for i in range(100)]).take(turbine)
    table = pa.table({"time": np.datetime64("2024-01-01T00:00:00") + 600 * time, "turbine": names, **columns})
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))


def farm(folder):
    path, settings = folder / "farm.csv", Settings().changed({"turbine.name": "T042"})
    for order in ("interleaved", "in blocks"):
        write_farm(path, order)
        runs = {
            "pandas.read_csv with dates": lambda: pd.read_csv(path, parse_dates=["time"]),
            "pandas.read_csv alone": lambda: pd.read_csv(path),
            "import and analysis of one turbine": lambda: analyse(load_campaign(path), settings),
        }
        *pandas_s, own_s = best_seconds(runs).values()
        done = subprocess.run([sys.executable, "-c", CHILD, path, "T042"], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        print(
            f"{order}: {own_s / pandas_s[0]:.2f} times pandas with dates, {own_s / pandas_s[1]:.2f} without "
            f"({own_s:.1f} s); peak {json.loads(done.stdout)[2]:.0f} MB"
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "scale", "farm"):
        with tempfile.TemporaryDirectory() as name:
            {"speed": speed, "scale": scale, "farm": farm}[part](Path(name))
