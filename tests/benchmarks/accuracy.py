"""Measures the figures in docs/methods.md. From the checkout: python tests/benchmarks/accuracy.py [PART...]

The parts are site, other-site, grid, coverage and real=FILE; by default all but the last.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np
import pandas as pd
from cases import BINS_MS, OTHER_TURBINES, SETUPS, TURBINES, Case, grid, rms, zero_turbulence_curve
from testsite import Site

from engine import Settings, analyse, load_campaign

WRONG_PERCENT = 3.0
CAMPAIGNS = 40


def each(function, cases):
    with ProcessPoolExecutor() as pool:
        return list(pool.map(function, cases))


def scored(case):
    results = case.analyse(changes={"compare_presets": True})
    curves = {**results.curves, "zero turbulence": zero_turbulence_curve(results), **results.presets}
    return {name: case.errors(curve) for name, curve in curves.items()}


def accuracy(cases):
    scores, rows = each(scored, cases), {}
    setups = np.array([case.setup for case in cases])
    for name in scores[0]:
        percent, trusted = (np.array([score[name][i] for score in scores]) for i in range(2))
        errors = np.array([rms(row) for row in percent])
        rows[name] = {setup: errors[setups == setup].mean() for setup in SETUPS} | {
            "worst": errors.max(),
            "not trusted %": 100 * np.mean(~trusted),
            "trusted but wrong %": 100 * np.mean(np.abs(percent[trusted]) > WRONG_PERCENT),
        }
    return pd.DataFrame(rows).T.round(2)


def moved_percent(case):
    table = case.table()
    default = case.analyse(table).curves["langevin"]
    changes = [{"langevin.cells": cells} for cells in (40, 48, 60)] + [{"langevin.min_cell_samples": 500}]
    others = [case.analyse(table, change).curves["langevin"] for change in changes]
    moved_kw = [other.in_bins(other.power_kw, default.bin_ms) - default.power_kw for other in others]
    return 100 * np.abs(moved_kw)[:, default.trusted].max() / case.turbine.rated_kw


def grid_dependence():
    cases = [Case(turbine, Site(ti), "spinner", 7, 60) for turbine in TURBINES.values() for ti in (0.08, 0.18)]
    return f"largest move of a trusted Langevin point: {max(each(moved_percent, cases)):.3f} % of rated power"


def banded(case):
    """[method, (error, room below, room above), bin]. Errors, since the mean wind of a bin varies too."""
    curves = case.analyse().curves
    rooms = {
        name: [100 * c.in_bins(edge - c.power_kw, BINS_MS) / case.turbine.rated_kw for edge in (c.low_kw, c.high_kw)]
        for name, c in curves.items()
    }
    return {name: [case.errors(curve)[0], *rooms[name]] for name, curve in curves.items()}


def coverage():
    rows = {}
    for turbine, turbulence, setup in (
        ("2 MW", 0.12, "spinner"),
        ("stall", 0.18, "cup upwind"),
        ("5 MW", 0.08, "field"),
    ):
        bands = each(
            banded, [Case(TURBINES[turbine], Site(turbulence), setup, 100 + 10 * i, 48) for i in range(CAMPAIGNS)]
        )
        row = rows[f"{turbine}, TI {turbulence:.0%}, {setup}"] = {}
        for method in bands[0]:
            error, below, above = np.moveaxis([band[method] for band in bands], 1, 0)
            error[np.isnan(below)] = np.nan
            miss = np.nanmean(error, axis=0) - error
            row[method] = 100 * np.mean(((below <= miss) & (miss <= above))[~np.isnan(below)])
    return pd.DataFrame(rows).T.round(1)


def real(path):
    results = analyse(load_campaign(path), Settings(compare_presets=True))
    distances_kw = {}
    for name, curve in (results.curves | results.presets).items():
        inside = (curve.bin_ms >= 4) & (curve.bin_ms <= 8)
        reference = results.curves["bins"]
        distances_kw[name] = np.abs(curve.power_kw - np.interp(curve.wind_ms, reference.wind_ms, reference.power_kw))[
            inside
        ].max()
    return pd.Series(distances_kw, name="furthest from the 10-minute curve at 4-8 m/s, kW").round().to_frame()


PARTS = {
    "site": lambda: accuracy(grid(TURBINES, (0.08, 0.18), 1)),
    "other-site": lambda: accuracy(
        grid(OTHER_TURBINES, (0.10, 0.20), 4001, length_scale_m=500.0, lateral_decay=15.0, longitudinal_decay=2.0)
    ),
    "grid": grid_dependence,
    "coverage": coverage,
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        result = real(part.removeprefix("real=")) if part.startswith("real=") else PARTS[part]()
        print(f"\n{part}\n{result if isinstance(result, str) else result.to_string()}", flush=True)
