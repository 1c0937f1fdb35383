"""Which column is the wind and which the power, by its name, its unit, its values and the curve that the two make."""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..readers import names, vocabulary
from ..settings.reading import Role
from ..support.arrays import Floats
from .model import Campaign, Channel

_SAMPLE = 3000
_CLEAR_CURVE = 0.6  # a better fit is no better evidence: a curtailed turbine fits worse than its possible power
_CLOSE = 0.5
_MOST_TRIED = 40
_WEIGHED: weakref.WeakKeyDictionary[Campaign, dict[Role, list[Candidate]]] = weakref.WeakKeyDictionary()


@dataclass(frozen=True)
class Candidate:
    name: str
    sound: bool  # its unit and its values allow the role, and it makes a curve if any of its rivals does
    merit: float  # of its name and its unit


def candidates(campaign: Campaign, role: Role) -> list[str]:
    """The channels with values that the recipe gives this role; or else whose name, or unit, suggests it."""
    named = [c for c in campaign.channels.values() if c.role == role]
    named = [c for c in named if c.in_recipe and c.in_recipe.role] or named
    if not named and role != "direction":  # many angles are in degrees
        free = (c for c in campaign.channels.values() if not (c.in_recipe and c.in_recipe.role))
        named = [c for c in free if names.role_of(f"{c.name} {c.unit}") == role]
    return [channel.name for channel in named if channel.has_values]


def weighed(campaign: Campaign, role: Role) -> list[Candidate]:
    """The candidates for the wind or the power, the likeliest first. Equals keep the file's order."""
    if campaign not in _WEIGHED:
        winds, powers = (_by_themselves(campaign, each) for each in ("wind", "power"))
        if winds and powers and len(winds) + len(powers) > 2:
            powers = _with_curves(campaign, powers, winds, "power")
            winds = _with_curves(campaign, winds, powers[:1], "wind")
        _WEIGHED[campaign] = {"wind": winds, "power": powers}
    return _WEIGHED[campaign][role]


def close_rivals(ranked: Sequence[Candidate], name: str) -> list[str]:
    """Those for which about as much speaks as for this one."""
    own = next(each for each in ranked if each.name == name)
    return [x.name for x in ranked if x is not own and x.sound >= own.sound and x.merit > own.merit - _CLOSE]


def apart_percent(campaign: Campaign, role: Role, name: str, rival: str) -> float:
    """How far the rival's mean lies from this column's, where both have values."""
    own, other = (_sample(campaign.channels[each], role) for each in (name, rival))
    both = ~np.isnan(own + other)
    return float(100 * (other[both].sum() / own[both].sum() - 1)) if own[both].sum() else 0.0


def likely_pair(campaign: Campaign, wind: str | None, power: str | None) -> tuple[str, str] | None:
    """Where the names do not tell: the wind and the power that make the clearest curve, if any do."""
    free = [name for name, each in campaign.channels.items() if each.role is None and each.has_values][:_MOST_TRIED]
    samples = {name: _sample(campaign.channels[name], None) for name in [*free, *filter(None, (wind, power))]}
    winds = [wind] if wind else [name for name in free if _is_possible(samples[name], "wind")]
    # Power spreads far more than the wind does, which another anemometer and the rotor speed do not.
    fits = {
        (w, p): curve_fit(samples[w], samples[p])
        for w in winds
        for p in ([power] if power else free)
        if _spread(samples[p]) > 1.3 * _spread(samples[w])
    }
    return max((pair for pair in fits if fits[pair] >= _CLEAR_CURVE), key=fits.__getitem__, default=None)


def curve_fit(wind: Floats, power: Floats) -> float:
    """The share of the power's variance that a curve of the wind explains; 0 if it does not rise."""
    both = ~np.isnan(wind + power)
    power = power[both][np.argsort(wind[both], kind="stable")]
    if power.size < 20 or not np.ptp(power) or not np.ptp(wind[both]):
        return 0.0
    group = np.arange(power.size) * min(power.size // 10, 16) // power.size
    means = np.bincount(group, power) / np.bincount(group)
    return float(means[group].var() / power.var()) if means[-1] > means[0] else 0.0


def _by_themselves(campaign: Campaign, role: Role) -> list[Candidate]:
    channels = [campaign.channels[name] for name in candidates(campaign, role)]
    if len(channels) < 2:
        return [Candidate(each.name, True, 0) for each in channels]
    lengths = [len(_plain_words(each.name)) for each in channels]
    found = []
    for channel, length in zip(channels, lengths, strict=True):
        text, unit = names.folded(channel.name), names.known_unit(channel.unit)
        merit = 1.0 * bool(vocabulary.FOR[role].search(text)) - 2.0 * bool(vocabulary.AGAINST[role].search(text))
        merit += 0.25 * bool(vocabulary.MEAN.search(text)) + 0.2 * (unit in names.UNITS[role])
        merit += 0.6 * (length == 0 < max(lengths))  # "Ws" before "Ws1", and "Power" before "Power Gen0"
        sound = unit in ("", *names.UNITS[role]) and _is_possible(_sample(channel, role), role)
        found.append(Candidate(channel.name, sound, merit))
    return _in_order(found)


def _plain_words(name: str) -> list[str]:
    """What a name says beyond the quantity, its mean and its unit."""
    text = vocabulary.MEAN.sub(" ", names.folded(names.without_unit(name)))
    return [word for word in text.split() if not (names.role_of(word) or vocabulary.FOR["power"].fullmatch(word))]


def _with_curves(campaign: Campaign, own: list[Candidate], partners: list[Candidate], role: Role) -> list[Candidate]:
    if len(own) < 2:
        return own
    others = [_sample(campaign.channels[each.name], None) for each in partners[:3]]
    fits = []
    for each in own:
        values = _sample(campaign.channels[each.name], None)
        fits.append(max(curve_fit(values, x) if role == "wind" else curve_fit(x, values) for x in others) * each.sound)
    least = 0.3 * _CLEAR_CURVE * (max(fits) >= _CLEAR_CURVE)
    return _in_order([Candidate(x.name, x.sound and fit >= least, x.merit) for x, fit in zip(own, fits, strict=True)])


def _in_order(found: list[Candidate]) -> list[Candidate]:
    return sorted(found, key=lambda each: (not each.sound, -each.merit))


def _sample(channel: Channel, role: Role | None) -> Floats:
    """The same steps of every channel; with a role, in its usual unit."""
    values = channel.values[:: channel.values.size // _SAMPLE + 1].astype(float)
    return values * names.UNITS[role].get(names.known_unit(channel.unit), 1.0) if role else values


def _spread(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.std() / known.mean()) if known.size and known.mean() > 0 else 0.0


def _is_possible(values: Floats, role: Role) -> bool:
    known = values[~np.isnan(values)]
    if known.size < 10:
        return True
    steps = np.diff(known)
    if not steps.any():
        return False
    if role == "wind":
        return bool(0.5 < np.median(known) < 30 and np.mean(known < 0) < 0.05)
    return bool(known.size < 50 or np.count_nonzero(steps < 0) > 0.02 * np.count_nonzero(steps))  # else a counter
