"""A screened campaign: the states in force, the events, and the energy that they cost."""

from __future__ import annotations

import functools
from dataclasses import dataclass

import numpy as np

from ..settings import SectorFilter
from ..settings.screening import Override
from ..support.arrays import Floats, Mask
from .clarity import unclear_from_ms
from .classification import Classification
from .events import Event, events_of
from .operation import Operation
from .overrides import Mark, overridden
from .sectors import Sector
from .states import Basis, State

_BIN_MS, _BINS = 0.25, 240
_LEAST_RECORDS = 10


@dataclass(frozen=True, eq=False)
class Screened:
    found: Classification
    expected_kw: Floats  # NaN with no normal curve
    lost_kw: Floats  # 0 but for the stopped, curtailed and underperforming records
    events: tuple[Event, ...]
    unclear_from_ms: float
    overridden: tuple[int, ...]  # the records that each override changes, and then each selection

    @property
    def operation(self) -> Operation:
        return self.found.operation

    @property
    def sectors(self) -> tuple[Sector, ...]:
        return self.found.rose.sectors if self.found.rose else ()

    @property
    def sector_filter(self) -> SectorFilter | None:
        """Keeps the measurement sector that the disturbed ones leave."""
        rose = self.found.rose
        return SectorFilter(rose.measurement_sector, on="means") if rose and rose.measurement_sector else None

    @functools.cached_property
    def abnormal(self) -> Mask:
        """Of the records."""
        return ~self.found.having(State.NORMAL) & ~self.found.having(State.MISSING)

    def abnormal_among(self, kept: Mask) -> Mask | None:
        """Which of the campaign's samples are abnormal; None if none of the kept ones is."""
        abnormal = self.operation.of_samples(self.abnormal) if self.events else None
        return abnormal if abnormal is not None and (abnormal & kept).any() else None

    def records_with(self, kept: Mask) -> Mask:
        """The records that have any of these samples."""
        if self.operation.is_own_step:
            return kept
        edges = self.operation.edges
        return np.asarray(np.logical_or.reduceat(kept, np.minimum(edges[:-1], kept.size - 1)) & (np.diff(edges) > 0))

    def samples_in(self, state: str) -> Mask:
        return self.operation.of_samples(self.found.having(State[state.upper()]))

    def describe(self, sample: int) -> str:
        """The state at one of the campaign's samples, and what it rests on; nothing if it is normal."""
        record = int(np.searchsorted(self.operation.edges, sample, "right")) - 1
        if not self.abnormal[record]:
            return ""
        return f"{State(self.found.state[record]).word}, by {Basis(int(self.found.basis[record])).words}"


def screened(found: Classification, overrides: tuple[Override | Mark, ...], cut_out_ms: float) -> Screened:
    found, counts = overridden(found, overrides)
    losing = (found.state >= np.uint8(State.STOPPED)) & (found.state <= np.uint8(State.UNDERPERFORMING))
    expected_kw = _expected_kw(found)
    due = losing & ~(found.wind_ms > cut_out_ms) & ~np.isnan(expected_kw + found.departure)
    lost_kw = np.where(due, expected_kw - found.operation.power_kw, 0)
    return Screened(found, expected_kw, lost_kw, events_of(found, lost_kw), unclear_from_ms(found), counts)


def _expected_kw(found: Classification) -> Floats:
    """The normal curve follows the commonest power. Energy goes by the mean, so it is moved to that in each bin."""
    if found.curve is None:
        return found.expected
    number = np.fmin(np.fmax(found.wind_ms / _BIN_MS, 0), _BINS).astype(int)
    normal = found.having(State.NORMAL)
    apart, count = (np.bincount(number, each) for each in (np.where(normal, found.share - found.expected, 0), normal))
    return np.asarray((found.expected + (apart / np.maximum(count, _LEAST_RECORDS))[number]) * found.top_kw)
