"""The chapters on what was found: the standard's test, the steady curves, the studies and the deviations."""

from __future__ import annotations

from collections.abc import Mapping

from ...analysis.findings.iec import deviations
from ...analysis.results import Results
from ...iec.chart_pages import IEC_PAGES
from ...settings import METHODS, Method, field_at
from ...settings.relevance import unused_settings
from ...studies.study import Study
from ...support.charts import Chart
from ...support.wording import duration
from .. import tables
from .blocks import Block, Facts, Tab, Text, items, left_out, shown, table
from .campaign import definition, labelled, told

_TABULATED = {  # the IEC charts whose rows are printed, under these titles
    "curve": "The measured curve, with its standard uncertainties",
    "completeness": "",
    "aep": "AEP in Rayleigh winds",
    "site-aep": "AEP in the site's wind",
    "reference": "Measured against reference",
    "ratio": "AEP ratio",
    "contributions": "Contributions to the uncertainty of the site's AEP",
    "zero-turbulence": "Zero-turbulence curves",
    "plan": "Wakes",
    "transfer": "One half's curve on the other half",
}
_LACKING = {
    "Reference": "no reference curve was given.",
    "Turbulence": "the records have no turbulence intensity, or the curve does not level off.",
    "Density and shear": "the data give neither an air density nor a shear.",
    "Sector": "there is no site plan and no wind direction.",
}
_NO_CURVE = "it needs a measured curve of two or more full bins."
_STUDY_TABLES = {
    "sweep": "Each variant",
    "differences": "Differences",
    "plan": "Days still needed",
    "events": "Events",
    "curve": "10-minute curve",
}
_POINT_KEYS = (
    "bin_ms",
    "wind_ms",
    "power_kw",
    "low_kw",
    "high_kw",
    "count",
    "other_fixed_points_kw",
    "verdict",
    "reasons",
)
_IN_FORCE = ("alignment", "wind_filter", "langevin", "uncertainty")


def standard(results: Results) -> list[Block]:
    if (test := results.iec) is None:
        why = results.unavailable.get("iec") or results.unavailable.get("bins") or "the method of bins was not chosen."
        return [*left_out(why), *_points(results, "bins")]
    settings, density_kgm3 = results.settings, test.database.density_kgm3
    origin = "the site's mean; the data are not normalised" if settings.density.normalise == "none" else "the reference"
    facts = {
        "Method": "The method of bins, following IEC 61400-12-1",
        "Records": f"{test.database.records.wind_ms.size:,} means over {duration(test.database.records.averaging_s)}",
        "Wind speed": definition(results),
        "Air density": f"{density_kgm3:.4g} kg/m³, {origin}"
        if density_kgm3
        else "Not known; the data are not normalised",
        "Turbulence": f"Normalised to {settings.iec.turbulence_percent:g} %" * settings.iec.normalise_turbulence,
        **labelled(settings.turbine, "cut_out_ms"),
    }
    blocks: list[Block] = [Facts(facts)]
    for title, keys in IEC_PAGES.items():
        blocks.append(Text(title, "subheading"))
        charts = [each for key in keys for each in test.charts if each.key == key]
        drawn = [each for each in charts if each.key != "completeness"]
        page = [*shown(drawn[:1]), *shown(drawn[1:])] if title == "Curve" else shown(drawn)
        if title == "Curve" and len(drawn) == 1:
            page.append(Text("Cp is left out: the rotor diameter was not given.", "note"))
        page += [block for each in charts for block in _iec_table(each)]
        blocks += page or left_out(
            _LACKING.get(title, _NO_CURVE) if test.measured or title in ("Sector", "Density and shear") else _NO_CURVE
        )
        if title == "Uncertainty" and page:
            blocks += _budget(results)
    return blocks if test.measured else [*blocks, *_points(results, "bins")]


def _iec_table(chart: Chart) -> list[Block]:
    rows = chart.rows
    if chart.key in ("aep", "site-aep"):  # the standard's own label
        rows = [
            {k: v for k, v in row.items() if k != "complete"} | {"label": "incomplete" * (not row["complete"])}
            for row in rows
        ]
    return table(_TABULATED[chart.key], rows) if chart.key in _TABULATED else []


