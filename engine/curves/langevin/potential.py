"""The potential of a drift curve, and the rules that read fixed points from it.

The drift is taken to be linear between the mean powers of the cells. Cells with no estimate are passed over.
"""

from __future__ import annotations

import numpy as np

from ...support.arrays import Floats, Mask
from ...support.on_demand import interpolate

_SPLINE_POINTS = 8  # between two cells


def _packed(power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Floats, Floats]:
    """Power, drift and potential with the cells that have no estimate moved to the end of the last axis."""
    order = np.argsort(np.isnan(drift_kw_per_s), axis=-1, kind="stable")
    power, drift = (np.take_along_axis(x, order, axis=-1) for x in (power_kw, drift_kw_per_s))
    area = np.diff(power, axis=-1) * (drift[..., 1:] + drift[..., :-1]) / 2
    return power, drift, np.concatenate([0 * drift[..., :1], -np.cumsum(area, axis=-1)], axis=-1)


def potential_at(at_kw: Floats, power_kw: Floats, drift_kw_per_s: Floats) -> Floats:
    """Φ = −∫ D1 dP in kW²/s of one drift curve, zero at its lowest cell and NaN beyond its cells."""
    power, drift, potential = (
        x[: np.count_nonzero(~np.isnan(drift_kw_per_s))] for x in _packed(power_kw, drift_kw_per_s)
    )
    if not power.size:
        return np.full(np.shape(at_kw), np.nan)
    left = np.clip(np.searchsorted(power, at_kw, side="right") - 1, 0, power.size - 1)
    drift_there = np.interp(at_kw, power, drift, np.nan, np.nan)
    return np.asarray(potential[left] - (at_kw - power[left]) * (drift[left] + drift_there) / 2)


def stable_zeros(power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Floats]:
    """Between each cell and the next, the power at which the drift falls through zero and the potential there.

    Both are NaN where it does not.
    """
    return _zeros(*_packed(power_kw, drift_kw_per_s))


def _zeros(power: Floats, drift: Floats, potential: Floats) -> tuple[Floats, Floats]:
    above, below = drift[..., :-1], drift[..., 1:]
    reach_kw = np.diff(power, axis=-1) * above / np.where((above > 0) & (below <= 0), above - below, np.nan)
    return power[..., :-1] + reach_kw, potential[..., :-1] - reach_kw * above / 2


def deepest_minimum(power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Mask]:
    """The fixed point in kW of each drift curve along the last axis, and whether the drift restores to it.

    It is the stable zero of the drift with the lowest potential. Where there is no stable zero it is the
    end of the curve with the lower potential, and does not restore. With no cell at all it is NaN.
    """
    power, drift, potential = _packed(power_kw, drift_kw_per_s)
    zero_kw, depth = _zeros(power, drift, potential)
    restoring = np.asarray(~np.isnan(zero_kw).all(axis=-1))
    return np.where(restoring, _at_least(zero_kw, depth), _at_least(power + 0 * drift, potential)), restoring


def lowest_crossing(power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Mask]:
    """Like `deepest_minimum`, but the stable zero with the least power."""
    otherwise_kw, restoring = deepest_minimum(power_kw, drift_kw_per_s)
    return np.where(
        restoring, np.fmin.reduce(stable_zeros(power_kw, drift_kw_per_s)[0], axis=-1), otherwise_kw
    ), restoring


def line_zero(power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Mask]:
    """Like `deepest_minimum`, on the least-squares line through the cells, which all weigh the same."""
    power_kw = power_kw + 0 * drift_kw_per_s
    cells = np.maximum(np.count_nonzero(~np.isnan(power_kw), axis=-1, keepdims=True), 1)
    arm_kw = power_kw - np.nansum(power_kw, axis=-1, keepdims=True) / cells
    level, product, square = (
        np.nansum(x, axis=-1, keepdims=True) for x in (drift_kw_per_s, arm_kw * drift_kw_per_s, arm_kw**2)
    )
    return deepest_minimum(power_kw, level / cells + arm_kw * product / np.where(square > 0, square, 1))


def splined(power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Floats]:
    """Each drift curve as a natural cubic spline, at points so close that it is straight between them."""
    cells = power_kw.shape[-1]
    fine = np.full((2, *power_kw.shape[:-1], (cells - 1) * _SPLINE_POINTS + 1), np.nan)
    for at in np.ndindex(power_kw.shape[:-1]):
        known = ~np.isnan(drift_kw_per_s[at])
        power, first = np.unique(power_kw[at][known], return_index=True)
        drift = drift_kw_per_s[at][known][first]
        if power.size > 2:
            spline = interpolate.CubicSpline(power, drift, bc_type="natural")
            places = np.arange((power.size - 1) * _SPLINE_POINTS + 1) / _SPLINE_POINTS
            power = np.interp(places, np.arange(power.size), power)
            drift = spline(power)
        fine[(slice(None), *at, slice(power.size))] = power, drift
    return fine[0], fine[1]


def _at_least(values: Floats, key: Floats) -> Floats:
    """The value at the lowest key along the last axis."""
    lowest = np.where(np.isnan(key), np.inf, key).argmin(axis=-1)
    return np.take_along_axis(values, lowest[..., None], axis=-1)[..., 0]
