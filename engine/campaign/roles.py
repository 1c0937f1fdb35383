"""Which channel is the power and which the direction, and their values in the engine's units."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ..readers import names
from ..settings import Channels
from ..settings.reading import Role
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.wording import listed, quoted
from .model import Campaign, Channel

USUAL_UNITS: dict[Role, str] = {
    "wind": "m/s",
    "power": "kW",
    "direction": "deg",
    "temperature": "°C",
    "pressure": "hPa",
}
_ZEROS = {"K": 273.15, "°F": 32.0}
_PLAUSIBLE = {"temperature": (-70, 70), "pressure": (500, 1100)}


@dataclass(frozen=True, eq=False)
class Signal:
    """A channel in a role, in that role's usual unit."""

    column: str
    unit: str  # that the column was read in
    values: Floats
    notes: tuple[str, ...] = ()
    step_s: float = 0.0  # of its own logger, where that is known


def candidates(campaign: Campaign, role: Role) -> list[str]:
    """The channels with values that the recipe gives this role; or else whose name, or unit, suggests it."""
    named = [c for c in campaign.channels.values() if c.role == role]
    named = [c for c in named if c.in_recipe and c.in_recipe.role] or named
    if not named and role != "direction":  # many angles are in degrees
        free = (c for c in campaign.channels.values() if not (c.in_recipe and c.in_recipe.role))
        named = [c for c in free if names.role_of(f"{c.name} {c.unit}") == role]
    return [channel.name for channel in named if channel.has_values]


def guess_power(campaign: Campaign) -> str | None:
    def merit(name: str) -> tuple[bool, bool]:
        active = re.search(r"\b(active|net|grid|wirkleistung)\b", names.words(name))
        return campaign.channels[name].unit in ("", *names.UNITS["power"]), bool(active)

    return max(candidates(campaign, "power"), key=merit, default=None)


def guess_direction(campaign: Campaign) -> str | None:
    def merit(name: str) -> tuple[bool, float]:
        return not re.search(r"\b(nacelle|yaw)\b", names.words(name)), campaign.channels[name].height_m or 0.0

    return max(candidates(campaign, "direction"), key=merit, default=None)


def no_guess(campaign: Campaign, role: Role, use: str, setting: str) -> InputError:
    """The error for a role that no column was named or guessed for."""
    for name in [*campaign.text_columns, *campaign.channels]:
        if names.role_of(name) == role:
            campaign.channel(name, use, setting)  # says why the obvious column cannot serve
    columns = listed([*campaign.channels, *campaign.text_columns])
    return InputError(f"{campaign.label}: no column looks like {use}. The columns are {columns}.", setting=setting)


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
    inside = r"bearing|gear|gen|oil|stator|nacelle|\bint|cabinet|batt|upper|lower"
    return not _is_outside(name) and bool(re.search(inside, names.words(name)))


def _is_outside(name: str) -> bool:
    return bool(
        re.search(r"\b(air|ambient|amb|ext|external|outdoor|outside)\b", names.words(name)) or names.height_m(name)
    )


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
    channel = campaign.channel(name, "the power", "channels.power")
    return in_role(campaign, channel, "power", channels.power_unit, "channels.power_unit")


def direction_signal(campaign: Campaign, name: str | None, setting: str) -> Signal:
    """The wind direction in degrees, from the column that is named or else guessed."""
    name = name or guess_direction(campaign)
    if name is None:
        raise no_guess(campaign, "direction", "the wind direction", setting)
    return in_role(campaign, campaign.channel(name, "the wind direction", setting), "direction", None, setting)
