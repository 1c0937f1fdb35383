"""From the records to their states. Each test looks at what those before it have left."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..signals.runs import mask_of
from ..signals.samples import Samples
from ..signals.smoothing import block_means, running_mean
from ..support.arrays import Floats, Mask
from . import controller, sensor_faults
from .classification import Classification
from .curtailment import mark_curtailment
from .departures import departures, notable
from .lasting_losses import daily_scatter, losses, performance_record
from .limits import Limit, find_limits
from .normal_curve import NormalCurve, normal_curve
from .operation import Operation
from .sectors import Rose, rose_of
from .states import Basis, State
from .stops import mark_stops

_LEAST_LOSS = 0.05  # the weather moves a sound turbine by less
_DAILY_SCATTERS, _LEAST_DAYS = 3.5, 6
_GROSS = 0.8  # of the expected power: less shows without pooling
_FROST_C = 2.0
_COMPANY_S = 4 * 3600.0
_MOST_SEARCHED = 4000
_MOST_TEACHING = 12_000


def classify(operation: Operation, given_rated_kw: float | None) -> Classification:
    top_kw, size = _top_kw(operation, given_rated_kw), operation.size
    wind_ms, share = _at_one_temperature(operation), operation.power_kw / top_kw
    impossible = sensor_faults.implausible(operation.wind_ms, share * min(top_kw / (given_rated_kw or top_kw), 1))
    stuck, frozen = sensor_faults.unchanging(operation, share)
    usable = ~np.isnan(share) & ~(impossible | stuck | frozen)
    set_point, nowhere = controller.set_point_share(operation.set_point, share, top_kw), np.zeros(size, dtype=bool)
    pitched = nowhere if operation.pitch_deg is None else controller.pitched_out(operation.pitch_deg, share)
    held = nowhere if set_point is None else controller.is_limit(set_point) & (share > 0.9 * set_point)
    told = np.logical_or.reduce([pitched, held, *operation.told.values()])
    curve, rose = _learn(operation, top_kw, wind_ms, usable, told)

    disturbed = nowhere
    wider: Floats | float = 0.0
    if rose and rose.sectors:
        disturbed, wider = rose.of_records(rose.disturbed), rose.of_records(rose.added_spread)
        wind_ms = wind_ms * (1 + rose.of_records(np.expm1(-rose.wake)))
    expected = curve.share_at(wind_ms) if curve else np.full(size, np.nan)
    departure = np.where(usable, curve.departure(wind_ms, share, wider) if curve else 0, np.nan)
    states = np.isnan(share) * np.uint8(State.MISSING), np.zeros(size, np.uint32), np.full(size, np.nan)
    found = Classification(operation, top_kw, curve, rose, wind_ms, share, expected, departure, *states)

    for state, where in operation.told.items():
        found.mark(where, state, Basis.STATUS)
    found.mark(impossible, State.SENSOR, Basis.IMPLAUSIBLE)
    found.mark(frozen, State.SENSOR, Basis.FROZEN)
    below, above = departures(operation, curve, departure, expected, share) if curve else (nowhere, nowhere)
    mark_stops(found, below)
    limits = mark_curtailment(found, curve, below, set_point, pitched) if curve else []
    found.mark(stuck, State.SENSOR, Basis.STUCK)
    found.mark(
        notable(operation, below & found.having(State.NORMAL), expected - share), State.UNDERPERFORMING, Basis.BELOW
    )
    found.mark(above & ~disturbed, State.SENSOR, Basis.ABOVE)
    if curve:
        _mark_lasting_losses(found, limits, disturbed)
    found.mark(disturbed, State.DISTURBED, Basis.DIRECTION)
    if operation.temperature_c is not None:
        unexplained = found.resting_on(Basis.BELOW | Basis.LASTING | Basis.ABOVE | Basis.STUCK)
        found.basis[unexplained & (operation.temperature_c < _FROST_C)] |= np.uint32(Basis.FROST)
    return found


def _top_kw(operation: Operation, given_rated_kw: float | None) -> float:
    """The most that the turbine has shown, whatever rated power is given. A few wild values do not move it."""
    power_kw = operation.power_kw[~np.isnan(operation.power_kw)]
    if given_rated_kw and np.mean(sane := power_kw < 1.5 * given_rated_kw) > 0.9:
        power_kw = power_kw[sane]
    usual_kw, top_kw = (
        np.sort(power_kw)[(np.array([0.98, 0.998]) * (power_kw.size - 1)).astype(int)] if power_kw.size else (0, 0)
    )
    if top_kw > 20 * usual_kw > 0 and np.mean(power_kw > 0.1 * usual_kw) > 0.2:
        return float(np.quantile(power_kw[power_kw < 20 * usual_kw], 0.998))
    return float(top_kw) if top_kw > 0.02 * (given_rated_kw or 0) else given_rated_kw or 1.0


def _at_one_temperature(operation: Operation) -> Floats:
    """Cold air is denser, and gives the power of more wind."""
    if (celsius := operation.temperature_c) is None or operation.is_normalised:
        return operation.wind_ms
    if not (plausible := np.abs(celsius) < 55).any():
        return operation.wind_ms
    warmer_k = np.where(plausible, celsius - celsius[plausible].mean(), 0)
    return np.asarray(operation.wind_ms * (1 - warmer_k / (3 * 283)))


def _learn(
    operation: Operation, top_kw: float, wind_ms: Floats, usable: Mask, told: Mask
) -> tuple[NormalCurve | None, Rose | None]:
    """The curve is that of the records which the filters keep, and of the others only where those do not reach.

    `told` are those in which the turbine says that it holds back.
    """
    share, teaching = operation.power_kw / top_kw, usable & ~told
    if (kept := teaching & operation.kept).any() and not np.array_equal(kept, teaching):
        beyond = (wind_ms < wind_ms[kept].min()) | (wind_ms > wind_ms[kept].max()) | (share > share[kept].max() + 0.02)
        teaching = kept | teaching & beyond

    rough = normal_curve(wind_ms, share, teaching, _MOST_TEACHING // 4)
    if (rough := rough or normal_curve(wind_ms, share, teaching := usable, _MOST_TEACHING // 4)) is None:
        return None, None
    excess, partial = rough.excess(wind_ms, share), usable & (share > 0.05) & (share < 0.85)
    rose = rose_of(operation, excess, partial)
    if rose and any(each.wind_percent > 0 for each in rose.sectors):  # a limit leaves too much wind too
        departure, free = np.where(usable, rough.departure(wind_ms, share), np.nan), partial & ~told
        for limit in find_limits(operation, top_kw, rough, wind_ms, share, departure):
            free[limit.first : limit.end] = False
        rose = rose_of(operation, excess, free)
    if rose and rose.sectors:
        clear = teaching & ~rose.of_records(rose.disturbed)
        if 4 * np.count_nonzero(clear) < np.count_nonzero(teaching) and not operation.kept.all():
            unfiltered = replace(operation, kept=np.ones(share.size, dtype=bool))  # the filters keep a wake alone
            return _learn(unfiltered, top_kw, wind_ms, usable, told)
        teaching = clear
    # Where losses are common, the mild ones widen the curve. They keep the company of the plain ones.
    far = partial & (excess > 3.5 * rough.spread_for(share))
    if np.count_nonzero(far) > 0.04 * np.count_nonzero(partial):
        teaching = teaching & ~(running_mean(far * 1.0, operation.steps(_COMPANY_S, 3)) > 0.01)
    return normal_curve(wind_ms, share, teaching, _MOST_TEACHING) or rough, rose


def _mark_lasting_losses(found: Classification, limits: list[Limit], disturbed: Mask) -> None:
    """Those too small to show in a record, but larger than the weather explains, and in the lesser part of the time."""
    operation = found.operation
    slight = found.having(State.UNDERPERFORMING) & (found.share > _GROSS * found.expected)
    judged = (found.having(State.NORMAL) | slight) & ~disturbed
    # A long campaign is searched in longer steps.
    stride = max(min(operation.size // _MOST_SEARCHED, operation.steps(3 * 3600)), 1)
    wind_ms, power_kw = (block_means(each, stride, judged) for each in (found.wind_ms, operation.power_kw))
    known = ~np.isnan(wind_ms)
    samples = Samples(wind_ms, power_kw, known, known, stride * operation.step_s, operation.start_us)
    if (record := performance_record(samples, found.top_kw)) is None:
        return
    for loss in losses(record, max(_LEAST_LOSS, _DAILY_SCATTERS * daily_scatter(record, _LEAST_DAYS))):
        first, end = lasting = loss.first * stride, min(loss.end * stride, operation.size)
        if 2 * np.count_nonzero(judged[first:end]) > np.count_nonzero(judged):
            continue
        for limit in limits:  # where all of the curve has fallen, its top is no limit
            if lasting[0] < limit.reach[1] and lasting[1] > limit.reach[0] and 2 * loss.size > 1 - limit.level:
                first, end = min(first, limit.first), max(end, limit.end)
                basis = found.basis[limit.first : limit.end] & ~np.uint32(Basis.EXTREMES)
                mistaken = limit.first + np.flatnonzero(basis == Basis.FLAT)
                found.state[mistaken], found.basis[mistaken], found.limit_kw[mistaken] = State.NORMAL, 0, np.nan
        span = mask_of(np.array([first]), np.array([end]), judged.size)
        found.mark(span & (found.expected > 0.01), State.UNDERPERFORMING, Basis.LASTING)
