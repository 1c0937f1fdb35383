"""The steady curves and the total band on rough sites, and with a third party's controller. See docs/methods.md.

From the checkout: python tests/benchmarks/total_band.py [rough] [other-rough] [controller=FOLDER]
The folder holds NAME.parquet with the winds hub, mast and side, each beside its truth NAME-steady.csv.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np
import pandas as pd
import rough
from cases import MISSING_BIN_PERCENT, OTHER_TURBINES, TURBINES, rms, zero_turbulence_curve
from testsite import Site

from engine import Settings, analyse, campaign_from_arrays

BINS_MS, GRID_MS = np.arange(4.5, 16.1, 0.5), np.arange(2, 24, 0.05)


def rough_cases(turbines, site, seed):
    for i, trouble in enumerate(rough.TROUBLES.values()):
        for j, turbine in enumerate(each for each in turbines.values() if each.inertia_kgm2):
            truth = GRID_MS, rough.steady_power_kw(turbine, trouble, GRID_MS)
            yield rough.campaign(turbine, site, trouble, seed + 10 * i + j), truth, trouble.operation


def controller_cases(folder):
    for path in sorted(Path(folder).glob("*.parquet")):
        table, truth = pd.read_parquet(path), pd.read_csv(path.with_name(f"{path.stem}-steady.csv"))
        for sensor in ("hub", "mast", "side"):
            given = table[["time", sensor, "power", "rotor speed", "pitch"]].rename(columns={sensor: "wind"})
            yield given, (truth.wind.to_numpy(), truth.power.to_numpy()), False


def scored(table, truth, screen):
    """Each curve's RMS error, and the combined curve's trusted points below rated, in % of rated power."""
    rated_kw, step_s = round(truth[1].max(), -1), table.time.diff().min().total_seconds()
    settings = Settings().changed({"turbine.rated_power_kw": rated_kw})
    data = campaign_from_arrays(dict(table.drop(columns="time")), step_s, simulated=True)
    results = analyse(data, settings.screened() if screen else settings)
    errors = {}
    for name, curve in (results.curves | {"zero turbulence": zero_turbulence_curve(results)}).items():
        # The standard's curves lack the bins that have few records, and are charged nothing for that.
        missing = np.nan if name in ("bins", "zero turbulence") else MISSING_BIN_PERCENT
        percent = (
            curve.in_bins(curve.power_kw - np.interp(curve.wind_ms, *truth), BINS_MS) * 100 / rated_kw
            if curve
            else BINS_MS * np.nan
        )
        percent = np.nan_to_num(percent, nan=missing)
        errors[name] = rms(percent[~np.isnan(percent)]) if curve else np.nan
    points = pd.DataFrame(results.curves["combined"].points()).query("4.5 <= bin_ms <= 16")
    powers = points.filter(like="_kw").sub(np.interp(points.wind_ms, *truth), axis=0) * 100 / rated_kw
    load = np.interp(points.wind_ms, *truth) / rated_kw
    return errors, powers.assign(trusted=points.verdict == "trusted", load=load)


def summary(cases):
    errors, points = zip(*(scored(*case) for case in cases), strict=True)
    errors, points = pd.DataFrame(errors), pd.concat(points)
    rising = points[points.trusted & (points.load < 0.995)]
    held = (rising.total_low_kw <= 0) & (rising.total_high_kw >= 0)
    return pd.Series(
        errors.mean().to_dict()
        | {
            "worst combined": errors.combined.max(),
            "not trusted %": 100 * (~points.trusted).mean(),
            "truth in the sampling band %": 100 * ((rising.low_kw <= 0) & (rising.high_kw >= 0)).mean(),
            "truth in the total band %": 100 * held.mean(),
            "the same over 80 % load": 100 * held[rising.load > 0.8].mean(),
            "half width over RMS error": (rising.total_high_kw - rising.total_low_kw).mean() / 2 / rms(rising.power_kw),
        }
    )


PARTS = {
    "rough": lambda: rough_cases(TURBINES, Site(0.13), 100),
    "other-rough": lambda: rough_cases(OTHER_TURBINES, Site(0.15, 25, 250.0, 10.0, 1.5), 7000),
}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        name, _, folder = part.partition("=")
        print(
            f"\n{name}\n{summary(controller_cases(folder) if folder else PARTS[name]()).round(2).to_string()}",
            flush=True,
        )
