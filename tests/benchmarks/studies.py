"""Measures the figures in docs/studies.md on the simulated site, with the spinner.

From the checkout: python tests/benchmarks/studies.py [events] [turbulence] [sweep] [prediction] [seed=N]
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import faults
import numpy as np
import pandas as pd
from accuracy import each
from cases import BINS_MS, TURBINES, Case, rms
from testsite import Site
from timing import best_seconds

from engine import Settings, analyse, campaign_from_arrays, run_study

SEEDS = 24
QUICK = {"methods": ["bins"], "monitoring": {"method": "bins", "window_h": 1000}}
TURBULENCES = ((0.08, 0.18), (0.12, 0.12), (0.18, 0.08), (0.18, 0.18))


def turbine_of(seed):
    return list(TURBINES.values())[seed % 3]


def ten_days(seed):
    """In half of the campaigns, the turbulence jumps after five days."""
    halves = [
        Case(turbine_of(seed), Site(ti), "spinner", 2 * seed + i, 120) for i, ti in enumerate(TURBULENCES[seed % 4])
    ]
    return halves[0], pd.concat([half.table() for half in halves], ignore_index=True)


def events_of(case, table):
    events = run_study("monitoring", case.analyse(table, QUICK)).figures["events"]
    return [
        (x["kind"], *(pd.Timestamp(x[key]).timestamp() for key in ("start", "end")), x["size_percent"]) for x in events
    ]


def detected(seed):
    (case, table), rng = ten_days(seed), np.random.default_rng(seed)
    rated_kw = case.turbine.rated_kw
    injected = {
        "limit": ("derating", *faults.limited(table, rated_kw, rng, 0.003 * (seed // 12 % 2))),
        "anemometer": ("anemometer", *faults.iced(table, rated_kw, rng)),
        "loss": ("performance", *faults.soiled(table)),
        "loss in partial load": ("performance", *faults.soiled(table, below_kw=rated_kw)),
    }
    rows = [{"fault": "none", "other events": len(events_of(case, table))}]
    for name, (kind, faulty, first, last) in injected.items():
        events = events_of(case, faulty)
        own = [
            (start, end) for each_kind, start, end, _ in events if each_kind == kind and start < last and end > first
        ]
        off_h = max(abs(own[0][0] - first), abs(own[0][1] - last)) / 3600 if own else np.inf
        rows.append(
            {"fault": name, "found": bool(own), "within 2 h": off_h <= 2, "other events": len(events) - len(own)}
        )
    return rows


def events(seeds):
    rows = pd.DataFrame([row for rows in each(detected, seeds) for row in rows])
    counts = rows.set_index("fault").astype(float).groupby("fault", sort=False).sum()
    return f"of {len(seeds)} campaigns of 10 days\n{counts.to_string()}"


def moved(seed):
    calm, gusty = (Case(turbine_of(seed), Site(ti), "spinner", 2 * seed + i) for i, ti in enumerate((0.08, 0.18)))
    errors = []
    for case in (calm, gusty):
        results = case.analyse()
        errors.append([case.errors(results.curves.get(method))[0] for method in (results.recommended, "bins")])
    shared = (np.abs(errors) < 10).all(axis=(0, 1)) | (BINS_MS < 14)
    recommended, bins = (rms(difference[shared]) for difference in np.subtract(*errors))
    return {"turbine": list(TURBINES)[seed % 3], "recommended": recommended, "bins": bins}


def turbulence(seeds):
    rows = pd.DataFrame(each(moved, seeds))
    means = pd.concat([rows, rows.assign(turbine="all")]).groupby("turbine").mean()
    return f"RMS move from 8 to 18 %, in % of rated\n{means.assign(ratio=means.recommended / means.bins).round(3)}"


def sweep(seeds):
    campaign = campaign_from_arrays(dict(ten_days(seeds[0])[1]), 1, simulated=True)
    results = analyse(campaign, Settings())
    seconds = best_seconds(
        {"analysis": lambda: analyse(campaign), "sweep": lambda: run_study("sensitivity", results)}, 3
    )
    return f"20 settings cost {seconds['sweep'] / seconds['analysis']:.1f} analyses {seconds}"


def predicted(seed):
    own, other = (Case(turbine_of(seed), Site(ti), "spinner", 2 * seed + i) for i, ti in enumerate((0.10, 0.18)))
    truth = other.analyse(changes={"methods": ["bins"]})
    fitted = own.analyse(changes={"prediction.turbulence_percent": 100 * truth.iec.site_turbulence})
    study = run_study("prediction", fitted)
    curve = pd.DataFrame(study.to_dict()["tables"]["curve"]).query("4 <= wind_ms <= 15")
    apart = curve[["model_kw", "measured_kw"]].sub(truth.curves["bins"].power_at(curve.wind_ms), axis=0).dropna()
    figures = {name: study.figures[f"{name}_error_kw"] for name in ("model", "static", "filtered_static")}
    figures |= {"predicted curve": rms(apart.model_kw), "unchanged curve": rms(apart.measured_kw)}
    percent = {name: 100 * each_kw / own.turbine.rated_kw for name, each_kw in figures.items()}
    return {"turbine": list(TURBINES)[seed % 3], **percent, "coverage": study.figures["coverage_percent"]}


def prediction(seeds):
    return (
        f"RMS in % of rated\n{pd.DataFrame(each(predicted, seeds[:6])).groupby('turbine').mean().round(2).to_string()}"
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (events, turbulence, sweep, prediction)}
    first = next((int(word[5:]) for word in sys.argv if word.startswith("seed=")), 9000)
    for name in [word for word in sys.argv if word in parts] or parts:
        print(f"\n{name}: {parts[name](range(first, first + SEEDS))}", flush=True)
