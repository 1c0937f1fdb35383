"""Findings of the power performance test, and its deviations from the standard."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...iec.reference_notes import described
from ...readers import names
from ...settings import Bins
from ...settings.filters import RegionFilter
from ...settings.iec import EXAMPLE_BUDGET
from ...support.wording import counted, duration, quoted, speed_ranges
from ..results import Finding, Remedy, Results
from . import screening

_WILD = 1.5  # times the rated power
LOAD_REFERENCE = Remedy("Load a curve…", "reference", option="--reference FILE")


def _finding(text: str, chart: str, *, warning: bool = False, **more: Any) -> Finding:
    return Finding(text, "iec", warning, chart=chart, **more)


def measured_aep(row: Mapping[str, Any]) -> str:
    """'9,366 ± 377 MWh', with the standard's label where it applies."""
    digits, label = 0 if row["measured_mwh"] > 100 else 2, " (incomplete)" * (not row["complete"])
    return f"{row['measured_mwh']:,.{digits}f} ± {row['uncertainty_mwh']:,.{digits}f} MWh{label}"


def guarantee(results: Results, ratio: Mapping[str, Any]) -> str:
    """'guarantee of 97 % is met'."""
    test, outcome = results.iec, f"is {ratio['guarantee']}"
    if test and test.question:
        outcome = "has no verdict, as this comparison is not plausible"
    elif test and test.reference and test.reference.column:
        outcome = "has no verdict against a column of the data"
    elif ratio["guarantee"] == "unknown":
        outcome = "has no verdict while abnormal records decide it"
    return f"guarantee of {results.settings.reference.guarantee_percent:g} % {outcome}"


def energy(results: Results) -> Iterator[Finding]:
    if (test := results.iec) is None or not test.site_aep:
        yield from _about_reference(results)
        return
    site, reference = test.site_aep[0], test.reference
    if test.question:
        yield _finding(test.question, "reference", warning=True, about="inputs", remedy=LOAD_REFERENCE)
    if reference and test.ratios and (ratio := test.ratios[-1])["ratio_percent"] is not None:
        text = f"The AEP is {ratio['ratio_percent']:.1f} ± {ratio['uncertainty_percent']:.1f} % of that of "
        text += f"{quoted(reference.name)}, in the site's wind. A {guarantee(results, ratio)}."
        if (effect := test.turbulence_effect_percent) is not None and not results.settings.iec.normalise_turbulence:
            text += f" The site's turbulence alone would move the ratio by {effect:+z.1f} %."
        if test.database.density_kgm3 is None and not reference.column:
            text += " The air density is not known, and is taken to be the reference's."
        is_fine = ratio["guarantee"] == "met" or (reference.column and not test.question)
        yield _finding(text, "ratio", warning=not is_fine, about="ratio")
    yield from _about_reference(results)
    text = f"The measured AEP is {measured_aep(site)} in the site's wind ({test.site_wind.label})."
    is_example = results.settings.budget.components == EXAMPLE_BUDGET
    yield _finding(text + " That uncertainty is from the example budget." * is_example, "aep")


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
    if measured and measured.interpolated.sum() > 1:
        where = speed_ranges(measured.bin_ms[measured.interpolated], measured.width_ms)
        yield _finding(f"For the AEP, the curve is interpolated over the short bins at {where}.", "curve")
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


def deviations(results: Results) -> list[str]:
    """Where the analysis is known to depart from the standard."""
    if (test := results.iec) is None:
        return []
    settings, usual = results.settings, Bins()
    averaging_s = test.database.records.averaging_s
    has_sector = any(each.enabled and each.kind == "sector" for each in settings.filters)
    found = {
        f"The records are means over {duration(averaging_s)}, not 10 min.": averaging_s != usual.averaging_s,
        f"The bins are {settings.bins.width_ms:g} m/s wide, not 0.5 m/s.": settings.bins.width_ms != usual.width_ms,
        "A bin counts with under 30 min of records.": settings.bins.min_records * averaging_s < 1800,
        "The data are not normalised to a reference air density.": settings.density.normalise == "none",
        "No measurement sector is applied.": not has_sector,
        "The database is incomplete.": not test.completeness.complete,
        "More than one bin is interpolated.": test.measured is not None and test.measured.interpolated.sum() > 1,
        "The uncertainty budget holds example values.": settings.budget.components == EXAMPLE_BUDGET,
    }
    return [*(text for text, applies in found.items() if applies), *test.warnings, *screening.deviations(results)]
