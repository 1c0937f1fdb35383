"""The measured curve as the test uses it: its complete bins, and the inner ones that had to be interpolated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves.curve import PowerCurve
from ..support.arrays import Floats, Ints, Mask

_PLATEAU = 0.95  # of the top power


@dataclass(frozen=True, eq=False)
class Measured:
    """One stretch of full bins, in which only a single short bin between two full ones is interpolated."""

    bin_ms: Floats
    wind_ms: Floats
    power_kw: Floats
    count: Ints
    category_a_kw: Floats
    interpolated: Mask
    width_ms: float
    apart_ms: Floats  # the full bins that a gap parts from it


def measured_curve(curve: PowerCurve, width_ms: float) -> Measured | None:
    """The stretch with the most energy in its records. None if that has under two full bins.

    On the plateau, it ends rather than interpolate a second bin.
    """
    whole = curve.only(curve.sufficient)
    numbers = np.rint(whole.bin_ms / width_ms)
    stretch = np.cumsum(np.diff(numbers, prepend=numbers[:1]) > 2)
    weights = np.bincount(stretch, whole.count * np.maximum(whole.power_kw, 1e-9)) * (np.bincount(stretch) > 1)
    if not weights.any():
        return None
    chosen = stretch == weights.argmax()
    before_gaps = np.flatnonzero(chosen[:-1] & chosen[1:] & (np.diff(numbers) == 2))[1:]
    if (level := before_gaps[whole.power_kw[before_gaps] >= _PLATEAU * whole.power_kw[chosen].max()]).size:
        chosen[level[0] + 1 :] = False
    firm, numbers = whole.only(chosen), numbers[chosen]
    bin_ms = np.round(np.arange(numbers[0], numbers[-1] + 1) * width_ms, 9)
    measured_ms = firm.in_bins(firm.wind_ms, bin_ms)
    wind_ms = np.where(np.isnan(measured_ms), bin_ms, measured_ms)
    errors_kw = np.nan_to_num(firm.sd_kw) / np.sqrt(firm.count)
    power_kw, errors_kw = (np.interp(wind_ms, firm.wind_ms, each) for each in (firm.power_kw, errors_kw))
    count = np.nan_to_num(curve.in_bins(curve.count + 0.0, bin_ms)).astype(np.int64)
    return Measured(bin_ms, wind_ms, power_kw, count, errors_kw, np.isnan(measured_ms), width_ms, whole.bin_ms[~chosen])
