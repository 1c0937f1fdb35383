"""Results as text for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ..campaign.import_counts import COUNTS
from ..studies.study import Study
from ..support.wording import counted, duration, share

if TYPE_CHECKING:
    from ..analysis.results import Results

_SHADES = ".-+#"
_SCREEN_ROWS = 40
_MARKS = {"warning": "!", "open": "o", "done": "+"}


def inspection_text(label: str, summary: dict[str, Any]) -> str:
    offset_min = summary["utc_offset_min"]
    zone = "" if offset_min is None else f" (UTC{offset_min / 60:+g} h)"
    gaps = f"{counted(summary['gaps'], 'gap')}, {duration(summary['gap_s'])} in all" if summary["gaps"] else "no gaps"
    formats = ", ".join(dict.fromkeys(source["format"] for source in summary["sources"]))
    rows = [
        [
            channel["name"],
            (channel["unit"] or "") + ("?" if channel["unit_assumed"] else ""),
            f"{channel['valid']:,}",
            *(_number(channel[key], ".6g") for key in ("mean", "min", "max")),
            "".join(_SHADES[int(x > 0) + int(x > 50) + int(x > 99)] for x in channel["coverage_over_time_percent"]),
        ]
        for channel in summary["channels"]
    ]
    rows += [[name, "text", "", "", "", "", ""] for name in summary["text_columns"]]
    lines = [
        label,
        f"{counted(summary['rows'], 'row')} from {summary['first']} to {summary['last']}{zone}",
        f"step {duration(summary['step_s'])}, {gaps}; {formats or 'no file'}",
        *_turbines(summary["turbines"], summary["turbine"]),
        "",
        *_table(["channel", "unit", "valid", "mean", "min", "max", "coverage"], rows, left=(0, 1, 6)),
        "Coverage over time: # full, + over half, - some, . none.",
    ]
    if any(channel["unit_assumed"] for channel in summary["channels"]):
        lines.append("? The file states no unit; this one is assumed.")
    lines += _bullets("Counts", [f"{count:,} {COUNTS[key]}" for key, count in summary["counts"].items() if count])
    return "\n".join(lines + _bullets("Notes", summary["notes"]))


def _turbines(turbines: list[str], shown: str | None) -> list[str]:
    if len(turbines) < 2:
        return [f"turbine {name}" for name in turbines]
    text = f"{len(turbines)} turbines: {', '.join(turbines)}. " + f"This is {shown}. " * bool(shown)
    return textwrap.wrap(f"{text}Choose one with --turbine, or compare them with 'driftcurve batch'.", 100)


def analysis_text(results: Results) -> str:
    from ..analysis.results import warnings_first

    campaign = results.campaign
    kept = share(results.selection.kept_count, results.selection.recorded_count)
    title = campaign.label + f", turbine {campaign.turbine}" * bool(campaign.turbine)
    lines = [title, f"{duration(campaign.recorded_s)} at a step of {duration(campaign.step_s)}, {kept} kept"]
    form = ".1f" if results.rated_kw >= 100 else ".4f"
    for method, curve in results.curves.items():
        totals = ("total_low_kw", "total_high_kw") * (curve.total_low_kw is not None)
        rows = [
            [
                f"{point['wind_ms']:.2f}",
                *(_number(point[key], form) for key in ("power_kw", "low_kw", "high_kw", *totals)),
                f"{point['count']:,}",
                point["verdict"] + (f": {'; '.join(point['reasons'])}" if point["reasons"] else ""),
            ]
            for point in curve.points()
        ]
        title = f"{curve.label}, with {results.settings.uncertainty.confidence_percent:g} % band"
        lines += ["", title + " (recommended for the steady curve)" * (method == results.recommended)]
        heads = ["wind m/s", "power kW", "low kW", "high kW", *("total low", "total high")[: len(totals)]]
        lines += _table([*heads, "count", "verdict"], rows, left=(len(heads) + 1,))
    if results.presets:
        curves = [*results.curves.values(), *results.presets.values()]
        bin_ms = curves[0].bin_ms
        columns = [[format(x, form) if x == x else "-" for x in c.in_bins(c.power_kw, bin_ms)] for c in curves]
        rows = [[f"{centre_ms:g}", *row] for centre_ms, *row in zip(bin_ms, *columns, strict=True)]
        lines += ["", "Power in kW, beside the published presets"]
        lines += _table(["bin m/s", *(curve.label for curve in curves)], rows, left=())
    if results.iec and results.iec.aep:
        keys = ("measured_mwh", "uncertainty_mwh", "extrapolated_mwh")
        rows = [
            [
                f"{row['mean_wind_ms']:g}",
                *(format(row[key], form) for key in keys),
                "incomplete" * (not row["complete"]),
            ]
            for row in results.iec.aep
        ]
        lines += ["", "AEP of the bins curve in Rayleigh winds, in MWh"]
        lines += _table(["mean m/s", "measured", "uncertainty", "extrapolated", ""], rows, left=(4,))
    if results.screened.events:
        rows = [
            [row["state"], f"{row['records']:,}", f"{row['hours']:.1f}", _number(row["lost_mwh"], f"z{form}")]
            for row in results.screening_charts[0].rows
        ]
        lines += ["", f"Records of {duration(results.screened.operation.step_s)}, by state"]
        lines += _table(["state", "records", "hours", "lost MWh"], rows, left=(0,))
    lines += _bullets("Findings", [finding.text for finding in warnings_first(results.findings)])
    return "\n".join(lines + _summary(results))


def _summary(results: Results) -> list[str]:
    """Last, where a terminal leaves the eye."""
    from ..output.summary import summary_of

    summary = summary_of(results)
    lines = ["", "Summary" + " (simulated data)" * results.campaign.simulated]
    for each in summary.figures:
        lines += textwrap.wrap(". ".join(filter(None, (each.value, each.basis))), 100, subsequent_indent="  ")
    for item in summary.items:
        text = f"{item.text}{'.' * (item.text[-1] != '?')} {item.effect}".strip()
        lines.append(_wrapper(_MARKS[item.status]).fill(text))
        lines += [f"  Remedy: {item.remedy.option}"] if item.remedy and item.remedy.option else []
    return lines


def study_text(study: Study) -> str:
    """The sentences, and the tables that fit on a screen."""
    lines = []
    for chart in (
        each for each in study.charts if 0 < len(each.rows) <= _SCREEN_ROWS or each.key in ("summary", "ranking")
    ):
        if chart.key == "screened":
            continue
        keys = [key for key in chart.rows[0] if key != "problem"]
        cells = [[_cell(row[key]) for key in keys] for row in chart.rows]
        texts = [i for i, key in enumerate(keys) if isinstance(chart.rows[0][key], str)]
        lines += ["", chart.title, *_table([key.replace("_", " ") for key in keys], cells, left=texts)]
    return "\n".join([study.name.capitalize(), *lines, *_bullets("Findings", study.findings)])


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.5g}" if isinstance(value, float) else str(value)


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _table(header: list[str], rows: list[list[str]], left: Sequence[int]) -> list[str]:
    widths = [min(max(map(len, column)), 60) for column in zip(header, *rows, strict=True)]
    return [
        "  ".join(cell.ljust(widths[i]) if i in left else cell.rjust(widths[i]) for i, cell in enumerate(row)).rstrip()
        for row in (header, *rows)
    ]


def _bullets(title: str, sentences: Sequence[str]) -> list[str]:
    return ["", title, *map(_wrapper("-").fill, sentences)] if sentences else []


def _wrapper(mark: str) -> textwrap.TextWrapper:
    return textwrap.TextWrapper(100, f"{mark} ", "  ", break_long_words=False, break_on_hyphens=False)
