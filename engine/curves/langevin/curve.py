"""From the drift field to the Langevin power curve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...support.progress import Progress, part, silent
from ..curve import PowerCurve
from ..method import Estimate, SteadyMethod, Task
from ..verdicts import check_change, check_drift, check_sampling
from .assumptions import Assumptions, assumptions
from .estimate import fixed_points, increments_of, lag_choice, with_diffusion
from .field import DriftField, FixedPoints
from .moments import COUNT
from .uncertainty import DriftErrors, drift_errors


@dataclass(frozen=True, eq=False, kw_only=True)
class LangevinEstimate(Estimate):
    drift: DriftField
    errors: DriftErrors
    assumptions: Assumptions


def _estimate(task: Task, progress: Progress) -> LangevinEstimate:
    points, keep_each = fixed_points_of(task, part(progress, 0, 0.3)), task.uncertainty.method == "cells"
    drift = task.stage(with_diffusion, points, keep_each, progress=part(progress, 0.3, 0.7))
    errors = task.stage(drift_errors, drift, task.uncertainty, progress=part(progress, 0.7, 1))
    tested, split_ms = task.stage(assumptions, drift), tuple(drift.bin_ms[drift.reader.state.max(axis=1) > 0])
    curve = langevin_curve(drift, errors, tested, task.judged_kw)
    return LangevinEstimate(curve, split_ms, drift=drift, errors=errors, assumptions=tested)


def quick_curve(task: Task, progress: Progress) -> PowerCurve:
    points = fixed_points_of(task, progress)
    errors = drift_errors(with_diffusion(points), task.uncertainty) if task.uncertainty.resamples else None
    return _sampled_curve(points, errors, task.judged_kw).only(~np.isnan(points.fixed_kw))


def fixed_points_of(task: Task, progress: Progress = silent) -> FixedPoints:
    lags = lag_choice(task.settings.langevin, task.samples.step_s, task.response_s)
    grid = task.settings.langevin, task.settings.bins.width_ms, task.rated_kw, task.uncertainty.block_s
    return task.stage(fixed_points, task.stage(increments_of, task.samples, *lags), *grid, progress=progress)


METHOD = SteadyMethod(_estimate, quick_curve)


def _sampled_curve(
    field: FixedPoints, errors: DriftErrors | None, rated_kw: float, label: str = "Langevin"
) -> PowerCurve:
    """The fixed points, with a point for every bin of the field and only the verdicts on their sampling."""
    low_kw, high_kw = np.full((2, field.bin_ms.size), np.nan) if errors is None else errors.band_kw
    curve = PowerCurve(
        method="langevin",
        label=label,
        bin_ms=field.bin_ms,
        wind_ms=field.wind_ms,
        power_kw=field.fixed_kw,
        count=field.count.sum(axis=1),
        low_kw=low_kw,
        high_kw=high_kw,
        sd_kw=field.sd_kw,
        flaws=((),) * field.bin_ms.size,
        other_kw=tuple(field.reader.other_fixed_kw(field.power_kw, field.curve_kw_per_s)),
        resampled_kw=errors.fixed_kw if errors else None,
    )
    return check_sampling(curve, field.by_block[..., COUNT].sum(axis=-1), field.step_s, rated_kw)


def langevin_curve(
    field: DriftField, errors: DriftErrors | None, tested: Assumptions, rated_kw: float, label: str = "Langevin"
) -> PowerCurve:
    """The fixed points with the verdicts that the drift field alone can give."""
    curve = _sampled_curve(field, errors, rated_kw, label)
    curve = check_drift(curve, field.restoring, tested.sensitivity_kw, rated_kw)
    return check_change(curve, tested.change_kw, rated_kw).only(~np.isnan(field.fixed_kw))
