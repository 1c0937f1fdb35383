"""The screening as plots."""

from __future__ import annotations

import numpy as np

from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.table_rows import rows_of
from ..support.wording import bearings, counted
from . import accounts
from .chart_pages import LOOKS
from .groups import Classes
from .screened import Screened
from .states import LOSING, STATES, State

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_NAMED_MONTHS = 5  # with their years


def screening_charts(screened: Screened) -> list[Chart]:
    return [_states(screened), _months(screened), _events(screened), *_direction(screened)]


def _states(screened: Screened) -> Chart:
    found, operation = screened.found, screened.operation
    plausible = (np.abs(operation.wind_ms) < 60) & (np.abs(found.share) < 3)  # a wild value would crush the plot
    lines = [
        Line(state.title, operation.wind_ms[rows], operation.power_kw[rows], "cloud", look=LOOKS[state])
        for state in (State.NORMAL, *reversed(STATES[1:]))
        if (rows := np.flatnonzero(found.having(state) & plausible)).size
    ]
    wild = int(np.count_nonzero(~plausible & ~found.having(State.MISSING)))
    notes = [f"The plot leaves out {counted(wild, 'record')} with a wild value."] * bool(wild)
    return Chart(
        "states", "Records by state", (WIND_AXIS, POWER_AXIS), lines, accounts.state_rows(screened), notes=notes
    )


def _months(screened: Screened) -> Chart:
    rows = accounts.month_rows(screened)
    lines = [
        Line(state.title, np.arange(len(rows), dtype=float), lost_mwh, "bars", look=LOOKS[state])
        for state in LOSING
        if np.nan_to_num(lost_mwh := np.array([row[f"{state.word}_mwh"] for row in rows], dtype=float)).any()
    ]
    months = [np.datetime64(row["month"]).item() for row in rows]
    names = [_MONTHS[each.month - 1] for each in months]
    if len(set(names)) < len(names):
        stride = -(-len(rows) // _NAMED_MONTHS)
        names = [f"{name} {months[i].year}" * (i % stride == 0) for i, name in enumerate(names)]
    return Chart("months", "Lost energy by month", ("", "Lost (MWh)"), lines, rows, names)


def _events(screened: Screened) -> Chart:
    lines = []
    for state in STATES[1:-1]:
        if events := [each for each in screened.events if each.state == state]:
            start_s = screened.operation.time_us(np.array([each.first for each in events])) / 1e6
            lost_mwh = np.array([each.lost_mwh for each in events])
            lines.append(Line(state.title, start_s, lost_mwh, "cloud", look=LOOKS[state]))
    unknown = "With no curve of normal operation the losses are not known, and the events are drawn at 0."
    rows, notes = accounts.event_rows(screened), [unknown] * (screened.found.curve is None)
    return Chart("events", "Events", ("", "Lost (MWh)"), lines, rows, layout="over-time", notes=notes)


def _direction(screened: Screened) -> list[Chart]:
    found, operation = screened.found, screened.operation
    if (rose := found.rose) is None or found.curve is None or operation.direction_deg is None:
        return []
    expected = found.curve.share_at(operation.wind_ms)
    running = ~found.having(State.STOPPED) & ~found.having(State.CURTAILED) & ~np.isnan(found.departure)
    rows = np.flatnonzero(running & (expected > 0.05) & (expected < 0.8) & ~np.isnan(operation.direction_deg))
    direction_deg, percent = operation.direction_deg[rows] % 360, 100 * found.share[rows] / expected[rows]
    classes = Classes(rose.bins[rows], percent, rose.excess.size)
    from_deg, median = np.arange(rose.excess.size) * float(rose.width_deg), classes.quantile(0.5, 3)
    most = max(200.0, 1.25 * float(np.nanmax(median, initial=0)))
    lines = [Line("Records", direction_deg[percent < most], percent[percent < most], "cloud", look=LOOKS[State.NORMAL])]
    for each in rose.sectors:
        crosses = each.to_deg < each.from_deg
        for ends_deg in [(each.from_deg, 360), (0, each.to_deg)] if crosses else [(each.from_deg, each.to_deg)]:
            band, label = (np.zeros(2), np.full(2, most)), State.DISTURBED.title * (len(lines) == 1)
            lines.append(Line(label, np.array(ends_deg, dtype=float), band[1], "line", band, LOOKS[State.DISTURBED]))
    lines.append(Line("", np.array([0.0, 360]), np.full(2, 100.0), "guide"))
    lines.append(Line("Median", from_deg + rose.width_deg / 2, median, "line", look=0))
    table = rows_of(
        from_deg=from_deg,
        to_deg=from_deg + rose.width_deg,
        records=classes.count,
        power_percent=median,
        disturbed=rose.disturbed,
    )
    proposed = f"Proposed measurement sector: {bearings(rose.measurement_sector) or 'none'}."
    note = proposed if rose.sectors else "No sector is found to be disturbed."
    if unjudged_deg := rose.width_deg * int(np.count_nonzero(np.isnan(rose.excess) & ~rose.disturbed)):
        note += f" {unjudged_deg}° of the 360° have too few records in partial load to tell."
    axes = "Wind direction (°)", "Power over the expected (%)"
    return [Chart("direction", "Partial load by direction", axes, lines, table, notes=[note])]
