"""All kinds of filter. Each rejects samples and deletes nothing."""

from __future__ import annotations

import typing
from collections.abc import Sequence
from dataclasses import replace

from .condition_filters import IcingFilter, RainFilter, RangeFilter, SectorFilter, ShearFilter, TurbulenceFilter
from .filter_base import (
    Abnormal,
    Action,
)
from .operation_filters import PowerStepFilter, RegionFilter, StateFilter, StatusFilter, codes_as_texts
from .selection import SelectionFilter
from .signal_filters import AvailabilityFilter, SpikeFilter, StuckFilter
from .time_filters import PeriodFilter, TimeOfDayFilter

__all__ = [
    "KINDS",
    "AvailabilityFilter",
    "Filter",
    "IcingFilter",
    "PeriodFilter",
    "PowerStepFilter",
    "RainFilter",
    "RangeFilter",
    "RegionFilter",
    "SectorFilter",
    "SelectionFilter",
    "ShearFilter",
    "SpikeFilter",
    "StateFilter",
    "StatusFilter",
    "StuckFilter",
    "TimeOfDayFilter",
    "TurbulenceFilter",
    "codes_as_texts",
    "filter_for",
    "with_screening",
]

Filter = (
    RangeFilter
    | SectorFilter
    | StatusFilter
    | TurbulenceFilter
    | ShearFilter
    | RainFilter
    | IcingFilter
    | AvailabilityFilter
    | StuckFilter
    | SpikeFilter
    | PowerStepFilter
    | RegionFilter
    | TimeOfDayFilter
    | PeriodFilter
    | StateFilter
    | SelectionFilter
)
KINDS: dict[str, type[Filter]] = {each.kind: each for each in typing.get_args(Filter)}


def with_screening(filters: tuple[Filter, ...], states: Sequence[Abnormal] = ()) -> tuple[Filter, ...]:
    """These filters, with one switched on for each of these states, or else for each abnormal one."""
    states = states or typing.get_args(Abnormal)
    filters = tuple(replace(x, enabled=True) if x.kind == "state" and x.state in states else x for x in filters)
    return (*filters, *(rule for rule in map(StateFilter, states) if rule not in filters))


def filter_for(selection: SelectionFilter) -> Filter:
    """A period or a sector alone makes a filter of its own kind."""
    if selection.gives_state or selection.corners or (selection.sectors_deg and any(selection.times)):
        return selection
    action: Action = "keep" if selection.action == "keep" else "exclude"
    if selection.sectors_deg:
        return SectorFilter(selection.sectors_deg, action, on=selection.on, comment=selection.comment)
    return PeriodFilter(selection.start, selection.end, selection.comment, action)
