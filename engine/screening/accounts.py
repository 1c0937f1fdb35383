"""Where the time and the energy went, as tables."""

from __future__ import annotations

import numpy as np

from ..campaign.iso_time import iso_times
from ..support.arrays import Floats, Ints
from ..support.table_rows import Rows, rows_of
from .events import Event
from .screened import Screened
from .states import LOSING, STATES, Basis, State


def state_rows(screened: Screened) -> Rows:
    """A row for each state. With no normal curve, the losses are not known."""
    found, hours = screened.found, screened.operation.hours
    count, total_h, lost_kwh = (
        np.bincount(found.state, each, len(State))[:-1] for each in (None, hours, screened.lost_kw * hours)
    )
    bases = [Basis(0)] * len(STATES)
    for event in screened.events:
        bases[event.state] |= event.basis
    return rows_of(
        state=[each.word for each in STATES],
        records=count,
        hours=total_h,
        lost_mwh=np.where(np.isin(STATES, LOSING) & (count > 0) & (found.curve is None), np.nan, lost_kwh / 1e3),
        time_percent=100 * total_h / (total_h.sum() or np.nan),
        rests_on=[each.words for each in bases],
    )


def totals(screened: Screened) -> dict[str, float | None]:
    """Of the whole campaign, as in a month's row."""
    return rows_of(**_sums(screened, np.zeros(screened.operation.size, dtype=int)))[0]


def month_rows(screened: Screened) -> Rows:
    """A row for each month that has records."""
    operation = screened.operation
    ends = operation.time_us(np.array([0, operation.size - 1])).astype("datetime64[us]").astype("datetime64[M]")
    months = np.arange(ends[0], ends[1] + 1)
    steps = (months[1:].astype("datetime64[us]").astype(int) - operation.start_us) / 1e6 / operation.step_s
    firsts = np.ceil(operation.times.row_after(steps))
    number = np.repeat(np.arange(months.size), np.diff(firsts.astype(int), prepend=0, append=operation.size))
    return [row for row in rows_of(month=months.astype(str), **_sums(screened, number)) if row["hours"]]


def _sums(screened: Screened, number: Ints) -> dict[str, Floats]:
    """Availability counts stops alone, and only those that cost energy, which none above cut-out does."""
    found, hours = screened.found, screened.operation.hours
    size, known = int(number[-1]) + 1, 1.0 if found.curve else np.nan
    cell = number * len(State) + found.state
    lost_mwh = known * np.bincount(cell, screened.lost_kw * hours, size * len(State)).reshape(size, -1) / 1e3
    # A record in which the turbine ran for a while counts by the share that it lost.
    lost_share = np.clip(screened.lost_kw / np.fmax(screened.expected_kw, 1e-9), 0, 1) if found.curve else 1
    down = lost_share * found.having(State.STOPPED)
    total_h, down_h, produced_kwh = (
        np.bincount(number, each, size)
        for each in (hours, hours * down, hours * np.nan_to_num(found.operation.power_kw))
    )
    possible_mwh = produced_kwh / 1e3 + lost_mwh.sum(axis=1)
    possible_mwh = np.where(possible_mwh > 0, possible_mwh, np.nan)
    return {
        "hours": total_h.astype(float),
        "produced_mwh": produced_kwh / 1e3,
        **{f"{state.word}_mwh": lost_mwh[:, state] for state in LOSING},
        "time_availability_percent": 100 - 100 * down_h / np.where(total_h > 0, total_h, np.nan),
        "energy_availability_percent": np.clip(100 - 100 * lost_mwh[:, State.STOPPED] / possible_mwh, 0, 100),
    }


def event_times(screened: Screened, events: list[Event]) -> dict[str, list[str]]:
    ends = np.array([(each.first, each.end) for each in events], dtype=int).reshape(-1, 2).T
    return dict(zip(("start", "end"), (iso_times(screened.operation.time_us(each)) for each in ends), strict=True))


def event_rows(screened: Screened) -> Rows:
    """A row for each event. A disturbed sector is no event of the turbine's."""
    events = [each for each in screened.events if each.state != State.DISTURBED]
    words = {basis: basis.words for basis in {each.basis for each in events}}
    return rows_of(
        state=[each.state.word for each in events],
        **event_times(screened, events),
        hours=[each.hours for each in events],
        lost_mwh=[each.lost_mwh if screened.found.curve else np.nan for each in events],
        limit_kw=[each.limit_kw for each in events],
        rests_on=[words[each.basis] for each in events],
    )


def sector_rows(screened: Screened) -> Rows:
    return [vars(each).copy() for each in screened.sectors]


def record_rows(screened: Screened) -> Rows:
    """A row for each record that has wind and power."""
    found = screened.found
    rows = np.flatnonzero(~found.having(State.MISSING))
    bases, number = np.unique(found.basis[rows], return_inverse=True)
    return rows_of(
        time=iso_times(screened.operation.time_us(rows)),
        state=np.array([each.word for each in STATES], dtype=object)[found.state[rows]],
        limit_kw=found.limit_kw[rows].round(3),
        lost_kw=np.where(np.isnan(screened.expected_kw), np.nan, screened.lost_kw)[rows].round(3),
        rests_on=np.array([Basis(each).words for each in bases.tolist()], dtype=object)[number],
    )
