"""The first stage: from a campaign's columns to the filtered wind and power, on one clock."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..campaign.model import Campaign
from ..campaign.roles import Signal, guess_direction, power_signal
from ..campaign.turbines import chosen_turbine, named_turbine
from ..filters.selection import Selection, select
from ..settings import Filter, Settings, Turbine
from ..settings.filters import StateFilter
from ..settings.sources import Source
from ..settings.studies import InSitu
from ..signals.clock_offset import ClockOffset, find_clock_offset
from ..signals.samples import Samples
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.progress import Progress
from ..support.stage_cache import StageCache
from ..support.wording import quoted
from ..wind.density import Air, air_of, normalised
from ..wind.in_situ import Stability, compare_in_situ, control_of
from ..wind.measurement import Measurement, Site
from ..wind.sources import as_signal, measure, selected_source

USUAL_RATED_MS = 11.0


@dataclass(frozen=True, eq=False)
class Inputs:
    """What all methods start from."""

    site: Site
    source: Source
    measurement: Measurement
    air: Air | None
    wind: Signal  # normalised to the reference density, if that is asked for; likewise the power
    power: Signal
    selection: Selection
    recorded: Samples  # as the files have them; `selection` describes these
    clock: ClockOffset
    samples: Samples  # with the clock offset applied
    unscreened: Samples  # the same, but with no filter on the state
    rated_kw: float  # as given, or else estimated
    scale_kw: float  # the same, or where the data never reach it, a guess at rated power for the verdicts
    in_situ: Stability | None = None  # where there is a control anemometer


def select_inputs(cache: StageCache, campaign: Campaign, settings: Settings, progress: Progress) -> Inputs:
    progress(0, "Filtering")
    site, turbine = site_of(cache, campaign, settings), settings.turbine
    campaign, direction_column = site.campaign, site.direction_column
    source = selected_source(site, settings.wind)
    cache.stage(measure, site, source)  # a fault of the wind is reported before one of the power
    power = cache.stage(power_signal, campaign, settings.channels)
    measurement, wind = measure_source(cache, site, source, power, settings)
    if air := _air(cache, site, wind, power, settings):
        wind, power = cache.stage(normalised, wind, power, air, settings.density.normalise)
    if wind.column == power.column:
        message = f"{campaign.label}: column {quoted(wind.column)} cannot be both the wind speed and the power."
        raise InputError(message, setting="channels.power")
    selection = cache.stage(select, campaign, wind, power, _before_screening(settings), direction_column)
    recorded = cache.stage(samples_of, campaign, wind, power, selection)
    rated_kw = turbine.rated_power_kw or cache.stage(_highest_power_kw, recorded)
    progress(0.4, "Comparing the clocks")
    clock = cache.stage(find_clock_offset, recorded, settings.alignment.clock_offset_s)
    samples = cache.stage(on_one_clock, campaign, recorded, clock)
    in_situ = cache.stage(_in_situ, site, source, selection, settings.in_situ)
    measurement = cache.stage(_with_uncertainties, measurement, selection, in_situ)
    series = wind, power, selection, recorded, clock, samples, samples
    scale_kw = turbine.rated_power_kw or cache.stage(_likely_rated_kw, recorded, rated_kw)
    return Inputs(site, source, measurement, air, *series, rated_kw, scale_kw, in_situ)


def site_of(cache: StageCache, campaign: Campaign, settings: Settings) -> Site:
    campaign = cache.stage(chosen_turbine, campaign, named_turbine(campaign, settings))
    campaign, turbine = cache.stage(Campaign.described, campaign, settings.reading), settings.turbine
    direction_column = cache.stage(_direction_column, campaign, settings.channels.direction)
    return Site(campaign, Turbine(None, turbine.rotor_diameter_m, turbine.hub_height_m), direction_column)


def measure_source(
    cache: StageCache, site: Site, source: Source, power: Signal, settings: Settings, slot: str = ""
) -> tuple[Measurement, Signal]:
    """A source that is fitted to the data is measured twice, so that its fit sees only what the filters keep."""
    measurement = cache.stage(measure, site, source, slot=slot)
    if source.is_fitted and (filters := _before_screening(settings)):
        rough = cache.stage(as_signal, site, source, measurement, slot=f"{slot} rough")
        filtered = site.campaign, rough, power, filters, site.direction_column
        selection = cache.stage(select, *filtered, slot=f"{slot} rough")
        measurement = cache.stage(_refitted, site, source, selection, slot=slot)
    return measurement, cache.stage(as_signal, site, source, measurement, slot=slot)


def _air(cache: StageCache, site: Site, wind: Signal, power: Signal, settings: Settings) -> Air | None:
    """An automatic reference is of what the filters keep before the normalisation, and so before any screening."""
    if settings.density.normalise == "none":
        return None
    air = cache.stage(air_of, site, settings.density)
    if settings.density.reference_kgm3 is not None:
        return air
    filtered = site.campaign, wind, power, _before_screening(settings), site.direction_column
    return cache.stage(_at_kept_mean, air, cache.stage(select, *filtered, slot="air"))


def _at_kept_mean(air: Air, selection: Selection) -> Air:
    return air.at_mean_of(selection.kept)


def _in_situ(site: Site, source: Source, selection: Selection, options: InSitu) -> Stability | None:
    if control_of(source, options) is None:
        return None
    try:
        return compare_in_situ(site, source, options, selection.allowed)
    except InputError as error:  # the curve does not need the control
        problem = str(error).removeprefix(f"{site.campaign.label}: ")
        return Stability("too little data", f"There is no in-situ comparison: {problem}", options.column is not None)


def _with_uncertainties(measurement: Measurement, selection: Selection, in_situ: Stability | None) -> Measurement:
    found = measurement.uncertainties_for(selection.kept)
    if in_situ and in_situ.uncertainty_ms:
        found["In-situ comparison"] = np.zeros(1), np.full(1, in_situ.uncertainty_ms)
    return replace(measurement, uncertainties_ms=found) if found else measurement


def _before_screening(settings: Settings) -> tuple[Filter, ...]:
    """The filters, each in its place, but none that reads or gives a state. So those repeat no earlier stage."""
    filters = settings.filters[: max((i + 1 for i, x in enumerate(settings.filters) if not on_states(x)), default=0)]
    return tuple(StateFilter(enabled=False) if on_states(each) else each for each in filters)


def on_states(rule: Filter) -> bool:
    return rule.kind == "state" or rule.gives_state


def _refitted(site: Site, source: Source, selection: Selection) -> Measurement:
    return measure(site, source, selection.allowed)


def _direction_column(campaign: Campaign, named: str | None) -> str | None:
    if named is None:
        return guess_direction(campaign)
    return campaign.channel(named, "the wind direction", "channels.direction").name


def on_one_clock(campaign: Campaign, recorded: Samples, clock: ClockOffset) -> Samples:
    samples = clock.applied_to(recorded)
    if not samples.kept.any():
        message = f"{campaign.label}: with a clock offset of {clock.largest_s:g} s, wind and power never overlap."
        raise InputError(message, setting="alignment.clock_offset_s")
    return samples


def samples_of(campaign: Campaign, wind: Signal, power: Signal, selection: Selection) -> Samples:
    times = campaign.step_s, campaign.start_us, max(wind.step_s, power.step_s), campaign.skips
    return Samples(wind.values, power.values, selection.kept, selection.allowed, *times)


def _highest_power_kw(samples: Samples) -> float:
    """Stands in for an unknown rated power; a few outliers do not move it."""
    return float(np.quantile(np.abs(_some(samples, samples.power_kw)), 0.995)) or 1.0


def _likely_rated_kw(samples: Samples, highest_kw: float) -> float:
    """Where the power is still rising in the strongest wind, what the cube law makes of it at a usual rated speed."""
    if not samples.is_fast or np.quantile(_some(samples, samples.power_kw), 0.97) > 0.95 * highest_kw:
        return highest_kw
    strongest_ms = np.quantile(_some(samples, samples.wind_ms), 0.995)
    return float(highest_kw * (USUAL_RATED_MS / np.clip(strongest_ms, USUAL_RATED_MS / 2, USUAL_RATED_MS)) ** 3)


def _some(samples: Samples, values: Floats) -> Floats:
    """At most about a million of the kept ones."""
    some = slice(None, None, int(np.count_nonzero(samples.kept)) // 1_000_000 + 1)
    some = some if samples.kept[some].any() else slice(None)
    return values[some][samples.kept[some]].astype(float)
