"""Curtailment: the records in which a limit, found in the power or told by the turbine, costs energy."""

from __future__ import annotations

import numpy as np

from ..signals.runs import mask_of, runs
from ..signals.smoothing import running_mean
from ..support.arrays import Floats, Mask
from . import controller
from .classification import Classification
from .limits import PASSED, Limit, cut_off, find_limits, is_scaled, recurring
from .normal_curve import IDLE, NormalCurve
from .states import Basis, State

_GUSTS = 1.15  # times the 10-minute wind. Choosing by the wind, not by the power, leaves the lower bins unbiased


def mark_curtailment(
    found: Classification, curve: NormalCurve, below: Mask, set_point: Floats | None, pitched: Mask
) -> list[Limit]:
    """Returns the limits that the power shows. `set_point` is a share of the top power."""
    operation, top_kw, wind_ms, share = found.operation, found.top_kw, found.wind_ms, found.share
    departure = np.where(found.having(State.NORMAL), found.departure, np.nan)
    in_gusts = np.maximum(curve.share_at(running_mean(wind_ms, operation.steps(600)) * _GUSTS), found.expected)
    limits, level, has_sd = [], np.full(share.size, np.nan), operation.power_sd_kw is not None
    for each in sorted(find_limits(operation, top_kw, curve, wind_ms, share, departure), key=lambda each: each.level):
        if not is_scaled(each, curve, wind_ms, share, departure):  # a lower limit within it is not looked at again
            span = slice(each.first, each.end)
            limits.append(each)
            level[span], departure[span] = np.fmin(level[span], each.level), np.nan
    highest = share if operation.power_max_kw is None else np.fmax(share, operation.power_max_kw / top_kw)
    found.mark((in_gusts > level) | (highest > level - 0.005), State.CURTAILED, Basis.FLAT | Basis.EXTREMES * has_sd)
    _mark_known_levels(found, curve, limits, below & found.having(State.NORMAL), level)
    if set_point is not None:
        held = controller.is_limit(set_point) & (in_gusts > set_point + 0.02) & (share < set_point + 0.05)
        held |= (np.abs(share - set_point) < 0.03) & (share > 0.02) & (set_point < 0.97) & below
        found.mark(held, State.CURTAILED, Basis.SET_POINT)
        level = np.where(held, set_point, level)
    short = found.departure > 1
    found.mark(short & pitched, State.CURTAILED, Basis.PITCH)
    if operation.rotor_speed is not None:
        found.mark(short & controller.slowed(operation.rotor_speed, share), State.CURTAILED, Basis.ROTOR_SPEED)
    if operation.status is not None:
        curtailed = found.having(State.CURTAILED)
        told = controller.codes_like(operation.status, curtailed, (found.expected > 0.9) & (share > IDLE))
        found.mark(told & (curtailed | short), State.CURTAILED, Basis.STATUS)
    np.copyto(found.limit_kw, level * top_kw, where=found.having(State.CURTAILED))
    return limits


def _mark_known_levels(
    found: Classification, curve: NormalCurve, limits: list[Limit], low: Mask, level: Floats
) -> None:
    """A spell too short or too gusty to lie flat is a limit, if one that recurs explains it as well as a loss would."""
    levels, (firsts, ends) = recurring(limits), runs(low)
    if not (levels.size and firsts.size):
        return
    rows, lengths = np.flatnonzero(low), ends - firsts
    share, starts = found.share[rows], np.cumsum(lengths) - lengths
    highest = np.maximum.reduceat(share, starts) - PASSED / 2
    nearest = levels[np.minimum(np.searchsorted(levels, highest), levels.size - 1)]
    expected = found.expected[rows]
    limited = expected - cut_off(curve, found.wind_ms[rows], np.repeat(nearest, lengths))
    scaled = expected * np.repeat(np.add.reduceat(share, starts) / np.add.reduceat(expected + 1e-9, starts), lengths)
    off_limited, off_scaled = (np.add.reduceat((share - each) ** 2, starts) for each in (limited, scaled))
    # The scale is fitted to the spell, which favours it in a short one.
    fits = (lengths > 1) & (nearest >= highest) & (off_limited < off_scaled * (1 + 6 / lengths) + 1e-4 * lengths)
    where = mask_of(firsts[fits], ends[fits], low.size)
    level[where] = np.repeat(nearest[fits], lengths[fits])
    found.mark(where, State.CURTAILED, Basis.FLAT)
