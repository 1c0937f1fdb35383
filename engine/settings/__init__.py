"""The frozen, typed and validated description of an analysis."""

from .filters import Filter, RangeFilter, SectorFilter
from .inputs import Channels, Turbine
from .methods import METHODS, Bins, Langevin, Method, Uncertainty, Welch
from .model import Settings, field_at
from .preparation import Alignment, Episodes, WindFilter
from .reading import Column, Reading, Recipe
from .selection import SelectionFilter
from .sources import Wind, WindSource
from .storage import AUTOMATIC, load_settings, parse_value, preset_names, save_settings, to_toml, with_preset

__all__ = [
    "AUTOMATIC",
    "METHODS",
    "Alignment",
    "Bins",
    "Channels",
    "Column",
    "Episodes",
    "Filter",
    "Langevin",
    "Method",
    "RangeFilter",
    "Reading",
    "Recipe",
    "SectorFilter",
    "SelectionFilter",
    "Settings",
    "Turbine",
    "Uncertainty",
    "Welch",
    "Wind",
    "WindFilter",
    "WindSource",
    "field_at",
    "load_settings",
    "parse_value",
    "preset_names",
    "save_settings",
    "to_toml",
    "with_preset",
]
