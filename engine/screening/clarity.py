"""The winds in which normal operation cannot be told from the rest."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Ints, Mask
from .classification import Classification
from .normal_curve import LEAST_RECORDS
from .states import Basis, State

_TOLD = Basis.PITCH | Basis.ROTOR_SPEED | Basis.SET_POINT | Basis.STATUS | Basis.USER
_UNEXPLAINED = Basis.BELOW | Basis.ABOVE | Basis.LASTING
_MERGED = 0.45  # records just off the curve, over those on it; plain scatter gives 0.1
_LEAST_S = 4 * 3600.0


def unclear_from_ms(found: Classification) -> float:
    """The wind from which on the abnormal records merge with the normal ones, or outnumber them; else infinity."""
    operation, share, departure = found.operation, found.share, found.departure
    judged = operation.kept & (share > 0.02) & (share < 1.1) & ~np.isnan(departure)
    rows = np.flatnonzero(judged & ~found.resting_on(_TOLD) & ~found.having(State.DISTURBED))
    least = operation.steps(_LEAST_S, LEAST_RECORDS)
    if found.curve is None:
        return 0.0 if np.count_nonzero((share[rows] < 0.8) & (found.wind_ms[rows] > 1)) > 4 * least else np.inf
    departure, tenth = departure[rows], (share[rows] * 10).astype(int)
    on, off = np.abs(departure) < 1, (departure > 1.5) & (departure < 3.5)

    def counts(number: Ints, *wheres: Mask) -> list[Ints]:
        return [np.bincount(number[where], minlength=number.max(initial=0) + 2) for where in wheres]

    odd, normal = (each[:8] for each in counts(tenth, found.resting_on(_UNEXPLAINED)[rows], found.state[rows] == 0))
    if np.count_nonzero((odd > normal) & (odd >= least / 4)) > np.count_nonzero(odd + normal) / 2:
        return 0.0
    from_ms = np.inf
    # One class may hold a limit. Two on end hold a cloud, and the curve is then in doubt at all higher powers too.
    for number, is_power in ((tenth, True), (np.clip(found.wind_ms[rows], 0, 60).astype(int), False)):
        on_count, off_count = counts(number, on, off if is_power else off & (found.state[rows] != State.CURTAILED))
        merged = (off_count > _MERGED * on_count) & (off_count >= least)
        if (pairs := np.flatnonzero(merged[1:] & merged[:-1])).size:
            first = int(pairs[0])
            from_ms = min(from_ms, float(found.curve.wind_for(first / 10)) if is_power else first)
    return from_ms
