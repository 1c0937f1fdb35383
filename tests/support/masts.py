"""Simulated 10-minute data of two masts, with a known site calibration."""

import numpy as np
import pandas as pd

from engine import Settings, campaign_from_arrays

WEEK = 1008


def true_slope(direction_deg):
    return 1.02 + 0.03 * np.sin(np.radians(np.floor(direction_deg / 10 + 0.5) * 10))


def masts(size=12 * WEEK, seed=1, noise_ms=0.1, directions_deg=(175, 274.9)):
    rng = np.random.default_rng(seed)
    mast_ms, direction_deg = rng.uniform(2, 17, size), rng.uniform(*directions_deg, size).round(1) % 360
    there_ms = true_slope(direction_deg) * mast_ms + 0.2 + rng.normal(0, noise_ms, size)
    control_ms = 0.98 * mast_ms + 0.1 + rng.normal(0, 0.05, size)
    return {"cup": mast_ms, "there": there_ms, "control": control_ms, "direction": direction_deg}


def campaign(data):
    return campaign_from_arrays(data, 600, start="2024-01-01", simulated=True)


def settings(**changes):
    chosen = {"wind.sources": [{"column": "cup"}], "calibration.column": "there", "methods": ["bins"]}
    return Settings().changed(chosen | {key.replace("__", "."): value for key, value in changes.items()})


def with_power(data):
    """The mast at the turbine's place has given way to the turbine."""
    return {key: x for key, x in data.items() if key != "there"} | {"power": np.minimum(data["there"], 12) ** 3}


def written(data, path):
    times = pd.date_range("2024-01-01", periods=data["cup"].size, freq="10min", name="time")
    pd.DataFrame(data, times).round(3).to_csv(path)
    return path
