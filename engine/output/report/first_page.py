"""The first page: the result and the findings."""

from __future__ import annotations

from ...analysis.findings.iec import guarantee, measured_aep
from ...analysis.results import Results, warnings_first
from ...campaign.iso_time import iso_time
from ...support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ...support.wording import duration, share, speed_ranges
from .blocks import Block, Facts, Plots, Text


def period(results: Results) -> str:
    campaign = results.campaign
    zone = "" if campaign.utc_offset_min is None else f" (UTC{campaign.utc_offset_min / 60:+g} h)"
    return " to ".join(iso_time(each)[:16].replace("T", " ") for each in (campaign.first_us, campaign.last_us)) + zone


def first_page(results: Results) -> list[Block]:
    report, campaign, selection = results.settings.report, results.campaign, results.selection
    kept = share(selection.kept_count, selection.recorded_count)
    amount = f"{duration(campaign.recorded_s)} at a step of {duration(campaign.step_s)}"
    about = {
        "Turbine and site": ", ".join(filter(None, (report.turbine_type, report.serial, report.site))),
        "Client": report.client,
        "Prepared by": report.author,
        "Data": f"{period(results)}; {amount}, {kept} kept",
    }
    return [
        Text(report.title, "title"),
        *[Text("Simulated data. This report describes no real turbine.", "notice")] * campaign.simulated,
        Facts(about),
        Text("Result", "subheading"),
        Facts(_result(results)),
        Plots([_curves(results)]),
        Text("Findings", "subheading"),
        *(
            Text(each.text, "warning" if each.warning else "item")
            for each in warnings_first(results.findings)
            if each.warning or each.topic in ("curves", "drift", "iec")
        ),
    ]


def _result(results: Results) -> dict[str, str | None]:
    facts: dict[str, str | None] = {"Steady curve": "None is trusted enough to be recommended."}
    if not results.samples.is_fast:
        facts["Steady curve"] = f"None, as the data have one value every {duration(results.samples.logged_s)}."
    elif results.recommended:
        curve = results.curves[results.recommended]
        where = speed_ranges(curve.bin_ms[curve.trusted], results.settings.bins.width_ms)
        facts["Steady curve"] = f"{curve.label} is recommended, and trusted at {where}."
    if (test := results.iec) is None:
        return facts
    if test.site_aep:
        facts["Measured AEP"] = f"{measured_aep(test.site_aep[0])}; {test.site_wind.label}"
    if test.ratios and (ratio := test.ratios[-1])["ratio_percent"] is not None:
        percent = f"{ratio['ratio_percent']:.1f} ± {ratio['uncertainty_percent']:.1f} %"
        facts["Against the reference"] = f"{percent}; the {guarantee(results, ratio)}."
    return facts | {"Database": "Complete" if test.completeness.complete else "Incomplete"}


def _curves(results: Results) -> Chart:
    methods = [each for each in results.curves if each in ("bins", results.recommended)] or list(results.curves)[:1]
    lines = []
    for method in methods:
        whole = results.curves[method]
        curve = whole.only(whole.sufficient) if whole.sufficient.any() else whole
        lines.append(Line(curve.label, curve.wind_ms, curve.power_kw, band=(curve.low_kw, curve.high_kw), look=method))
        if (weak := ~curve.trusted).any():
            label = "Not trusted" * all(line.style != "rings" for line in lines)
            lines.append(Line(label, curve.wind_ms[weak], curve.power_kw[weak], "rings"))
    if results.iec and (promised := results.iec.reference):
        lines.append(Line(promised.name[:40], lines[0].x, promised.power_at(lines[0].x), "guide"))
    lines.sort(key=lambda line: line.style == "rings")
    return Chart("result", "Power curve", (WIND_AXIS, POWER_AXIS), lines, [])
