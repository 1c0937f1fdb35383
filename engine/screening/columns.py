"""From a campaign's columns to the records that are screened."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable

import numpy as np

from ..campaign.companions import STATISTICS, companion
from ..campaign.model import Campaign, Channel
from ..campaign.roles import Signal, guess_air, in_role, is_inside
from ..readers import names
from ..settings.screening import Screening
from ..signals.averaging import period_edges
from ..signals.samples import Samples
from ..signals.span_statistics import mean_direction_deg, span_statistics
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from .groups import sums
from .operation import Operation

_SHORTEST_S = 60.0
_LEAST_SAMPLES = 6  # in a record, for its SD and extremes
_NOT_A_READING = r"\b(set|setpoint|ref|reference|demand|limit|target|temp\w*|current|motor|rate|error|count|time)\b"
_NAMES = {  # what the name has, and has not
    "pitch": (r"\bpitch\w*|\bblade (angle|position)|\bblattwinkel", rf"{_NOT_A_READING}|\b(lidar|speed|sonic|tilt)\b"),
    "rotor_speed": (
        r"\b(rotor|generator|gen|shaft) (\w+ )?speed\b|\brpm\b|drehzahl",
        rf"{_NOT_A_READING}|wind|equiv|fan",
    ),
    "set_point": (
        r"(?=.*\b(power|pwr|p|kw|mw)\b).*\b(set ?point|limit|curtailment|derating)\b|^(set ?point|limit)$",
        r"\b(reactive|factor|kvar|pitch|speed|time|duration|kwh|mwh|lost|loss|lower)\b",
    ),
}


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
    channels = {use: _channel(campaign, settings, use) for use in (*_NAMES, "status", "temperature")}
    temperature_c = _celsius(campaign, channels["temperature"], is_named=settings.temperature_column is not None)
    channels["temperature"] = None if temperature_c is None else channels["temperature"]
    columns = {use.replace("_", " "): each.name for use, each in channels.items() if each} | columns
    pitch, rotor_speed, set_point, status = (channels[use] for use in (*_NAMES, "status"))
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
        status=status.values.take((spans[0] + spans[1]) // 2, mode="clip") if status else None,
        power_sd_kw=spread_kw.get("sd"),
        power_min_kw=spread_kw.get("min"),
        power_max_kw=spread_kw.get("max"),
        columns=({"direction": direction.column} if direction else {}) | columns,
    )


def _channel(campaign: Campaign, settings: Screening, use: str) -> Channel | None:
    if named := getattr(settings, f"{use}_column"):
        if use == "status" and (name := names.find(named, campaign.statuses)):
            return campaign.statuses[name]
        return campaign.channel(named, f"the {use.replace('_', ' ')}", f"screening.{use}_column")
    if not settings.guess_columns:
        return None
    if use == "temperature":
        name = guess_air(campaign, "temperature")
        return campaign.channels[name] if name and not is_inside(name) else None
    if use == "status":
        likely = [each for each in (campaign.channels | campaign.statuses).values() if each.role == "status"]
        likely.sort(key=lambda each: names.role_of(each.name) != "status")
    else:
        has, has_not = _NAMES[use]
        texts = ((each, names.words(each.name)) for each in campaign.channels.values())
        unwanted = "|".join([has_not, *STATISTICS.values()])
        likely = [each for each, text in texts if re.search(has, text) and not re.search(unwanted, text)]
    return next((each for each in likely if each.has_values), None)


def _celsius(campaign: Campaign, channel: Channel | None, *, is_named: bool) -> Floats | None:
    """A column that was only guessed, and proves unfit, is no reason to stop."""
    with contextlib.suppress(*[InputError] * (not is_named)):
        if channel:
            return in_role(campaign, channel, "temperature", None, "screening.temperature_column").values
    return None
