"""Measures the figures in docs/data-files.md. From the checkout: python tests/benchmarks/importing.py [speed] [scale]

The files are simulated. `scale` needs 8 GB of disk, and Linux to measure the memory.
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

from engine import load_campaign  # noqa: E402

COLUMNS = {"wind": 8, "wind 60m": 7, "wind 40m": 6, "power": 900, "direction": 200, "pitch": 3, "rpm": 14, "temp": 9}
PIECE_ROWS = 1_000_000
CHILD = """
import json, resource, sys, time
from engine import load_campaign
start = time.perf_counter()
campaign = load_campaign(sys.argv[1])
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


if __name__ == "__main__":
    for part in sys.argv[1:] or ("speed", "scale"):
        with tempfile.TemporaryDirectory() as name:
            {"speed": speed, "scale": scale}[part](Path(name))
