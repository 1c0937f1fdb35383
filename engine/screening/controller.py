"""What the turbine's own signals add: its set point, pitch, rotor speed and status. Each is read against the data."""

from __future__ import annotations

import numpy as np

from ..filters.stops import FEATHERED_DEG
from ..support.arrays import Floats, Mask
from .groups import Classes, beside

_PITCHED_DEG = 3.0
_SLOWED = 0.08
_PARTIAL = (0.03, 0.8)
_CLASSES, _LEAST_RECORDS = 25, 10
_MOST_CODES = 500
_TYPICAL = 0.8  # of a code's records


def set_point_share(set_point: Floats | None, share: Floats, top_kw: float) -> Floats | None:
    """In the smallest of W, kW, per cent, MW and per unit that makes it a limit. None if the power passes it in all."""
    if set_point is None:
        return None
    running = (share > 0.1) & (set_point > 0)
    if not running.any():
        return None
    least = np.quantile((share[running] - 0.05) / set_point[running], 0.97)
    factor = min((each for each in (1e-3 / top_kw, 1 / top_kw, 0.01, 1e3 / top_kw, 1.0) if each >= least), default=0)
    return set_point * factor if factor and np.median(set_point[running]) * factor < 1.5 else None


def is_limit(limit: Floats) -> Mask:
    """Where it stands still below the top. Some set points follow the wind, and 0 often means that there is none."""
    same = np.abs(np.diff(limit)) < 1e-6
    steady = beside(np.pad(same[1:] & same[:-1], 1))[: limit.size]
    return np.asarray(steady & (limit > 0.01) & (limit < 0.97))


def feathered(pitch_deg: Floats, share: Floats) -> Mask:
    """Nowhere, if the column is that large in production too: it is then no blade's pitch."""
    turned, running = np.abs(pitch_deg) > FEATHERED_DEG, share > _PARTIAL[0]
    return np.asarray(turned & (2 * np.count_nonzero(turned & running) < np.count_nonzero(running)))


def standing(rotor_speed: Floats, share: Floats) -> Mask:
    running = rotor_speed[(share > _PARTIAL[0]) & ~np.isnan(rotor_speed)]
    return np.asarray(rotor_speed < (0.3 * np.quantile(running, 0.1) if running.size else -np.inf))


def pitched_out(pitch_deg: Floats, share: Floats) -> Mask:
    """Further than this power takes at best."""
    return _beyond_usual(np.abs(pitch_deg), share, _PITCHED_DEG)


def slowed(rotor_speed: Floats, share: Floats) -> Mask:
    """Slower than this power usually takes, as in a noise mode."""
    return _beyond_usual(-np.log(np.maximum(rotor_speed, 1e-3)), share, _SLOWED, 0.5)


def _beyond_usual(values: Floats, share: Floats, least: float, usual_level: float = 0.2) -> Mask:
    partial = (share > _PARTIAL[0]) & (share < _PARTIAL[1]) & ~np.isnan(values)
    classes = Classes((share[partial] * _CLASSES).astype(int), values[partial])
    usual, low = (classes.quantile(level, _LEAST_RECORDS) for level in (usual_level, usual_level / 4))
    if not (firm := np.flatnonzero(~np.isnan(usual))).size:
        return np.zeros(share.size, dtype=bool)
    most = usual + np.maximum(5 * (usual - low), least)
    return np.asarray(partial & (values > np.interp(share, (firm + 0.5) / _CLASSES, most[firm])))


def codes_like(status: Floats, found: Mask, telling: Mask) -> Mask:
    """The records whose status mostly goes with what was found, far more than by chance."""
    known = np.flatnonzero(~np.isnan(status))
    codes, number = np.unique(status[known], return_inverse=True)
    result = np.zeros(status.size, dtype=bool)
    if 1 < codes.size <= _MOST_CODES:
        hits, chances = (np.bincount(number, each[known], codes.size) for each in (found & telling, telling))
        by_chance = chances * (1 - hits.sum() / max(chances.sum(), 1))  # the misses of a code that means nothing
        result[known] = ((by_chance >= 3) & (chances - hits <= (1 - _TYPICAL) * by_chance))[number]
    return result
