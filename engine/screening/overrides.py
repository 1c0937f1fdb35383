"""Where the user knows better."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..settings.screening import Override
from ..support.arrays import Mask
from .classification import Classification
from .states import Basis, State

_NEAR = 0.02  # of the top power


@dataclass(frozen=True, eq=False)
class Mark:
    """The state that a selection gives, and its records."""

    state: State
    where: Mask


def overridden(found: Classification, overrides: tuple[Override | Mark, ...]) -> tuple[Classification, tuple[int, ...]]:
    """A copy with the new states, and how many records each override changes."""
    if not overrides:
        return found, ()
    found = replace(found, state=found.state.copy(), basis=found.basis.copy(), limit_kw=found.limit_kw.copy())
    counts = []
    for each in overrides:
        mark, level_kw = (each, None) if isinstance(each, Mark) else (_mark_of(each, found), each.level_kw)
        where = mark.where & ~found.having(mark.state) & ~found.having(State.MISSING)
        found.state[where], found.basis[where] = mark.state, Basis.USER
        found.limit_kw[where] = level_kw if level_kw and mark.state == State.CURTAILED else np.nan
        counts.append(int(np.count_nonzero(where)))
    return found, tuple(counts)


def _mark_of(override: Override, found: Classification) -> Mark:
    operation, near_kw, (start, end) = found.operation, _NEAR * found.top_kw, override.times
    middle = (operation.time_us(np.arange(operation.size)) + round(operation.step_s * 5e5)).astype("datetime64[us]")
    where = found.having(State[override.found.upper()]) if override.found else np.ones(operation.size, dtype=bool)
    if start:
        where &= middle >= np.datetime64(start)
    if end:
        where &= middle < np.datetime64(end)
    if (level_kw := override.level_kw) is not None:
        lying = np.abs(operation.power_kw - level_kw) <= near_kw
        lying &= ~(found.expected * found.top_kw <= level_kw + near_kw)
        where &= lying | (np.abs(found.limit_kw - level_kw) <= near_kw)
    return Mark(State[override.state.upper()], where)
