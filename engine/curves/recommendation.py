"""Which steady curve the evidence favours."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..settings import Method
from ..support.arrays import Floats
from ..support.on_demand import special
from .curve import PowerCurve
from .verdicts import TOLERANCE

_CANDIDATES: tuple[Method, ...] = ("ranked", "langevin")  # the mode is biased wherever the diffusion varies
_LEAST_TRUSTED = 1 / 3


def known_errors_percent(
    curves: Mapping[Method, PowerCurve],
    bias_kw: Mapping[Method, Floats | float],
    rated_kw: float,
    confidence_percent: float,
) -> dict[Method, float]:
    """For each candidate that is trusted in a third of the bins, the RMS of its estimated errors in % of rated power.

    A bin counts with its standard error and its known bias; one that is not trusted, with at least the tolerance.
    """
    candidates = {method: curves[method] for method in _CANDIDATES if method in curves}
    bin_ms = np.unique(
        np.concatenate([np.empty(0), *(curve.bin_ms[curve.sufficient] for curve in candidates.values())])
    )
    errors = {}
    for method, curve in candidates.items():
        if bin_ms.size and np.count_nonzero(curve.trusted) >= _LEAST_TRUSTED * bin_ms.size:
            standard_kw = (curve.high_kw - curve.low_kw) / 2 / special.ndtri(0.5 + confidence_percent / 200)
            error_kw = np.hypot(np.nan_to_num(standard_kw), np.nan_to_num(bias_kw.get(method, 0.0)))
            shares = curve.in_bins(np.maximum(error_kw / rated_kw, TOLERANCE * ~curve.trusted), bin_ms)
            inner = shares[1:-1] if shares.size > 2 else shares  # the two end bins should not tip the choice
            errors[method] = float(100 * np.sqrt(np.mean(np.nan_to_num(inner, nan=TOLERANCE) ** 2)))
    return errors
