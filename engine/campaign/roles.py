"""Which channel is the power and which the direction, and their values in the engine's units."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..readers import names
from ..settings import Channels
from ..settings.reading import Role
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.wording import listed, quoted
from .evidence import apart_percent, candidates, close_rivals, likely_pair, weighed
from .model import Campaign, Channel

USUAL_UNITS: dict[Role, str] = {
    "wind": "m/s",
    "power": "kW",
    "direction": "deg",
    "temperature": "°C",
    "pressure": "hPa",
}
_ZEROS = {"K": 273.15, "°F": 32.0}
_GROSS_PERCENT = 15.0
_OUTSIDE = re.compile(
    r"\b(air|ambiente?|amb|ambie|ext|external|exterior|exterieure?|outdoor|outside|env|etmp|ot)\b|aussen|umgebung|\bude|环境|舱外"
)
_MACHINERY = re.compile(r"converter|inverter|transformer|cooler|inlet|outlet|cabinet|panel|logger|enclosure|\bp temp")
_INSIDE = re.compile(
    rf"bear|gear|gen|oil|stator|nacelle|\bint|itmp|batt|upper|lower|winding|motor|lager|getriebe|轴|齿轮|机|{_MACHINERY.pattern}"
)
_PLAUSIBLE = {"temperature": (-70, 70), "pressure": (500, 1100)}


@dataclass(frozen=True, eq=False)
class Signal:
    """A channel in a role, in that role's usual unit."""

    column: str
    unit: str  # that the column was read in
    values: Floats
    notes: tuple[str, ...] = ()
    step_s: float = 0.0  # of its own logger, where that is known


def guess_power(campaign: Campaign) -> str | None:
    return next((each.name for each in weighed(campaign, "power")), None)


def guess_direction(campaign: Campaign) -> str | None:
    """The highest vane; or else the nacelle's direction, which follows the wind."""

    def merit(name: str) -> tuple[bool, float]:
        return not re.search(r"\b(nacelle|yaw)\b", names.words(name)), campaign.channels[name].height_m or 0.0

    vanes = candidates(campaign, "direction")
    compass = [name for name in vanes if not _is_relative(campaign.channels[name])]
    return max(compass or candidates(campaign, "nacelle-direction") or vanes, key=merit, default=None)


def _is_relative(vane: Channel) -> bool:
    """Whether it stays near zero, on both sides, as a vane on the nacelle does."""
    some = vane.values[:: vane.values.size // 2000 + 1]
    some = (some[~np.isnan(some)] * (360 / (vane.turn or 360)) + 180) % 360 - 180
    near_zero = some.size > 20 and np.mean(np.abs(some) < 25) > 0.8 and 0.1 < np.mean(some < 0) < 0.9
    return bool(near_zero and not vane.height_m and not (vane.in_recipe and vane.in_recipe.role))


def require_clear(campaign: Campaign, role: Role, name: str, rivals: Sequence[str], use: str, setting: str) -> None:
    """Ask, where a guess is no likelier than a rival that would give quite another curve."""
    for rival in rivals:
        if abs(percent := apart_percent(campaign, role, name, rival)) > _GROSS_PERCENT:
            raise InputError(
                f"{campaign.label}: is {use} {quoted(name)} or {quoted(rival)}? Their names and values speak "
                f"equally for both, and their means differ by {abs(percent):.0f} %.",
                setting=setting,
            )


def no_guess(campaign: Campaign, role: Role, use: str, setting: str) -> InputError:
    """The error for a role that no column was named or guessed for."""
    for name in [*campaign.text_columns, *campaign.channels]:
        if names.role_of(name) == role:
            campaign.channel(name, use, setting)  # says why the obvious column cannot serve
    columns = listed([*campaign.channels, *campaign.text_columns])
    message = f"{campaign.label}: no column looks like {use}. The columns are {columns}."
    if role in ("wind", "power"):
        wind, power = (next((x.name for x in weighed(campaign, each)), None) for each in ("wind", "power"))
        if pair := likely_pair(campaign, wind, power):
            message += f" By their values, {quoted(pair[0])} and {quoted(pair[1])} make a power curve."
    return InputError(message, setting=setting)


def assumed_unit(channel: Channel, role: Role) -> str:
    """For a column that states none: the usual unit, or the one in which the air's values are possible at all."""
    known = channel.values[~np.isnan(channel.values)] if role in _PLAUSIBLE else np.empty(0)
    if not known.size:
        return USUAL_UNITS[role]
    (low, high), typical = _PLAUSIBLE[role], float(np.median(known))
    possible = (
        unit for unit, factor in names.UNITS[role].items() if low <= (typical - _ZEROS.get(unit, 0)) * factor <= high
    )
    return next(possible, USUAL_UNITS[role])


def is_inside(name: str) -> bool:
    """Whether a column is of a bearing, a cabinet or the like, and not of the air outside."""
    return not _is_outside(name) and bool(_INSIDE.search(names.folded(name)))


def _is_outside(name: str) -> bool:
    text = names.folded(name)
    return bool((_OUTSIDE.search(text) or names.height_m(name)) and not _MACHINERY.search(text))


def guess_air(campaign: Campaign, role: Role) -> str | None:
    """The temperature, pressure or rain of the air outside, if there is one."""

    def merit(name: str) -> int:
        return _is_outside(name) - is_inside(name)

    return max(candidates(campaign, role), key=merit, default=None)


def in_role(campaign: Campaign, channel: Channel, role: Role, unit: str | None, setting: str) -> Signal:
    """A channel converted from `unit`, or from the unit that the file states, or taken as it is."""
    factors, notes = names.UNITS[role], channel.notes
    stated = names.known_unit(channel.unit)
    if unit is None and stated and stated not in factors:
        raise InputError(
            f"{campaign.label}: column {quoted(channel.name)} is in {stated}, but {role} needs one of "
            f"{', '.join(factors)}. Choose another column, or state the unit if the file's is wrong.",
            setting=setting,
        )
    if unit is None and channel.unit and not stated:
        meant = assumed_unit(channel, role)
        notes += (f"The unit {quoted(channel.unit)} of {quoted(channel.name)} is taken to mean {meant}.",)
    unit = unit or stated or assumed_unit(channel, role)
    values: Floats = channel.values
    if unit != USUAL_UNITS[role]:
        values = (values.astype(np.float64) - _ZEROS.get(unit, 0)) * factors[unit]
        notes += (f"Column {quoted(channel.name)} is converted from {unit} to {USUAL_UNITS[role]}.",)
    return Signal(channel.name, unit, values, notes, channel.step_s)


def power_signal(campaign: Campaign, channels: Channels) -> Signal:
    """The power in kW, from the column that is named or else guessed."""
    name = channels.power or guess_power(campaign)
    if name is None:
        raise no_guess(campaign, "power", "the power", "channels.power")
    if channels.power is None:
        rivals = close_rivals(weighed(campaign, "power"), name)
        require_clear(campaign, "power", name, rivals, "the power", "channels.power")
    channel = campaign.channel(name, "the power", "channels.power")
    return in_role(campaign, channel, "power", channels.power_unit, "channels.power_unit")


def direction_signal(campaign: Campaign, name: str | None, setting: str) -> Signal:
    """The wind direction in degrees, from the column that is named or else guessed."""
    name = name or guess_direction(campaign)
    if name is None:
        raise no_guess(campaign, "direction", "the wind direction", setting)
    return in_role(campaign, campaign.channel(name, "the wind direction", setting), "direction", None, setting)
