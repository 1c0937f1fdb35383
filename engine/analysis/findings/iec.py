"""Findings of the power performance test, and its deviations from the standard."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...filters.record_set import in_sectors
from ...iec.assessment import Assessment
from ...iec.database import WHOLE
from ...iec.guarantee import NOT_ENTERED, UNKNOWN, worded
from ...iec.reference_notes import described
from ...readers import names
from ...settings import Bins
from ...settings.filters import Filter, RegionFilter
from ...support.wording import counted, duration, quoted, speed_ranges
from ..results import Finding, Remedy, Results
from . import screening

_WILD = 1.5  # times the rated power
_SENSOR_NAMES = {
    "cup": "a cup",
    "nacelle": "a nacelle anemometer",
    "lidar": "a lidar",
    "spinner": "a spinner anemometer",
}
LOAD_REFERENCE = Remedy("Load a curve…", "reference", option="--reference FILE")


def _finding(text: str, chart: str, *, warning: bool = False, **more: Any) -> Finding:
    return Finding(text, "iec", warning, chart=chart, **more)


def measured_aep(row: Mapping[str, Any]) -> str:
    """'9,366 ± 377 MWh', with the standard's label where it applies."""
    digits, label = 0 if row["measured_mwh"] > 100 else 2, " (incomplete)" * (not row["complete"])
    return f"{row['measured_mwh']:,.{digits}f} ± {row['uncertainty_mwh']:,.{digits}f} MWh{label}"


def guarantee(results: Results, ratio: Mapping[str, Any]) -> str:
    """'guarantee of 97 % is met'."""
    text = worded(results.settings.reference.guarantee_percent, ratio["guarantee"], ratio["no_verdict"])
    rests_on_examples = ratio["guarantee"] not in ("met", UNKNOWN) and results.iec and results.iec.examples
    return text + (", by example uncertainties" if rests_on_examples else "")


def examples(test: Assessment) -> str:
    """How much of the budget still holds example values; nothing if none does."""
    counting = [
        x for x in test.circumstances.budget if test.production and x.name in test.production.uncertainties.for_curve
    ]
    some = f"all {len(counting)}" if len(test.examples) == len(counting) else f"{len(test.examples)} of {len(counting)}"
    sensor = _SENSOR_NAMES[test.circumstances.sensor]
    return f"The uncertainty budget, for {sensor}, holds example values in {some} components." * bool(test.examples)


def energy(results: Results) -> Iterator[Finding]:
    if (test := results.iec) is None or not test.site_aep:
        yield from _about_reference(results)
        return
    site, reference, wind = test.site_aep[0], test.reference, test.circumstances.wind
    if test.question:
        yield _finding(test.question, "reference", warning=True, about="inputs", remedy=LOAD_REFERENCE)
    if reference and test.ratios and (ratio := test.ratios[-1])["ratio_percent"] is not None:
        text = f"The AEP is {ratio['ratio_percent']:.1f} ± {ratio['uncertainty_percent']:.1f} % of that of "
        text += f"{quoted(reference.name)}, over the measured bins and in {wind.phrase}."
        is_asked = ratio["no_verdict"] != NOT_ENTERED
        text += f" A {guarantee(results, ratio)}." * is_asked
        if (effect := test.turbulence_effect_percent) is not None and not results.settings.iec.normalise_turbulence:
            text += f" The site's turbulence alone would move the ratio by {effect:+z.1f} %."
        if test.database.density_kgm3 is None and not reference.column:
            text += " The air density is not known, and is taken to be the reference's."
        yield _finding(
            text, "ratio", warning=is_asked and ratio["guarantee"] != "met" and not reference.column, about="ratio"
        )
    yield from _about_reference(results)
    text = f"The measured AEP is {measured_aep(site)} in {wind.phrase}, with k = 1."
    yield _finding(" ".join(filter(None, (text, wind.note, examples(test)))), "aep")
    if storms := test.circumstances.hysteresis:
        (row,) = storms.rows([test.site_wind], results.settings.turbine.cut_out_ms)
        text = f"The turbine stood for {duration(3600 * storms.hours)} in {counted(storms.stops, 'stop')}"
        text += " that began in a storm."
        if row["loss_percent"] is not None:
            text += f" As cut-out hysteresis, that takes {row['loss_percent']:z.2f} % of the extrapolated AEP."
        held = "none" if not storms.kept_hours else "all" if storms.kept_hours == storms.hours else "some"
        yield _finding(f"{text} The measured curve holds {held} of that time.", "hysteresis")


def _about_reference(results: Results) -> Iterator[Finding]:
    """Also where there is no comparison, as the file's facts act on the whole analysis."""
    by_height = results.source.kind == "profile" or names.height_m(results.wind.column) is not None
    notes, warnings = described(results.settings, results.iec, by_height=by_height)
    chart = "reference" if results.iec and results.iec.ratios else "completeness"
    yield from (_finding(" ".join(each), chart, warning=each is warnings) for each in (notes, warnings) if each)


