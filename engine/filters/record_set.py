"""A campaign's samples, or their 10-minute means, as what a selection is made of."""

from __future__ import annotations

import datetime as dt
import functools
import math
from collections.abc import Iterable

import numpy as np

from ..campaign.model import Channel
from ..campaign.roles import direction_signal
from ..campaign.statistics import PERIOD_US
from ..settings.filter_base import Basis
from ..settings.selection import POWER, WIND, SelectionFilter
from ..support.arrays import Floats, Ints, Mask, frozen
from ..support.time_base import TimeBase
from .tested_data import TestedData


def in_sectors(direction_deg: Floats, sectors_deg: Iterable[tuple[float, float]]) -> Mask:
    """Whether each direction lies in any sector: clockwise from its first bearing up to its second."""
    return _between(_bearings_deg(direction_deg), sectors_deg)


def _bearings_deg(direction_deg: Floats) -> Floats:
    outside = (direction_deg < 0) | (direction_deg >= 360)
    bearing_deg = direction_deg.copy()
    bearing_deg[outside] = direction_deg[outside] % 360 % 360  # once leaves 360 for a tiny negative angle
    return bearing_deg


def _between(bearing_deg: Floats, sectors_deg: Iterable[tuple[float, float]]) -> Mask:
    inside = np.zeros(bearing_deg.size, dtype=bool)
    for start_deg, end_deg in sectors_deg:
        after, before = bearing_deg >= start_deg, bearing_deg < end_deg
        inside |= after & before if start_deg < end_deg else after | before
    return inside


class RecordSet:
    """The window's plots and the filter both select through this, so they agree on every record."""

    def __init__(self, tested: TestedData, on: Basis) -> None:
        self.tested, self.on, campaign = tested, on, tested.campaign
        self.times = campaign.times
        self._values: dict[str, Floats] = {}
        if on == "means":
            first, last = campaign.period(np.array([0, campaign.size - 1])).tolist()
            self.times = TimeBase(first * PERIOD_US, PERIOD_US / 1e6, last - first + 1)
        self.start_us, self.step_s, self.size = self.times.start_us, self.times.step_s, self.times.size

    def channel(self, name: str) -> Channel:
        if name in (WIND, POWER):
            signal, unit = (self.tested.wind, "m/s") if name == WIND else (self.tested.power, "kW")
            return Channel(name, signal.values, unit)
        return self.tested.channel(name)

    def exact(self, channel: Channel) -> Floats:
        """In the precision of the data."""
        if self.on == "samples":
            return channel.values
        found = self.tested.campaign.statistics(channel)
        at = np.arange(self.size) + self.start_us // PERIOD_US - found.first + 1
        return np.concatenate([[np.nan], found.mean, [np.nan]]).take(at, mode="clip")

    def values(self, name: str) -> Floats:
        """In single precision, which plots and lassos work in."""
        if name not in self._values:
            self._values[name] = frozen(self.exact(self.channel(name)), np.float32)
        return self._values[name]

    @functools.cached_property
    def direction_deg(self) -> Floats:
        """From 0 up to 360."""
        signal = direction_signal(self.tested.campaign, self.tested.direction_column, "channels.direction")
        return _bearings_deg(self.exact(Channel("direction", signal.values)))

    @functools.cached_property
    def edges(self) -> Ints:
        """The first sample of each mean, and the end of the last."""
        campaign = self.tested.campaign
        steps = (self.start_us - campaign.start_us + np.arange(self.size + 1) * PERIOD_US) / (campaign.step_s * 1e6)
        rows = campaign.times.row_after(np.floor(steps + 0.5 + 1e-7).astype(np.int64))
        return np.asarray(np.clip(rows, 0, campaign.size))

    def time_us(self, row: int) -> int:
        return int(self.times.time_us(row))

    def step_at(self, time_us: float) -> int:
        """The step that lasts through this time, or the nearest. It counts those that are skipped."""
        return min(max(math.floor((time_us - self.start_us) / 1e6 / self.step_s + 1e-7), 0), self.times.steps - 1)

    def start_of_step_us(self, step: int) -> int:
        return self.start_us + round(step * self.step_s * 1e6)

    def row_at(self, time_us: float) -> int:
        """The record that lasts through this time; or the nearest, or the first after a skip."""
        return int(self.times.row_after(self.step_at(time_us)))

    def is_skipped(self, time_us: float) -> bool:
        return bool(self.times.elapsed(self.row_at(time_us)) != self.step_at(time_us))

    def inside(self, rule: SelectionFilter) -> Mask:
        """A record with no value for a condition is not selected."""
        if rule.corners:
            from .lasso import in_lasso

            inside = in_lasso(self.values(rule.x_column), self.values(rule.y_column), rule.corners)
        else:
            inside = np.ones(self.size, dtype=bool)
        if rule.sectors_deg:
            inside &= _between(self.direction_deg, rule.sectors_deg)
        start, end = rule.times
        inside[: self._first_from(start) if start else 0] = False
        inside[self._first_from(end) if end else self.size :] = False
        return inside

    def of_samples(self, where: Mask) -> Mask:
        return where if self.on == "samples" else np.repeat(where, np.diff(self.edges))

    def _first_from(self, time: dt.datetime) -> int:
        time_us = int(np.datetime64(time, "us").astype(np.int64))
        return max(int(self.times.row_after(math.ceil((time_us - self.start_us - 0.5) / 1e6 / self.step_s))), 0)
