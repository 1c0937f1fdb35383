"""Where the user knows better."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..settings.screening import Override
from .classification import Classification
from .states import Basis, State

_NEAR = 0.02  # of the top power


def overridden(found: Classification, overrides: tuple[Override, ...]) -> tuple[Classification, tuple[int, ...]]:
    """A copy with the new states, and how many records each override changes."""
    if not overrides:
        return found, ()
    found = replace(found, state=found.state.copy(), basis=found.basis.copy(), limit_kw=found.limit_kw.copy())
    operation, near_kw, counts = found.operation, _NEAR * found.top_kw, []
    middle = (operation.time_us(np.arange(operation.size)) + round(operation.step_s * 5e5)).astype("datetime64[us]")
    for each in overrides:
        state, (start, end) = State[each.state.upper()], each.times
        where = found.having(State[each.found.upper()]) if each.found else ~found.having(State.MISSING)
        if start:
            where &= middle >= np.datetime64(start)
        if end:
            where &= middle < np.datetime64(end)
        if each.level_kw is not None:
            lying = np.abs(operation.power_kw - each.level_kw) <= near_kw
            lying &= ~(found.expected * found.top_kw <= each.level_kw + near_kw)
            where &= lying | (np.abs(found.limit_kw - each.level_kw) <= near_kw)
        where &= ~found.having(state)
        found.state[where], found.basis[where] = state, Basis.USER
        found.limit_kw[where] = each.level_kw if each.level_kw and state == State.CURTAILED else np.nan
        counts.append(int(np.count_nonzero(where)))
    return found, tuple(counts)
