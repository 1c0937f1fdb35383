"""Records of one state joined into events. A calm, a gap or another state within an event does not end it."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from .classification import Classification
from .groups import sums
from .limits import PASSED, SAME_LEVEL
from .normal_curve import IDLE
from .states import ABNORMAL, Basis, State

_SOUND_S = 1800.0  # of plainly sound records end an event
_BLIND_S = 12 * 3600.0  # and so does this long in which nothing can be told
_UNPASSED_S = 7 * 86400.0  # a limit is taken to last this long if the power does not pass it


class Event(NamedTuple):
    state: State
    first: int  # records
    end: int
    records: int
    kept: int  # of those, by the filters on other things than the state
    hours: float
    lost_mwh: float
    limit_kw: float  # NaN where there is none
    size_percent: float  # a limit below the top power; the wind that a sensor lacks; otherwise the power that is lost
    basis: Basis


def events_of(found: Classification, lost_kw: Floats) -> tuple[Event, ...]:
    """In the order of their starts."""
    events = [event for state in ABNORMAL for event in _events(found, state, lost_kw)]
    return tuple(sorted(events, key=lambda each: each.first))


def _events(found: Classification, state: State, lost_kw: Floats) -> list[Event]:
    operation, at = found.operation, np.flatnonzero(found.having(state))
    if not at.size:
        return []
    starts = np.flatnonzero(np.append(True, _apart(found, state, at)))
    ends = np.append(starts[1:], at.size)
    hours, share, limit_kw = operation.hours[at], found.share[at], found.limit_kw[at]

    def total(values: Floats) -> Floats:
        return sums(values, starts, ends)

    lost_kwh = total(lost_kw[at] * hours)
    with np.errstate(divide="ignore", invalid="ignore"):
        limit_kw = total(limit_kw) / total(1.0 * ~np.isnan(limit_kw))
        size = lost_kwh / (lost_kwh + total(operation.power_kw[at] * hours))
        size = np.where(np.isnan(limit_kw), size, 1 - limit_kw / found.top_kw)
        if state in (State.SENSOR, State.DISTURBED) and found.curve:
            weight = np.where((share > 0.06) & (share < 0.93), 1, 1e-6)  # elsewhere the power tells little of the wind
            size = 1 - total(weight * operation.wind_ms[at]) / total(weight * found.curve.wind_for(share))
    columns = (
        at[starts],
        at[ends - 1] + 1,
        ends - starts,
        total(1.0 * operation.kept[at]).astype(int),
        total(hours),
        lost_kwh / 1e3,
        limit_kw,
        100 * np.where(np.isfinite(size), size, np.nan),
    )
    bases = map(functools.cache(Basis), np.bitwise_or.reduceat(found.basis[at], starts).tolist())
    return list(map(Event._make, zip([state] * starts.size, *(each.tolist() for each in columns), bases, strict=True)))


def _apart(found: Classification, state: State, at: Ints) -> Mask:
    """Whether each of these records and the next belong to different events."""
    share, normal, step_s = found.share, found.having(State.NORMAL), found.operation.step_s
    between = at[:-1] + 1, at[1:]
    gap_s: Floats = (np.diff(found.operation.times.elapsed(at)) - 1) * step_s
    if state == State.STOPPED:
        return np.asarray((sums(share > IDLE, *between) > 0) | (gap_s > _BLIND_S))
    sound = normal & (share > 0.06) & (share < 0.8) if state == State.SENSOR else normal & (share > 0.02)
    apart = (sums(normal if state == State.DISTURBED else sound, *between) * step_s >= _SOUND_S) | (gap_s > _BLIND_S)
    if state != State.CURTAILED:
        return np.asarray(apart)
    level = found.limit_kw[at] / found.top_kw
    highest = np.fmax.reduceat(np.where(found.having(state), 0, share), at)[:-1]
    other = (np.abs(np.diff(level)) > SAME_LEVEL) | (highest > level[:-1] + PASSED) | (gap_s > _UNPASSED_S)
    return np.where(np.isnan(np.diff(level)), apart, other)
