"""What screening looks at: a campaign as consecutive records of a minute or longer."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.time_base import Skip, TimeBase
from .states import State


@dataclass(frozen=True, eq=False)
class Operation:
    """Each array has a value for each record, and NaN where it has none. What the data lack is None."""

    start_us: int
    step_s: float
    edges: Ints  # the first sample of each record, and the end of the last
    is_own_step: bool  # each sample is a record
    hours: Floats  # in which there is a power
    wind_ms: Floats  # NaN also where there is no power, and the other way round
    power_kw: Floats
    kept: Mask  # by the filters on other things than the state
    direction_deg: Floats | None = None
    temperature_c: Floats | None = None
    is_normalised: bool = False  # for the air density
    pitch_deg: Floats | None = None
    rotor_speed: Floats | None = None  # in any unit, as is the set point
    set_point: Floats | None = None
    status: Floats | None = None
    told: dict[State, Mask] = field(default_factory=dict)  # by the codes that the user has given a state
    power_sd_kw: Floats | None = None
    power_min_kw: Floats | None = None
    power_max_kw: Floats | None = None
    columns: dict[str, str] = field(default_factory=dict)  # that the optional ones were read from, by their use
    skips: tuple[Skip, ...] = ()

    @property
    def size(self) -> int:
        return self.wind_ms.size

    @property
    def times(self) -> TimeBase:
        return TimeBase(self.start_us, self.step_s, self.size, self.skips)

    def steps(self, duration_s: float, least: int = 1) -> int:
        return max(round(duration_s / self.step_s), least)

    def time_us(self, record: Ints) -> Ints:
        """When these records start."""
        return np.asarray(self.times.time_us(record))

    def of_samples(self, where: Mask) -> Mask:
        """A mask of records as one of the campaign's samples."""
        return where if self.is_own_step else np.repeat(where, np.diff(self.edges))
