"""Measures the figures in docs/following.md. From the checkout: python tests/benchmarks/following.py [PART...]

The parts are update and memory. Both run `driftcurve watch` as a process, on simulated data, and need Linux.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

import numpy as np  # noqa: E402
import pyarrow as pa  # noqa: E402
import pyarrow.csv  # noqa: E402

from engine import demo_campaign  # noqa: E402

DAY, HOUR = 86400, 3600
NARROW = ["cup (m/s)", "power (kW)", "direction (deg)"]
MAST = [*NARROW, "cup 40m (m/s)", "pitch (deg)", "temperature (°C)", "humidity (%)", "pressure (hPa)", "status"]


class Logger:
    """Writes the demo's four days at 1 Hz over and over."""

    def __init__(self, names):
        channels = demo_campaign().channels
        self.columns = {name: channels[name].values.astype(float).round(2) for name in names}
        self.rows = 0

    def write(self, path, count):
        at, self.rows = np.arange(self.rows, self.rows + count), self.rows + count
        values = {name: each.take(at, mode="wrap") for name, each in self.columns.items()}
        options = pyarrow.csv.WriteOptions(include_header=not path.exists())
        text = pa.BufferOutputStream()
        pyarrow.csv.write_csv(pa.table({"time": np.datetime64("2024-01-01T00:00:00") + at, **values}), text, options)
        with path.open("ab") as stream:
            stream.write(text.getvalue())


class Watching:
    def __init__(self, folder, *options):
        command = [sys.executable, "main.py", "watch", folder, "--every", "0.2", "--json", *options]
        self.process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def until(self, rows):
        while json.loads(self.process.stdout.readline())["rows"] != rows:
            pass

    def clocks_s(self):
        """The time, and the CPU time that the process has used."""
        ticks = Path(f"/proc/{self.process.pid}/stat").read_text().split()[13:15]
        return np.array([time.perf_counter(), sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")])

    def memory_mb(self):
        return int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6


def analyse(data):
    subprocess.run([sys.executable, "main.py", "analyse", data], cwd=ROOT, capture_output=True, check=True)


def update(base):
    """The first run is from the start of the process to its first line. An update is the median of five."""
    analyse("--demo")
    for names, is_daily in ((NARROW, True), (MAST, True), (MAST, False)):
        with tempfile.TemporaryDirectory(dir=base) as folder:
            logger = Logger(names)
            for day in range(90):
                logger.write(path := Path(folder, f"{day * is_daily:02}.csv"), DAY)
            analyse_s = time.perf_counter()
            analyse(folder)
            start = np.array([time.perf_counter(), 0])
            analyse_s = start[0] - analyse_s
            with Watching(folder) as watching:
                watching.until(logger.rows)
                first_s, updates_s = watching.clocks_s() - start, []
                for _ in range(5):
                    start = watching.clocks_s()
                    logger.write(path, HOUR)
                    watching.until(logger.rows)
                    updates_s.append(watching.clocks_s() - start)
        update_s = np.median(updates_s, axis=0)
        print(
            f"{len(names)} columns in {'daily files' if is_daily else 'one file'}: "
            "an hour costs {:.2f} of the first run's time, and {:.2f} of its CPU time".format(*update_s / first_s),
            f"({update_s[0]:.1f} s against {first_s[0]:.1f} s; analyse takes {analyse_s:.1f} s)",
            flush=True,
        )


def memory(folder):
    """Each update adds one second to six hours, so that the data themselves hardly grow."""
    logger, path, used_mb = Logger(NARROW), folder / "a.csv", []
    logger.write(path, 6 * HOUR)
    with Watching(folder, "--every", "0.01") as watching:
        for _ in range(1000):
            watching.until(logger.rows)
            used_mb.append(watching.memory_mb())
            logger.write(path, 1)
    by_hundred_mb = np.median(np.reshape(used_mb, (10, -1)), axis=1)
    print(f"the tenth hundred of updates takes {by_hundred_mb[-1] / by_hundred_mb[0]:.3f} times the first's memory")
    print("MB, by the hundred:", *by_hundred_mb.round())


if __name__ == "__main__":
    for part in sys.argv[1:] or ("update", "memory"):
        with tempfile.TemporaryDirectory() as name:
            {"update": update, "memory": memory}[part](Path(name))
