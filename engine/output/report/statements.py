"""How the curve was measured, in the words that the first page and the chapters share."""

from __future__ import annotations

import datetime as dt

import numpy as np

from ...analysis.findings.iec import is_on_direction
from ...analysis.results import Results
from ...campaign.iso_time import iso_time
from ...filters.record_set import in_sectors
from ...settings.filters import SectorFilter
from ...settings.report import Report
from ...settings.sources import NacelleLidar, ProfileSource, SpinnerPaths, WindSource
from ...support.wording import bearings, counted, duration, joined, quoted
from ...wind.rotor import around

_SENSORS = {
    "cup": "a cup or sonic anemometer",
    "nacelle": "a nacelle anemometer",
    "spinner": "a spinner anemometer",
    "lidar": "a lidar",
}
_WEIGHTS = {"energy": "energy-weighted", "disc": "mean over the disc", "plain": "plain mean"}


def date_of(report: Report) -> str:
    return report.date.strip() or dt.date.today().isoformat()


def span(results: Results, first_us: float, last_us: float) -> str:
    offset_min = results.campaign.utc_offset_min
    zone = "" if offset_min is None else f" (UTC{offset_min / 60:+g} h)" if offset_min else " (UTC)"
    return " to ".join(iso_time(each)[:16].replace("T", " ") for each in (first_us, last_us)) + zone


def period(results: Results) -> str:
    """From the start of the first record that is used to the end of the last."""
    if results.iec:
        records = results.iec.database.records
        return span(results, 1e6 * records.start_s.min(), 1e6 * (records.start_s.max() + records.averaging_s))
    campaign, kept = results.campaign, np.flatnonzero(results.selection.kept)
    return span(results, *(campaign.times.time_us(each) for each in (kept[0], kept[-1] + 1)))


def amount(results: Results) -> str:
    campaign, selection = results.campaign, results.selection

    def hours(seconds: float) -> str:
        return f"{seconds / 3600:,.1f} h" if seconds >= 3600 else duration(seconds)

    recorded = f"of {hours(selection.recorded_count * campaign.step_s)} recorded"
    if (test := results.iec) is None:
        return f"{hours(selection.kept_count * campaign.step_s)} kept, {recorded}"
    records = test.database.records
    used = f"{counted(records.wind_ms.size, 'record')} of {duration(records.averaging_s)}"
    return f"{hours(3600 * test.completeness.hours.sum())} in {used}, {recorded}"


def definition(results: Results) -> str:
    """What the wind speed of the curves is, and which sensor gives it."""
    match source := results.source:
        case ProfileSource():
            text = _of_profile(results, source)
        case NacelleLidar():
            ranges = [x.partition(" is from ")[2][:-1] for x in results.wind_report.remarks if x.endswith(" m upwind.")]
            text = ", ".join(["From a nacelle lidar's radial speeds", *ranges])
        case SpinnerPaths():
            text = "From a spinner anemometer's three path speeds"
        case _:
            text = _of_sensor(results, source)
    shown = [each.key for each in results.wind_report.charts]
    corrections = ["a transfer function"] * ("transfer" in shown)
    corrections += ["a site calibration"] * source.is_site_calibrated
    if corrections:
        text += f"; corrected by {joined(corrections)}"
    return text + "; no transfer function is applied" * (source.kind == "nacelle" and "transfer" not in shown)


def _of_sensor(results: Results, source: WindSource) -> str:
    height_m = results.campaign.channel(source.column, "the wind speed", "wind.sources").height_m
    text = f"The column {quoted(source.column)}"
    if source.second_column:
        both = f"{quoted(source.column)} and {quoted(source.second_column)}"
        text = f"The more upwind of {both}" if source.booms_deg else f"The mean of {both}"
    sensor = _SENSORS[source.kind] + (f" at {height_m:g} m" if height_m else "")
    if results.settings.wind.source or source in results.settings.wind.sources:
        return f"{text}, taken as {sensor}"
    return f"{text}; its sensor was not stated, and is assumed to be {sensor}"


