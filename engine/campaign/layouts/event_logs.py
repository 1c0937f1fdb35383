"""Telling a log of events from a series, and when each of its events ends."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...readers import names, vocabulary
from ...readers.clocks import DAY_US, SECONDS_IN
from ...readers.dates import NO_TIME
from ...readers.table import Table
from ...support.arrays import Ints, Mask
from ...support.errors import InputError
from ...support.wording import counted, duration, listed, quoted
from ..events import OPEN_US, Events
from .historians import tag_columns
from .rows import has_power, head, is_on_the_clock, keys_in, regular_share, role_in, whole

_YEAR_2100_US = 4_100_000_000_000_000


def mark_event_logs(tables: Sequence[Table]) -> None:
    with_power = sum(map(has_power, tables))
    for table in tables:
        stated = table.reading.rows_are
        if stated == "events" or (stated is None and _is_log(table, with_power > has_power(table))):
            table.rows_are = "events"


def _is_log(table: Table, power_elsewhere: bool) -> bool:
    """Some logs note the wind and the power at each event. Then the records must be in another file."""
    coded = [name for name in table.columns if _is_coded(table, name)]
    if not coded or table.pairs or tag_columns(table):
        return False
    time_us = head(table)
    if time_us.size > 9 and time_us[1] > time_us[0] and not np.diff(time_us, 2).any():  # spares the sorting below
        return False
    regular, steps_us = regular_share(time_us), np.diff(np.unique(time_us))
    if regular < 0.95 and steps_us.size and steps_us.mean() > 20 * np.median(steps_us):
        regular = 0.0  # bursts, with long quiet times between
    if regular >= 0.8 and steps_us.size >= 9:
        return False
    others = [name for name in table.columns if name not in coded and not np.all(np.diff(head(table, name)) == 1)]
    others = [name for name in others if not vocabulary.DURATION.search(names.folded(name))]
    if any(role_in(table, name) for name in others) and not power_elsewhere:
        return False
    if (end := _end_column(table)) and np.unique(_ends_us(table, end)[: time_us.size] - time_us).size > 1:
        return True
    return not others or (regular < 0.5 and time_us.size >= 5 and not is_on_the_clock(time_us))


def _is_coded(table: Table, name: str) -> bool:
    role, is_named = role_in(table, name), vocabulary.EVENT.search(names.folded(name)) or names.names_turbines(name)
    return bool(role == "status" or (role is None and is_named))


def _end_column(table: Table) -> str | None:
    times = list(table.chunks[0].other_us)
    durations = [name for name, column in table.columns.items() if column.unit in SECONDS_IN and not column.labels]
    if (stated := table.reading.end_column) is not None:
        if (name := names.find(stated, times + durations)) is None and table.rows_are == "events":
            problem = f"{quoted(stated)} is no column of times, or of durations with a unit"
            raise InputError(
                f"{table.path}: {problem}; those are {listed(times + durations) or 'none'}.",
                setting="reading.end_column",
            )
        return name
    start_us = whole(table)
    later = [name for name in times if _follows(start_us, _ends_us(table, name))]
    ending = [name for name in later if vocabulary.END.search(names.folded(name))]
    lasting = [name for name in durations if vocabulary.DURATION.search(names.folded(name))]
    is_start = vocabulary.START.search(names.folded(table.time_column or ""))
    return next(iter(ending + lasting + (later[-1:] if is_start else [])), None)


def _follows(start_us: Ints, end_us: Ints) -> bool:
    known = end_us != NO_TIME
    return bool(known.any() and np.mean(end_us[known] >= start_us[known]) > 0.5)


def _ends_us(table: Table, name: str) -> Ints:
    if name not in table.columns:
        return np.concatenate([table.other_us(chunk, name) for chunk in table.chunks])
    length_us = whole(table, name) * (1e6 * SECONDS_IN[table.columns[name].unit])
    return np.where(np.abs(length_us) < 1e15, whole(table) + np.rint(np.nan_to_num(length_us)), NO_TIME).astype(
        np.int64
    )


def events_in(table: Table, shift_us: int, sole: bool = False) -> tuple[dict[str, Events], list[str]]:
    """The events by each column of codes or texts, on the campaign's clock; and notes on how they were read."""
    columns = [name for name in table.columns if sole or _is_usable(table, name)]
    start_us, notes = whole(table), []
    order = np.arange(start_us.size)
    if 2 * np.count_nonzero(np.diff(start_us) < 0) > np.count_nonzero(np.diff(start_us)):  # the newest is on top
        order = order[::-1]
    order = order[np.argsort(start_us[order], kind="stable")]
    start_us, end, switch = start_us[order], _end_column(table) if start_us.size else None, None
    if end:
        end_us, lacking = _closed(start_us, _ends_us(table, end)[order])
        notes.append(f"read as a log of events, each of which lasts until {quoted(end)}")
        if lacking:
            notes.append(f"{counted(lacking, 'event')} with no end taken to last until the next")
    elif switch := _switched(table, order, columns):
        name, on, end_us = switch
        order, start_us, end_us, columns = order[on], start_us[on], end_us[on], [x for x in columns if x != name]
        notes.append(f"read as a log of events that come and go by {quoted(name)}")
    else:
        end_us = np.append(start_us[1:], OPEN_US)[: start_us.size]
        notes.append("read as a log of events, so each status holds until the next")
        if further := list(table.chunks[0].other_us):
            notes.append(
                f"{listed(further)} is not taken as the events' end; if it is that, name it in reading.end_column"
            )
        if unused := [x for x in table.columns if vocabulary.DURATION.search(names.folded(x))]:
            notes.append(f"{quoted(unused[0])} is not used, as it states no unit; give one in reading.columns")
    if left := [
        name for name in table.columns if name not in (*columns, end, switch and switch[0]) and role_in(table, name)
    ]:
        notes.append(f"{listed(left, 4)} left out, as values at events are no series")
    if (
        (end or switch)
        and (closed := end_us < OPEN_US).any()
        and (longest_us := (end_us - start_us)[closed].max()) > 30 * DAY_US
    ):
        notes.append(f"the longest event lasts {duration(longest_us / 1e6)}")
    times_us = start_us + shift_us, np.where(end_us < OPEN_US, end_us + shift_us, OPEN_US)
    return {
        name: Events(*times_us, whole(table, name)[order].astype(float), not (end or switch)) for name in columns
    }, notes


