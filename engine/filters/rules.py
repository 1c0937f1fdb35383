"""What each kind of filter lets pass. A sample whose condition cannot be tested does not pass."""

from __future__ import annotations

import functools

import numpy as np

from ..campaign.codes import steps_with, unknown_steps
from ..campaign.model import Channel
from ..campaign.roles import direction_signal, in_role
from ..settings import SelectionFilter, filters
from ..settings.filter_base import Action
from ..support.arrays import Floats, Mask
from ..support.errors import InputError
from ..support.wording import listed, quoted
from . import faults
from .record_set import RecordSet, in_sectors
from .tested_data import TestedData

_DAY_US = 86_400_000_000


def in_range(values: Floats, low: float | None, high: float | None) -> Mask:
    """Both limits are included. They are compared at the precision of the values, as the file shows them."""
    with np.errstate(over="ignore"):
        return (values >= (-np.inf if low is None else low)) & (values <= (np.inf if high is None else high))


@functools.singledispatch
def passes(rule: object, tested: TestedData) -> Mask:
    """The samples that one filter keeps."""
    raise TypeError(rule)


def _acting(action: Action, inside: Mask, tested: Floats | None = None) -> Mask:
    return inside if action == "keep" else ~inside if tested is None else ~inside & ~np.isnan(tested)


def _refused(tested: TestedData, problem: str) -> InputError:
    return InputError(f"{tested.campaign.label}: {problem}", setting="filters")


@passes.register
def _range(rule: filters.RangeFilter, tested: TestedData) -> Mask:
    channel = tested.channel(rule.column)
    values = channel.values if rule.on == "samples" else tested.statistic(channel, rule.on)
    if np.isnan(values).all():
        raise _refused(tested, f"column {quoted(channel.name)} has no 10-minute {rule.on}. Test its samples.")
    return in_range(values.astype(channel.values.dtype, copy=False), rule.min, rule.max)


@passes.register
def _sector(rule: filters.SectorFilter, tested: TestedData) -> Mask:
    setting = "filters" if rule.column else "channels.direction"
    direction = direction_signal(tested.campaign, rule.column or tested.direction_column, setting)
    direction_deg = direction.values
    if rule.on == "means":  # a column under any name is averaged as a direction here
        direction_deg = tested.statistic(Channel("direction", direction_deg), "mean")
    return _acting(rule.action, in_sectors(direction_deg, rule.sectors_deg), direction_deg)


@passes.register
def _status(rule: filters.StatusFilter, tested: TestedData) -> Mask:
    channel = tested.campaign.status(rule.column, "a filter's input", "filters")
    inside, other = steps_with(tested.campaign, channel, rule.values, "filters")
    if rule.action == "keep" and not inside.any():
        problem = f"column {quoted(channel.name)} never has the value {listed(rule.values)}"
        raise _refused(tested, f"{problem}. Its values are {listed(channel.status_values())}.")
    return inside & ~other if rule.action == "keep" else ~inside & ~unknown_steps(channel)


@passes.register
def _turbulence(rule: filters.TurbulenceFilter, tested: TestedData) -> Mask:
    wind = tested.channel(rule.column)
    sd = tested.statistic(tested.channel(rule.sd_column), "mean") if rule.sd_column else tested.statistic(wind, "sd")
    if not rule.sd_column and (np.isnan(sd).all() or (wind.step_s or tested.campaign.step_s) > 60):
        raise _refused(
            tested, f"{quoted(wind.name)} is too slow to show its turbulence. Name its SD column in the filter."
        )
    mean = tested.statistic(wind, "mean")
    return in_range(100 * sd / np.where(mean > 0, mean, np.nan), rule.min_percent, rule.max_percent)


@passes.register
def _shear(rule: filters.ShearFilter, tested: TestedData) -> Mask:
    heights_m, speeds_ms = [], []
    for channel in map(tested.channel, (rule.lower_column, rule.upper_column)):
        if not channel.height_m or channel.height_m in heights_m:
            problem = "the shear filter needs two different heights"
            raise _refused(tested, f"{problem}. Give that of {quoted(channel.name)} on import (reading.columns).")
        mean_ms = tested.mean(in_role(tested.campaign, channel, "wind", None, "filters").values)
        heights_m.append(channel.height_m)
        speeds_ms.append(np.where(mean_ms > 0, mean_ms, np.nan))
    return in_range(np.log(speeds_ms[1] / speeds_ms[0]) / np.log(heights_m[1] / heights_m[0]), rule.min, rule.max)