def _of_profile(results: Results, source: ProfileSource) -> str:
    turbine, heights_m = results.settings.turbine, np.array([each.height_m for each in source.levels])
    hub_m, diameter_m = turbine.hub_height_m, turbine.rotor_diameter_m
    assert hub_m
    assert diameter_m
    if source.definition == "hub":
        if source.tie_column:
            return f"Hub-height speed from the column {quoted(source.tie_column)}, where the profile has one too"
        text, used_m = "Hub-height speed from a profile", np.unique(heights_m[list(around(heights_m, hub_m))])
    else:
        weight, _, turbulence = source.definition.partition("-")
        kind = _WEIGHTS[weight] + ", with turbulence" * bool(turbulence) + ", with veer" * source.veer
        text = f"Rotor-equivalent speed ({kind}) from {'a power law fitted to ' * source.extrapolate}a profile"
        used_m = heights_m if source.extrapolate else heights_m[np.abs(heights_m - hub_m) <= diameter_m / 2 + 1e-9]
    tie = f", tied to {quoted(source.tie_column)}" if source.tie_column else ""
    return f"{text} at {joined([f'{each:g}' for each in used_m])} m{tie}"


def sector(results: Results) -> str:
    """The directions that the filters let through."""
    rules = [each for each in results.settings.filters if each.enabled and not each.gives_state]
    plain = [each for each in rules if isinstance(each, SectorFilter) and is_on_direction(results, each.column)]
    parts = [_kept_sectors(plain)] if plain else []
    if results.screened.sectors and any(each.kind == "state" and each.state == "disturbed" for each in rules):
        found = bearings((each.from_deg, each.to_deg) for each in results.screened.sectors)
        parts.append(f"without {found}, which the screening finds disturbed")
    parts += [
        f"limited by the filter {quoted(each.label())}"
        for each in rules
        if each not in plain
        and (vars(each).get("sectors_deg") or (each.kind == "range" and is_on_direction(results, each.column)))
    ]
    if not parts:
        return "None is applied" + "; the data have no wind direction" * (results.direction_column is None)
    return ", ".join(parts if plain else ["All directions", *parts])


def _kept_sectors(rules: list[SectorFilter]) -> str:
    edges_deg = np.unique([edge % 360 for rule in rules for each in rule.sectors_deg for edge in each])
    kept = np.all([in_sectors(edges_deg, x.sectors_deg) == (x.action == "keep") for x in rules], axis=0)
    if kept.all():
        return "All directions"
    starts_deg, ends_deg = edges_deg[kept & ~np.roll(kept, 1)], edges_deg[~kept & np.roll(kept, 1)]
    ends_deg = np.roll(ends_deg, -1) if kept[-1] else ends_deg
    return f"{bearings(zip(starts_deg, np.where(ends_deg, ends_deg, 360), strict=True))} clockwise"


def density(results: Results) -> str:
    mean = ""
    if test := results.iec:
        each_kgm3 = test.database.conditions.density_kgm3[test.database.used]
        if (known := ~np.isnan(each_kgm3)).any():
            among = "records used" if known.all() else f"{counted(int(known.sum()), 'record')} with a density"
            mean = f"; the mean of the {among} is {each_kgm3[known].mean():.3f} kg/m³"
    if reference_kgm3 := results.wind_report.density_kgm3:
        what = "wind speed" if results.settings.density.normalise == "speed" else "power"
        return f"The {what} is normalised to {reference_kgm3:g} kg/m³{mean}"
    return "The data are not normalised" + (mean or ", and the air density is not known" * bool(test))


def turbulence(results: Results) -> str:
    iec = results.settings.iec
    return f"The power is normalised to {iec.turbulence_percent:g} %" * bool(results.iec and iec.normalise_turbulence)


def cut_out(results: Results) -> str:
    turbine = results.settings.turbine
    return f"{turbine.cut_out_ms:g} m/s" + ", the default" * (turbine.cut_out_ms == type(turbine).cut_out_ms)
