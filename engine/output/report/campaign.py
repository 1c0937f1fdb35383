"""The chapters on what was measured: the set-up, the data and the wind speed."""

from __future__ import annotations

from ...analysis.results import Results
from ...campaign.import_counts import COUNTS
from ...settings.fields import Section, fields_of
from ...settings.sources import NacelleLidar, ProfileSource, SpinnerPaths
from ...support.wording import counted, duration, share
from ..inspection import summarise
from .blocks import Block, Facts, Tab, Text, items, left_out, shown, table
from .first_page import period

_MOST_EVENTS = 20
_CHANNEL_KEYS = ("name", "unit", "height_m", "step_s", "valid", "coverage_percent")


def labelled(section: Section, *names: str) -> dict[str, str | None]:
    """Some fields of a section, under their labels and with their units."""
    facts = {}
    for name in names:
        spec, value = fields_of(type(section))[name].spec, getattr(section, name)
        facts[spec.label] = f"{value:g} {spec.unit}".strip() if isinstance(value, float) else value
    return facts


def told(results: Results, *topics: str) -> list[Block]:
    """The findings on these topics, but for the warnings, which the first page has."""
    return items([each.text for each in results.findings if each.topic in topics and not each.warning])


def setting_up(results: Results) -> list[Block]:
    report, turbine = results.settings.report, results.settings.turbine
    sizes = labelled(turbine, "rated_power_kw", "rotor_diameter_m", "hub_height_m", "cut_in_ms", "cut_out_ms")
    sizes["Rated power"] = sizes["Rated power"] or f"{results.rated_kw:.4g} kW, estimated from the data"
    parts = {
        "Turbine": {"Name in the data": results.campaign.turbine}
        | labelled(report, "turbine_type", "serial")
        | sizes
        | labelled(report, "blades", "control", "grid"),
        "Site": labelled(report, "site", "terrain", "site_calibration"),
        "Procedure": labelled(report, "procedure", "log_book"),
    }
    blocks: list[Block] = []
    for title, facts in parts.items():
        blocks += [
            Text(title, "subheading"),
            *([Facts(facts)] if any(facts.values()) else left_out("it was not described.")),
        ]
    rows = [labelled(each, *vars(each)) for each in report.instruments]
    return [*blocks, Text("Instruments", "subheading"), *(table("", rows) or left_out("none was described."))]


def data(results: Results) -> list[Block]:
    campaign, selection, summary = results.campaign, results.selection, summarise(results.campaign)
    whole = selection.recorded_count

    def amount(count: int) -> str:
        return f"{counted(count, 'sample')}, {duration(count * campaign.step_s)}, {share(count, whole)}"

    facts = {
        "Period": period(results),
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
        Facts(facts),
        *told(results, "data"),
        *items(repairs),
        Text("Filters", "subheading"),
        *(table("", removed) or [Text("No filter was applied. Only missing values are left out.")]),
        *told(results, "series"),
        Tab("series", 85, "Wind and power as recorded."),
        *table("Channels", [{key: each[key] for key in _CHANNEL_KEYS} for each in summary["channels"]]),
    ]


def screening(results: Results) -> list[Block]:
    charts = {each.key: each for each in results.screening_charts}
    events = sorted(charts["events"].rows, key=lambda row: -(row["lost_mwh"] or 0))
    more = f", the {_MOST_EVENTS} costliest of {len(events):,}" * (len(events) > _MOST_EVENTS)
    filtered = {
        each.rule.state for each in results.selection.effects if each.rule.kind == "state" and each.rule.enabled
    }
    states = [row | {"left_out": row["state"] in filtered} for row in charts["states"].rows]
    return [
        *told(results, "screening"),
        *shown([charts[key] for key in ("states", "direction") if key in charts]),
        *table("Records by state", states),
        *shown([charts["months"]]),
        *table("By month", charts["months"].rows),
        *table(f"Events{more}", events[:_MOST_EVENTS]),
    ]


def definition(results: Results) -> str:
    """What the wind speed of the curves is."""
    match source := results.source:
        case ProfileSource():
            heights = ", ".join(f"{each.height_m:g}" for each in source.levels)
            tie = f', tied to "{source.tie_column}"' * bool(source.tie_column)
            return f"Rotor-equivalent speed ({source.definition}), from a profile at {heights} m{tie}"
        case NacelleLidar():
            ranges = ", ".join(f"{each:g}" for each in sorted({beam.range_m for beam in source.beams}))
            return f"From a nacelle lidar's radial speeds, at ranges of {ranges} m"
        case SpinnerPaths():
            return "From a spinner anemometer's three path speeds"
        case _:
            return f'The column "{source.column}"' + f', with "{source.second_column}"' * bool(source.second_column)


def wind(results: Results) -> list[Block]:
    source, density_kgm3 = results.source, results.wind_report.density_kgm3
    normalised = results.settings.density.normalise
    facts = {
        "Source": source.name,
        "Definition": definition(results),
        "Calibration": f"{source.slope:g} · reading + {source.offset_ms:g} m/s",
        "Air density": f"The {normalised} is normalised to {density_kgm3:.4g} kg/m³."
        if density_kgm3
        else "Not normalised",
    }
    charts = results.wind_report.charts
    return [
        Facts(facts),
        *told(results, "wind"),
        *shown(charts, {each.key: each.title for each in charts if len(each.rows) <= 12}),
    ]
