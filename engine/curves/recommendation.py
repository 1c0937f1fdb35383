"""Which steady curve to use, and how far off it may be."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..settings import Method
from ..support.on_demand import special
from .curve import PowerCurve

_CANDIDATES: tuple[Method, ...] = ("combined", "ranked", "langevin")  # the mode is biased wherever the diffusion varies
_LEAST_TRUSTED = 1 / 3


def is_provisional(curve: PowerCurve) -> bool:
    """Whether it is trusted in under a third of the bins that have enough data, or of all if most have not."""
    bins = np.count_nonzero(curve.sufficient)
    return bool(np.count_nonzero(curve.trusted) < _LEAST_TRUSTED * (bins if 2 * bins > len(curve) else len(curve)))


def known_errors_percent(
    curves: Mapping[Method, PowerCurve], rated_kw: float, confidence_percent: float
) -> dict[Method, float]:
    """For each candidate, the RMS of the standard errors that its total band stands for, in % of rated power.

    All are taken over the same bins: those with enough data in the first candidate, or else all of them.
    """
    candidates = {method: curves[method] for method in _CANDIDATES if method in curves}
    if not candidates:
        return {}
    first, errors = next(iter(candidates.values())), {}
    bin_ms = first.bin_ms if is_provisional(first) else first.bin_ms[first.sufficient]
    for method, curve in candidates.items():
        low_kw, high_kw = curve.band_kw
        reach_kw = curve.in_bins(np.maximum(curve.power_kw - low_kw, high_kw - curve.power_kw), bin_ms)
        if np.isfinite(reach_kw).any():
            standard_kw = np.sqrt(np.nanmean(reach_kw**2)) / special.ndtri(0.5 + confidence_percent / 200)
            errors[method] = float(100 * standard_kw / rated_kw)
    return errors


def recommended(curves: Mapping[Method, PowerCurve], errors_percent: Mapping[Method, float]) -> Method | None:
    """The combined curve. Where that is not asked for, one that is not provisional, and then the lesser error."""
    if "combined" in errors_percent:
        return "combined"
    return min(errors_percent, key=lambda each: (is_provisional(curves[each]), errors_percent[each]), default=None)
