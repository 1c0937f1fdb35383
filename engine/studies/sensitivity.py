"""How far a curve moves with its settings."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ..analysis.results import Results
from ..curves.curve import PowerCurve
from ..settings import Method, WindFilter
from ..signals.wind_filter import wind_for_langevin
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress
from ..support.table_rows import Rows, rows_of
from ..support.wording import counted, duration
from .estimator import Estimator, SiteEnergy, chosen_method, enough_data, rated_words, require_time
from .study import Study

_LEAST_S = 2 * 3600.0
_Variant = tuple[str, str, Callable[[], PowerCurve | None]]  # the setting, its value, and how to get the curve


def _variants(results: Results, estimator: Estimator, method: Method) -> Iterator[_Variant]:
    settings, sweep = results.settings, results.settings.sensitivity

    def changed(values: dict[str, object]) -> PowerCurve | None:
        return dataclasses.replace(estimator, settings=settings.changed(values)).curve(method, banded=False)

    def filtered(choice: WindFilter) -> PowerCurve | None:
        assert results.preparation
        prepared = results.preparation
        samples = wind_for_langevin(prepared.aligned, prepared.mean_wind, prepared.response, choice)
        return estimator.of_samples(
            method, prepared.normal(samples) if settings.episodes.leave_out else samples, banded=False
        )

    if method == "langevin":
        for lag_s in sweep.lags_s:
            shortest_s = min(settings.langevin.lag_min_s, lag_s) if settings.langevin.lag_min_s else None
            yield (
                "Longest lag",
                duration(lag_s),
                partial(changed, {"langevin": {"lag_max_s": lag_s, "lag_min_s": shortest_s}}),
            )
        for cells in sweep.cells:
            yield "Power cells", str(cells), partial(changed, {"langevin": {"cell_rule": "number", "cells": cells}})
    if key := {"langevin": "langevin.min_cell_samples", "bins": "bins.min_records"}.get(method):
        for count in sweep.min_counts:
            yield "Least count", str(count), partial(changed, {key: count})
    for length_s in (each for each in sweep.averaging_s if each >= results.samples.logged_s):
        if method == "bins":
            yield "Averaging", duration(length_s), partial(changed, {"bins.averaging_s": length_s})
        else:
            yield "Averaging", duration(length_s), partial(filtered, WindFilter("block-mean", length_s))
    for kind in sweep.wind_filters if method != "bins" else ():
        yield (
            "Wind filter",
            kind,
            partial(filtered, dataclasses.replace(settings.wind_filter, kind=kind, length_s=None)),
        )


def study(results: Results, progress: Progress) -> Study:
    require_time(results, _LEAST_S, "a sweep")
    method = chosen_method(results, results.settings.sensitivity.method, "langevin")
    estimator, energy = Estimator.of(results, method), SiteEnergy(results)
    is_computed = method in results.curves and not (method == "bins" and results.settings.iec.normalise_turbulence)
    base = results.curves[method] if is_computed else estimator.curve(method, banded=False)
    if base is None or len(base := base.only(base.sufficient)) < 2:
        problem = f"a sweep needs two wind bins with {enough_data(results, method)} each."
        raise InputError(f"{results.campaign.label}: {problem}")
    wind_ms, base_mwh = base.wind_ms, energy.mwh(base.wind_ms, base.power_kw, method)
    if base_mwh <= 0:
        raise InputError(f"{results.campaign.label}: a sweep needs a curve that gives energy, and this one gives none.")
    variants, groups = list(_variants(results, estimator, method)), list[str]()
    fan, apart, energies = list[Line](), list[Line](), dict[str, list[tuple[int, float]]]()
    rows: Rows = []
    points: Rows = []
    for i, (setting, value, compute) in enumerate(variants):
        progress(i / len(variants), f"{setting} {value}")
        curve = compute()
        difference_kw = curve.power_at(wind_ms) - base.power_kw if curve else wind_ms * np.nan
        row = {"setting": setting, "value": value, "bins": int(np.count_nonzero(~np.isnan(difference_kw)))}
        if not row["bins"]:
            rows.append(row | dict.fromkeys(("largest_move_kw", "at_ms", "aep_mwh", "aep_change_percent")))
            continue
        label = setting * (setting not in groups)
        groups += [setting] * bool(label)
        look, worst = groups.index(setting) + 1, int(np.nanargmax(np.abs(difference_kw)))
        fan.append(Line(label, wind_ms, base.power_kw + difference_kw, "line", look=look))
        apart.append(Line("", wind_ms, difference_kw, "line", look=look))
        aep_mwh = energy.mwh(wind_ms, base.power_kw + np.nan_to_num(difference_kw), method)
        percent = 100 * (aep_mwh / base_mwh - 1)
        energies.setdefault(setting, []).append((i + 1, percent))
        moved = {"largest_move_kw": float(difference_kw[worst]), "at_ms": float(base.bin_ms[worst])}
        rows.append(row | moved | {"aep_mwh": aep_mwh, "aep_change_percent": percent})
        table = rows_of(wind_ms=wind_ms, power_kw=fan[-1].y, difference_kw=difference_kw)
        points += [{"setting": setting, "value": value, **each} for each in table]
    if not groups:
        problem = f"none of the values to sweep gives a {method} curve from these data."
        raise InputError(f"{results.campaign.label}: {problem}", setting="sensitivity.averaging_s")

    marks = [Line("", *np.transpose(each), look=groups.index(name) + 1) for name, each in energies.items()]  # type: ignore[misc]
    charts = [
        Chart(
            "curves",
            base.label,
            (WIND_AXIS, POWER_AXIS),
            [*fan, Line("As set", wind_ms, base.power_kw, look=0)],
            points,
        ),
        Chart("differences", "Difference from the curve as set", (WIND_AXIS, "Difference (kW)"), apart, []),
        Chart("sweep", "Extrapolated AEP of each variant", ("Row of the table", "Change of the AEP (%)"), marks, rows),
    ]
    changes = [percent for each in energies.values() for _, percent in each]
    spread = max(0.0, *changes) - min(0.0, *changes)
    figures = {"method": method, "aep_mwh": base_mwh, "aep_wind": energy.wind.label, "aep_spread_percent": spread}
    summary = f"Over {counted(len(fan), 'variant')}, the extrapolated AEP of the {base.label} curve moves by "
    summary += f"{min(changes):+z.2f} to {max(changes):+z.2f} % ({energy.basis(wind_ms, method)})."
    findings = [summary, *_sentences(results, rows, len(base))]
    return Study("sensitivity", results.campaign.simulated, findings, charts, figures)


def _sentences(results: Results, rows: Rows, bins: int) -> Iterator[str]:
    """The setting that matters most comes first. `bins` are those of the curve as set."""
    said = set()
    for row in sorted((row for row in rows if row["bins"]), key=lambda row: -abs(row["largest_move_kw"])):
        if row["setting"] not in said:
            said.add(row["setting"])
            percent = 100 * abs(row["largest_move_kw"]) / results.rated_kw
            moved = f"a point moves by up to {percent:.2f} % of {rated_words(results)} "
            moved += f"({row['value']}, at {row['at_ms']:g} m/s)"
            yield f"{row['setting']}: {moved if percent else 'no point moves'}."
    if short := [row for row in rows if 0 < row["bins"] < bins]:
        least = min(short, key=lambda row: row["bins"])
        yield (
            f"A bin that a variant lacks counts as unmoved. That concerns {counted(len(short), 'variant')}: "
            f"{least['setting'].lower()} {least['value']} has the fewest, {least['bins']} of {bins}."
        )
    if none := [f"{row['setting'].lower()} {row['value']}" for row in rows if not row["bins"]]:
        yield f"No curve with: {', '.join(none)}."
