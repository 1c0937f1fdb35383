"""The chapter on the standard's test: every page of its charts, with their tables."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from ...analysis.results import Finding, Results
from ...iec.assessment import Assessment
from ...iec.chart_pages import IEC_PAGES
from ...iec.energy import HOURS
from ...iec.turbulence import flux_kw as rotor_flux_kw
from ...support.charts import Chart
from ...support.table_rows import Rows
from . import statements
from .blocks import Block, Facts, Plots, section
from .exhibits import figures, table, table_of
from .findings import STEADY_TOPICS, listed
from .steady import points

_ONLY_A_TABLE = ("completeness", "site-aep")
_ONLY_A_FIGURE = (
    *("hours", "energy", "uncertainty", "normalisation", "density", "shear", "rose", "scatter"),
    *("turbulence-by-speed", "speed-by-direction", "turbulence-by-direction"),
)
_K = "Uncertainties are standard uncertainties (k = 1)."
_SUMS = {
    "short": "The AEP's uncertainty combines the components in each bin first, and then sums over the bins.",
    "full": "The AEP's uncertainty sums each component over the bins first, and then combines them.",
}
_OF_A_COMPONENT = "name", "quantity", "absolute", "relative_percent", "of_rated_percent", "by_bin", "given_as", "origin"
_LEAST_SHARE = 0.01  # of the reference's top; a difference in % of less than that means nothing


def standard(results: Results) -> list[Block]:
    if (test := results.iec) is None:
        return [*listed(each for each in results.findings if _page_of(each, results)), *points(results, "bins")]
    stated = {
        "Wind speed": statements.definition(results),
        "Air density": statements.density(results),
        "Turbulence": statements.turbulence(results),
        "Data used": statements.amount(results),
        "Cut-out": statements.cut_out(results),
    }
    blocks: list[Block] = [Facts(stated)]
    for title, keys in IEC_PAGES.items():
        charts = [each for key in keys for each in test.charts if each.key == key]
        drawn = [_of_cp(each) if each.key == "cp" else each for each in charts if each.key not in _ONLY_A_TABLE]
        page = listed(each for each in results.findings if _page_of(each, results) == title)
        page += [Plots([each], 66) for each in drawn] if "curve" in keys else figures(drawn)
        page += [block for each in charts for block in _table(each, results, test)]
        page += points(results, "bins") if "curve" in keys and not test.measured else []
        page += _budget(test, charts)
        blocks += section(title, page)
    return blocks


def _page_of(finding: Finding, results: Results) -> str | None:
    """With no chapter on steady curves, what is found of the bins curve stands here."""
    is_of_bins = finding.topic in STEADY_TOPICS and finding.about and results.curves.keys() == {"bins"}
    if finding.topic != "iec" and not is_of_bins:
        return None
    return next((title for title, keys in IEC_PAGES.items() if finding.chart in keys), next(iter(IEC_PAGES)))


def _table(chart: Chart, results: Results, test: Assessment) -> list[Block]:
    rows, wind = chart.rows, test.site_wind.label
    match chart.key:
        case "curve":
            return _curve_table("The measured curve", rows, results, test)
        case "completeness":
            return table("Completeness of the database", rows)
        case "aep":
            return _aep_table("AEP in Rayleigh winds", rows)
        case "site-aep":  # only the standard's curve has a measured AEP
            rows = [
                row if row["curve"] == rows[0]["curve"] else row | {"measured_mwh": None, "complete": True}
                for row in rows
            ]
            return _aep_table("AEP of each curve, in the wind distribution that its row names", rows)
        case "reference":
            least_kw = _LEAST_SHARE * max(row["reference_kw"] for row in rows)
            rows = [row | {"difference_percent": None} if row["reference_kw"] < least_kw else row for row in rows]
            return table("Measured against reference", rows, _K)
        case "ratio":
            rows = list({row["distribution"]: row for row in rows}.values())
            judged = any(row.get("guarantee") not in (None, "unknown") for row in rows)
            rows = [row | {"no_verdict": None} | ({} if judged else {"guarantee": None}) for row in rows]
            note = f"Both energies are summed over the bins of the measured curve. {_K}"
            return table("AEP ratio, in the wind distribution that each row names", rows, note)
        case "contributions":
            note = f"{_SUMS[results.settings.budget.aep_sum]} {_K}"
            return table(f"Contributions to the uncertainty of the measured AEP ({wind})", rows, note)
        case "hysteresis-aep":
            return table("Extrapolated AEP with and without cut-out hysteresis", rows)
        case "plan":
            return table("Wakes", rows)
    if rows and {"bin_ms", "cp"} <= rows[0].keys():
        return _curve_table(chart.title, rows, results, test)
    return [] if chart.key in _ONLY_A_FIGURE else table_of(chart)


def _has_meaning(cp: Any) -> Any:
    return (cp >= 0) & (cp <= 1)


def _of_cp(chart: Chart) -> Chart:
    return replace(chart, lines=[replace(x, y=np.where(_has_meaning(x.y), x.y, np.nan)) for x in chart.lines])


def _curve_table(caption: str, rows: Rows, results: Results, test: Assessment) -> list[Block]:
    shown = [row if row["cp"] is None or _has_meaning(row["cp"]) else row | {"cp": None} for row in rows]
    note = f"{statements.density(results)}. {_K}"
    if (flux_kw := test.database.flux_kw) and (diameter_m := results.settings.turbine.rotor_diameter_m):
        note += f" Cp is for {flux_kw / rotor_flux_kw(diameter_m, 1.0):.3f} kg/m³"
        note += ", and is blank where it would lie below 0 or above 1." if shown != rows else "."
    shown = [row | {"interpolated": row.get("interpolated") or None} for row in shown]
    return table(caption, shown, note, whole=True)


def _aep_table(caption: str, rows: Rows) -> list[Block]:
    """With the standard's own label."""
    labelled = [row | {"complete": None, "label": "incomplete" * (not row["complete"])} for row in rows]
    return table(caption, labelled, f"For {HOURS:,.0f} h a year. {_K}")


def _budget(test: Assessment, charts: list[Chart]) -> list[Block]:
    """Beside the contributions, and of the components that are among them."""
    names = {x["component"].removesuffix(" (budget)") for c in charts if c.key == "contributions" for x in c.rows}
    rows = [{key: getattr(x, key) for key in _OF_A_COMPONENT} for x in test.circumstances.budget if x.name in names]
    rows = [row | {"by_bin": "; ".join(f"{at:g} m/s: {x:g}" for at, x in row["by_bin"])} for row in rows]
    note = "Absolute values are in kW, m/s, K, hPa or % of humidity."
    note += " A limit of ±a counts as a / √3." * any(row["given_as"] == "limit" for row in rows)
    return table("Category B assumptions", [{key: x or None for key, x in row.items()} for row in rows], note)