def database(results: Results) -> Iterator[Finding]:
    if (test := results.iec) is None:
        return
    unmet = [f"{row['requirement']}: {row['detail']}" for row in test.completeness.checklist if not row["met"]]
    yield _finding(" ".join([f"The IEC database is {'in' * bool(unmet)}complete.", *unmet]), "completeness")
    yield from (_finding(text, "plan", warning=True) for text in test.warnings)
    measured, records = test.measured, test.database.measured
    if measured and measured.interpolated.any():
        where = speed_ranges(measured.bin_ms[measured.interpolated], measured.width_ms)
        yield _finding(f"For the AEP, the curve is interpolated at {where}, where it has too few records.", "curve")
    if measured and measured.apart_ms.size:
        text = (
            f"The measured curve runs from {measured.bin_ms[0]:g} to {measured.bin_ms[-1]:g} m/s. A gap parts it from"
        )
        where = speed_ranges(measured.apart_ms, measured.width_ms)
        yield _finding(f"{text} the records at {where}, which are not in the AEP.", "curve")
    if wild := int(np.count_nonzero(records.power_kw > _WILD * results.rated_kw)):
        text = f"The power is over {_WILD:g} times {results.rated_kw:.4g} kW in {counted(wild, 'record')}."
        text += " That raises the bins curve and the AEP; add a range filter."
        rule = RegionFilter(0, None, float(f"{_WILD * results.rated_kw:.3g}"))
        option = f"--filter 'region min_ms={rule.min_ms:g} min_kw={rule.min_kw:g}'"
        exclude = Remedy("Exclude", "filters", {"filters": (*results.settings.filters, rule)}, option)
        yield _finding(text, "power", warning=True, about="inputs", remedy=exclude)
    if results.settings.iec.normalise_turbulence and (zero := test.database.zero):
        text = f"The bins curve is normalised to {results.settings.iec.turbulence_percent:g} % turbulence"
        text += f", from {test.database.conditions.turbulence_from}."
        if lost := int(np.count_nonzero(~test.database.used)):
            text += f" It leaves out {counted(lost, 'record')} with no turbulence."
        if not zero.ideal.converged:
            text += " The ideal curve did not converge, so the nearest one is used."
        yield _finding(text, "zero-turbulence", warning=bool(lost) or not zero.ideal.converged)


def is_on_direction(results: Results, column: str | None) -> bool:
    """Whether a filter that names this column reads the test's wind direction."""
    return not column or results.campaign.channel(column, "a filter", "filters").name == results.direction_column


def has_sector(results: Results) -> bool:
    """Whether a filter rejects any direction: by sector, by a range of the direction, or as the screening finds."""
    bearings_deg = np.arange(0.05, 360, 0.1)

    def rejects(rule: Filter) -> bool:
        if rule.kind == "sector":
            return bool((in_sectors(bearings_deg, rule.sectors_deg) == (rule.action == "exclude")).any())
        if rule.kind == "range" and rule.on != "sd" and is_on_direction(results, rule.column):
            return (rule.min is not None and rule.min > 0) or (rule.max is not None and rule.max < 360)
        return rule.kind == "state" and rule.state == "disturbed" and bool(results.screened.sectors)

    return any(rejects(each) for each in results.settings.filters if each.enabled)


def deviations(results: Results) -> list[str]:
    """Where the analysis is known to depart from the standard."""
    if (test := results.iec) is None:
        return []
    settings, usual = results.settings, Bins()
    averaging_s = test.database.records.averaging_s
    parts, source = int(np.count_nonzero(test.database.is_part)), results.source
    found = {
        f"The records are means over {duration(averaging_s)}, not 10 min.": averaging_s != usual.averaging_s,
        f"The bins are {settings.bins.width_ms:g} m/s wide, not 0.5 m/s.": settings.bins.width_ms != usual.width_ms,
        "A bin counts with under 30 min of records.": settings.bins.min_records * averaging_s < 1800,
        "The data are not normalised to a reference air density.": settings.density.normalise == "none",
        f"Over {100 * (1 - WHOLE):.0f} % of the samples are missing in {counted(parts, 'record')}.": bool(parts),
        "No measurement sector is applied.": not has_sector(results),
        "The wind is measured on the turbine, with no transfer function.": source.kind
        in ("nacelle", "spinner", "spinner-paths")
        and not (source.transfer_column or source.transfer_ms),
        "The database is incomplete.": not test.completeness.complete,
        "More than one bin is interpolated.": test.measured is not None and test.measured.interpolated.sum() > 1,
        "The uncertainty budget holds example values.": bool(test.examples),
    }
    return [*(text for text, applies in found.items() if applies), *test.warnings, *screening.deviations(results)]
