"""The result type of every method."""

from __future__ import annotations

import dataclasses
import itertools
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ..settings import Method
from ..support.arrays import Floats, Ints, Mask

Verdict = Literal["trusted", "doubtful", "insufficient"]
_COLUMNS = ("bin_ms", "wind_ms", "power_kw", "count", "low_kw", "high_kw", "sd_kw")
_TOTALS = ("total_low_kw", "total_high_kw")


@dataclass(frozen=True)
class Flaw:
    """A reason not to trust a point."""

    verdict: Verdict
    reason: str  # completes "This point is doubtful: ..."
    advice: str = ""


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """One point for each wind bin that has an estimate, in rising order. An empty bin has no point."""

    method: Method
    label: str
    bin_ms: Floats  # the centre of the bin
    wind_ms: Floats  # the mean wind in the bin, where the point is plotted
    power_kw: Floats
    count: Ints  # of records for the method of bins, otherwise of samples
    low_kw: Floats  # the band of sampling error; NaN where there is none
    high_kw: Floats
    sd_kw: Floats  # the scatter of the records or samples in the bin
    flaws: tuple[tuple[Flaw, ...], ...]
    other_kw: tuple[tuple[float, ...], ...] = ()  # further fixed points of each bin, for a method that has them
    resampled_kw: Floats | None = None  # [resample, point], where the band is from a bootstrap
    total_low_kw: Floats | None = None  # of a steady curve: the band of sampling error and bias together
    total_high_kw: Floats | None = None

    def __len__(self) -> int:
        return self.bin_ms.size

    @property
    def band_kw(self) -> tuple[Floats, Floats]:
        """The total band, or for a curve that has none, the band of sampling error."""
        if self.total_low_kw is None or self.total_high_kw is None:
            return self.low_kw, self.high_kw
        return self.total_low_kw, self.total_high_kw

    @property
    def _columns(self) -> tuple[str, ...]:
        return _COLUMNS + _TOTALS * (self.total_low_kw is not None)

    @property
    def verdicts(self) -> list[Verdict]:
        ranking: list[Verdict] = ["trusted", "doubtful", "insufficient"]
        return [ranking[max((ranking.index(f.verdict) for f in flaws), default=0)] for flaws in self.flaws]

    @property
    def trusted(self) -> Mask:
        return np.array([not flaws for flaws in self.flaws], dtype=bool)

    @property
    def sufficient(self) -> Mask:
        return np.array([verdict != "insufficient" for verdict in self.verdicts], dtype=bool)

    def flagged(self, where: Mask, flaw: Flaw) -> PowerCurve:
        """A copy in which these points have one more flaw."""
        flaws = tuple((*old, flaw) if hit else old for old, hit in zip(self.flaws, where, strict=True))
        return dataclasses.replace(self, flaws=flaws)

    def only(self, where: Mask) -> PowerCurve:
        """A copy with these points alone."""
        changes: dict[str, Any] = {name: getattr(self, name)[where] for name in self._columns}
        changes |= {name: tuple(itertools.compress(getattr(self, name), where)) for name in ("flaws", "other_kw")}
        changes["resampled_kw"] = None if self.resampled_kw is None else self.resampled_kw[:, where]
        return dataclasses.replace(self, **changes)

    def in_bins(self, values: Floats | Mask, bin_ms: Floats) -> Floats:
        """Values of this curve's points in the bins with these centres; NaN where it has no point."""
        by_bin = dict(zip(self.bin_ms.tolist(), values.tolist(), strict=True))
        return np.array([by_bin.get(centre_ms, np.nan) for centre_ms in bin_ms.tolist()], dtype=float)

    def index_of(self, bin_ms: float) -> int | None:
        """The position of the point in the bin with this centre."""
        return next((int(i) for i in np.flatnonzero(np.isclose(self.bin_ms, bin_ms))), None)

    def power_at(self, wind_ms: Floats) -> Floats:
        """The power in kW, linear between the points that are not insufficient and NaN beyond them."""
        usable = self.sufficient
        if not usable.any():
            return np.full(np.shape(wind_ms), np.nan)
        return np.asarray(np.interp(wind_ms, self.wind_ms[usable], self.power_kw[usable], np.nan, np.nan))

    def points(self) -> list[dict[str, Any]]:
        """The points as plain values, with None for NaN."""
        columns = zip(*(getattr(self, name).tolist() for name in self._columns), strict=True)
        points = [
            {name: value if np.isfinite(value) else None for name, value in zip(self._columns, row, strict=True)}
            | {"verdict": verdict, "reasons": [flaw.reason for flaw in flaws]}
            for row, verdict, flaws in zip(columns, self.verdicts, self.flaws, strict=True)
        ]
        for point, other_kw in zip(points, self.other_kw, strict=False):
            point["other_fixed_points_kw"] = list(other_kw)
        return points
