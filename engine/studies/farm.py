"""Several turbines side by side: their screened curves, and their ranking by AEP and by losses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.pipeline import Pipeline
from ..campaign.model import Campaign
from ..campaign.turbines import for_turbine, turbines_in
from ..iec.distributions import Distribution, rayleigh, tabulated, weibull
from ..iec.energy import annual_energy
from ..screening.accounts import totals
from ..screening.chart_pages import LOOKS
from ..screening.states import LOSING
from ..settings import Settings
from ..support.arrays import Floats
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, silent
from ..support.table_rows import Rows
from ..support.wording import counted, listed, quoted
from .study import Study

Standing = dict[str, Any]
"""What the comparison needs of one turbine, as plain values; or its "problem"."""

_MOST_NAMED = 6  # more would need a legend that hides the curves
_MOST_ON_AN_AXIS = 60  # characters
_LEAST_OWN_PERCENT = 50.0
_FAR_APART = 1.1


def run_farm(campaign: Campaign, settings: Settings | None = None, progress: Progress = silent) -> Study:
    """Compare the turbines of one campaign. Each is screened, whatever the filters are."""
    settings, turbines = settings or Settings(), turbines_in(campaign)
    if len(turbines) < 2:
        raise InputError(f"{campaign.label}: these data are one turbine's. Open those of several, or run a batch.")
    standings = {}
    for i, name in enumerate(turbines):
        progress(i / len(turbines), f"Turbine {i + 1} of {len(turbines)}")
        standings[name] = standing_of(Pipeline(), campaign, for_turbine(campaign, settings, name))
    charts, rows, findings = compared(standings, settings)
    if not charts:
        raise InputError(" ".join(findings))
    return Study("farm", campaign.simulated, findings, charts, {"turbines": rows})


def standing_of(pipeline: Pipeline, campaign: Campaign, settings: Settings) -> Standing:
    bins_only = {"methods": ["bins"], "compare_presets": False, "wind.compare": None}
    try:
        results = pipeline.run(campaign, settings.screened().changed(bins_only))
    except InputError as error:
        return {"problem": str(error)}
    curve = results.curves["bins"]
    if np.count_nonzero(curve.sufficient) < 2:
        return {"problem": "Its screened curve has under two full bins."}
    points = {key: getattr(curve, key)[curve.sufficient].tolist() for key in ("bin_ms", "wind_ms", "power_kw")}
    mean_ms = float(np.nanmean(results.screened.operation.wind_ms))
    doubtful = int(np.count_nonzero(curve.sufficient & ~curve.trusted))
    return points | totals(results.screened) | {"mean_wind_ms": mean_ms, "doubtful_bins": doubtful}


def compared(standings: Mapping[str, Standing], settings: Settings) -> tuple[list[Chart], Rows, list[str]]:
    """The charts, a row for each turbine with the best first, and the findings. No chart if none has a curve."""
    good = {name: each for name, each in standings.items() if "problem" not in each}
    problems = [f"{quoted(name)} is not ranked. {x['problem']}" for name, x in standings.items() if name not in good]
    if not good:
        return [], [], problems
    bin_ms = np.unique(np.concatenate([each["bin_ms"] for each in good.values()]))
    own_kw = {name: _at_centres(each, bin_ms) for name, each in good.items()}
    median_kw, wind = np.nanmedian(list(own_kw.values()), axis=0), _common_wind(good, settings)

    def energy_mwh(power_kw: Floats, reading: float = 1.0) -> float:
        return annual_energy(
            reading * bin_ms, power_kw, wind, settings.turbine.cut_out_ms, settings.bins.width_ms
        ).extrapolated_mwh

    farm_mwh, rows = max(energy_mwh(median_kw), 0) or np.nan, []
    for name, each in good.items():
        aep_mwh = energy_mwh(np.where(np.isnan(own_kw[name]), median_kw, own_kw[name]))
        own_percent = 100 * energy_mwh(np.where(np.isnan(own_kw[name]), 0, median_kw)) / farm_mwh
        rows.append(_row(name, each, aep_mwh, 100 * (aep_mwh / farm_mwh - 1), own_percent))
    rows.sort(key=lambda row: -row["aep_mwh"])
    by_loss = sorted((row for row in rows if row["lost_percent"] is not None), key=lambda row: row["lost_percent"])
    for rank, row in enumerate(rows, 1):
        row |= {"rank": rank, "loss_rank": by_loss.index(row) + 1 if row in by_loss else None}
    sensor_percent = 50 * abs(energy_mwh(median_kw, 0.99) - energy_mwh(median_kw, 1.01)) / farm_mwh
    findings = [*_by_energy(rows, wind, sensor_percent), *_by_losses(by_loss), *_doubts(rows), *problems]
    return _charts(good, rows, bin_ms, own_kw, median_kw), rows, findings


def _at_centres(standing: Standing, bin_ms: Floats) -> Floats:
    """NaN outside the bins that it has filled."""
    within = (bin_ms >= standing["bin_ms"][0]) & (bin_ms <= standing["bin_ms"][-1])
    return np.where(within, np.interp(bin_ms, standing["wind_ms"], standing["power_kw"]), np.nan)


def _common_wind(standings: Mapping[str, Standing], settings: Settings) -> Distribution:
    if settings.iec.distribution:
        return tabulated(settings.iec.distribution)
    mean_ms = round(float(np.mean([each["mean_wind_ms"] for each in standings.values()])), 1)
    return weibull(*settings.iec.weibull) if settings.iec.weibull else rayleigh(max(mean_ms, 1.0))


def _row(name: str, standing: Standing, aep_mwh: float, apart_percent: float, own_percent: float) -> dict[str, Any]:
    losses_mwh = {f"{state.word}_mwh": standing[f"{state.word}_mwh"] for state in LOSING}
    lost_mwh = None if None in losses_mwh.values() else sum(losses_mwh.values())
    possible_mwh = (standing["produced_mwh"] or 0) + (lost_mwh or 0)
    return {
        "rank": None,
        "turbine": name,
        "aep_mwh": aep_mwh,
        "from_median_percent": None if np.isnan(apart_percent) else apart_percent,
        "own_bins_percent": None if np.isnan(own_percent) else own_percent,
        "loss_rank": None,
        "lost_percent": 100 * lost_mwh / possible_mwh if lost_mwh is not None and possible_mwh > 0 else None,
        **losses_mwh,
        **{key: standing[key] for key in ("produced_mwh", "hours", "time_availability_percent", "doubtful_bins")},
    }


def _by_energy(rows: Rows, wind: Distribution, sensor_percent: float) -> Iterator[str]:
    """`sensor_percent` is how far 1 % of the wind moves the median curve's AEP."""

    def told(row: dict[str, Any]) -> str:
        apart = "" if row["from_median_percent"] is None else f", {row['from_median_percent']:+z.1f} %"
        return f"{quoted(row['turbine'])} ({row['aep_mwh']:,.0f} MWh{apart})"

    best_mwh, worst_mwh = rows[0]["aep_mwh"], rows[-1]["aep_mwh"]
    if len(rows) == 1:
        only = quoted(rows[0]["turbine"])
        yield f"Only {only} has a screened bins curve. Its extrapolated AEP is {best_mwh:,.0f} MWh ({wind.label})."
        return
    opening = f"Of {counted(len(rows), 'turbine')}, by their screened bins curves and in one wind ({wind.label}),"
    if best_mwh == worst_mwh:
        yield f"{opening} all have an extrapolated AEP of {best_mwh:,.0f} MWh."
    else:
        against = ", against the median curve" * (rows[0]["from_median_percent"] is not None)
        yield f"{opening} {told(rows[0])} has the highest extrapolated AEP and {told(rows[-1])} the lowest{against}."
    if not np.isnan(sensor_percent):
        far = " Sound turbines of one type seldom differ this much: check their anemometers first."
        text = "Each curve rests on its own wind sensor, and an error of 1 % in that moves the AEP by about "
        yield f"{text}{sensor_percent:.1f} %.{far * (best_mwh > _FAR_APART * worst_mwh)}"