def _budget(results: Results) -> list[Block]:
    budget = results.settings.budget
    note = f"Absolute values are in kW, m/s, K, hPa or % of humidity. The AEP uses the {budget.aep_sum} sum."
    return [*table("Category B assumptions", [each.to_dict() for each in budget.components]), Text(note, "note")]


def steady(results: Results) -> list[Block]:
    methods = [method for method in results.curves if method != "bins"]
    why = dict.fromkeys(text for key, text in results.unavailable.items() if key in METHODS and key != "bins")
    if not methods:
        return left_out(" ".join(why) or "only the method of bins was chosen.")
    is_promised = results.iec and results.iec.reference
    baseline = "true" if results.campaign.true_curve else "reference" if is_promised else next(iter(results.curves))
    confidence_percent = results.settings.uncertainty.confidence_percent
    blocks: list[Block] = [
        Text(
            "These estimate the power in steady wind from the fast data. They are no part of the standard. "
            f"Low and high bound a {confidence_percent:g} % band of the sampling error alone."
        ),
        *items(list(why)),
        Tab("curves", 120, f"Each curve with its band. The lower plot shows each less the {baseline} curve."),
    ]
    for method in sorted(methods, key=lambda each: each != results.recommended):
        blocks += _points(results, method)
    blocks += [
        Text("Evidence", "subheading"),
        *told(results, "alignment", "coherence", "checks"),
        Tab("alignment", 85, "The delay and the wind filter. The fullest sector is bold, and the others grey."),
    ]
    if results.drift:
        blocks += [
            Tab(
                "drift",
                95,
                "The drift field with its fixed points; one wind bin of it; and one power cell of that bin.",
            ),
            Tab("checks", 80, "The Langevin method's assumptions in each bin. The dashed lines are the limits."),
        ]
    blocks += table("Delay in each sector", [x for x in tables.sector_rows(results) if x["kept_s"]])
    return [*blocks, Text("Settings in force", "subheading"), *table("", _in_force(results))]


def _points(results: Results, method: Method) -> list[Block]:
    if (curve := results.curves.get(method)) is None:
        return []
    rows = [{key: point.get(key) for key in _POINT_KEYS} for point in curve.points()]
    return table(curve.label + " (recommended)" * (method == results.recommended), rows)


def _in_force(results: Results) -> list[dict[str, str]]:
    settings, chosen, unused, rows = results.settings, results.chosen, unused_settings(results.settings), []
    for key in (f"{section}.{name}" for section in _IN_FORCE for name in vars(settings.get(section))):
        field, as_set = field_at(key), settings.get(key)
        value = chosen.get(key) if as_set is None else as_set
        if field and key not in unused:
            text = f"{float(f'{value:.4g}'):,g}" if isinstance(value, float) else str(value).lower()
            rows.append(
                {
                    "setting": field.spec.label,
                    "value": field.spec.unset if value is None else f"{text} {field.spec.unit}".strip(),
                    "chosen": "from the data" * (as_set is None and value is not None),
                    "key": key,
                }
            )
    return rows


def studies(found: Mapping[str, Study | str]) -> list[Block]:
    """A text in place of a study says why it could not be run."""
    blocks: list[Block] = []
    for name, study in found.items():
        blocks.append(Text(name.capitalize(), "subheading"))
        if isinstance(study, str):
            blocks += left_out(study)
        else:
            blocks += [*items(study.findings), *shown(study.charts, _STUDY_TABLES)]
    return blocks or left_out("no study was chosen.")


def departures(results: Results) -> list[Block]:
    from_form = list(filter(None, map(str.strip, results.settings.report.deviations.splitlines())))
    lead = "The analysis follows IEC 61400-12-1. The software's conformance with it has not been tested."
    found = deviations(results) if results.iec else ["The standard's test was not carried out."]
    return [Text(lead), *(items([*found, *from_form]) or [Text("No deviation was found or entered.")])]
