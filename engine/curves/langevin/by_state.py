"""The drift in each of the controller's states, after Wiedemann et al. (2025).

Near the knee one wind bin holds several states, each with a drift of its own. Taken together they blur each other.
"""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from ...settings import Langevin, Uncertainty
from ...signals.bin_statistics import Series
from ...support.arrays import Floats, Ints, Mask
from ...support.errors import Unavailable
from ...support.progress import Progress, silent
from ..binning import bin_number
from ..resampling import percentile_band, resampled
from ..verdicts import MIN_DURATION_S
from .control_states import CONTROL_STATES, Controls, control_states
from .estimate import Increments, fixed_points
from .field import FixedPoints
from .moments import COUNT

_MOST_STARTS = 130_000
_MOST_RESAMPLES = 50
_CELLS = Langevin(slope="one-lag", cells=20)


@dataclass(frozen=True, eq=False)
class StateDrift:
    """Arrays have a value for each bin of `field`."""

    field: FixedPoints
    band_kw: Floats  # [(low, high), bin], of sampling error

    @property
    def hours(self) -> Floats:
        return np.asarray(self.field.count.sum(axis=1) * self.field.step_s / 3600)

    @property
    def sufficient(self) -> Mask:
        return np.asarray((self.hours * 3600 >= MIN_DURATION_S) & ~np.isnan(self.field.fixed_kw))

    @property
    def settles(self) -> Mask:
        """Where the drift has a stable zero. Elsewhere the turbine only passes through this state."""
        return self.sufficient & self.field.restoring


@dataclass(frozen=True, eq=False)
class DriftByState:
    states: dict[str, StateDrift]  # those that occur, by their names in CONTROL_STATES
    signals: tuple[str, ...]  # that tell them apart


def drift_by_state(
    field: FixedPoints,
    controls: Controls,
    steps_each: int,
    top_kw: float,
    uncertainty: Uncertainty,
    progress: Progress = silent,
) -> DriftByState:
    """With the wind, the lags and the slope of `field`, one of whose samples is `steps_each` of the controls'.

    An increment belongs to the state at its start. Of a long campaign, evenly spaced ones are taken.
    """
    starts = field.sorting.starts
    stride = int(field.count.sum()) // _MOST_STARTS + 1
    rows = np.flatnonzero(starts.used[::stride]) * stride
    wind_ms, power_kw, slopes = starts.wind_ms[rows], starts.power_kw[rows], _slopes(field, rows)
    state, signals = control_states(power_kw / top_kw, controls.at(rows * steps_each))
    uncertainty, found = replace(uncertainty, resamples=min(uncertainty.resamples, _MOST_RESAMPLES)), {}
    for number in np.unique(state).tolist():
        progress(number / len(CONTROL_STATES), "Drift by state")
        own = state == number
        increments = _single_steps(wind_ms[own], power_kw[own], slopes[own], stride * field.step_s)
        with contextlib.suppress(Unavailable):
            points = fixed_points(increments, _CELLS, field.width_ms, top_kw, uncertainty.block_s)
            drawn_kw = resampled(points.by_block, points.reader.fixed_kw, uncertainty)
            band_kw = percentile_band(
                drawn_kw, points.by_block[..., COUNT].sum(axis=-1), uncertainty.confidence_percent
            )
            found[CONTROL_STATES[number]] = StateDrift(points, band_kw)
    return DriftByState({name: each for name, each in found.items() if each.sufficient.any()}, signals)


def _slopes(field: FixedPoints, rows: Ints) -> Floats:
    """The drift that each of these increments shows by itself."""
    sorting = field.sorting
    numbers = np.clip(bin_number(sorting.starts.wind_ms[rows], field.width_ms), 0, sorting.bins.place.size - 1)
    place, now_kw, slopes = sorting.bins.place[numbers], sorting.power_kw[rows], np.zeros(rows.size)
    for lag, weights in zip(sorting.lag_steps.tolist(), field.weights_per_s.T, strict=True):
        slopes += weights[place] * (sorting.power_kw[rows + lag] - now_kw)
    return slopes


def _single_steps(wind_ms: Floats, power_kw: Floats, slopes: Floats, step_s: float) -> Increments:
    """The increments side by side, each as one step with the same slope."""
    pairs_kw = np.column_stack([power_kw, power_kw + slopes * step_s]).astype(np.float32).ravel()
    starts = Series(np.repeat(wind_ms, 2)[:-1], pairs_kw[:-1], np.arange(pairs_kw.size - 1) % 2 == 0)
    return Increments(starts, pairs_kw, np.ones(pairs_kw.size, dtype=bool), np.ones(1, dtype=np.int64), step_s, 0.0)
