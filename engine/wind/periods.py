"""A campaign's 10-minute periods."""

from __future__ import annotations

import numpy as np

from ..campaign.model import Campaign
from ..campaign.statistics import PERIOD_US
from ..signals.span_statistics import span_statistics
from ..support.arrays import Floats, Ints, Mask


class Periods:
    """A sample belongs to the period that holds the middle of its step."""

    def __init__(self, campaign: Campaign) -> None:
        self.first, last = campaign.period(np.array([0, campaign.size - 1])).tolist()
        borders_us = np.arange(self.first, last + 2) * PERIOD_US - campaign.start_us
        borders = np.floor((borders_us + 0.5) / (campaign.step_s * 1e6) + 0.5).astype(np.int64)
        self.borders: Ints = np.clip(campaign.times.row_after(borders), 0, campaign.size)
        self.steps = np.diff(self.borders)

    @property
    def start_s(self) -> Ints:
        """Since 1970."""
        return np.arange(self.first, self.first + self.steps.size) * 600

    def mean(self, values: Floats, where: Mask | None = None) -> Floats:
        """NaN for a period with under half of its values."""
        found = span_statistics(values, self.borders[:-1], self.borders[1:], where=where, means_only=True)
        return np.where(2 * found.used >= self.steps, found.mean, np.nan)

    def mean_deg(self, angle_deg: Floats, where: Mask | None = None) -> Floats:
        angle = np.radians(angle_deg)
        return np.asarray(
            np.degrees(np.arctan2(self.mean(np.sin(angle), where), self.mean(np.cos(angle), where))) % 360
        )

    def count(self, where: Mask) -> Floats:
        """Of the samples in each period."""
        so_far = np.concatenate([[0], np.cumsum(where, dtype=np.int32)])
        return np.diff(so_far[self.borders]).astype(float)

    def paired(self, first: Floats, second: Floats, where: Mask | None) -> tuple[Floats, Floats]:
        """The means of the samples that both have."""
        both = ~np.isnan(first + second) & (True if where is None else where)
        return self.mean(first, both), self.mean(second, both)

    def spread(self, by_period: Floats | Mask) -> Floats:
        """Each period's value at each of its samples."""
        return np.repeat(by_period, self.steps)
