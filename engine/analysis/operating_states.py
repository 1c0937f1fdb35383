"""Gives every record its state, and applies the filters on it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..campaign.model import Campaign
from ..campaign.roles import Signal
from ..filters.rules import selected
from ..filters.selection import select
from ..filters.tested_data import TestedData
from ..screening.classify import classify
from ..screening.columns import operation_of
from ..screening.groups import sums
from ..screening.operation import Operation
from ..screening.overrides import Mark
from ..screening.screened import Screened, screened
from ..screening.states import State
from ..settings import SelectionFilter, Settings
from ..settings.screening import Screening
from ..signals.clock_offset import ClockOffset
from ..signals.delay import Delay
from ..signals.samples import Samples
from ..support.arrays import Ints
from ..support.progress import Progress, part
from ..support.stage_cache import StageCache
from .inputs import Inputs, on_one_clock, on_states, samples_of
from .preparation import align_wind, direction_of


def screen(cache: StageCache, inputs: Inputs, settings: Settings, progress: Progress) -> tuple[Inputs, Screened]:
    """Also returns the inputs without the states that a filter leaves out."""
    aligned = align_wind(cache, inputs, settings, part(progress, 0, 0.9))
    progress(0.9, "Screening")
    campaign, turbine = inputs.site.campaign, settings.turbine
    series = campaign, inputs.recorded, inputs.power, direction_of(cache, inputs, settings)
    timing, columns = (inputs.clock, aligned.delay if aligned else None), replace(settings.screening, overrides=())
    operation = cache.stage(_operation, *series, *timing, columns, inputs.air is not None)
    found = cache.stage(classify, operation, turbine.rated_power_kw)
    signals = campaign, inputs.wind, inputs.power
    marking = tuple(each for each in settings.filters if each.enabled and each.gives_state)
    marks = cache.stage(_marks, *signals, inputs.site.direction_column, marking, operation) if marking else ()
    result = cache.stage(screened, found, (*settings.screening.overrides, *marks), turbine.cut_out_ms)
    if not any(map(on_states, settings.filters)):
        return inputs, result
    filtering = settings.filters, inputs.site.direction_column, result.samples_in
    selection = cache.stage(select, *signals, *filtering, slot="screened")
    recorded = cache.stage(samples_of, *signals, selection, slot="screened")
    samples = cache.stage(on_one_clock, campaign, recorded, inputs.clock, slot="screened")
    return replace(inputs, selection=selection, recorded=recorded, samples=samples), result


def _marks(
    campaign: Campaign,
    wind: Signal,
    power: Signal,
    direction_column: str | None,
    rules: tuple[SelectionFilter, ...],
    operation: Operation,
) -> tuple[Mark, ...]:
    """A record of several samples is marked if at least half of those with wind and power are selected."""
    tested, spans = TestedData(campaign, wind, power, direction_column), (operation.edges[:-1], operation.edges[1:])
    valid = ~np.isnan(wind.values + power.values)
    least = np.maximum(sums(valid, *spans) / 2, 0.5)
    return tuple(
        Mark(State[each.action.upper()], sums(selected(each, tested) & valid, *spans) >= least) for each in rules
    )


def _operation(
    campaign: Campaign,
    recorded: Samples,
    power: Signal,
    direction: Signal | None,
    clock: ClockOffset,
    delay: Delay | None,
    settings: Screening,
    is_normalised: bool,
) -> Operation:
    def lags(at: Ints) -> tuple[Ints, Ints]:
        delay_s = delay.tick_s.take(at // delay.stride, mode="clip") if delay else np.zeros(at.size)
        return clock.steps_at(recorded, at) if clock else 0 * at, np.rint(delay_s / recorded.step_s).astype(np.int64)

    return operation_of(campaign, recorded, power, direction, lags if clock or delay else None, settings, is_normalised)
