"""The line from the reference mast's speed to that at the turbine's place, and how well it is known.

The least-squares, York and ratio-of-means lines are those of the Power Curve Working Group's tool.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ..settings.studies import SiteFit
from ..support.arrays import Floats

Fit = SiteFit | Literal["mean-ratio"]
FOLDS = 10
MIN_RECORDS = 3
_YORK_PERIODS = 18  # 3 h


@dataclass(frozen=True)
class SiteLine:
    slope: float
    offset_ms: float
    uncertainty_ms: float  # at `at_ms`, where it is least
    at_ms: float
    slope_uncertainty: float
    scatter_ms: float  # the RMS error of each fold, by the line of the others

    @property
    def ratio(self) -> float:
        """At 10 m/s."""
        return self.slope + self.offset_ms / 10

    def uncertainty_at(self, speed_ms: float) -> float:
        return float(np.hypot(self.uncertainty_ms, self.slope_uncertainty * (speed_ms - self.at_ms)))


def recent_mean_ms(means_ms: Floats) -> Floats:
    """Over the 3 h that end with each period. York's fit takes the departures from it as a speed's noise."""
    return np.asarray(pd.Series(means_ms).rolling(_YORK_PERIODS, min_periods=1).mean())


def fit_line(fit: Fit, records: Floats) -> SiteLine | None:
    """`records` are [x, y, and for York their noises; record], in the order of time. None if they allow no line.

    The uncertainty is the jackknife's over ten consecutive folds, so weather that lasts counts once. It is never
    less than that of independent records.
    """
    (x, y), size = records[:2], records.shape[1]
    if size < MIN_RECORDS or np.isnan((line := _line(fit, records))[0]):
        return None
    count = min(FOLDS, size)
    fold = np.arange(size) * count // size
    others = np.array([_line(fit, records[:, fold != each]) for each in range(count)])
    slopes, offsets_ms = np.where(np.isnan(others), line, others).T
    scatter_ms = float(np.sqrt(np.mean((y - slopes[fold] * x - offsets_ms[fold]) ** 2)))
    is_ratio = fit in ("ratio-of-means", "mean-ratio")
    at_ms = 0.0 if is_ratio else float(x.mean())
    sd_ms = np.sqrt(np.sum((y - line[0] * x - line[1]) ** 2) / (size - 2 + is_ratio))
    of_slope = max(np.sqrt((count - 1) * slopes.var()), sd_ms / np.linalg.norm(x - at_ms))
    of_level_ms = max(np.sqrt((count - 1) * (slopes * at_ms + offsets_ms).var()), sd_ms / np.sqrt(size))
    return SiteLine(*line, 0.0 if is_ratio else float(of_level_ms), at_ms, float(of_slope), scatter_ms)


def _line(fit: Fit, records: Floats) -> tuple[float, float]:
    x, y = records[:2]
    if fit == "mean-ratio":
        return float(np.mean(y / x)), 0.0
    if fit == "ratio-of-means":
        return float(y.mean() / x.mean()), 0.0
    if not np.ptp(x):
        return np.nan, np.nan
    (xx, xy), (_, yy) = np.cov(x, y)
    slope = xy / xx
    if fit == "york":
        noise_x, noise_y = np.sum(records[2:] ** 2, axis=1)
        weight = slope**2 * noise_x
        if divisor := weight * xy + noise_y * xx:
            slope = (weight * yy + noise_y * xy) / divisor
    return float(slope), float(y.mean() - slope * x.mean())