def _by_losses(by_loss: Rows) -> Iterator[str]:
    if not by_loss:
        return
    opening, ends = "Downtime, curtailment and underperformance cost", (by_loss[0], by_loss[-1])
    least, most = (f"{row['lost_percent']:z.1f} %" for row in ends)
    if least == most:
        each = " each" * (len(by_loss) > 1)
        yield f"{opening} {listed((row['turbine'] for row in by_loss), 5)}{each} {most} of its possible energy."
    else:
        best, worst = (quoted(row["turbine"]) for row in ends)
        yield f"{opening} {worst} the most, {most} of its possible energy, and {best} the least, {least}."


def _doubts(rows: Rows) -> Iterator[str]:
    shares = {row["turbine"]: row["own_bins_percent"] for row in rows if row["own_bins_percent"] is not None}
    if thin := [name for name, percent in shares.items() if percent < _LEAST_OWN_PERCENT]:
        yield f"The ranks of {listed(thin, 5)} say little: the median curve stands in for most of their AEP."
    if doubtful := [row["turbine"] for row in rows if row["doubtful_bins"]]:
        yield f"Even screened, the curves of {listed(doubtful, 5)} have doubtful bins. Their own analyses say why."


def _charts(
    standings: Mapping[str, Standing], rows: Rows, bin_ms: Floats, own_kw: Mapping[str, Floats], median_kw: Floats
) -> list[Chart]:
    """Of a large farm, only the first three and the last three are told apart."""
    order = [row["turbine"] for row in rows]
    named = order if len(order) <= _MOST_NAMED else order[:3] + order[-3:]

    def lines(curves: Mapping[str, tuple[Floats, Floats]]) -> list[Line]:
        rest = [Line("", *curves[name], "guide") for name in order if name not in named]
        return rest + [Line(name, *curves[name], "line", look=i) for i, name in enumerate(named)]

    def column(key: str) -> Floats:
        return np.array([row[key] for row in rows], dtype=float)

    curves = lines({name: (np.array(each["wind_ms"]), np.array(each["power_kw"])) for name, each in standings.items()})
    apart = lines({name: (bin_ms, power_kw - median_kw) for name, power_kw in own_kw.items()})
    apart = [replace(each, label="") for each in apart]  # the legend beside it serves both
    points: Rows = [
        {"turbine": name, "bin_ms": centre_ms, "wind_ms": wind_ms, "power_kw": power_kw}
        for name in order
        for centre_ms, wind_ms, power_kw in zip(
            *(standings[name][x] for x in ("bin_ms", "wind_ms", "power_kw")), strict=True
        )
    ]
    is_few = (max(map(len, order)) + 1) * len(order) < _MOST_ON_AN_AXIS
    x, axis, x_names = np.arange(len(rows)) + float(not is_few), "Rank by AEP" * (not is_few), order if is_few else ()
    energies = [Line("", x, column("from_median_percent"), "bars")]
    possible_mwh = column("produced_mwh") + sum(column(f"{state.word}_mwh") for state in LOSING)
    losses = [
        Line(
            state.title,
            x,
            100 * column(f"{state.word}_mwh") / np.where(possible_mwh > 0, possible_mwh, np.nan),
            "bars",
            look=LOOKS[state],
        )
        for state in LOSING
    ]
    return [
        Chart(
            "ranking",
            "Extrapolated AEP in one wind, against the median curve",
            (axis, "Difference (%)"),
            energies,
            rows,
            x_names,
        ),
        Chart("losses", "Lost energy", (axis, "Of the possible (%)"), losses, [], x_names),
        Chart("screened", "Screened curves", (WIND_AXIS, POWER_AXIS), curves, points),
        Chart("apart", "Less the median curve", (WIND_AXIS, "Difference (kW)"), apart, []),
    ]
