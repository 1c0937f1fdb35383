"""What the filters test: the campaign's columns, sample by sample or as 10-minute statistics."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..campaign.model import Campaign, Channel
from ..campaign.roles import Signal, guess_air, no_guess
from ..settings.reading import Role
from ..support.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class TestedData:
    campaign: Campaign
    wind: Signal
    power: Signal
    direction_column: str | None
    in_state: Callable[[str], Mask] | None = None  # once the data are screened

    def channel(self, name: str | None) -> Channel:
        """The column that a filter names, or else the wind's."""
        if name is None and self.wind.column not in self.campaign.channels:
            return Channel(self.wind.column, self.wind.values, "m/s", step_s=self.wind.step_s)
        return self.campaign.channel(name or self.wind.column, "a filter's input", "filters")

    def air(self, name: str | None, role: Role) -> Channel:
        """The column that a filter names, or else the likeliest for this role."""
        if (name := name or guess_air(self.campaign, role)) is None:
            raise no_guess(self.campaign, role, f"the {role} that a filter needs", "filters")
        return self.channel(name)

    def statistic(self, channel: Channel, name: str) -> Floats:
        """At each sample, the mean, sd, min or max of its 10-minute period."""
        statistics = self.campaign.statistics(channel)
        padded = np.concatenate([[np.nan], getattr(statistics, name), [np.nan]])
        return padded.take(self._period - statistics.first + 1, mode="clip")

    def mean(self, values: Floats) -> Floats:
        """The same for the mean of any values on the time base."""
        return self.statistic(Channel("", values), "mean")

    def time_us(self) -> Ints:
        return np.asarray(self.campaign.times.time_us(np.arange(self.campaign.size)))

    @functools.cached_property
    def _period(self) -> Ints:
        return self.campaign.period()
