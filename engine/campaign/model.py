"""The measured data of one analysis."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..readers import names
from ..readers.vocabulary import EVENT
from ..settings import Column, Reading
from ..settings.reading import DateOrder, Role
from ..support.arrays import Floats, Ints, Mask
from ..support.errors import InputError
from ..support.time_base import Skip, TimeBase
from ..support.wording import quoted
from .events import Events
from .statistics import PERIOD_US, Statistics, Tally

_MAX_STATUS_VALUES = 40
_ANGLES = ("direction", "nacelle-direction", "angle")


@dataclass(frozen=True, eq=False)
class Channel:
    """One column on the time base, with NaN where there is no value."""

    name: str
    values: Floats
    unit: str = ""  # as the file or the recipe states it
    notes: tuple[str, ...] = ()  # what was done to its values on reading
    labels: tuple[str, ...] = ()  # for a column of text, the text that each value stands for
    step_s: float = 0.0  # of its own logger, where that is known
    raw: Statistics | None = None  # from its logger's own rate, where that is not the time base's
    in_recipe: Column | None = None
    events: Events | None = None  # for a column of a log; `values` then hold the worst in each step

    @functools.cached_property
    def has_values(self) -> bool:
        return not (np.isnan(self.values[::1000]).all() and np.isnan(self.values).all())

    @property
    def role(self) -> Role | None:
        return names.role_given(self.name, self.in_recipe, bool(self.labels or self.events))

    @property
    def height_m(self) -> float | None:
        stated_m = self.in_recipe.height_m if self.in_recipe else None
        return names.height_m(self.name) if stated_m is None else stated_m

    @property
    def turn(self) -> float | None:
        """A full circle in its unit, if it is an angle."""
        return None if self.role not in _ANGLES else 2 * np.pi if self.unit == "rad" else 360.0

    def status_values(self, most: int = _MAX_STATUS_VALUES) -> dict[str, int]:
        """The number of steps with each of its commonest values, the commonest first."""
        if self.events:
            values, counts = self.events.steps_by_value()
        else:
            values, counts = np.unique(self.values[~np.isnan(self.values)], return_counts=True)
        order = np.argsort(-counts, kind="stable")[:most]
        return dict(zip(map(self.text_of, values[order]), counts[order].tolist(), strict=True))

    def text_of(self, value: float) -> str:
        return self.labels[int(value)] if self.labels else np.format_float_positional(value, trim="-")

    def placed(self, campaign: Campaign) -> Channel:
        """A log's column, on a time base."""
        assert self.events
        events = replace(self.events, base=campaign.times)
        return replace(self, events=events, values=events.worst(self.in_recipe.worst if self.in_recipe else None))

    def described(self, reading: Reading) -> Channel:
        """With the role, unit and height that a recipe gives it."""
        entry = reading.column(self.name)
        unit = entry.unit and (names.unit_for(entry.role, entry.unit) or entry.unit) if entry else None  # type: ignore[arg-type]
        return replace(self, in_recipe=entry, unit=unit or self.unit)


@dataclass(frozen=True)
class Source:
    """A file that went into a campaign."""

    name: str
    format: str
    size_bytes: int
    sha256: str
    rows: int


@dataclass(frozen=True, eq=False)
class Farm:
    """The turbines whose rows came in together."""

    names: tuple[str, ...]
    columns: tuple[str, ...]  # that held those names
    campaign_of: Callable[[str], Campaign]


