"""The events of a log, and the steps of the time base that they touch."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..settings.reading import Worst
from ..support.arrays import Floats, Ints, Mask
from ..support.time_base import TimeBase

OPEN_US = 2**62  # the end of an event that is still in force when its log ends
_UNPLACED = TimeBase(0, 1.0, 0)


@dataclass(frozen=True, eq=False)
class Events:
    """One column of a log. Events may overlap, and keep their own times whatever the time base is."""

    start_us: Ints
    end_us: Ints
    values: Floats
    is_status: bool  # one is always in force, so a time with none is not known; between alarms, all is well
    base: TimeBase = _UNPLACED

    @functools.cached_property
    def _steps(self) -> tuple[Ints, Ints]:
        """The first step that each touches, and the one after its last. An instant touches one too.

        They count the steps that the time base skips.
        """
        start_us, step_s, size = self.base.start_us, self.base.step_s, self.base.steps
        first, end = ((each - start_us) / (step_s * 1e6) for each in (self.start_us, self.end_us))
        first = np.floor(first + 1e-7)
        end = np.maximum(np.ceil(end - 1e-7), first + 1)
        return first.clip(0, size).astype(np.int64), end.clip(0, size).astype(np.int64)

    def touched(self, which: Mask) -> Mask:
        """The steps that any of these events touches."""
        first, end = (self.base.row_after(each[which]) for each in self._steps)
        changes = np.zeros(self.base.size + 1, dtype=np.int32)
        np.add.at(changes, first, 1)
        np.add.at(changes, end, -1)
        return np.cumsum(changes[:-1], dtype=np.int32) > 0

    def steps_by_value(self) -> tuple[Floats, Ints]:
        """Each value, and the number of steps that it touches."""
        known = np.flatnonzero(~np.isnan(self.values))
        values, number = np.unique(self.values[known], return_inverse=True)
        first, end = (each[known] + number * (self.base.steps + 1) for each in self._steps)
        order = np.argsort(first, kind="stable")
        covered = np.append(0, np.maximum.accumulate(end[order]))[:-1]
        added = np.maximum(end[order] - np.maximum(first[order], covered), 0)
        return values, np.bincount(number[order], added, values.size).astype(np.int64)

    def covered_before(self, steps: Ints) -> Floats:
        """How many of the first so many steps have a value."""
        first, end = (np.sort(each[~np.isnan(self.values)]) for each in self._steps)
        first = np.maximum(first, np.append(0, end)[:-1])  # sorted apart, they cover the same, and no longer nest
        so_far = np.append(0, np.cumsum(end - first))
        whole = np.searchsorted(end, steps, "right")
        return np.asarray(so_far[whole] + np.maximum(steps - np.append(first, self.base.steps)[whole], 0), dtype=float)

    def worst(self, rule: Worst | None) -> Floats:
        """One value for each step, to show and to export: the rarest that touches it, unless the rule is another."""
        values, steps = self.steps_by_value()
        rank = values if rule == "highest" else -values if rule == "lowest" else -steps
        result, (first, end) = np.full(self.base.size, np.nan), map(self.base.row_after, self._steps)
        known = np.flatnonzero(~np.isnan(self.values) & (end > first))
        for i in known[np.argsort(rank[np.searchsorted(values, self.values[known])], kind="stable")].tolist():
            result[first[i] : end[i]] = self.values[i]
        return result

    def joined(self, other: Events) -> Events:
        """With those of another file. The last status of each holds until the next event of any."""
        start_us, end_us, values = (
            np.append(getattr(self, x), getattr(other, x)) for x in ("start_us", "end_us", "values")
        )
        starts_us = np.append(np.sort(start_us), OPEN_US)
        if self.is_status or other.is_status:
            end_us = np.where(end_us < OPEN_US, end_us, starts_us[np.searchsorted(starts_us[:-1], start_us, "right")])
        else:  # an alarm that was in force when one export ended has its end in the next, or lasts until that begins
            for own, rest in ((slice(0, self.values.size), other), (slice(self.values.size, None), self)):
                next_us = np.append(np.sort(rest.start_us), OPEN_US)
                end_us[own] = np.where(
                    end_us[own] < OPEN_US, end_us[own], next_us[np.searchsorted(next_us[:-1], start_us[own])]
                )
        rows = np.unique([start_us, end_us, values.view(np.int64)], axis=1, return_index=True)[1]
        return replace(self, start_us=start_us[rows], end_us=end_us[rows], values=values[rows])
