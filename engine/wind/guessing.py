"""The wind sources that the column names suggest."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from typing import get_args

import numpy as np

from ..campaign.evidence import Candidate, candidates, close_rivals, weighed
from ..campaign.model import Campaign
from ..readers import names
from ..readers.vocabulary import ON_THE_NACELLE
from ..settings.sources import Level, NacelleLidar, SensorKind, Source, WindSource
from .nacelle_lidar import wind_iris_beams


def kind_of(column: str) -> SensorKind:
    """The sensor that a column's name suggests."""
    if "spin" in column.casefold():
        return "spinner"
    if re.search("lidar|sodar|windcube|zephir", column, re.IGNORECASE):
        return "lidar"
    return "nacelle" if ON_THE_NACELLE.search(names.folded(column)) else "cup"


def guess_sources(campaign: Campaign, hub_height_m: float | None) -> dict[str, Source]:
    """A source for each kind of sensor that the column names show, the likeliest first.

    Among several heights it is the one nearest the hub; the highest cup stands in for an unknown hub.
    """
    ranked = weighed(campaign, "wind")
    cups_m = [campaign.channels[x.name].height_m for x in ranked if x.sound and kind_of(x.name) == "cup"]
    aim_m = hub_height_m or max(filter(None, cups_m), default=1000.0)

    def distance(each: Candidate) -> tuple[bool, bool, float]:
        height_m = campaign.channels[each.name].height_m
        return not each.sound, each.merit < 0, abs(height_m - aim_m) if height_m else np.inf

    nearest = sorted(ranked, key=distance)
    firsts = filter(
        None, (next((x for x in nearest if kind_of(x.name) == kind), None) for kind in get_args(SensorKind))
    )
    by_kind = {kind_of(each.name): each.name for each in sorted(firsts, key=lambda each: distance(each)[:2])}
    guesses: list[Source] = [WindSource(kind, column) for kind, column in by_kind.items()]
    if wind_iris_beams(campaign):
        is_lidar_column = any(" range " in column for column in by_kind.values())  # one of its many HWS columns
        guesses.insert(0 if is_lidar_column else len(guesses), NacelleLidar())
    return {guess.name: guess for guess in guesses}


def wind_rivals(campaign: Campaign, column: str) -> list[str]:
    """The other sensors of its kind and height for which as much speaks."""
    height_m = campaign.channels[column].height_m
    close = close_rivals(weighed(campaign, "wind"), column) if " range " not in column else []
    return [name for name in close if kind_of(name) == kind_of(column) and campaign.channels[name].height_m == height_m]


def guess_levels(campaign: Campaign) -> tuple[Level, ...]:
    """The largest family of wind columns whose names differ only in the height, with the directions there."""
    families: dict[str, dict[float, str]] = {}
    for name in candidates(campaign, "wind"):
        if height_m := campaign.channels[name].height_m:
            families.setdefault(re.sub(r"[\d.]+", "", name), {}).setdefault(height_m, name)
    vanes = candidates(campaign, "direction")

    def vane(height_m: float, speed: str) -> str | None:
        there = (name for name in vanes if campaign.channels[name].height_m == height_m)
        return max(there, key=lambda name: SequenceMatcher(None, name, speed).ratio(), default=None)

    largest = max(families.values(), key=len, default={})
    return tuple(Level(height_m, name, vane(height_m, name)) for height_m, name in sorted(largest.items()))
