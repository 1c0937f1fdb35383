"""The wind sources that the column names suggest."""

from __future__ import annotations

import re
from difflib import SequenceMatcher
from typing import get_args

import numpy as np

from ..campaign.model import Campaign
from ..campaign.roles import candidates
from ..settings.sources import Level, NacelleLidar, SensorKind, Source, WindSource
from .nacelle_lidar import wind_iris_beams


def kind_of(column: str) -> SensorKind:
    """The sensor that a column's name suggests."""
    if "spin" in column.casefold():
        return "spinner"
    return "lidar" if re.search("lidar|sodar|windcube|zephir", column, re.IGNORECASE) else "cup"


def guess_sources(campaign: Campaign, hub_height_m: float | None) -> dict[str, Source]:
    """A source for each kind of sensor that the column names show, the likeliest first.

    Among several heights it is the one nearest the hub; the highest cup stands in for an unknown hub.
    """
    columns = {name: campaign.channels[name].height_m for name in candidates(campaign, "wind")}
    cups_m = [height for name, height in columns.items() if height and kind_of(name) == "cup"]
    aim_m = hub_height_m or max(cups_m, default=1000.0)
    nearest = sorted(columns, key=lambda name: abs(height - aim_m) if (height := columns[name]) else np.inf)
    by_kind = {kind: next((name for name in nearest if kind_of(name) == kind), None) for kind in get_args(SensorKind)}
    guesses: list[Source] = [WindSource(kind, column) for kind, column in by_kind.items() if column]
    if wind_iris_beams(campaign):
        is_lidar_column = any(" range " in (column or "") for column in by_kind.values())  # one of its many HWS columns
        guesses.insert(0 if is_lidar_column else len(guesses), NacelleLidar())
    return {guess.name: guess for guess in guesses}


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
