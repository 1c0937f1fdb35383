"""Days until the AEP stays near its long-run value, in weather that does not sweep the curve. See docs/studies.md.

From the checkout: python tests/benchmarks/fast_verification.py [CAMPAIGNS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np
import pandas as pd
from cases import TURBINES
from scipy import signal, special
from testsite import STEP_S, Site, campaign

from engine import Settings, analyse, campaign_from_arrays
from engine.iec.distributions import weibull
from engine.iec.energy import between_mwh
from engine.studies.estimator import Estimator
from engine.studies.reference_energy import ReferenceEnergy
from engine.studies.verification import WAYS, verified_ways

TURBINE, SITE = TURBINES["2 MW"], Site(0.1)
SCALE_MS, SHAPE, MEMORY_H = 8.0, 2.0, 20.0
DAYS = (0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 15, 20, 30)
WITHIN_PERCENT = 0.5
PROMISED_SPEED = 1.02  # the reference promises at each speed what the turbine gives in this much more wind
SENSORS = ("spinner", "cup")


def red_noise(size, memory, rng):
    keep = np.exp(-1 / memory)
    return signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(size), zi=rng.standard_normal(1))[0]


def weather(seed):
    """A table at 1 s. The turbulence has a daily cycle, and differs from one day to the next."""
    rng, minutes = np.random.default_rng(seed), DAYS[-1] * 1440
    scores = signal.filtfilt([1 - np.exp(-1 / 15)], [1, -np.exp(-1 / 15)], red_noise(minutes, 60 * MEMORY_H, rng))
    mean_ms = np.maximum(SCALE_MS * (-special.log_ndtr(-scores)) ** (1 / SHAPE), 1)
    daily = 1 + 0.35 * np.cos(2 * np.pi * (np.arange(minutes) / 1440 + rng.random()))
    turbulence, parts = 0.13 * daily * np.exp(0.2 * red_noise(minutes, 1440, rng)), []
    for day in range(0, DAYS[-1], 2):
        speeds, intensities = (
            np.interp(day * 1440 + np.arange(round(2 * 86400 / step_s)) * step_s / 60, np.arange(minutes), values)
            for values, step_s in ((mean_ms, 1), (turbulence, STEP_S))
        )
        part = campaign(TURBINE, replace(SITE, turbulence=intensities), 48, 1000 * seed + day, speeds)
        parts.append(part.set_index("time").shift(day, freq="D"))
    return pd.concat(parts).asfreq("s")


def true_curve():
    """The mean power at each mean wind, at the turbulence that the spinner measures within 10 minutes."""
    speeds_ms, means_kw = np.arange(1, 25.1, 0.25), []
    for speed_ms in speeds_ms:
        table = campaign(TURBINE, SITE, 6, 7, np.full(6 * 3600, speed_ms)).set_index("time").resample("10min")
        means_kw.append(np.c_[table.spinner.mean(), table.power.mean(), table.spinner.std() / table.spinner.mean()])
    records = pd.DataFrame(np.concatenate(means_kw), columns=["wind", "power", "turbulence"]).dropna()
    measured = records.groupby((4 * records.wind).round()).mean()
    return measured[(measured.wind > 2) & (measured.wind < 25)]


def follow(seed, truth):
    """A row for each sensor, day and way. Each day is analysed afresh, knowing nothing of the later ones."""
    reference = {
        "points": np.c_[truth.wind / PROMISED_SPEED, truth.power].tolist(),
        "turbulence_percent": (100 * truth.turbulence).tolist(),
    }
    known = {"turbine.rated_power_kw": TURBINE.rated_kw, "turbine.rotor_diameter_m": TURBINE.diameter_m}
    settings = Settings().changed(known | {"reference": reference, "iec.weibull": [SCALE_MS, SHAPE]})
    table, rows = weather(seed), []
    for sensor in SENSORS:
        for day in DAYS:
            part = table[: int(day * 86400)]
            data = campaign_from_arrays({"wind": part[sensor], "power": part.power}, 1.0, simulated=True)
            results = analyse(data, settings.changed({"methods": ["bins", "combined"]}))
            found = verified_ways(results, ReferenceEnergy(results), Estimator.of(results, "combined"))
            rows += [(seed, sensor, day, way, each.aep_mwh, each.half_band_mwh) for way, each in found.items()]
    return pd.DataFrame(rows, columns=["seed", "sensor", "day", "way", "aep_mwh", "half_mwh"])


def summary(rows, true_mwh):
    """The long-run AEP of a way is its mean over all campaigns at their end."""
    table = {}
    for (sensor, way), own in rows.groupby(["sensor", "way"]):
        by_day = own.pivot_table("aep_mwh", "seed", "day").reindex(columns=DAYS)
        long_run_mwh = by_day[DAYS[-1]].mean()
        stays = ((by_day / long_run_mwh - 1).abs() <= WITHIN_PERCENT / 100).iloc[:, ::-1].cummin(axis=1).iloc[:, ::-1]
        days = stays.idxmax(axis=1).where(stays.any(axis=1), np.inf).to_numpy(float)
        table[sensor, WAYS[way]] = {
            "median days": np.quantile(days, 0.5, method="higher"),
            "most days": days.max(),
            "long run off the truth %": 100 * (long_run_mwh / true_mwh - 1),
            "band holds the truth %": 100 * np.mean((own.aep_mwh - true_mwh).abs() <= own.half_mwh),
            "half band at the end %": 100 * own.half_mwh[own.day == DAYS[-1]].mean() / true_mwh,
            "each": np.sort(days).tolist(),
        }
    return pd.DataFrame(table).T


if __name__ == "__main__":
    truth = true_curve()
    speeds_ms = np.arange(0, 25.01, 0.05)
    true_mwh = between_mwh(speeds_ms, np.interp(speeds_ms, truth.wind, truth.power, left=0), weibull(SCALE_MS, SHAPE))
    seeds = range(1, 1 + int((sys.argv[1:] or [12])[0]))
    with ProcessPoolExecutor() as pool:
        followed = pd.concat(pool.map(follow, seeds, [truth] * len(seeds)))
    print(summary(followed, true_mwh).to_string(float_format="{:.2f}".format))
