"""From the sums of the cells to drift curves and fixed points. The estimate and all its resamples come through here."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...settings import Langevin
from ...settings.methods import FixedPointRule
from ...support.arrays import Floats, Ints, Mask
from .cells import Cells
from .moments import COUNT, POWER, SLOPE
from .potential import deepest_minimum, line_zero, lowest_crossing, splined, stable_zeros


@dataclass(frozen=True, eq=False)
class DriftReader:
    """How drift curves are read. Its methods take arrays [..., bin, cell], and sums with one index more."""

    state: Ints  # of each cell, counted upward from 0 in each bin
    main: Ints  # the main state of each bin
    rank: Floats  # of each cell's middle among the samples of its state, from 0 to 1
    smoothing: float  # the kernel's standard deviation in rank; 0 for none
    min_samples: int
    rule: FixedPointRule

    @staticmethod
    def of_cells(cells: Cells, count: Floats, power_kw: Floats, settings: Langevin) -> DriftReader:
        """`count` and `power_kw` are the number and the mean power of the samples in each cell."""
        pairs = zip(cells.voids_kw, np.nan_to_num(power_kw, nan=-np.inf), strict=True)
        state = np.maximum.accumulate([np.searchsorted(voids_kw, means_kw) for voids_kw, means_kw in pairs], axis=1)
        rank = _ranks(count, state)
        # Wide cells can swallow a state; the fullest that is left then stands in for it.
        main = [
            wanted if counts[states == wanted].any() else states[counts.argmax()]
            for wanted, states, counts in zip(cells.main_state, state, count, strict=True)
        ]
        smoothing = settings.smoothing_percent / 100
        return DriftReader(state, np.array(main), rank, smoothing, settings.min_cell_samples, settings.fixed_point)

    def drift_curves(self, sums: Floats) -> tuple[Floats, Floats]:
        """The mean power of each cell and the drift curve there; NaN with too few samples."""
        count, slopes = sums[..., COUNT], sums[..., SLOPE]
        some = np.where(count > 0, count, np.nan)
        drift: Floats = slopes / some
        support = count
        if self.smoothing:
            # A resample has ranks of its own, or its band would be too narrow. The kernel can stay.
            rank, weight = _ranks(count, self.state), self._kernel()[0]
            s0, s1, s2, t0, t1 = (
                _times(each, weight) for each in (count, count * rank, count * rank * rank, slopes, slopes * rank)
            )
            support, drift = s0, _line_at_zero(s0, s1 - rank * s0, s2 - rank * (2 * s1 - rank * s0), t0, t1 - rank * t0)
        estimated = np.where(support >= self.min_samples, some, np.nan)
        return sums[..., POWER] / estimated, drift + 0 * estimated

    def curve_error(self, count: Floats, cell_error: Floats) -> Floats:
        """The standard error of the drift curves, [bin, cell], from independent errors of the cells."""
        if not self.smoothing:
            return cell_error
        (weight, arm), count = self._kernel(), count[:, None]
        s0, s1, s2 = (np.sum(weight * arm**k * count, axis=-1, keepdims=True) for k in range(3))
        share = _line_at_zero(s0, s1, s2, weight * count, weight * arm * count)
        return np.asarray(np.sqrt(np.sum((share * np.nan_to_num(cell_error)[:, None]) ** 2, axis=-1)))

    def fixed_points(self, power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Mask]:
        """The fixed point of each bin, and whether the drift restores to it."""
        if self.rule == "main-state":
            return self._within(self.state == self.main[:, None], power_kw, drift_kw_per_s)
        if self.rule == "potential-cubic":
            return deepest_minimum(*splined(power_kw, drift_kw_per_s))
        rule = {"line": line_zero, "lowest-crossing": lowest_crossing}.get(self.rule, deepest_minimum)
        return rule(power_kw, drift_kw_per_s)

    def fixed_kw(self, sums: Floats) -> Floats:
        return self.fixed_points(*self.drift_curves(sums))[0]

    def other_fixed_kw(self, power_kw: Floats, drift_kw_per_s: Floats) -> list[tuple[float, ...]]:
        """Each bin's further fixed points: all stable zeros, or those of the other states, as the rule has it."""
        found_kw: Floats = np.empty((self.main.size, 0))
        if self.rule == "all":
            found_kw = stable_zeros(power_kw, drift_kw_per_s)[0]
        elif self.rule == "main-state":
            states = range(int(self.state.max()) + 1)
            found_kw = np.transpose([self._within(self.state == each, power_kw, drift_kw_per_s)[0] for each in states])
        pairs = zip(found_kw, self.fixed_points(power_kw, drift_kw_per_s)[0], strict=True)
        return [tuple(row[~np.isnan(row) & (row != main_kw)].tolist()) for row, main_kw in pairs]

    def _kernel(self) -> tuple[Floats, Floats]:
        """The weight and the distance in rank, [bin, at cell, of cell]. The kernel stays within a state."""
        arm = self.rank[:, None] - self.rank[..., None]
        return np.exp(-0.5 * (arm / self.smoothing) ** 2) * (self.state[:, None] == self.state[..., None]), arm

    def _within(self, cells: Mask, power_kw: Floats, drift_kw_per_s: Floats) -> tuple[Floats, Mask]:
        """The deepest stable zero among some cells; with none, their middle, which errs less than an end."""
        drift = np.where(cells, drift_kw_per_s, np.nan)
        zero_kw, restoring = deepest_minimum(power_kw, drift)
        middle = np.where(np.isnan(drift), np.inf, np.abs(self.rank - 0.5)).argmin(axis=-1)
        middle_kw = np.take_along_axis(power_kw + 0 * drift, middle[..., None], axis=-1)[..., 0]
        return np.where(restoring, zero_kw, middle_kw), restoring


def _ranks(count: Floats, state: Ints) -> Floats:
    """The share of its state's samples that lie below the middle of each cell."""
    rank = np.zeros(count.shape)
    for in_state in (state == each for each in range(int(state.max()) + 1)):
        so_far = np.cumsum(count * in_state, axis=-1)
        rank += in_state * (so_far - count / 2) / np.maximum(so_far[..., -1:], 1)
    return rank


def _times(values: Floats, matrices: Floats) -> Floats:
    """Each bin's values [..., bin, cell] times its own matrix."""
    rows = values.reshape(-1, *values.shape[-2:]).swapaxes(0, 1)
    return np.asarray((rows @ matrices).swapaxes(0, 1).reshape(values.shape))


def _line_at_zero(s0: Floats, s1: Floats, s2: Floats, t0: Floats, t1: Floats) -> Floats:
    """The intercept of a weighted line from its sums Σ w xᵏ and Σ w xᵏ y; the mean where x does not vary."""
    s2 = s2 + 1e-9 * s0 + 1e-30
    return np.asarray((s2 * t0 - s1 * t1) / np.maximum(s0 * s2 - s1**2, 1e-300))
