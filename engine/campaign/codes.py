"""The steps in which a status or an alarm has some values."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..readers.names import label_key
from ..readers.numbers import parse_distinct
from ..settings.reading import matches
from ..support.arrays import Floats, Mask
from ..support.errors import InputError
from ..support.wording import quoted
from .model import Campaign, Channel

_RANGE = re.compile(r"(\d+) *(?:-|–|\.\.) *(\d+)")


def steps_with(campaign: Campaign, channel: Channel, wanted: Sequence[str], setting: str) -> tuple[Mask, Mask]:
    """The steps that have one of these values; and those that have another, or whose status is not known.

    A step can be among both, as it counts for every event that touches it.
    """
    if (events := channel.events) is None:
        inside = _among(campaign, channel, channel.values, wanted, setting)
        return inside, ~inside
    chosen, known = _among(campaign, channel, events.values, wanted, setting), ~np.isnan(events.values)
    return events.touched(chosen), events.touched(known & ~chosen) | unknown_steps(channel)


def unknown_steps(channel: Channel) -> Mask:
    """Between alarms all is well. Before the first entry of a status log, nothing is known."""
    if (events := channel.events) is None:
        return np.isnan(channel.values)
    if not (events.is_status and events.values.size):
        return np.zeros(channel.values.size, dtype=bool)
    return ~events.touched(np.ones(events.values.size, dtype=bool))


def _among(campaign: Campaign, channel: Channel, values: Floats, wanted: Sequence[str], setting: str) -> Mask:
    if channel.labels:
        keys = [label_key(label) for label in channel.labels]
        plain = set(keys).intersection(map(label_key, wanted))
        patterns = [text for text in map(label_key, wanted) if text not in plain]
        return np.isin(
            values, [i for i, key in enumerate(keys) if key in plain or any(_fits(key, x) for x in patterns)]
        )
    ranges = [found for text in wanted if (found := _RANGE.fullmatch(text))]
    texts = [text for text in wanted if not _RANGE.fullmatch(text)]
    codes, is_text, _ = parse_distinct(texts, ".")
    if is_text.any():
        problem = f"column {quoted(channel.name)} holds numbers, and {quoted(texts[int(is_text.argmax())])} is none."
        raise InputError(f"{campaign.label}: {problem}", setting=setting)
    inside = np.isin(values, codes.astype(values.dtype))
    for found in ranges:
        inside |= (values >= int(found[1])) & (values <= int(found[2]))
    return inside


def _fits(text: str, pattern: str) -> bool:
    if (found := _RANGE.fullmatch(pattern)) and text.isdecimal():
        return int(found[1]) <= int(text) <= int(found[2])
    return matches(text, pattern)
