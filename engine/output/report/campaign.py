"""The chapters on what was measured: the set-up, the data and the wind speed."""

from __future__ import annotations

from ...analysis.results import Results
from ...campaign.import_counts import COUNTS
from ...screening.states import State
from ...settings.fields import Section, fields_of
from ...settings.sources import WindSource
from ...support.charts import keys_on
from ...support.wording import counted, duration, share
from ...wind.chart_pages import WIND_PAGES
from ..inspection import summarise
from . import statements
from .blocks import Block, Facts, Picture, Tab, Text, facts, items, section
from .exhibits import figures, table, table_of
from .findings import told

_FEW_ROWS = 12  # a longer table is not printed for these charts of the wind:
_DESCRIPTIVE = (
    *("sources", "sources-differences", "ranges", "ranges-differences", "flux", "exponents", "fits"),
    *("shear-by-hour", "shear-by-sector", "angles", "booms"),
)
_MOST_EVENTS = 20
_CHANNEL_KEYS = ("name", "unit", "height_m", "step_s", "valid", "coverage_percent")


def labelled(section: Section, *names: str) -> dict[str, str | None]:
    """Some fields of a section, under their labels and with their units."""
    found = {}
    for name in names:
        spec, value = fields_of(type(section))[name].spec, getattr(section, name)
        found[spec.label] = f"{value:g} {spec.unit}".strip() if isinstance(value, float) else value
    return found


def setting_up(results: Results) -> list[Block]:
    report, turbine = results.settings.report, results.settings.turbine
    sizes = labelled(turbine, "rated_power_kw", "rotor_diameter_m", "hub_height_m", "cut_in_ms")
    of_turbine = {"Name in the data": results.campaign.turbine} | labelled(report, "turbine_type", "serial") | sizes
    of_turbine |= {"Cut-out": statements.cut_out(results)} if any(of_turbine.values()) else {}
    photos = [Picture(each.content, each.caption) for each in report.photos]
    return [
        *section("Turbine", facts(of_turbine | labelled(report, "blades", "control", "grid"))),
        *section("Site", [*facts(labelled(report, "site", "terrain", "site_calibration")), *photos]),
        *section("Instruments", table("Instruments", [labelled(each, *vars(each)) for each in report.instruments])),
        *section("Procedure", facts(labelled(report, "procedure", "log_book"))),
    ]


def data(results: Results) -> list[Block]:
    campaign, selection, summary = results.campaign, results.selection, summarise(results.campaign)
    whole = selection.recorded_count

    def amount(count: int) -> str:
        return f"{counted(count, 'sample')}, {duration(count * campaign.step_s)}, {share(count, whole)}"

    stated = {
        "Time stamps": statements.span(results, campaign.first_us, campaign.last_us),
        "Step": duration(campaign.step_s),
        "Gaps": f"{summary['gaps']:,}, of {duration(summary['gap_s'])} in all" if summary["gaps"] else "None",
        "Recorded": amount(whole),
        "With wind and power": amount(selection.valid_count),
        "Kept by the filters": amount(selection.kept_count),
        "Power column": f"{results.power.column}, in {results.power.unit}",
        "Direction column": results.direction_column,
    }
    removed = [
        {
            "filter": each.rule.label(),
            "in_use": each.rule.enabled,
            "removes_alone": each.alone,
            "removes_in_sequence": each.in_sequence,
            "of_recorded_percent": 100 * each.in_sequence / whole,
        }
        for each in selection.effects
    ]
    repairs = [f"{count:,} {COUNTS[key]}." for key, count in summary["counts"].items() if count]
    return [
        Facts(stated),
        *told(results, "data", "explore", "studies"),
        *items(repairs),
        Text("Filters", "subheading"),
        *(table("Samples that each filter removes", removed) or [Text("No filter is applied.")]),
        *told(results, "series"),
        Text("Channels", "subheading"),
        *table("Channels", [{key: each[key] for key in _CHANNEL_KEYS} for each in summary["channels"]]),
        Tab("series", 85, "The time series"),
    ]


def screening(results: Results) -> list[Block]:
    charts = {each.key: each for each in results.screening_charts}
    events = sorted(charts["events"].rows, key=lambda row: -(row["lost_mwh"] or 0))
    more = f", the {_MOST_EVENTS} costliest of {len(events):,}" * (len(events) > _MOST_EVENTS)
    kept = {state.word: count for state, count in results.abnormal.counts.items()}
    kept[State.NORMAL.word] = results.abnormal.among - sum(kept.values())
    states = [row | {"kept": kept.get(row["state"], 0)} for row in charts["states"].rows]
    note = f"Each record is {duration(results.screened.operation.step_s)} long. Kept are those that no filter removes."
    months = charts["months"]
    return [
        *told(results, "screening"),
        *figures([charts[key] for key in ("states", "direction") if key in charts]),
        *table("Records by state", states, note),
        *figures([months] if months.rows[1:] else []),
        *table("Energy and availability by month", months.rows),
        *table(f"Events{more}", events[:_MOST_EVENTS]),
    ]


def wind(results: Results) -> list[Block]:
    source, charts = results.source, results.wind_report.charts
    scales = [(source.slope, source.offset_ms)]
    if isinstance(source, WindSource) and source.second_column:
        scales.append((source.second_slope, source.second_offset_ms))
    calibration = "; ".join(f"{x:g} · reading {'−' if ms < 0 else '+'} {abs(ms):g} m/s" for x, ms in scales)
    stated = {
        "Definition": statements.definition(results),
        "Slope and offset": "None is applied" if set(scales) == {(1, 0)} else calibration,
        "Measurement sector": statements.sector(results),
        "Air density": statements.density(results),
    }
    blocks = [Facts(stated), *told(results, "wind")]
    others = [each.key for each in charts if each.key not in keys_on(WIND_PAGES)]
    for title, keys in {**WIND_PAGES, "Further plots": others}.items():
        page = [each for key in keys for each in charts if each.key == key]
        tabulated = [
            x for x in page if x.layout != "over-time" and (x.key not in _DESCRIPTIVE or not x.rows[_FEW_ROWS:])
        ]
        blocks += section(title, [*figures(page), *(block for each in tabulated for block in table_of(each))])
    return blocks
