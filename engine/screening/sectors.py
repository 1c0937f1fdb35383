"""Directions in which the sensor's wind is not the rotor's: one of the two stands in a wake."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..signals.runs import runs
from ..support.arrays import Floats, Ints, Mask
from .groups import Classes
from .operation import Operation

_WIDTHS_DEG = (2, 3, 5, 10)
_RECORDS_A_BIN = 20
_NARROWEST_DEG = 8
_NARROW_DEG = 10  # a clear gap must be wider
_LEAST_S, _LEAST_RECORDS = 1800.0, 4  # in a bin
_CORE, _EDGE = 0.11, 0.025  # of the wind
_VISIT_GAP_S = 3 * 3600.0
_THROUGHOUT = 0.8  # of the records show a wake, and fewer a curtailment that favours some directions
_LEAST_VISITS = 3


@dataclass(frozen=True)
class Sector:
    from_deg: float
    to_deg: float
    wind_percent: float  # how much more the sensor reads than the power takes, at the worst


@dataclass(frozen=True, eq=False)
class Rose:
    """Bin i starts at i times the width."""

    width_deg: int
    bins: Ints  # of each record; one past the last stands for no direction
    excess: Floats  # the median logarithm of the wind over that which the power takes, less the usual; or NaN
    disturbed: Mask
    sectors: tuple[Sector, ...]

    def of_records(self, values: NDArray[Any]) -> NDArray[Any]:
        """The value of each record's bin, and 0 for one with no direction."""
        return np.asarray(np.append(values, values.dtype.type(0))[self.bins])

    @property
    def wake(self) -> Floats:
        """The excess of the disturbed bins alone."""
        return np.asarray(np.nan_to_num(self.excess) * self.disturbed)

    @property
    def added_spread(self) -> Floats:
        return np.asarray(
            np.max([np.abs(np.roll(self.wake, each)) for each in range(-2, 3)], axis=0) / 3 * self.disturbed
        )

    @property
    def measurement_sector(self) -> tuple[tuple[float, float], ...]:
        """What the disturbed ones leave, from the first to the last direction that the records vouch for."""
        if not self.sectors:
            return ()
        origin, sectors_deg = int(self.disturbed.argmax()), []
        known = ~np.isnan(np.roll(self.excess, -origin))
        for first, end in zip(*runs(~np.roll(self.disturbed, -origin)), strict=True):
            at = origin + first + np.flatnonzero(known[first:end])
            if at.size * self.width_deg > _NARROW_DEG:
                sectors_deg.append(_bearings_deg(at[0], at[-1] + 1, self.width_deg))
        return tuple(sorted(sectors_deg))


def _bearings_deg(first: int, end: int, width_deg: int) -> tuple[float, float]:
    return float(first * width_deg % 360), float(end * width_deg % 360 or 360)


def rose_of(operation: Operation, excess: Floats, telling: Mask) -> Rose | None:
    """From the `telling` records. A sector must show on several occasions, or it may be a passing fault."""
    if (direction_deg := operation.direction_deg) is None:
        return None
    rows = np.flatnonzero(telling & ~np.isnan(direction_deg))
    independent = rows.size * min(operation.step_s / 600, 1)
    width_deg = next((each for each in _WIDTHS_DEG if independent * each / 360 >= _RECORDS_A_BIN), _WIDTHS_DEG[-1])
    size, excess = 360 // width_deg, excess[rows]
    turns = direction_deg / 360
    bins = np.fmin(np.minimum((turns - np.floor(turns)) * size + 1e-9, size - 0.5), size).astype(np.intp)
    number = bins[rows]
    classes = Classes(number, excess, size)
    medians = classes.quantile(0.5, operation.steps(_LEAST_S, _LEAST_RECORDS))
    if (known := ~np.isnan(medians)).sum() < 2:
        return None
    usual = float(np.median(np.repeat(medians[known], np.ceil(np.sqrt(classes.count[known])).astype(int))))
    medians, excess = medians - usual, excess - usual
    # A bin with too few records takes after its neighbours.
    filled = np.interp(np.arange(size), np.flatnonzero(known), medians[known], period=size)
    near = known | (np.roll(known, 1) & np.roll(known, -1))
    origin, disturbed = int(np.argmin(np.where(known, np.abs(medians), np.inf))), np.zeros(size, dtype=bool)
    for sign in (-1, 1):
        depth = np.roll(np.where(near, sign * filled, 0), -origin)
        for first, end in zip(*runs(depth > _EDGE), strict=True):
            if (deepest := depth[first:end].max()) < _CORE or (end - first) * width_deg < _NARROWEST_DEG:
                continue
            core = np.isin(np.arange(size), (first + np.flatnonzero(depth[first:end] > deepest / 2) + origin) % size)[
                number
            ]
            if _recurs(rows[core] * operation.step_s, sign * excess[core] > deepest / 4):
                disturbed[(np.arange(first, end) + origin) % size] = True
    turned = np.roll(disturbed, -origin)
    for first, end in zip(*runs(~turned), strict=True):  # between a waked mast and a waked turbine, the two cancel
        turned[first:end] = first > 0 and end < size and (end - first) * width_deg <= _NARROW_DEG
    disturbed, (firsts, ends) = np.roll(turned, origin), (each + origin for each in runs(turned))
    sectors = []
    for first, end in zip(firsts.tolist(), ends.tolist(), strict=True):
        worst = max(filled[np.arange(first, end) % size], key=abs)
        sectors.append(Sector(*_bearings_deg(first, end, width_deg), 100 * float(np.expm1(worst))))
    return Rose(
        width_deg, bins, np.where(near, filled, np.nan), disturbed, tuple(sorted(sectors, key=lambda x: x.from_deg))
    )


def _recurs(time_s: Floats, shows: Mask) -> bool:
    visit = np.cumsum(np.diff(time_s, prepend=time_s[:1]) > _VISIT_GAP_S)
    shown = np.bincount(visit, shows) > np.bincount(visit) / 2
    return bool(shown.sum() >= _LEAST_VISITS and shown.mean() >= 2 / 3 and shows.mean() >= _THROUGHOUT)
