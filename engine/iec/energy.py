"""The annual energy production."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats
from .distributions import Distribution

HOURS = 8760.0
RAYLEIGH_MEANS_MS = range(4, 12)
USUAL_CUT_IN_MS = 3.0
_COMPLETE_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Energy:
    shares: Floats  # of the time, from the point before to each point
    by_bin_mwh: Floats
    extrapolated_mwh: float
    unmeasured_mwh: float  # a low estimate of what lies below the first point, or in points that do not count

    @property
    def measured_mwh(self) -> float:
        return float(self.by_bin_mwh.sum())

    @property
    def complete(self) -> bool:
        return self.measured_mwh - self.unmeasured_mwh >= _COMPLETE_SHARE * self.extrapolated_mwh


def annual_energy(
    wind_ms: Floats, power_kw: Floats, distribution: Distribution, cut_out_ms: float, width_ms: float = 0.5
) -> Energy:
    """By trapezoids from no power a bin below the first point. Nothing is produced above cut-out.

    The extrapolated energy holds the last point's power up to cut-out.
    """
    speeds_ms, powers_kw = np.append(wind_ms[0] - width_ms, wind_ms), np.append(0.0, power_kw)
    ends_ms = np.minimum(speeds_ms, cut_out_ms)
    ends_kw = np.interp(ends_ms, speeds_ms, powers_kw)
    shares = np.diff(distribution.below(np.append(ends_ms, cut_out_ms)))
    by_bin_mwh = HOURS * shares[:-1] * (ends_kw[1:] + ends_kw[:-1]) / 2 / 1e3
    extrapolated_mwh = float(by_bin_mwh.sum() + HOURS * shares[-1] * ends_kw[-1] / 1e3)
    below_ms = np.linspace(min(USUAL_CUT_IN_MS, ends_ms[0]), ends_ms[0], 20)
    below_kw = max(power_kw[0], 0) * (below_ms / max(wind_ms[0], 0.1)) ** 3
    return Energy(shares[:-1], by_bin_mwh, extrapolated_mwh, between_mwh(below_ms, below_kw, distribution))


def between_mwh(wind_ms: Floats, power_kw: Floats, distribution: Distribution) -> float:
    """From the first of these points to the last."""
    return float(HOURS * np.diff(distribution.below(wind_ms)) @ (power_kw[1:] + power_kw[:-1]) / 2 / 1e3)
