"""The chapter on where the test departs from the standard, and on what the report lacks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...analysis.findings.iec import deviations
from ...analysis.results import Results
from ...support.wording import joined
from .blocks import Block, Text, items, section
from .findings import STEADY_TOPICS, listed


def all_deviations(results: Results) -> list[str]:
    return [*deviations(results), *filter(None, map(str.strip, results.settings.report.deviations.splitlines()))]


def departures(results: Results, omitted: Sequence[str]) -> list[Block]:
    """`omitted` says which chapters and studies are missing."""
    lead = "The standard's test was not carried out."
    if results.iec:
        lead = "The analysis follows IEC 61400-12-1. The software's conformance with it has not been tested."
    found = items(all_deviations(results))
    if results.iec and not found:
        found = [Text("Driftcurve found none of the deviations that it checks for, and none was entered.")]
    lacking = items([*_not_possible(results), *_not_described(results), *omitted])
    if results.curves.keys() == {"bins"}:
        lacking += listed(x for x in results.findings if x.topic in STEADY_TOPICS and not x.about)
    return [Text(lead), *found, *section("Not in this report", lacking)]


def _not_possible(results: Results) -> Iterator[str]:
    if (test := results.iec) is None:
        why = results.unavailable.get("iec") or results.unavailable.get("bins")
        yield from [why] if why and all(why != each.text for each in results.findings) else []
        return
    conditions = test.database.conditions
    if not test.measured:
        yield "There is no AEP and no uncertainty, as no two full bins lie side by side."
    if not test.reference:
        yield "There is no comparison with a reference curve."
    if not results.settings.turbine.rotor_diameter_m:
        yield "There is no power coefficient, as the rotor diameter was not given."
    quantities = {
        "wind direction": conditions.direction_deg,
        "turbulence": conditions.turbulence,
        "air density": conditions.density_kgm3,
        "shear": conditions.shear,
    }
    if unknown := [name for name, values in quantities.items() if np.isnan(values).all()]:
        yield f"The records have {joined([f'no {name}' for name in unknown])}."


def _not_described(results: Results) -> Iterator[str]:
    report, plan = results.settings.report, results.settings.site
    entries = {
        "the turbine's type": report.turbine_type,
        "the site": report.site or report.terrain,
        "the site plan": plan.neighbours or plan.mast_distance_m,
        "the instruments": report.instruments,
        "the procedure": report.procedure,
        "the log book": report.log_book,
    }
    if empty := [name for name, entry in entries.items() if not entry]:
        yield f"Nothing was entered on {joined(empty)}."
