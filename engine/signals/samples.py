"""The input that every method takes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.time_base import Skip, TimeBase

MAX_STEP_S = 10.0  # slower data show nothing of a turbine's response


@dataclass(frozen=True, eq=False)
class Samples:
    """Wind and power on a regular time base, NaN where missing, with the filters' outcome."""

    SERIES: ClassVar = ("wind_ms", "power_kw", "kept", "allowed")

    wind_ms: Floats
    power_kw: Floats
    kept: Mask  # has both values, and is allowed
    allowed: Mask  # neither in a gap nor rejected
    step_s: float
    start_us: int
    held_s: float = 0.0  # the step of the slower of the two loggers, where that is known
    skips: tuple[Skip, ...] = ()

    @property
    def times(self) -> TimeBase:
        """When each sample is."""
        return TimeBase(self.start_us, self.step_s, self.kept.size, self.skips)

    @property
    def logged_s(self) -> float:
        """How often there is a new wind and a new power."""
        return max(self.step_s, self.held_s)

    @property
    def is_fast(self) -> bool:
        """Whether the step is short enough for the steady curves."""
        return self.logged_s <= MAX_STEP_S * (1 + 1e-6)

    def steps(self, duration_s: float) -> int:
        """The nearest whole number of steps, and at least one."""
        return max(round(duration_s / self.step_s), 1)

    def usable(self, values: Floats) -> Floats:
        """The wind or the power, NaN where a filter rejects it."""
        return np.where(self.allowed, values, np.nan)

    def with_wind(self, wind_ms: Floats) -> Samples:
        return replace(self, wind_ms=wind_ms, kept=self.allowed & ~np.isnan(wind_ms) & ~np.isnan(self.power_kw))

    def single(self) -> Samples:
        """In single precision, which the steady curves work in."""
        return replace(
            self,
            wind_ms=self.wind_ms.astype(np.float32, copy=False),
            power_kw=self.power_kw.astype(np.float32, copy=False),
        )

    def part(self, first: int, end: int) -> Samples:
        """A view of some consecutive samples."""
        series = {name: getattr(self, name)[first:end] for name in self.SERIES}
        times = self.times.part(first, end)
        return replace(self, start_us=times.start_us, skips=times.skips, **series)

    def without(self, rejected: Mask) -> Samples:
        return replace(self, kept=self.kept & ~rejected, allowed=self.allowed & ~rejected)


def delayed(values: Floats, steps: Ints | int) -> Floats:
    """The value of `steps` earlier at each sample, NaN beyond the ends."""
    source = np.arange(values.size) - steps
    return np.where((source >= 0) & (source < values.size), values.take(source, mode="clip"), np.nan)
