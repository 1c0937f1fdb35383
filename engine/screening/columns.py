"""From a campaign's columns to the records that are screened."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np

from ..campaign.codes import steps_with, unknown_steps
from ..campaign.companions import companion
from ..campaign.evidence import candidates
from ..campaign.model import Campaign, Channel
from ..campaign.roles import Signal, guess_air, in_role, is_inside
from ..readers import names
from ..readers.vocabulary import STATISTICS
from ..settings.reading import Role
from ..settings.screening import Screening
from ..signals.averaging import period_edges
from ..signals.samples import Samples
from ..signals.span_statistics import mean_direction_deg, span_statistics
from ..support.arrays import Floats, Ints, Mask
from ..support.errors import InputError
from .groups import sums
from .operation import Operation
from .states import State

_SHORTEST_S = 60.0
_LEAST_SAMPLES = 6  # in a record, for its SD and extremes
_ROLES: dict[str, Role] = {"pitch": "pitch", "rotor_speed": "rotor-speed", "set_point": "set-point"}


def operation_of(
    campaign: Campaign,
    samples: Samples,
    power: Signal,
    direction: Signal | None,
    lags: Callable[[Ints], tuple[Ints, Ints]] | None,
    settings: Screening,
    is_normalised: bool,
) -> Operation:
    """`samples` are as recorded. `lags` tells how many steps earlier the wind's clock, and the wind itself, are."""
    size, step_s = samples.kept.size, max(_SHORTEST_S, samples.logged_s)
    step_s = samples.step_s * round(step_s / samples.step_s) if samples.step_s > 10 else step_s
    is_own_step = step_s <= samples.step_s * (1 + 1e-6)
    start_us, edges = (samples.start_us, np.arange(size + 1)) if is_own_step else period_edges(samples, step_s)
    edges = edges if is_own_step else np.clip(edges, 0, size)
    spans = on_wind_clock = in_step = edges[:-1], edges[1:]
    if lags:
        clock, delay = lags(edges[:-1])
        on_wind_clock, in_step = ((spans[0] - lag, spans[1] - lag) for lag in (clock, clock + delay))

    def mean(values: Floats, within: tuple[Ints, Ints] = spans) -> Floats:
        if is_own_step and within is spans:
            return values.astype(float, copy=False)
        return span_statistics(values, *within, means_only=True).mean

    columns, spread_kw = {}, {}
    used: Floats
    if is_own_step:
        power_kw, used, kept = mean(samples.power_kw), np.ones(size), samples.allowed
        for name in STATISTICS if settings.guess_columns else ():
            if (column := companion(campaign, power.column, name)) and campaign.channels[column].has_values:
                spread_kw[name] = mean(campaign.channels[column].values) * names.UNITS["power"][power.unit]
                columns[f"power {name.replace('sd', 'SD')}"] = column
    else:
        shows_spread = step_s >= _LEAST_SAMPLES * max(power.step_s, samples.step_s)
        found = span_statistics(samples.power_kw, *spans, means_only=not shows_spread)
        power_kw, used, spread_kw = found.mean, found.used, {x: getattr(found, x) for x in STATISTICS if shows_spread}
        kept = 2 * sums(samples.allowed, *spans) > sums(campaign.recorded, *spans)
    direction_deg = mean(direction.values, on_wind_clock) if direction and is_own_step else None
    if direction and not is_own_step:
        direction_deg = mean_direction_deg(direction.values, *on_wind_clock, most=6)
    wind_ms = mean(samples.wind_ms, in_step)
    missing = np.isnan(wind_ms + power_kw)
    channels = {use: _channel(campaign, settings, use) for use in (*_ROLES, "status", "temperature")}
    temperature_c = _celsius(campaign, channels["temperature"], is_named=settings.temperature_column is not None)
    channels["temperature"] = None if temperature_c is None else channels["temperature"]
    columns = {use.replace("_", " "): each.name for use, each in channels.items() if each} | columns
    pitch, rotor_speed, set_point, status = (channels[use] for use in (*_ROLES, "status"))
    return Operation(
        start_us=start_us,
        step_s=step_s,
        edges=edges,
        is_own_step=is_own_step,
        hours=np.where(missing, 0, used * (samples.step_s / 3600)),
        wind_ms=np.where(missing, np.nan, wind_ms),
        power_kw=np.where(missing, np.nan, power_kw),
        kept=kept,
        direction_deg=direction_deg,
        temperature_c=None if temperature_c is None else mean(temperature_c),
        is_normalised=is_normalised,
        pitch_deg=mean(pitch.values) * (180 / np.pi if pitch.unit == "rad" else 1) if pitch else None,
        rotor_speed=mean(rotor_speed.values) if rotor_speed else None,
        set_point=mean(set_point.values) if set_point else None,
        status=_codes(status).take((spans[0] + spans[1]) // 2, mode="clip") if status else None,
        told={
            state: each if is_own_step else sums(each, *spans) > 0 for state, each in _told(campaign, settings).items()
        },
        power_sd_kw=spread_kw.get("sd"),
        power_min_kw=spread_kw.get("min"),
        power_max_kw=spread_kw.get("max"),
        columns=({"direction": direction.column} if direction else {}) | columns,
        skips=samples.times.skips_from(start_us),
    )


def _codes(status: Channel) -> Floats:
    """Having no alarm is a status too."""
    return (
        np.where(np.isnan(status.values) & ~unknown_steps(status), -1, status.values)
        if status.events
        else status.values
    )


def _told(campaign: Campaign, settings: Screening) -> dict[State, Mask]:
    told: dict[State, Mask] = {}
    for each in settings.codes:
        channel = campaign.status(each.column, "the status with these codes", "screening.codes")
        state = State[each.state.upper()]
        told[state] = steps_with(campaign, channel, each.values, "screening.codes")[0] | told.get(state, False)
    return dict(sorted(told.items()))


def _channel(campaign: Campaign, settings: Screening, use: str) -> Channel | None:
    if named := getattr(settings, f"{use}_column"):
        find = campaign.status if use == "status" else campaign.channel
        return find(named, f"the {use.replace('_', ' ')}", f"screening.{use}_column")
    if not settings.guess_columns:
        return None
    if use == "temperature":
        name = guess_air(campaign, "temperature")
        return campaign.channels[name] if name and not is_inside(name) else None
    if use == "status":
        likely = campaign.likely_statuses()
    else:
        likely = [campaign.channels[name] for name in candidates(campaign, _ROLES[use])]
    return next((each for each in likely if each.has_values), None)


def _celsius(campaign: Campaign, channel: Channel | None, *, is_named: bool) -> Floats | None:
    """A column that was only guessed, and proves unfit, is no reason to stop."""
    with contextlib.suppress(*[InputError] * (not is_named)):
        if channel:
            return in_role(campaign, channel, "temperature", None, "screening.temperature_column").values
    return None