@passes.register
def _rain(rule: filters.RainFilter, tested: TestedData) -> Mask:
    most = tested.statistic(tested.air(rule.column, "rain"), "max")
    times = tested.campaign.times
    return ~faults.widened(most > rule.above, 0, round(rule.drying_s / times.step_s), times) & ~np.isnan(most)


@passes.register
def _icing(rule: filters.IcingFilter, tested: TestedData) -> Mask:
    temperature = in_role(tested.campaign, tested.air(rule.column, "temperature"), "temperature", None, "filters")
    warm = tested.mean(temperature.values) >= rule.below_c - 1e-6
    if rule.humidity_column is None:
        return warm
    return warm | (tested.statistic(tested.channel(rule.humidity_column), "mean") <= rule.humid_percent)


@passes.register
def _availability(rule: filters.AvailabilityFilter, tested: TestedData) -> Mask:
    if rule.column is None:
        valid = ~np.isnan(tested.wind.values + tested.power.values)
        counts = tested.statistic(Channel("", np.where(valid, 1.0, np.nan)), "count")
        return counts >= int(600 / tested.campaign.step_s + 1e-6) * rule.min_percent / 100 - 1e-6
    channel = tested.channel(rule.column)
    is_fraction = channel.unit != "%" and np.nanmax(channel.values) <= 1
    return tested.statistic(channel, "mean") * (100 if is_fraction else 1) >= rule.min_percent - 1e-4


@passes.register
def _stuck(rule: filters.StuckFilter, tested: TestedData) -> Mask:
    channel, step_s = tested.channel(rule.column), tested.campaign.step_s
    duration_s = rule.duration_s or max(60.0, 6 * max(channel.step_s, step_s))
    return ~faults.stuck(channel.values, round(duration_s / step_s), rule.tolerance)


@passes.register
def _spike(rule: filters.SpikeFilter, tested: TestedData) -> Mask:
    channel = tested.channel(rule.column)
    held_steps = max(round(channel.step_s / tested.campaign.step_s), 1)
    return ~faults.spikes(channel.values, rule.longest, rule.deviations, channel.turn, held_steps)


@passes.register
def _power_step(rule: filters.PowerStepFilter, tested: TestedData) -> Mask:
    power_kw, step_s = tested.power.values, tested.campaign.step_s
    largest_kw = rule.max_kw
    if largest_kw is None:
        largest_kw = float(np.clip(0.3 * max(step_s, tested.power.step_s), 0.3, 0.8) * np.nanquantile(power_kw, 0.995))
    return ~faults.jumps(power_kw, largest_kw, round(rule.margin_s / step_s))


@passes.register
def _region(rule: filters.RegionFilter, tested: TestedData) -> Mask:
    wind_ms, power_kw = (tested.mean(x.values) if rule.on == "means" else x.values for x in (tested.wind, tested.power))
    return ~(in_range(wind_ms, rule.min_ms, rule.max_ms) & in_range(power_kw, rule.min_kw, rule.max_kw))


@passes.register
def _time_of_day(rule: filters.TimeOfDayFilter, tested: TestedData) -> Mask:
    start_us, end_us = (seconds * 1_000_000 for seconds in rule.seconds)
    return _acting(rule.action, (tested.time_us() - start_us) % _DAY_US < ((end_us - start_us) % _DAY_US or _DAY_US))


@passes.register
def _period(rule: filters.PeriodFilter, tested: TestedData) -> Mask:
    start_us, end_us = (
        None if time is None else int(np.datetime64(time, "us").astype(np.int64)) for time in rule.times
    )
    return _acting(rule.action, in_range(tested.time_us() + 0.0, start_us, None if end_us is None else end_us - 1))


@passes.register
def _state(rule: filters.StateFilter, tested: TestedData) -> Mask:
    assert tested.in_state
    return ~tested.in_state(rule.state)


@passes.register
def _selection(rule: SelectionFilter, tested: TestedData) -> Mask:
    if rule.gives_state:
        return np.ones(tested.campaign.size, dtype=bool)
    inside = selected(rule, tested)
    return inside if rule.action == "keep" else ~inside


def selected(rule: SelectionFilter, tested: TestedData) -> Mask:
    records = RecordSet(tested, rule.on)
    return records.of_samples(records.inside(rule))
