"""What else is known of each record: its turbulence, the spread of its power, its direction, density and shear."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass

import numpy as np

from ..campaign.companions import companion
from ..campaign.model import Channel
from ..campaign.roles import Signal
from ..readers import names
from ..readers.vocabulary import STATISTICS
from ..settings.sources import ProfileSource, Source, WindSource
from ..signals.averaging import Records
from ..signals.clock_offset import ClockOffset
from ..signals.samples import Samples
from ..signals.span_statistics import mean_direction_deg, span_statistics
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.wording import quoted
from ..wind.density import Air
from ..wind.guessing import guess_levels
from ..wind.measurement import Site
from ..wind.rotor import exponent

_LEAST_SAMPLES = 10  # in a record, for its SD
_INTENSITY = r"\b(turbulence|ti)\b"


@dataclass(frozen=True, eq=False)
class Conditions:
    """Each has a value for each record, and NaN where it is not known."""

    turbulence: Floats  # SD over mean
    turbulence_from: str  # empty where there is none at all
    power_kw: dict[str, Floats]  # "sd", "min" and "max"
    direction_deg: Floats
    density_kgm3: Floats
    shear: Floats
    shear_from: str
    coverage: Floats  # the share of its time that has kept samples


def record_borders(samples: Samples, records: Records) -> Ints:
    """A row of each record's first sample, and one of the sample after its last, on the power's clock."""
    first = samples.times.row_at(records.start_s)
    borders = np.ceil(np.array([first, first + records.averaging_s / samples.step_s]) - 1e-4).astype(np.int64)
    return np.clip(borders, 0, samples.kept.size)


class _Reader:
    def __init__(self, site: Site, samples: Samples, records: Records, clock: ClockOffset) -> None:
        self.site, self.samples, self.records = site, samples, records
        self.borders = record_borders(samples, records)
        self.on_wind_clock = self.borders - (clock.steps_at(samples, self.borders[0]) if clock else 0)
        self.unknown = np.full(records.start_s.size, np.nan)

    def mean(self, values: Floats) -> Floats:
        return span_statistics(values, *self.on_wind_clock, means_only=True).mean

    def direction_deg(self) -> Floats:
        return mean_direction_deg(self.site.angle_deg(None), *self.on_wind_clock)

    def is_fast(self, signal: Signal) -> bool:
        return self.records.averaging_s >= _LEAST_SAMPLES * max(signal.step_s, self.samples.step_s)

    def logged(self, channel: Channel | None, statistic: str) -> Floats | None:
        """From a logger that was faster than the time base."""
        if not (channel and channel.raw and self.records.averaging_s == 600 and 0 < channel.step_s <= 60):
            return None
        period = self.site.campaign.period(self.on_wind_clock.sum(axis=0) // 2)
        return np.pad(getattr(channel.raw, statistic), 1, constant_values=np.nan).take(
            period - channel.raw.first + 1, mode="clip"
        )


def conditions_of(
    site: Site,
    source: Source,
    wind: Signal,
    power: Signal,
    air: Air | None,
    samples: Samples,
    records: Records,
    clock: ClockOffset,
    named: tuple[str | None, str | None],
) -> Conditions:
    """`named` are the columns of the wind's SD and of the turbulence, where the settings give them."""
    read = _Reader(site, samples, records, clock)
    turbulence, origin = _turbulence(read, source, wind, *named)
    turbulence = np.where((turbulence >= 0) & (turbulence < 2), turbulence, np.nan)
    direction_deg, density_kgm3 = read.unknown, read.unknown
    if site.direction_column and records.start_s.size:
        with contextlib.suppress(InputError):  # a column that was only guessed
            direction_deg = read.direction_deg()
    if air:
        density_kgm3 = air.at(read.on_wind_clock.sum(axis=0) // 2)
    origin = "" if np.isnan(turbulence).all() else origin
    return Conditions(
        turbulence, origin, _power(read, power), direction_deg, density_kgm3, *_shear(read, source), _coverage(read)
    )


def _coverage(read: _Reader) -> Floats:
    samples, records = read.samples, read.records
    if records.averaging_s <= samples.step_s * (1 + 1e-6):
        return np.ones(records.start_s.size)
    count = span_statistics(samples.power_kw, *read.borders, where=samples.kept, means_only=True).used
    return np.asarray(np.minimum(count * samples.step_s / records.averaging_s, 1.0))


def _hub_column(site: Site, source: Source) -> str | None:
    if isinstance(source, ProfileSource):
        level = min(source.levels, key=lambda level: abs(level.height_m - (site.turbine.hub_height_m or 0)))
        return site.channel(source.tie_column or level.column, "the wind speed").name
    return site.channel(source.column, "the wind speed").name if isinstance(source, WindSource) else None


def _turbulence(
    read: _Reader, source: Source, wind: Signal, sd_column: str | None, column: str | None
) -> tuple[Floats, str]:
    site, campaign, samples = read.site, read.site.campaign, read.samples
    hub = _hub_column(site, source)
    if not (sd_column or column):
        if read.is_fast(wind):
            found = span_statistics(samples.wind_ms, *read.borders, where=samples.kept)
            return _ratio(found.sd, found.mean), "the wind's own samples"
        sd, mean = (read.logged(campaign.channels.get(hub or ""), each) for each in ("sd", "mean"))
        if sd is not None and mean is not None:
            return _ratio(sd, mean), "the wind's own samples"
        sd_column = companion(campaign, hub, "sd") if hub else None
        aim_m = (campaign.every_channel[hub].height_m if hub else None) or site.turbine.hub_height_m or 1000.0
        likely = [each for name, each in campaign.channels.items() if re.search(_INTENSITY, names.words(name))]
        likely = [each for each in likely if each.has_values]
        column = min(likely, key=lambda each: abs((each.height_m or aim_m) - aim_m)).name if likely else None
        if sd_column and not campaign.channels[sd_column].has_values:
            sd_column = None
    if sd_column:
        sd_channel = campaign.channel(sd_column, "the wind's SD", "iec.sd_column")
        mean = read.mean(campaign.every_channel[hub].values) if hub else read.records.wind_ms
        return _ratio(read.mean(sd_channel.values), mean), quoted(sd_channel.name)
    if column:
        channel = campaign.channel(column, "the turbulence", "iec.turbulence_column")
        is_percent = np.nanmedian(channel.values) > 1
        return read.mean(channel.values) / (100 if is_percent else 1), quoted(channel.name)
    return read.unknown, ""


def _ratio(sd: Floats, mean: Floats) -> Floats:
    return np.asarray(sd / np.where(mean > 0, mean, np.nan))


def _power(read: _Reader, power: Signal) -> dict[str, Floats]:
    if read.is_fast(power):
        found = span_statistics(read.samples.power_kw, *read.borders, where=read.samples.kept)
        return {name: getattr(found, name) for name in STATISTICS}
    campaign, result = read.site.campaign, {}
    for name in STATISTICS:
        values = read.logged(campaign.channels.get(power.column), name)
        if values is None and (column := companion(campaign, power.column, name)):
            values = span_statistics(campaign.channels[column].values, *read.borders).mean
        result[name] = read.unknown if values is None else values * names.UNITS["power"][power.unit]
    return result


def _shear(read: _Reader, source: Source) -> tuple[Floats, str]:
    """From the outermost two heights of the profile; of those inside the rotor, where there are two."""
    site = read.site
    has_levels = isinstance(source, ProfileSource) and not source.beam_column
    levels = source.levels if isinstance(source, ProfileSource) and has_levels else guess_levels(site.campaign)
    hub_m, diameter_m = site.turbine.hub_height_m, site.turbine.rotor_diameter_m
    inside = [each for each in levels if hub_m and diameter_m and abs(each.height_m - hub_m) <= diameter_m / 2]
    if len(levels) > 1:
        lower, *_, upper = inside if inside[1:] else levels
        with contextlib.suppress(InputError):
            speeds_ms = [read.mean(site.speed(each.column).values) for each in (lower, upper)]
            shear = exponent(speeds_ms[0], speeds_ms[1], lower.height_m, upper.height_m)
            return shear, f"{lower.height_m:g} and {upper.height_m:g} m"
    return read.unknown, ""
