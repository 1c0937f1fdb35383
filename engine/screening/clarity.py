"""The winds in which normal operation cannot be told from the rest."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from .classification import Classification
from .normal_curve import LEAST_RECORDS
from .states import Basis, State

_TOLD = Basis.PITCH | Basis.ROTOR_SPEED | Basis.SET_POINT | Basis.STATUS | Basis.USER
_UNEXPLAINED = Basis.BELOW | Basis.ABOVE | Basis.LASTING
_PLAIN, _MERGED = 0.1, 0.35  # records just off the curve, over those on it: in plain scatter, and the most on top
_MOVED = 0.025  # of the wind: about how far they may then have moved the curve
_CLOUD = 0.15
_RIVAL = 0.6
_ENOUGH = 20_000  # records
_LEAST_S = 4 * 3600.0


def unclear_from_ms(found: Classification) -> float:
    """The wind from which on the abnormal records merge with the normal ones, or outnumber them; else infinity."""
    operation, share, departure = found.operation, found.share, found.departure
    judged = operation.kept & (share > 0.02) & (share < 1.1) & ~np.isnan(departure)
    rows = np.flatnonzero(judged & ~found.resting_on(_TOLD) & ~found.having(State.DISTURBED))
    rows, least = rows[:: rows.size // _ENOUGH + 1], operation.steps(_LEAST_S, LEAST_RECORDS)
    if found.curve is None:
        return 0.0 if np.count_nonzero((share[rows] < 0.8) & (found.wind_ms[rows] > 1)) > 4 * least else np.inf
    departure, tenth = departure[rows], (share[rows] * 10).astype(int)
    on, off = np.abs(departure) < 1, (departure > 1.5) & (departure < 3.5)

    def counts(number: Ints, *wheres: Mask) -> list[Ints]:
        return [np.bincount(number[where], minlength=number.max(initial=0) + 2) for where in wheres]

    odd, normal = (each[:8] for each in counts(tenth, found.resting_on(_UNEXPLAINED)[rows], found.state[rows] == 0))
    if np.count_nonzero((odd > _RIVAL * normal) & (odd >= least / 4)) > np.count_nonzero(odd + normal) / 2:
        return 0.0  # there are two curves, and either may be the fault
    # One class may hold a limit. Two on end hold a cloud, and the curve is then in doubt at all higher powers too.
    on_count, off_count = counts(tenth, on, off)
    surplus = off_count / np.maximum(on_count, 1) - _PLAIN
    moved = surplus * found.curve.spread_for((np.arange(surplus.size) + 0.5) / 10)
    first_tenth = _first_pair((surplus > _MERGED) & (moved > _MOVED) & (off_count >= least))
    # A sharp top anchors the curve. With none, a thinner cloud is enough, if it spreads over many powers.
    near_count, far_count = counts(tenth, np.abs(departure) < 2.5, departure >= 2.5)
    cloud = (far_count > _CLOUD * near_count) & (far_count >= least / 2)
    if np.count_nonzero(cloud) >= 3 and not _has_sharp_top(share[rows]):
        first_tenth = min(first_tenth, float(cloud.argmax()))
    on_count, off_count = counts(np.clip(found.wind_ms[rows], 0, 60).astype(int), on, off & (found.state[rows] == 0))
    first_ms = _first_pair((off_count > (_PLAIN + _MERGED) * on_count) & (off_count >= least))
    return min(first_ms, float(found.curve.wind_for(first_tenth / 10)) if first_tenth < np.inf else np.inf)


def _has_sharp_top(share: Floats) -> bool:
    """Whether the power gathers at its top, as pitch control makes it."""
    return bool(np.count_nonzero(share > 0.97) > np.count_nonzero((share > 0.91) & (share <= 0.97)))


def _first_pair(where: Mask) -> float:
    pairs = np.flatnonzero(where[1:] & where[:-1])
    return float(pairs[0]) if pairs.size else np.inf
