"""A nine-height equivalent speed for 90 simulated days at 1 Hz, against the plain numpy expression.

From the checkout: python tests/benchmarks/equivalent_speed.py
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import numpy as np
from timing import best_seconds

from engine import campaign_from_arrays
from engine.settings import Turbine
from engine.settings.sources import Level, ProfileSource
from engine.wind.measurement import Site
from engine.wind.rotor import segments
from engine.wind.sources import measure


def main():
    heights_m, rng = np.arange(50.0, 131, 10), np.random.default_rng(1)
    speeds_ms = rng.uniform(5, 12, (9, 90 * 86400))
    campaign = campaign_from_arrays({f"u{z:g}": each for z, each in zip(heights_m, speeds_ms, strict=True)}, 1)
    site, weights = Site(campaign, Turbine(None, 90, 90), None), segments(heights_m, 90, 90)[1]
    source = ProfileSource(tuple(Level(z, f"u{z:g}") for z in heights_m))
    runs = {"numpy": lambda: np.cbrt(weights @ speeds_ms**3), "own": lambda: measure(site, source).values}
    np.testing.assert_allclose(*(run() for run in runs.values()))
    seconds = best_seconds(runs)
    print(f"The source, with its checks: {seconds['own'] / seconds['numpy']:.2f} times the expression ({seconds})")


if __name__ == "__main__":
    main()
