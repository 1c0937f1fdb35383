"""Curtailment: the records in which a limit, found in the power or told by the turbine, costs energy."""

from __future__ import annotations

import numpy as np

from ..signals.runs import mask_of, runs
from ..signals.smoothing import running_mean
from ..support.arrays import Floats, Mask
from . import controller
from .classification import Classification
from .groups import sums
from .limits import SAME_LEVEL, Limit, find_limits, is_scaled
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
    limits = find_limits(operation, top_kw, curve, wind_ms, share, departure)
    limits = [each for each in limits if not is_scaled(each, curve, wind_ms, share, departure)]
    level, has_sd = np.full(share.size, np.nan), operation.power_sd_kw is not None
    for each in sorted(limits, key=lambda each: -each.level):
        level[each.first : each.end] = each.level
    highest = share if operation.power_max_kw is None else np.fmax(share, operation.power_max_kw / top_kw)
    found.mark((in_gusts > level) | (highest > level - 0.005), State.CURTAILED, Basis.FLAT | Basis.EXTREMES * has_sd)
    _mark_known_levels(found, limits, below & found.having(State.NORMAL), level)
    if set_point is not None:
        held = controller.is_limit(set_point) & (in_gusts > set_point + 0.02) & (share < set_point + 0.05)
        held |= (np.abs(share - set_point) < 0.03) & (share > 0.02) & (set_point < 0.97) & (found.departure > 2)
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


def _mark_known_levels(found: Classification, limits: list[Limit], low: Mask, level: Floats) -> None:
    """A spell too short or too gusty to lie flat is a limit if it keeps just under a level that recurs."""
    share, levels = found.share, np.sort([each.level for each in limits])
    levels = levels[1:][np.diff(levels) < SAME_LEVEL / 5]
    firsts, ends = runs(low)
    if not (levels.size and firsts.size):
        return
    highest = np.fmax.reduceat(np.where(low, share, 0), firsts)
    nearest = levels[np.minimum(np.searchsorted(levels, highest - 0.006), levels.size - 1)]
    fits = (np.abs(highest - nearest + 0.007) < 0.013) & (sums(share, firsts, ends) > 0.88 * nearest * (ends - firsts))
    fits &= ends - firsts > 1
    where = mask_of(firsts[fits], ends[fits], share.size)
    level[where] = np.repeat(nearest[fits], (ends - firsts)[fits])
    found.mark(where, State.CURTAILED, Basis.FLAT)
