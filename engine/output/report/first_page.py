"""The first page: what was measured and how, the result, and its limits."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis.findings.iec import measured_aep
from ...analysis.results import Results
from ...iec.energy import HOURS
from ...support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ...support.wording import counted, duration, joined, speed_ranges
from ..summary import Summary, summary_of
from . import statements
from .blocks import Block, Facts, Plots, Text, facts, section
from .departures import all_deviations
from .findings import for_readers

_LINES = {"A4": 39, "Letter": 34}  # of text, which leave the plot its least height
_LEAST_PLOT_MM, _MOST_PLOT_MM, _LINE_MM = 46, 95, 3.9
_TITLE_LETTERS, _FACT_LETTERS, _LIMIT_LETTERS = 30, 80, 108  # in a line


def first_page(results: Results) -> list[Block]:
    return opening(results)[0]


def opening(results: Results) -> tuple[list[Block], list[Block]]:
    """The first page, and the warnings for which it has no room."""
    report, summary = results.settings.report, summary_of(results)
    issue = ", ".join(filter(None, [report.number, report.revision and f"revision {report.revision}"]))
    about = {"Report": _short(issue, 70), "Date": _short(statements.date_of(report), 70)}
    about["Client"] = _short(report.client, 70)
    measurement, result = _measurement(results), _result(results, summary)
    stated = (*about.values(), *measurement.values(), *result.values())
    title = _short(report.title, 80)
    room = _LINES[report.paper] - 2 * (len(title) // _TITLE_LETTERS)
    room -= sum(math.ceil(len(each or "") / _FACT_LETTERS) for each in stated)
    limits, rest = _limits(results, summary, room)
    page: list[Block] = [
        Text(title, "title"),
        *[Text("Simulated data. This report describes no real turbine.", "notice")] * results.campaign.simulated,
        Facts(about),
        *section("Measurement", facts(measurement)),
        *section("Result", facts(result)),
        Plots([_curves(results)], min(_LEAST_PLOT_MM + _LINE_MM * max(room - _lines(limits), 0), _MOST_PLOT_MM)),
        *section("Limits", limits),
    ]
    return page, list(rest)


def _short(text: str, letters: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= letters else f"{textwrap.wrap(text, letters - 1)[0]}…"


def _lines(texts: Sequence[Text]) -> int:
    return sum(math.ceil(len(each.text) / _LIMIT_LETTERS) for each in texts)


def _measurement(results: Results) -> dict[str, str | None]:
    report, turbine = results.settings.report, results.settings.turbine
    names = ", ".join(dict.fromkeys(filter(None, (report.turbine_type, report.serial, results.campaign.turbine))))
    sizes = {"rated power {:,g} kW": turbine.rated_power_kw, "rotor {:g} m": turbine.rotor_diameter_m}
    sizes["hub height {:g} m"] = turbine.hub_height_m
    known = ", ".join(form.format(value) for form, value in sizes.items() if value)
    method = joined([each.label for each in results.curves.values()]) + "; not the test of IEC 61400-12-1"
    return {
        "Turbine": "; ".join(filter(None, [_short(names, 90) or "Not named", known])),
        "Site": _short(report.site, 150),
        "Method": "Method of bins, following IEC 61400-12-1; conformance is not claimed" if results.iec else method,
        "Wind speed": statements.definition(results),
        "Measurement sector": statements.sector(results),
        "Air density": statements.density(results),
        "Turbulence": statements.turbulence(results),
        "Period": statements.period(results),
        "Data used": statements.amount(results),
    }


def _result(results: Results, summary: Summary) -> dict[str, str | None]:
    found: dict[str, str | None] = {}
    if (test := results.iec) and test.site_aep:
        row, wind = test.site_aep[0], test.site_wind
        found["Measured AEP"] = f"{measured_aep(row)}; ± is the standard uncertainty (k = 1)"
        whole = f"{row['extrapolated_mwh']:,.{0 if row['measured_mwh'] > 100 else 2}f} MWh"
        found["Extrapolated AEP"] = f"{whole}, up to a cut-out of {statements.cut_out(results)}"
        found["Both hold for"] = f"{wind.label}; mean wind {wind.mean_ms:.2f} m/s; {HOURS:,.0f} h a year"
    elif test:
        found["Measured AEP"] = "None, as no two full bins lie side by side"
    for each in summary.figures:
        if each.key == "ratio":
            found["AEP ratio in that wind"] = f"{each.value} (k = 1). {each.basis}"
    if test:
        found["Database"] = "Complete" if test.completeness.complete else "Incomplete"
    if results.recommended:
        curve = results.curves[results.recommended]
        trusted_ms = curve.bin_ms[curve.trusted]
        where = f"at {speed_ranges(trusted_ms, results.settings.bins.width_ms)}" if trusted_ms.size else "in no bin"
        found["Steady curve"] = (
            f"{curve.label} is {'provisional' if results.provisional else 'recommended'}, and trusted {where}"
        )
    elif results.curves.keys() - {"bins"}:
        found["Steady curve"] = "None can be recommended"
    return found


def _limits(results: Results, summary: Summary, room: int) -> tuple[list[Text], list[Text]]:
    """The database, the budget and the deviations always have their lines. The other warnings follow by rank."""
    first, ranked, last = list[Text](), list[Text](), list[Text]()
    for each in summary.items:
        if each.key == "budget":
            last.append(Text(each.effect, "item"))
        elif each.key == "site-wind":
            last.append(Text(f"{each.text}. {each.effect}", "item"))
        elif each.status == "warning":
            text = for_readers(f"{each.text}{'.' * (not each.text.endswith('?'))} {each.effect}".strip())
            (first if each.key == "database" else ranked).append(Text(text, "warning"))
    deviations = all_deviations(results) if results.iec else []
    count = f"{counted(len(deviations), 'deviation')} from the standard"
    pointer = [Text(f"The chapter “Deviations” lists {count}.", "item")] * bool(deviations)
    in_full = [Text(f"{count}: {' '.join(deviations)}", "item")] * bool(deviations)
    for ending in (in_full, pointer):
        if _lines(everything := [*first, *ranked, *last, *ending]) <= room:
            return everything, []
    shown = len(ranked)
    while shown and _lines([*first, *ranked[:shown], *last, *pointer]) >= room:
        shown -= 1
    rest = ranked[shown:]
    more = [Text(f"The chapter “Further warnings” has {len(rest)} more.", "warning")] * bool(rest)
    return [*first, *ranked[:shown], *more, *last, *pointer], rest


def _curves(results: Results) -> Chart:
    test, lines, rings = results.iec, list[Line](), list[Line]()
    title = "The power curve"
    for method in [x for x in results.curves if x in ("bins", results.recommended)] or list(results.curves)[:1]:
        whole = results.curves[method]
        curve = whole.only(whole.sufficient) if whole.sufficient.any() else whole
        if method == "bins" and test and test.measured:
            curve = curve.only(~np.isin(curve.bin_ms, test.measured.apart_ms))
        band_kw = None if curve.total_low_kw is None else curve.band_kw
        label = curve.label + ", with its total band" * bool(band_kw)
        lines.append(Line(label, curve.wind_ms, curve.power_kw, band=band_kw, look=method))
        if (weak := ~curve.trusted).any():
            rings.append(Line("Not trusted" * (not rings), curve.wind_ms[weak], curve.power_kw[weak], "rings"))
    if test and (tested := next((each.lines[0] for each in test.charts if each.key == "curve"), None)) and tested.band:
        band = Line("Measured" * ("bins" not in results.curves), tested.x, tested.y, "line", tested.band, "bins")
        lines = [band, *(replace(x, label="Measured") if x.look == "bins" else x for x in lines)]
        title = f"The measured curve of {duration(test.database.records.averaging_s)} means"
        title += ", with its combined standard uncertainty (k = 1) shaded"
    if test and (promised := test.reference):
        lines.append(Line(promised.name[:40], lines[0].x, promised.power_at(lines[0].x), "guide"))
    return Chart("result", title, (WIND_AXIS, POWER_AXIS), [*lines, *rings], [])
