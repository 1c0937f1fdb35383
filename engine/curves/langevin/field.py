"""The drift and diffusion of every cell."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...settings.methods import Slope
from ...support.arrays import Floats, Ints, Mask
from .drift_reader import DriftReader
from .moments import Details, Sorting
from .potential import potential_at, splined


@dataclass(frozen=True, eq=False)
class FixedPoints:
    """Arrays are indexed [wind bin], [wind bin, power cell] or [wind bin, power cell, lag].

    Estimates are NaN in a cell with too few samples.
    """

    width_ms: float
    step_s: float
    lags_s: Floats
    slope: Slope
    weights_per_s: Floats  # [bin, lag]: the drift is Σ weight · M1
    lead_s: float  # how long after the start of an increment its wind is taken
    bin_ms: Floats
    wind_ms: Floats
    sd_kw: Floats
    edges_kw: Floats  # [bin, cell + 1]
    cells: int  # in force for cells by number
    cell_width_kw: float  # and for cells by width
    count: Ints
    power_kw: Floats  # the mean of each cell
    drift_kw_per_s: Floats  # D1
    curve_kw_per_s: Floats  # D1 after smoothing; the fixed points are read from it
    fixed_kw: Floats
    restoring: Mask  # False where the drift curve has no stable zero
    block_s: float
    by_block: Floats  # [block, bin, cell, 4]
    sorting: Sorting
    reader: DriftReader

    def index_of(self, bin_ms: float) -> int | None:
        """The position of the wind bin with this centre."""
        return next((int(i) for i in np.flatnonzero(np.isclose(self.bin_ms, bin_ms))), None)

    def drift_curve(self, bin_index: int) -> tuple[Floats, Floats]:
        """Powers and drifts of one wind bin, between which its drift curve is straight."""
        power_kw, drift = self.power_kw[bin_index], self.curve_kw_per_s[bin_index]
        if self.reader.rule == "potential-cubic":
            power_kw, drift = splined(power_kw, drift)
        return power_kw[~np.isnan(drift)], drift[~np.isnan(drift)]

    def potential_kw2_per_s(self, bin_index: int, at_kw: Floats) -> Floats:
        """The potential of one wind bin at any powers; zero at its lowest cell."""
        return potential_at(at_kw, *self.drift_curve(bin_index))

    def fitted_lags(self, bin_index: int) -> Mask:
        """The lags that the slope of one wind bin rests on."""
        if self.slope == "intercept":  # the middle lag has no weight in the slope
            return np.asarray(np.arange(self.lags_s.size) <= self.longest_lags[bin_index])
        return np.asarray(self.weights_per_s[bin_index] != 0)

    @property
    def longest_lags(self) -> Ints:
        """The position of the longest lag that each wind bin's slope uses."""
        return np.asarray(self.lags_s.size - 1 - (self.weights_per_s[:, ::-1] != 0).argmax(axis=1))


@dataclass(frozen=True, eq=False)
class DriftField(FixedPoints):
    m1_kw: Floats  # ⟨P(t+τ) − P(t)⟩
    m2_kw2: Floats  # ⟨(P(t+τ) − P(t))²⟩
    diffusion_kw2_per_s: Floats  # D2
    details: Details

    @property
    def histogram(self) -> Ints:
        """[bin, bar]; the bars divide the range from the first edge to the last evenly."""
        return self.details.histogram

    def fitted_kw(self, bin_index: int, cell: int, lag_s: Floats) -> Floats:
        """The line that was fitted to one cell's mean response, at any lags."""
        weights, slope = self.weights_per_s[bin_index], self.drift_kw_per_s[bin_index, cell]
        if weights.min() >= 0:  # through the origin
            return np.asarray(slope * lag_s)
        used = self.fitted_lags(bin_index)
        return np.asarray(self.m1_kw[bin_index, cell, used].mean() + slope * (lag_s - self.lags_s[used].mean()))
