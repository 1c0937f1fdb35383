"""The wind sources that a campaign offers, and the wind speed from one of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..campaign.roles import Signal, no_guess, require_clear
from ..readers import names
from ..settings import Wind, WindSource
from ..settings.sources import NacelleLidar, ProfileSource, Source
from ..support.arrays import Mask
from ..support.errors import InputError
from ..support.wording import listed, quoted
from .corrections import calibrated, correct, ready_made
from .guessing import guess_sources, wind_rivals
from .measurement import Measurement, Site
from .nacelle_lidar import from_nacelle_lidar
from .profile import from_profile
from .spinner import from_spinner


def every_source(site: Site, settings: Wind) -> dict[str, Source]:
    """Those that are defined, and then those that the column names suggest."""
    defined = {source.name: source for source in settings.sources}
    return defined | guess_sources(site.campaign, site.turbine.hub_height_m) | defined


def selected_source(site: Site, settings: Wind) -> Source:
    """The source named in the settings; or else the first defined; or else the first guessed."""
    if not (sources := every_source(site, settings)):
        raise no_guess(site.campaign, "wind", "the wind speed", "wind.sources")
    wanted = settings.source or next(iter(sources))
    if wanted == "cup" and "cup" not in sources and "nacelle" in sources:  # it is a cup too
        wanted = "nacelle"
    if wanted not in sources:
        problem = f"the wind source {quoted(wanted)} has no column. The sources that have one are {listed(sources)}."
        raise site.refused(problem, "wind.source")
    if isinstance(source := sources[wanted], WindSource) and source not in settings.sources:
        rivals = wind_rivals(site.campaign, source.column)
        require_clear(site.campaign, "wind", source.column, rivals, "the wind speed", "wind.sources")
    return source


def measure(site: Site, source: Source, allowed: Mask | None = None) -> Measurement:
    """A source's speed with all its corrections. Whatever is fitted uses the `allowed` samples, or all."""
    if isinstance(source, WindSource):
        result = ready_made(site, source)
    else:
        if isinstance(source, ProfileSource):
            result = from_profile(site, source, allowed)
        elif isinstance(source, NacelleLidar):
            result = from_nacelle_lidar(site, source)
        else:
            result = from_spinner(site, source)
        result.values = calibrated(result.values, source.slope, source.offset_ms)
    correct(site, source, result, allowed)
    if np.isnan(np.fmax.reduce(result.values)):
        raise site.refused(" ".join([f"the source {quoted(source.name)} never has a wind speed.", *result.warnings]))
    return result


def as_signal(site: Site, source: Source, measurement: Measurement) -> Signal:
    """Under the name of its column where it has one, and otherwise under its own."""
    column, unit = f"the source {source.name}", "m/s"
    if isinstance(source, WindSource) and source.second_column is None:
        channel = site.channel(source.column, "the wind speed")
        column, unit = channel.name, source.unit or names.known_unit(channel.unit) or unit
    return Signal(column, unit, measurement.values, tuple(measurement.warnings), measurement.step_s)


def describe_sources(site: Site, settings: Wind) -> list[dict[str, Any]]:
    """What each source gives, which needs no power: its valid steps, its mean, and what there is to say of it."""
    described = []
    for source in every_source(site, settings).values():
        valid, mean_ms = 0, None
        try:
            result = measure(site, source)
            known = ~np.isnan(result.values)
            valid, mean_ms = int(known.sum()), float(result.values[known].mean())
            notes = [*result.warnings, *result.remarks, *(each for study in result.studies for each in study(known)[1])]
        except InputError as error:
            notes = [str(error)]
        described.append({"name": source.name, "kind": source.kind, "valid": valid, "mean_ms": mean_ms, "notes": notes})
    return described


def source_sentences(described: list[dict[str, Any]]) -> list[str]:
    """The same in words."""
    sentences = []
    for each in described:
        figure = f"a mean of {each['mean_ms']:.2f} m/s in {each['valid']:,} steps" if each["valid"] else "no speed"
        sentences.append(" ".join([f"The wind source {quoted(each['name'])} gives {figure}.", *each["notes"]]))
    return sentences
