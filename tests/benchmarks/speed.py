"""Measures the figures in docs/speed.md. From the checkout: python tests/benchmarks/speed.py [PART...]

The parts are engine, scale, window, start and report. The data are simulated. Memory is measured on Linux only.
"""

import argparse
import itertools
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
from cases import TURBINES, Case  # noqa: E402
from peers import peers  # noqa: E402
from testsite import Site  # noqa: E402
from timing import best_seconds  # noqa: E402

from engine import Pipeline, analyse, campaign_from_arrays  # noqa: E402
from engine.curves.bins import bins_curve  # noqa: E402
from engine.curves.langevin.estimate import drift_field  # noqa: E402
from engine.curves.langevin.moments import sums_by_block  # noqa: E402
from engine.curves.langevin.uncertainty import drift_errors  # noqa: E402
from engine.settings import Langevin  # noqa: E402
from engine.signals.averaging import average  # noqa: E402
from engine.studies.study import STUDIES  # noqa: E402

COLUMNS = ["wind", "power", "direction"]
SCALED = """
import json, sys, time
import numpy as np
from engine import analyse, campaign_from_arrays
from engine.analysis.precompile import precompile
precompile(lambda *_: None)
series = {name: np.tile(each, int(sys.argv[2])) for name, each in np.load(sys.argv[1]).items()}
campaign, seconds = campaign_from_arrays(series, 1), []
del series
for _ in range(2):
    start = time.perf_counter()
    analyse(campaign)
    seconds.append(time.perf_counter() - start)
peak_kb = next(int(line.split()[1]) for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(json.dumps([min(seconds), peak_kb / 1000]))
"""
SHOWN = """
import os, main
from PySide6.QtWidgets import QApplication
def shown(application):
    while not any(w.isVisible() and w.windowHandle().isExposed() for w in application.topLevelWidgets()):
        application.processEvents()
    application.processEvents()
    os._exit(0)
QApplication.exec = shown
main.main([])
"""


def ninety_days():
    """Nine stretches of ten days from a cup upwind of the 2 MW turbine, in single precision as files are read."""
    parts = [Case(TURBINES["2 MW"], Site(0.12), "cup upwind", seed, 240).table() for seed in range(9)]
    return pd.concat(parts)[COLUMNS].astype(np.float32).reset_index(drop=True)


def grouped(wind_ms, power_kw):
    """The same moments on 50 × 50 cells, as one would write it with pandas."""
    cell = [np.minimum((x[:-1] - x.min()) * (50 / np.ptp(x)), 49).astype(int) for x in (wind_ms, power_kw)]
    change = np.diff(power_kw)
    return pd.DataFrame({"m1": change, "m2": change**2}).groupby(50 * cell[0] + cell[1]).mean()


