"""The combined curve's own bias, which more of the same data would not take away, as far as the data show it.

The factors are round figures near those that made the errors on simulated sites likeliest; see docs/methods.md.
"""

from __future__ import annotations

import numpy as np

from ...support.arrays import Floats
from ..curve import PowerCurve
from ..verdicts import BENT, distance_kw
from .calm_ranks import CalmRanks

_NEIGHBOURS_MS = 0.5
_OF_CHANGE, _OF_TURBULENCE = 0.4, 0.15
_OF_LANGEVIN, _OF_RANKED = 0.5, 0.2
_OF_BEND, _OF_SMOOTHING, _OF_SHOULDER = 0.1, 0.25, 0.06
_OF_NOISE, _LEAST = 0.1, 0.0005
_RIPPLE = (
    0.03  # of rated power. Scatter beyond this and the gusts is that of stops and limits, which have their own term
)


def bias_parts(
    curve: PowerCurve, ranks: CalmRanks, ranked: PowerCurve, drift: PowerCurve | None, shares: Floats, rated_kw: float
) -> dict[str, Floats]:
    """A standard error for each cause. `shares` are Langevin's; where it stands alone, the ranks are no witness."""
    wind_ms, by_rank = curve.wind_ms, shares < 1

    def around(values_kw: Floats) -> Floats:
        """The RMS over the neighbouring bins, as a difference can vanish in one by chance."""
        known = np.isfinite(values_kw) & by_rank
        kernel = np.exp(-0.5 * ((wind_ms[:, None] - wind_ms[known]) / _NEIGHBOURS_MS) ** 2)
        kernel *= np.minimum(curve.count[known] / curve.count[:, None], 1)  # a thin bin says little of a full one
        return np.asarray(np.sqrt(kernel @ values_kw[known] ** 2 / np.maximum(kernel.sum(axis=1), 1)) * by_rank)

    unbent = drift and drift.only(np.array([BENT not in flaws for flaws in drift.flaws], dtype=bool))

    def beside_kw(apart_ms: float) -> Floats:
        """A neighbour that a limit has bent is no bend of the curve."""
        own_kw, alone_kw = (np.interp(wind_ms + apart_ms, x.wind_ms, x.power_kw) for x in (curve, unbent or curve))
        return np.asarray(np.where(by_rank, own_kw, alone_kw))

    lower_kw, upper_kw = beside_kw(-_NEIGHBOURS_MS), beside_kw(_NEIGHBOURS_MS)
    is_inner = (wind_ms - _NEIGHBOURS_MS >= wind_ms[0]) & (wind_ms + _NEIGHBOURS_MS <= wind_ms[-1])
    per_share_kw = wind_ms * np.abs(upper_kw - lower_kw) / (2 * _NEIGHBOURS_MS)  # for a relative error of the wind
    bend_kw = (upper_kw - 2 * curve.power_kw + lower_kw) * is_inner
    # Past its steepest point the curve is shaped by the controller, whose kinks the gusts blur for every method alike.
    rise_kw = np.minimum(upper_kw - lower_kw, np.max(upper_kw - lower_kw, where=ranks.rising, initial=0))
    shoulder_kw = (
        (np.maximum.accumulate(rise_kw) - rise_kw)
        * (ranks.rising & by_rank & (wind_ms <= ranks.knee_ms + 0.3))
        * is_inner
    )
    change_kw = around(ranks.power_kw - ranks.unweighted_kw)
    smoothed_kw = around((ranks.power_kw - np.interp(wind_ms, ranks.fine_ms, ranks.fine_kw)) * ranks.rising)
    from_drift_kw = around(np.where(shares > 0, distance_kw(curve, drift), np.nan)) if drift else 0.0
    from_ranked_kw = around(curve.power_kw - ranked.power_kw)
    # Where one method stands alone, nothing shows their disagreement; a share of the bin's scatter stands in for it.
    scatter_kw = np.minimum(np.nan_to_num(curve.sd_kw), np.hypot(ranks.turbulence * per_share_kw, _RIPPLE * rated_kw))
    noise_kw = _OF_NOISE * scatter_kw * (~ranks.rising | (shares == 0) | ~by_rank)
    return {
        "turbulence": np.hypot(_OF_CHANGE * change_kw, _OF_TURBULENCE * ranks.turbulence**2 * per_share_kw),
        "methods": np.hypot(_OF_LANGEVIN * from_drift_kw, _OF_RANKED * from_ranked_kw),
        "bend": np.hypot(np.hypot(_OF_BEND * bend_kw, _OF_SMOOTHING * smoothed_kw), _OF_SHOULDER * shoulder_kw),
        "scatter": np.hypot(noise_kw, _LEAST * rated_kw),
    }
