"""Whether each sensor is alive and plausible at the end of the campaign."""

from __future__ import annotations

import contextlib
import dataclasses
import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..analysis.results import Results
from ..campaign.model import Campaign, Channel
from ..campaign.roles import USUAL_UNITS, in_role, is_inside
from ..screening.states import State
from ..settings.reading import Role
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.wording import duration, quoted, significant
from .times import minute_text, seconds_after, time_us

Health = Literal["alive", "silent", "stuck", "implausible"]
_HOUR_S = 3600.0
_SILENT_S = 900.0  # and three of its own steps
_RECENT_S = 2 * 86400.0  # from which its usual rate of repeats is taken
_CALM_MS = 3.0  # below it, cups and vanes may rest
_CHANCE = 1e-6
_LIMITS: dict[Role | None, tuple[float, float]] = {  # in the usual units
    "wind": (-0.5, 75),
    "direction": (-180.5, 360.5),
    "temperature": (-60, 60),
    "pressure": (500, 1100),
    "humidity": (0, 105),
    "density": (0.6, 1.7),
}
_POWER_SHARES = (-0.5, 2.0)
_STUCK_S: dict[Role | None, float] = {  # for the others, one value for hours is no fault
    "wind": 600,
    "direction": _HOUR_S,
    "power": _HOUR_S,
    "temperature": 6 * _HOUR_S,
    "pressure": 12 * _HOUR_S,
}


@dataclass(frozen=True)
class Sensor:
    name: str
    role: Role | None
    state: Health
    remark: str  # follows its name; empty if it is alive
    value: float | None  # its last, in its own unit
    unit: str
    last_us: int | None

    @property
    def sentence(self) -> str:
        return f"{quoted(self.name)} {self.remark}."


@dataclass(frozen=True, eq=False)
class _Tail:
    """The last readings of a channel, one for each step of its own logger."""

    channel: Channel
    values: Floats  # in the role's usual unit
    step_s: float
    last: int  # the sample of the last

    def last_hour(self) -> Floats:
        values = self.values[-max(round(_HOUR_S / self.step_s), 3) :]
        return values[~np.isnan(values)]


def sensors_of(campaign: Campaign, results: Results | None) -> tuple[Sensor, ...]:
    """Silence is measured against the newest stamp of any logger, and not against the computer's clock."""
    channels = [each for each in campaign.channels.values() if not each.events]
    tails = {each.name: tail for each in channels if (tail := _tail(campaign, each))}
    live = {name: each for name, each in tails.items() if not _is_silent(campaign, each)}
    winds_ms = {name: float(x.last_hour().mean()) for name, x in live.items() if x.channel.role == "wind"}
    sensors = []
    for channel in channels:
        if (tail := tails.get(channel.name)) is None:
            sensors.append(
                Sensor(channel.name, channel.role, "silent", "has no value at all", None, channel.unit, None)
            )
            continue
        others_ms = [mean for name, mean in winds_ms.items() if name != channel.name]
        state, remark = _health(campaign, tail, others_ms, results)
        last = float(channel.values[tail.last]), channel.unit, time_us(campaign, tail.last)
        sensors.append(Sensor(channel.name, channel.role, state, remark, *last))
    by_name = {each.name: each for each in sensors}
    pair = [by_name.get(each.column) for each in (results.wind, results.power)] if results else []
    if results and all(each and each.state == "alive" for each in pair) and (basis := _screened_fault(results)):
        wind, remark = by_name[results.wind.column], f"is screened as faulty, by {basis}"
        by_name[wind.name] = dataclasses.replace(wind, state="implausible", remark=remark)
    return tuple(by_name.values())


def _tail(campaign: Campaign, channel: Channel) -> _Tail | None:
    values, end, count = channel.values, campaign.size, max(round(_RECENT_S / campaign.step_s), 100)
    while end > 0 and np.isnan(values[max(end - count, 0) : end]).all():
        end -= count
    if end <= 0:
        return None
    last = end - 1 - int(np.isnan(values[max(end - count, 0) : end])[::-1].argmin())
    stride = max(round(channel.step_s / campaign.step_s), 1)
    recent = values[max(last - count, 0) : last + 1][::-stride][::-1]
    if channel.role in USUAL_UNITS:
        with contextlib.suppress(InputError):
            recent = in_role(campaign, dataclasses.replace(channel, values=recent), channel.role, None, "").values
    return _Tail(channel, recent, stride * campaign.step_s, last)


