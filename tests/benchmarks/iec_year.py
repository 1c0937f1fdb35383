"""A simulated year of 10-minute data through the whole test, against reading its CSV with pandas.

From the checkout: python tests/benchmarks/iec_year.py
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np
import pandas as pd
from timing import best_seconds

from engine import analyse, demo_settings, load_campaign, results_dict
from engine.readers.dates import is_stamp
from engine.simulation.turbine import steady_power_kw


def main(path):
    rng, size = np.random.default_rng(1), 52_560
    wind_ms, intensity = 8 * rng.weibull(2, size), rng.uniform(0.05, 0.2, size)
    power_kw = np.mean([steady_power_kw(wind_ms * (1 + gust * intensity)) for gust in (-1.2, 0, 1.2)], axis=0)
    columns = {"wind 90m": wind_ms, "wind 90m SD": wind_ms * intensity, "wind 40m": 0.85 * wind_ms, "power": power_kw}
    columns |= {"direction": rng.uniform(0, 360, size), "temperature": rng.normal(8, 6, size)}
    columns |= {"pressure": rng.normal(1000, 8, size)}
    pd.DataFrame(columns, pd.date_range("2023", periods=size, freq="10min", name="time")).round(2).to_csv(path)
    changes = {"density.normalise": "speed", "iec.normalise_turbulence": True, "wind": {"source": None, "sources": []}}
    settings, campaign = (
        demo_settings().changed(changes | {"filters": demo_settings().filters[2:3]}),
        load_campaign(path),
    )
    seconds = best_seconds(
        {
            "pandas.read_csv": lambda: pd.read_csv(path),
            "the test, from loaded data": lambda: results_dict(analyse(campaign, settings)),
            "the test, from the file": lambda: (
                is_stamp.cache_clear() or results_dict(analyse(load_campaign(path), settings))
            ),
        }
    )
    for name, each_s in seconds.items():
        print(f"{name}: {each_s / seconds['pandas.read_csv']:.1f} reads ({each_s:.3f} s)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder) / "year.csv")
