"""The Langevin analysis by the controller's state, as tables and charts."""

from __future__ import annotations

import numpy as np

from ..analysis.results import Results
from ..curves.langevin.by_state import StateDrift
from ..curves.langevin.control_states import CONTROL_STATES
from ..support.arrays import Floats
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of

STATE_PAGES = {"By state": ("state-points", "state-drift", "state-shares", "state-potential")}
_LOOKS = dict(zip(CONTROL_STATES, (5, 1, 2, 3), strict=True))


def _states(results: Results) -> dict[str, StateDrift]:
    return results.drift_by_state.states if results.drift_by_state else {}


def point_rows(results: Results) -> Rows:
    """A row for each state and wind bin. The fixed point is None where the turbine does not settle in that state."""
    return [
        {"state": name, **row}
        for name, each in _states(results).items()
        for row in rows_of(
            bin_ms=each.field.bin_ms,
            wind_ms=each.field.wind_ms,
            hours=each.hours,
            fixed_point_kw=_settled(each, each.field.fixed_kw),
            low_kw=_settled(each, each.band_kw[0]),
            high_kw=_settled(each, each.band_kw[1]),
        )
    ]


def drift_rows(results: Results, bin_ms: float | None = None) -> Rows:
    """A row for each cell of each state, in one bin or in all with enough data. A potential is 0 at its lowest."""
    rows: Rows = []
    for name, each in _states(results).items():
        for i in np.flatnonzero(each.sufficient & (bin_ms is None or np.isclose(each.field.bin_ms, bin_ms))).tolist():
            power_kw, drift = each.field.drift_curve(i)
            potential = each.field.potential_kw2_per_s(i, power_kw)
            table = rows_of(power_kw=power_kw, drift_kw_per_s=drift, potential_kw2_per_s=potential - potential.min())
            rows += [{"state": name, "bin_ms": float(each.field.bin_ms[i]), **row} for row in table]
    return rows


def knee_bin_ms(results: Results) -> float | None:
    """The bin that is shared most evenly among the states."""
    bin_ms, hours = _hours(results)
    return float(bin_ms[(hours.sum(axis=0) - hours.max(axis=0)).argmax()]) if bin_ms.size else None


def state_charts(results: Results, bin_ms: float) -> list[Chart]:
    """The drift and the potential are those of one wind bin."""
    states, rows, (bins_ms, hours) = _states(results), drift_rows(results, bin_ms), _hours(results)
    points, shares, drifts, potentials = list[Line](), list[Line](), list[Line](), list[Line]()
    for (name, each), own_h in zip(states.items(), hours, strict=True):
        look, field = _LOOKS[name], each.field
        band_kw = _settled(each, each.band_kw[0]), _settled(each, each.band_kw[1])
        points.append(Line(name.capitalize(), field.wind_ms, _settled(each, field.fixed_kw), band=band_kw, look=look))
        shares.append(Line("", bins_ms, 100 * own_h / hours.sum(axis=0), look=look))
        if cells := [row for row in rows if row["state"] == name]:
            power_kw, drift, potential = (
                np.array([row[key] for row in cells], dtype=float)
                for key in ("power_kw", "drift_kw_per_s", "potential_kw2_per_s")
            )
            drifts.append(Line(name.capitalize(), power_kw, drift, look=look))
            potentials.append(Line("", power_kw, potential, look=look))
    fixed_kw = np.array(
        [x.field.fixed_kw[i] for x in states.values() if (i := x.field.index_of(bin_ms)) is not None and x.settles[i]]
    )
    reach_kw = np.concatenate([np.empty(0), *(each.x for each in drifts)])
    zero = Line("", np.sort(reach_kw), 0 * reach_kw, "guide")
    rings = Line("Fixed point" * bool(fixed_kw.size), fixed_kw, 0 * fixed_kw, "rings")
    where = f"at {bin_ms:g} m/s" + ": too few samples" * (not drifts)
    return [
        Chart("state-points", "Fixed points of each state", (WIND_AXIS, POWER_AXIS), points, point_rows(results)),
        Chart("state-drift", f"Drift {where}", (POWER_AXIS, "Drift (kW/s)"), [zero, *drifts, rings], rows),
        Chart("state-shares", "Time in each state", (WIND_AXIS, "Share of the bin (%)"), shares, []),
        Chart("state-potential", f"Potential {where}", (POWER_AXIS, "Potential (kW²/s)"), [zero, *potentials], []),
    ]


def _settled(drift: StateDrift, values_kw: Floats) -> Floats:
    return np.where(drift.settles, values_kw, np.nan)


def _hours(results: Results) -> tuple[Floats, Floats]:
    """The bins, and the hours [state, bin]."""
    states = _states(results).values()
    bin_ms = np.unique(np.concatenate([np.empty(0), *(each.field.bin_ms for each in states)]))
    hours = np.zeros((len(states), bin_ms.size))
    for row, each in zip(hours, states, strict=True):
        row[np.searchsorted(bin_ms, each.field.bin_ms)] = each.hours
    return bin_ms, hours