def _is_usable(table: Table, name: str) -> bool:
    """Whether a column holds codes or texts, and not durations, readings or a count of the rows."""
    if _is_coded(table, name):
        return True
    if role_in(table, name) or vocabulary.DURATION.search(names.folded(name)):
        return False
    keys = keys_in(table, name)
    return keys is not None and all(x.is_integer() for x in keys.values()) and not name.startswith("column ")


def _closed(start_us: Ints, end_us: Ints) -> tuple[Ints, int]:
    """Where many events have no end, they are a status beside the alarms, and each lasts until the next of them."""
    lacking = (end_us < start_us - DAY_US) | (end_us > _YEAR_2100_US)
    next_us = np.append(start_us[lacking] if np.mean(lacking) > 0.1 and lacking.sum() > 2 else start_us, OPEN_US)
    filled_us = next_us[np.searchsorted(next_us[:-1], start_us, "right")]
    return np.where(lacking, filled_us, np.maximum(end_us, start_us)), int(lacking.sum())


def _switched(table: Table, order: Ints, columns: list[str]) -> tuple[str, Mask, Ints] | None:
    """For a log with one row when an alarm comes and one when it goes: that column, the first rows, and their ends."""
    for name in columns:
        labels = [names.folded(label) for label in table.columns[name].labels]
        comes, goes = (
            [i for i, x in enumerate(labels) if words.fullmatch(x)] for words in (vocabulary.COMES, vocabulary.GOES)
        )
        codes = [each for each in columns if each != name and _is_coded(table, each)]
        if not (comes and goes and codes):
            continue
        code = max((whole(table, each)[order] for each in codes), key=lambda values: np.unique(values).size)
        on, off = (np.isin(whole(table, name)[order], each) for each in (comes, goes))
        end_us, time_us, next_off = np.full(order.size, OPEN_US), whole(table)[order], dict[float, int]()
        for i in range(order.size - 1, -1, -1):
            if off[i]:
                next_off[code[i]] = time_us[i]
            end_us[i] = next_off.get(code[i], OPEN_US)
        if np.mean(end_us[on] < OPEN_US) > 0.5 if on.any() else False:
            return name, on, end_us
    return None