@dataclass(frozen=True, eq=False)
class Campaign:
    """Channels on one regular time base: sample i is at `times.time_us(i)`.

    That is `start_us` + i · `step_s`, unless the campaign is mostly gaps of days, which are then cut short by `skips`.

    Times are microseconds since 1970 on the clock of the first file. A step with no row is a gap:
    `recorded` is False there and every channel is NaN. Treat the arrays as read-only.
    """

    label: str  # what messages call the data
    start_us: int
    step_s: float
    recorded: Mask
    channels: dict[str, Channel]
    rows: int  # in the files, before repeats and strays are dealt with
    first_us: int  # the earliest and latest stamps in use, as the files have them
    last_us: int
    utc_offset_min: int | None = None
    time_column: str | None = None
    text_columns: dict[str, str] = field(default_factory=dict)
    statuses: dict[str, Channel] = field(default_factory=dict)  # the text columns with few enough texts
    notes: tuple[str, ...] = ()
    counts: dict[str, int] = field(default_factory=dict)  # of what the import mended or left out
    sources: tuple[Source, ...] = ()
    reading: Reading = field(default_factory=Reading)  # in force for the import, folder recipes included
    date_orders: dict[str, DateOrder] = field(default_factory=dict)  # of each logger, for files that are added later
    file_step_s: float | None = None  # the step that the files would allow, where `step_s` was made longer
    simulated: bool = False
    true_curve: tuple[Floats, Floats] | None = None  # wind in m/s and power in kW, where it is known
    # The SHA-256 of each project that it was read from or saved as, by which a save notices another's.
    projects: dict[Path, str] = field(default_factory=dict)
    turbine: str | None = None  # whose data these are, where the files say so
    farm: Farm | None = None
    neighbours: dict[str, Channel] = field(default_factory=dict)  # other turbines' columns; used only where named
    short_names: dict[str, str] = field(default_factory=dict)  # "power" -> "WT1 power"
    skips: tuple[Skip, ...] = ()

    @property
    def every_channel(self) -> dict[str, Channel]:
        return self.channels | self.statuses | self.neighbours

    @property
    def size(self) -> int:
        return self.recorded.size

    @property
    def times(self) -> TimeBase:
        return TimeBase(self.start_us, self.step_s, self.size, self.skips)

    @functools.cached_property
    def recorded_s(self) -> float:
        return np.count_nonzero(self.recorded) * self.step_s

    def period(self, sample: Ints | None = None) -> Ints:
        """The 10-minute period, counted from 1970, that the middle of each step, or of these steps, lies in."""
        sample = np.arange(self.size) if sample is None else sample
        middle_us = self.start_us + np.rint((self.times.elapsed(sample) + 0.5) * (self.step_s * 1e6)).astype(np.int64)
        return np.asarray((middle_us - 1) // PERIOD_US)

    def statistics(self, channel: Channel) -> Statistics:
        """A channel's 10-minute statistics, from its logger's own rate."""
        if channel.raw:
            return channel.raw
        period = self.period()
        tally = Tally(int(period[0]), int(period[-1] - period[0]) + 1, channel.turn)
        tally.add(period, channel.values)
        return tally.statistics()

    def described(self, reading: Reading) -> Campaign:
        """With the roles, units and heights that a recipe gives, over those of the import."""
        if not reading.columns or reading.columns == self.reading.columns:
            return self
        both = reading.over(self.reading)
        return replace(self, channels={name: channel.described(both) for name, channel in self.channels.items()})

    def channel(self, name: str, use: str, setting: str) -> Channel:
        """The channel that a user means by `name`, or an error that says why it cannot serve as `use`."""
        everything = [*self.channels, *self.text_columns, *filter(None, [self.time_column])]
        found, numeric = self._find(name, everything), self.channels | self.neighbours
        if found is None:
            problem = f"{use} cannot be read: {names.not_found(name, everything)}"
        elif found in numeric and not numeric[found].labels:
            if numeric[found].has_values:
                return numeric[found]
            problem = f"column {quoted(found)} cannot be {use}: all of its values are missing."
        elif found in self.text_columns:
            example = self.text_columns[found]
            problem = f"column {quoted(found)} cannot be {use}: it holds text ({example}), not numbers."
        else:
            problem = f"column {quoted(found)} cannot be {use}: it is the time column."
        raise InputError(f"{self.label}: {problem}", setting=setting)

    def status(self, name: str, use: str, setting: str) -> Channel:
        """Like `channel`, but it may hold texts, or be a log with no event."""
        every = self.every_channel
        found = every.get(self._find(name, [*self.channels, *self.statuses]) or "")
        return found if found and (found.labels or found.events) else self.channel(name, use, setting)

    def likely_statuses(self) -> list[Channel]:
        """Those whose names say so come first. A turbine's name is no status."""
        found = [
            x
            for x in (self.channels | self.statuses).values()
            if x.role == "status" and not names.names_turbines(x.name)
        ]
        found = [each for each in found if not (self.farm and each.name in self.farm.columns)]
        return sorted(found, key=lambda x: (names.role_of(x.name) != "status", not EVENT.search(names.folded(x.name))))

    def _find(self, name: str, among: list[str]) -> str | None:
        short = self.short_names.get(names.find(name, self.short_names) or "")
        return names.find(name, among) or short or names.find(name, self.neighbours)


def campaign_from_arrays(
    channels: Mapping[str, ArrayLike], step_s: float, *, start: str = "1970-01-01", simulated: bool = False
) -> Campaign:
    """A campaign from evenly spaced arrays. A sample at which every channel is NaN is a gap."""
    arrays = {
        name: np.array(values, np.float32 if getattr(values, "dtype", None) == np.float32 else float)
        for name, values in channels.items()
    }
    shapes = {array.shape for array in arrays.values()}
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1 or not shape[0] or not step_s > 0:
        raise InputError("A campaign needs one-dimensional arrays of one length, and a step above zero.")
    for array in arrays.values():
        array[np.isinf(array)] = np.nan
    recorded = np.logical_or.reduce([~np.isnan(array) for array in arrays.values()])
    start_us = int(np.datetime64(start, "us").astype(np.int64))
    return Campaign(
        label="Simulated data" if simulated else "Data",
        start_us=start_us,
        step_s=float(step_s),
        recorded=recorded,
        channels={name: Channel(name, array, names.unit_in(name)) for name, array in arrays.items()},
        rows=int(np.count_nonzero(recorded)),
        first_us=start_us,
        last_us=start_us + round((recorded.size - 1) * step_s * 1e6),
        simulated=simulated,
    )
