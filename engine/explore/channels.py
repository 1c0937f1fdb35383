"""The channels that can be plotted, with all that is worked out once for each."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from ..campaign.model import Campaign, Channel
from ..campaign.roles import Signal
from ..filters.record_set import RecordSet
from ..filters.tested_data import TestedData
from ..readers import names
from ..settings.filter_base import Basis
from ..settings.selection import IN_USE, POWER, WIND
from ..support.arrays import Codes, Floats, frozen
from ..support.errors import InputError
from .colouring import Colouring, by_status, extent
from .envelope import Envelope
from .raster import Range

T = TypeVar("T")
SECTORS = 36  # of the rose; the first is centred on north, and this code itself has no direction


class Memory:
    def __init__(self) -> None:
        self._known: dict[tuple[Any, ...], Any] = {}

    def once(self, make: Callable[[], T], *key: Any) -> T:
        if key not in self._known:
            self._known[key] = make()
        return cast(T, self._known[key])


class Channels(Memory):
    """It outlasts a change of the filters. `wind` and `power` name those in use."""

    def __init__(self, campaign: Campaign, wind: Signal, power: Signal, direction_column: str | None) -> None:
        super().__init__()
        self.campaign, tested = campaign, TestedData(campaign, wind, power, direction_column)
        self.records: dict[Basis, RecordSet] = {"samples": RecordSet(tested, "samples")}
        if campaign.step_s < 600:
            self.records["means"] = RecordSet(tested, "means")
        self.wind, self.power = self._name_of(wind, WIND), self._name_of(power, POWER)
        plain = [name for name, each in campaign.channels.items() if each.has_values and not each.labels]
        self.numeric = list(dict.fromkeys([self.wind, self.power, *plain]))
        self.statuses = list(dict.fromkeys([*(each.name for each in campaign.likely_statuses()), *campaign.statuses]))
        self.direction = direction_column

    def _name_of(self, signal: Signal, token: str) -> str:
        """Its column, if that is used as it is: a lasso then keeps its records when the source or density changes."""
        channel = self.campaign.channels.get(signal.column)
        is_same = channel and (channel.values is signal.values or np.array_equal(channel.values, signal.values, True))
        return signal.column if is_same else token

    def channel(self, name: str) -> Channel:
        return self.campaign.every_channel.get(name) or self.records["samples"].channel(name)

    def unit(self, name: str) -> str:
        in_use = {self.wind: "m/s", self.power: "kW"}
        return in_use.get(name) or self.channel(name).unit

    def title(self, name: str) -> str:
        """'pitch (°)'."""
        unit = self.unit(name)
        return IN_USE.get(name, name) + f" ({unit})" * bool(unit and not names.unit_in(name))

    def extent(self, name: str, on: Basis = "samples") -> Range:
        return self.once(lambda: extent(self.records[on].values(name)), "extent", name, on)

    def limits(self, name: str) -> Range:
        """For a series: its extremes, unless those are so wild that they would crush the rest."""
        (low, high), (least, most) = self.extent(name), self.envelope(name).range
        return least if least > low - (high - low) else low, most if most < high + (high - low) else high

    def envelope(self, name: str) -> Envelope:
        return self.once(lambda: Envelope(self.records["samples"].values(name)), "envelope", name)

    def status(self, name: str) -> Colouring:
        return self.once(lambda: by_status(self.channel(name)), "status", name)

    def band(self, name: str) -> Envelope:
        return self.once(lambda: Envelope(self.status(name).codes), "band", name)

    @functools.cached_property
    def has_direction(self) -> bool:
        try:
            return bool(self.direction and self.records["samples"].direction_deg.size)
        except InputError:  # its unit or its values are not those of a direction
            return False

    def sectors(self, on: Basis) -> Codes:
        def make() -> Codes:
            records = self.records[on]
            return sector_codes(records.direction_deg if self.has_direction else np.full(records.size, np.nan))

        return self.once(make, "sectors", on)


def sector_codes(direction_deg: Floats) -> Codes:
    """For directions from 0 to 360."""
    number = direction_deg * (SECTORS / 360) + 0.5
    number[number >= SECTORS] = 0
    return frozen(np.fmin(number, SECTORS), np.uint8)
