"""The band that is meant to hold the true steady curve: sampling error and bias together."""

from __future__ import annotations

import dataclasses

import numpy as np

from ..support.arrays import Floats
from ..support.on_demand import special
from .curve import PowerCurve
from .resampling import effective_blocks
from .verdicts import distance_kw


def with_total_band(curve: PowerCurve, bias_kw: Floats, count: Floats, confidence_percent: float) -> PowerCurve:
    """`bias_kw` is a standard error, and `count` is [block, bin].

    Where there is no sampling band, each block is taken to be off by the whole scatter of its bin.
    """
    z = special.ndtri(0.5 + confidence_percent / 200)
    known = np.isfinite(curve.sd_kw)
    sd_kw = np.interp(curve.wind_ms, curve.wind_ms[known], curve.sd_kw[known]) if known.any() else curve.sd_kw
    otherwise_kw = z * sd_kw / np.sqrt(np.maximum(effective_blocks(count), 1))
    half_kw = (
        curve.high_kw - curve.low_kw
    ) / 2  # neither side is taken shorter, as a bootstrap's skew is mostly chance
    below_kw, above_kw = (
        np.hypot(np.where(np.isnan(half_kw), otherwise_kw, np.maximum(each, half_kw)), z * bias_kw)
        for each in (curve.power_kw - curve.low_kw, curve.high_kw - curve.power_kw)
    )
    return dataclasses.replace(curve, total_low_kw=curve.power_kw - below_kw, total_high_kw=curve.power_kw + above_kw)


def reaching_over(curve: PowerCurve, best: PowerCurve | None) -> PowerCurve:
    """Another steady curve, with a total band that spans its own point and band, and the total band of the `best`."""
    limits_kw = np.full((2, len(curve)), np.nan)
    if best and best.total_low_kw is not None and best.total_high_kw is not None:
        centre_kw = curve.power_kw - distance_kw(curve, best)
        low_kw, high_kw = (
            centre_kw + best.in_bins(each - best.power_kw, curve.bin_ms)
            for each in (best.total_low_kw, best.total_high_kw)
        )
        limits_kw[0] = np.minimum(low_kw, np.fmin(curve.low_kw, curve.power_kw))
        limits_kw[1] = np.maximum(high_kw, np.fmax(curve.high_kw, curve.power_kw))
    return dataclasses.replace(curve, total_low_kw=limits_kw[0], total_high_kw=limits_kw[1])
