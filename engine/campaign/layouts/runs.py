"""Files whose time counts from the start of a run."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Sequence

from ...readers.dates import ORDERS
from ...readers.spool import Spool
from ...readers.table import Table
from ...support.wording import counted
from ..statistics import PERIOD_US
from .rows import overlap, span_us


def natural_order(text: str) -> list[tuple[int, str]]:
    """A key by which T2 comes before T10."""
    return [(int(each), "") if each.isdecimal() else (-1, each.casefold()) for each in re.split(r"(\d+)", text)]


def lay_out_runs(tables: Sequence[Table], taken_us: tuple[int, int] | None, spool: Spool) -> None:
    """Runs that would cover the same time follow each other, in the order of their names and with a gap between.

    The first files of all loggers are one run, the second ones the next. `taken_us` is the span of earlier data.
    """
    loggers: dict[frozenset[str], list[Table]] = {}
    for table in sorted((each for each in tables if each.is_elapsed), key=lambda each: natural_order(each.path)):
        loggers.setdefault(frozenset(table.columns), []).append(table)
    spans_us = [sorted(map(span_us, files)) for files in loggers.values()]
    is_apart = not any(overlap(*pair) for each in spans_us for pair in itertools.pairwise(each))
    is_more = taken_us is not None and any(overlap(taken_us, each[0]) for each in spans_us)
    if is_apart and not is_more:
        return
    end_us = taken_us[1] if taken_us and is_more else -2 * PERIOD_US
    runs = [[table for table in run if table] for run in itertools.zip_longest(*loggers.values())]
    for run in runs:
        first_us, last_us = (pick(us for table in run for us in span_us(table)) for pick in (min, max))
        shift_us = (end_us // PERIOD_US + 2) * PERIOD_US - first_us
        end_us = last_us + shift_us
        for table in run:
            for i, chunk in enumerate(table.chunks):
                moved = spool.put(table.time_us(chunk) + shift_us)
                table.chunks[i] = dataclasses.replace(chunk, time_us=dict.fromkeys(ORDERS, moved))
            table.notes.append(
                f"read as one of {counted(len(runs) + is_more, 'run')}, laid one after another with gaps"
            )
