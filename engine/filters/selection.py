"""Which samples the methods may use, and why not the others."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..campaign.model import Campaign
from ..campaign.roles import Signal
from ..settings import Filter
from ..support.arrays import Mask
from ..support.errors import InputError
from ..support.wording import counted, quoted
from .reasons import Reason
from .rules import passes
from .tested_data import TestedData


@dataclass(frozen=True)
class FilterEffect:
    """What a filter removes from the samples that have wind and power."""

    rule: Filter
    alone: int
    in_sequence: int  # of what the filters before it left
    bits: NDArray[np.uint8] | None = field(default=None, compare=False, repr=False)

    def removed_alone(self, size: int) -> Mask:
        """The samples that `alone` counts."""
        return np.zeros(size, dtype=bool) if self.bits is None else np.unpackbits(self.bits, count=size).view(bool)


@dataclass(frozen=True, eq=False)
class Selection:
    reason: NDArray[np.uint8]
    kept: Mask
    allowed: Mask  # recorded and rejected by no filter, though a value may be missing
    recorded_count: int
    valid_count: int  # samples with wind and power
    kept_count: int
    effects: tuple[FilterEffect, ...]


def select(
    campaign: Campaign,
    wind: Signal,
    power: Signal,
    filters: Sequence[Filter],
    direction_column: str | None,
    in_state: Callable[[str], Mask] | None = None,
) -> Selection:
    """Apply the filters. Raises InputError, naming the cause, if no sample is left."""
    valid = ~np.isnan(wind.values) & ~np.isnan(power.values)
    valid_count = int(np.count_nonzero(valid))
    if not valid_count:
        raise InputError(
            f"{campaign.label}: {quoted(wind.column)} and {quoted(power.column)} never have a value at the "
            "same time. Check that the files cover the same period, on the same clock."
        )
    reason = np.full(campaign.size, Reason.KEPT, dtype=np.uint8)
    np.copyto(reason, np.uint8(Reason.MISSING), where=~valid)
    np.copyto(reason, np.uint8(Reason.GAP), where=~(campaign.recorded | valid))
    allowed, effects, left = campaign.recorded, [], valid_count
    tested = TestedData(campaign, wind, power, direction_column, in_state)
    for number, rule in enumerate(filters):
        if not rule.enabled:
            effects.append(FilterEffect(rule, 0, 0))
            continue
        passed = passes(rule, tested)
        alone = valid & ~passed
        newly = alone & allowed
        effect = FilterEffect(rule, int(np.count_nonzero(alone)), int(np.count_nonzero(newly)), np.packbits(alone))
        if effect.in_sequence == left:
            rest = f"all {counted(valid_count, 'sample')}"
            if effect.alone < valid_count:
                rest = f"the {counted(left, 'sample')} that the filters before it leave"
            raise InputError(
                f"{campaign.label}: the filters leave no data. Filter {number + 1}, "
                f"{quoted(rule.label(), 120)}, rejects {rest}. Widen it or switch it off.",
                setting="filters",
            )
        reason[newly] = Reason.FILTER + number
        allowed = allowed & passed
        left -= effect.in_sequence
        effects.append(effect)
    recorded_count = int(np.count_nonzero(campaign.recorded))
    return Selection(reason, valid & allowed, allowed, recorded_count, valid_count, left, tuple(effects))
