"""The measured curve as the test uses it: its complete bins, and the inner ones that had to be interpolated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves.curve import PowerCurve
from ..support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Measured:
    """Every bin from the first complete one to the last."""

    bin_ms: Floats
    wind_ms: Floats
    power_kw: Floats
    count: Ints
    category_a_kw: Floats
    interpolated: Mask
    width_ms: float


def measured_curve(curve: PowerCurve, width_ms: float) -> Measured | None:
    """None with fewer than two complete bins."""
    firm = curve.only(curve.sufficient)
    if len(firm) < 2:
        return None
    numbers = np.rint(firm.bin_ms / width_ms)
    bin_ms = np.round(np.arange(numbers[0], numbers[-1] + 1) * width_ms, 9)
    measured_ms = firm.in_bins(firm.wind_ms, bin_ms)
    wind_ms = np.where(np.isnan(measured_ms), bin_ms, measured_ms)
    errors_kw = np.nan_to_num(firm.sd_kw) / np.sqrt(firm.count)
    power_kw, errors_kw = (np.interp(wind_ms, firm.wind_ms, each) for each in (firm.power_kw, errors_kw))
    count = np.nan_to_num(curve.in_bins(curve.count + 0.0, bin_ms)).astype(np.int64)
    return Measured(bin_ms, wind_ms, power_kw, count, errors_kw, np.isnan(measured_ms), width_ms)