def _is_silent(campaign: Campaign, tail: _Tail) -> bool:
    return seconds_after(campaign, tail.last) >= max(_SILENT_S, 3 * tail.step_s)


def _health(campaign: Campaign, tail: _Tail, others_ms: list[float], results: Results | None) -> tuple[Health, str]:
    channel = tail.channel
    if _is_silent(campaign, tail):
        behind = duration(seconds_after(campaign, tail.last), digits=2)
        return "silent", f"has no value since {minute_text(time_us(campaign, tail.last))}, {behind} before the newest"
    is_power = results is not None and channel.name == results.power.column
    if is_power and results:  # in the unit that the settings give it
        values = results.power.values[tail.last :: -round(tail.step_s / campaign.step_s)][: tail.values.size]
        tail = dataclasses.replace(tail, values=values[::-1])
    if remark := _out_of_range(tail, results.rated_kw if results and is_power else None):
        return "implausible", remark
    is_windy = max(others_ms, default=0) > _CALM_MS or _is_producing(results)
    if _is_stuck(tail, results.rated_kw if results and is_power else None, is_windy=is_windy):
        first = _start_of_run(channel.values[: tail.last + 1])
        since, length_s = minute_text(time_us(campaign, first)), seconds_after(campaign, first) + campaign.step_s
        reading = f"{significant(channel.values[tail.last], 6)} {channel.unit}".strip()
        return "stuck", f"has read {reading} since {since}, for {duration(length_s, digits=2)}"
    if channel.role == "wind" and others_ms:
        own_ms, typical_ms = float(tail.last_hour().mean()), float(np.median(others_ms))
        if typical_ms > 2 * _CALM_MS and 0 <= own_ms < 0.25 * typical_ms and np.nanmin(tail.values) >= 0:
            return "implausible", f"reads {own_ms:.1f} m/s in the last hour, and the others {typical_ms:.1f} m/s"
    return "alive", ""


def _out_of_range(tail: _Tail, rated_kw: float | None) -> str:
    """One wild value in an hour of thousands is the filters' business."""
    role, values = tail.channel.role, tail.last_hour()
    limits = (rated_kw * _POWER_SHARES[0], rated_kw * _POWER_SHARES[1]) if rated_kw else _LIMITS.get(role)
    if limits is None or (role == "temperature" and is_inside(tail.channel.name)):
        return ""
    wild = values[(values < limits[0]) | (values > limits[1])]
    if wild.size <= 0.01 * values.size:
        return ""
    unit = USUAL_UNITS.get(role, tail.channel.unit) if role else "kW"
    example = f"{significant(wild[-1], 4)} {unit}".strip()
    return f"has impossible values, such as {example}, in {wild.size:,} of its last {values.size:,} readings"


def _is_stuck(tail: _Tail, rated_kw: float | None, *, is_windy: bool) -> bool:
    """Coarse rounding makes a longer time necessary."""
    role, values = "power" if rated_kw else tail.channel.role, tail.values[~np.isnan(tail.values)]
    if role not in _STUCK_S or not values.size:
        return False
    if role == "power" and not (rated_kw and 0.03 < values[-1] / rated_kw < 0.9):
        return False
    may_rest = not is_windy and (role == "direction" or (role == "wind" and values[-1] < _CALM_MS))
    changes = np.flatnonzero(np.abs(np.diff(values)) > 1e-9 * np.abs(values[1:]))
    before = int(changes[-1]) + 1 if changes.size else 0
    repeats = min((before - changes.size + 1) / (before + 2), 0.99)
    least = max((12 * _HOUR_S if may_rest else _STUCK_S[role]) / tail.step_s, math.log(_CHANCE) / math.log(repeats), 4)
    return bool(values.size - before >= least)


def _start_of_run(values: Floats) -> int:
    others = np.flatnonzero(np.abs(values - values[-1]) > 1e-9 * abs(values[-1]))
    after = int(others[-1]) + 1 if others.size else 0
    return after + int(np.isnan(values[after:]).argmin())


def _is_producing(results: Results | None) -> bool:
    if results is None:
        return False
    power_kw = results.power.values[-max(round(600 / results.campaign.step_s), 1) :]
    return bool(np.mean(power_kw > 0.03 * results.rated_kw) > 0.5)


def _screened_fault(results: Results) -> str:
    """What a sensor fault that lasts to the end rests on."""
    operation = results.screened.operation
    lasting = (x for x in results.screened.events if x.state == State.SENSOR and x.end == operation.size)
    return next((each.basis.words for each in lasting if each.records >= operation.steps(1800, 3)), "")