def engine(table, folder, options):
    campaign = campaign_from_arrays(dict(table), 1, simulated=True)
    results, pipeline = analyse(campaign), Pipeline()
    samples, settings, rated_kw = results.recorded, results.settings, results.rated_kw
    wind_ms, power_kw = both = np.array([x[samples.kept] for x in (samples.wind_ms, samples.power_kw)], dtype=float)
    np.save(folder / "both.npy", both)
    one_lag = Langevin("one-lag", lag_max_s=1, wind_at="start", cells=50)
    field, records = drift_field(samples, one_lag, 0.5, rated_kw, 1), average(samples, 1, 0)
    response_s, widths_ms = results.winds.response_s, itertools.cycle([0.4, 0.6, 0.75, 1, 0.5])
    pipeline.run(campaign, settings)
    with peers(options.peers, folder / "both.npy") as ask:
        s = best_seconds(
            {
                "km": lambda: ask("km"),
                "groupby": lambda: grouped(wind_ms, power_kw),
                "read": lambda: (wind_ms.sum(), power_kw.sum()),
                "moments": lambda: sums_by_block(field.sorting, field.weights_per_s),
                "field": lambda: drift_field(samples, one_lag, 0.5, rated_kw, 1),
                "analysis": lambda: analyse(campaign),
                "fit": lambda: drift_field(results.winds.for_langevin, settings.langevin, 0.5, rated_kw, response_s),
                "resamples": lambda: drift_errors(results.drift, settings.uncertainty),
                "IEC": lambda: ask("IEC"),
                "bins": lambda: bins_curve(records, settings.bins, 90),
                "redraw": lambda: pipeline.draft(campaign, settings.changed({"bins.width_ms": next(widths_ms)})),
            }
        )
        curve, theirs_kw = bins_curve(records, settings.bins, 90), np.array(ask("IEC"))
    shared = curve.bin_ms <= 30
    apart_kw = np.abs(curve.power_kw[shared] - theirs_kw[np.rint(2 * curve.bin_ms[shared]).astype(int)]).max()
    for name, text in (("moments", "moments on a given grid"), ("field", "field with its cells and fixed points")):
        print(
            f"{text}, one lag: {s['km'] / s[name]:.0f} times faster than km, {s['groupby'] / s[name]:.1f} than "
            f"groupby; {s[name] / s['read']:.1f} plain reads"
        )
    print(f"whole analysis: {s['analysis'] / s['km']:.2f} times km")
    print(f"200 resamples: {s['resamples'] / s['fit']:.2f} times one fit")
    print(f"bins: {s['IEC'] / s['bins']:.1f} times faster than OpenOA; the means differ by {apart_kw:.1g} kW at most")
    print(f"changed bin width: {s['redraw'] / s['analysis']:.2f} of the whole analysis")
    print("seconds:", s)


def scale(table, folder, _options):
    np.savez(folder / "series.npz", **dict(table))
    (once_s, once_mb), (ten_s, ten_mb) = (
        json.loads(child("-c", SCALED, folder / "series.npz", n)) for n in ("1", "10")
    )
    print(f"90 days: peak {once_mb:.0f} MB; 900 days: peak {ten_mb:.0f} MB, {ten_s / once_s:.1f} times the time")


def window(table, folder, _options):
    print(child(Path(__file__).with_name("window.py"), saved(table, folder)), end="")


def start(_table, folder, _options):
    s = best_seconds(
        {
            "import": lambda: child("-c", "import os, PySide6.QtWidgets, pyqtgraph; os._exit(0)"),
            "window": lambda: child("-c", SHOWN),
            "help": lambda: child("main.py", "--help"),
        },
        9,
    )
    print(f"start: window {s['window'] / s['import']:.2f}, --help {s['help'] / s['import']:.2f} times the bare import")
    print("seconds:", s)


def report(table, folder, _options):
    s = best_seconds(
        {
            "start": lambda: child("-c", SHOWN),
            "analyse": lambda: child("main.py", "analyse", "--demo"),
            "report": lambda: child("main.py", "report", "--demo", "--out", folder / "demo.pdf"),
        },
        3,
    )
    print(f"the demo's report: {s['report'] / (2 * s['analyse'] + s['start']):.2f} of twice its analysis plus start-up")
    print("seconds:", s)
    child(
        "main.py", "report", saved(table, folder), *(f"--study={name}" for name in STUDIES), "--out", folder / "a.pdf"
    )
    print(f"the report of 90 days, with every study: {(folder / 'a.pdf').stat().st_size / 1e6:.1f} MB")


def saved(table, folder):
    stamps = pd.date_range("2024-03-01", periods=len(table), freq="s")
    table.round(2).set_index(stamps.rename("time")).dropna().to_csv(folder / "simulated.csv")
    return folder / "simulated.csv"


def child(*arguments):
    environment = {"QT_QPA_PLATFORM": "offscreen"} | os.environ
    run = subprocess.run([sys.executable, *arguments], cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=True)
    return run.stdout.decode()


if __name__ == "__main__":
    parts = {each.__name__: each for each in (engine, scale, window, start, report)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument(
        "--peers", type=Path, default=ROOT / "build" / "peers", help="their environment; made if absent"
    )
    given = parser.parse_args()
    days = None if given.parts == ["start"] else ninety_days()
    for part in given.parts:
        with tempfile.TemporaryDirectory() as name:
            os.environ["XDG_CONFIG_HOME"] = name
            parts[part](days, Path(name), given)
