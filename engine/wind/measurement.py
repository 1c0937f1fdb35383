"""What a wind source takes and gives."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ..campaign.model import Campaign, Channel
from ..campaign.roles import Signal, direction_signal, in_role
from ..settings import Turbine
from ..support.arrays import Floats, Mask
from ..support.charts import Chart
from ..support.errors import InputError
from ..support.wording import counted, quoted, share

MAX_WIND_MS = 120.0  # above any gust on record
_UNIT_FACTOR = 1.6  # knots, the nearest wrong unit, are 1.94


Study = Callable[[Mask], tuple[list[Chart], list[str]]]
"""From the samples that are kept to charts and remarks."""
Uncertainties = dict[str, tuple[Floats, Floats]]
"""By name, speeds and the standard uncertainties at them, in m/s."""


@dataclass(eq=False)
class Measurement:
    """The speed in m/s, NaN wherever it cannot be vouched for."""

    values: Floats
    step_s: float = 0.0
    warnings: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    studies: list[Study] = field(default_factory=list)
    uncertainties_ms: Uncertainties = field(default_factory=dict)
    by_range_ms: Callable[[], dict[str, Floats]] | None = None
    tables: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # what was fitted, by its setting
    weighted_ms: Callable[[Mask], Uncertainties] | None = None  # those that depend on which samples are used

    def uncertainties_for(self, used: Mask) -> Uncertainties:
        return self.uncertainties_ms | (self.weighted_ms(used) if self.weighted_ms else {})

    def narrow_to(self, values: Floats, why: str) -> None:
        """Take corrected values, and say how many of them are lost."""
        had = int(np.count_nonzero(~np.isnan(self.values)))
        if lost := had - int(np.count_nonzero(~np.isnan(values))):
            self.warnings.append(f"{share(lost, had).capitalize()} of the wind speeds are left out: {why}.")
        self.values = values

    def show(self, chart: Chart) -> None:
        self.studies.append(lambda _kept: ([chart], []))

    def take_in(self, signal: Signal) -> Floats:
        """An input's values. The measurement is no faster than its slowest input, and shares its notes."""
        self.step_s = max(self.step_s, signal.step_s)
        self.warnings += [note for note in signal.notes if note not in self.warnings]
        return signal.values


@dataclass(frozen=True)
class Site:
    """What a source may draw on."""

    campaign: Campaign
    turbine: Turbine
    direction_column: str | None

    def refused(self, problem: str, setting: str = "wind.sources") -> InputError:
        return InputError(f"{self.campaign.label}: {problem}", setting=setting)

    def channel(self, name: str, use: str) -> Channel:
        return self.campaign.channel(name, use, "wind.sources")

    def speed(self, name: str, unit: str | None = None, *, signed: bool = False) -> Signal:
        """A column in m/s. Speeds that no sensor can mean become missing values."""
        signal = in_role(self.campaign, self.channel(name, "the wind speed"), "wind", unit, "wind.sources")
        least_ms = -MAX_WIND_MS if signed else 0.0
        if np.fmin.reduce(signal.values) >= least_ms and np.fmax.reduce(signal.values) <= MAX_WIND_MS:
            return signal
        impossible = (signal.values < least_ms) | (signal.values > MAX_WIND_MS)
        count = int(np.count_nonzero(impossible))
        limits = f"below {least_ms:g} or above {MAX_WIND_MS:g} m/s"
        found = f"{counted(count, 'value')} of column {quoted(signal.column)} {limits}"
        if 2 * count > np.count_nonzero(~np.isnan(signal.values)):
            raise self.refused(f"with {found}, it cannot be the wind speed.")
        values = np.where(impossible, np.nan, signal.values)
        return dataclasses.replace(signal, values=values, notes=(*signal.notes, f"{found} taken as missing."))

    def angle_deg(self, name: str | None) -> Floats:
        """A column in degrees; with no name, the wind direction."""
        setting = "wind.sources" if name else "channels.direction"
        return direction_signal(self.campaign, name or self.direction_column, setting).values

    def require_alike(self, first: Floats, second: Floats, names: tuple[str, str], allowance: float = 1.0) -> None:
        """Two sensors of one wind that differ by a large factor are in different units, or one is dead."""
        stride = first.size // 20_000 + 1
        first, second = first[::stride], second[::stride]
        if (both := ~np.isnan(first + second)).any():
            low_ms, high_ms = sorted(float(np.median(each[both])) for each in (first, second))
            if high_ms > max(low_ms * _UNIT_FACTOR * allowance, 3.0):
                pair = " and ".join(map(quoted, names))
                raise self.refused(
                    f"{pair} differ too much for one wind ({low_ms:.1f} against {high_ms:.1f} m/s). "
                    "Check their units, and that both work."
                )
