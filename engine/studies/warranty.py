"""One verdict on a guarantee from several turbines, whose uncertainties are partly shared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..analysis.pipeline import analyse
from ..analysis.results import Results
from ..campaign.layouts.turbine_names import same_turbine
from ..campaign.model import Campaign
from ..campaign.turbines import for_turbine, named_turbine, turbines_in
from ..iec.guarantee import NOT_ENTERED, Grounds, worded
from ..iec.uncertainty import CATEGORY_A
from ..settings import Settings
from ..support.charts import Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, silent
from ..support.table_rows import Rows
from ..support.wording import counted, listed, quoted
from .study import Study

_MOST_ON_AN_AXIS = 60  # characters
_SHOWN = 8


@dataclass(frozen=True)
class Tested:
    """What the sum needs of one turbine's test, in the wind of that test's headline."""

    row: Mapping[str, object]
    measured_mwh: float
    reference_mwh: float
    parts_mwh: Mapping[str, float]  # in quadrature, they give its uncertainty
    correlations: Mapping[str, float]
    grounds: Grounds
    has_examples: bool


def run_warranty(tests: Iterable[tuple[Campaign, Settings]], progress: Progress = silent) -> Study:
    """Each turbine is tested with its own settings, and its filters as they are.

    A campaign of several turbines stands for all of them, or for those in `warranty.turbines`, unless it is one of
    several campaigns and its settings choose one.
    """
    tests = list(tests)
    each = [found for campaign, settings in tests for found in _turbines(campaign, settings, alone=len(tests) == 1)]
    if len(each) < 2:
        raise InputError("A warranty test needs two or more turbines: data that hold several, or a project for each.")
    tested: dict[str, Tested] = {}
    for i, (name, campaign, settings) in enumerate(each):
        progress(i / len(each), f"Turbine {i + 1} of {len(each)}")
        name += f" ({i + 1})" * (name in tested)
        try:
            bins_only = settings.changed({"methods": ["bins"], "compare_presets": False, "wind.compare": None})
            tested[name] = _tested(analyse(campaign, bins_only))
        except InputError as error:  # leaving it out would choose the sample
            raise InputError(f"Turbine {quoted(name)}: {error}", setting=error.setting) from error
        if twin := next((x for x in list(tested)[:-1] if tested[x].row == tested[name].row), None):
            raise InputError(f"{quoted(twin)} and {quoted(name)} give the very same test. Name each turbine once.")
    return _study(tested, any(campaign.simulated for campaign, _ in tests))


def _turbines(campaign: Campaign, settings: Settings, *, alone: bool) -> Iterator[tuple[str, Campaign, Settings]]:
    names, wanted = turbines_in(campaign), settings.warranty.turbines
    if len(names) < 2 or (not (alone or wanted) and named_turbine(campaign, settings)):
        yield settings.turbine.name or campaign.turbine or Path(campaign.label).stem, campaign, settings
        return
    for name in dict.fromkeys(wanted or names):
        if (found := same_turbine(name, names)) is None:
            problem = f"{campaign.label}: there is no turbine {quoted(name)}. The turbines are {listed(names)}."
            raise InputError(problem, setting="warranty.turbines")
        yield found, campaign, for_turbine(campaign, settings, found)


def _tested(results: Results) -> Tested:
    test = results.iec
    if not (results.settings.reference.points or results.settings.reference.column):
        raise InputError("a warranty test needs a reference curve.", setting="reference.points")
    if not (test and test.production and test.ratios) or (row := test.ratios[-1])["ratio_percent"] is None:
        raise InputError("its data give no measured curve to compare with the reference.")
    found = test.production.uncertainties
    parts_mwh = found.parts_mwh(test.production.energy(test.site_wind).shares)
    # The short sum is larger than its parts in quadrature. Category B is scaled up to it.
    whole_mwh, own_mwh = row["uncertainty_percent"] * row["reference_mwh"] / 100, parts_mwh.pop(CATEGORY_A)
    scale = np.sqrt(max(whole_mwh**2 - own_mwh**2, 0)) / (np.linalg.norm(list(parts_mwh.values())) or 1)
    parts_mwh = {name: float(scale * each) for name, each in parts_mwh.items()} | {CATEGORY_A: own_mwh}
    shown = {"hours": float(test.completeness.hours.sum()), "complete": test.completeness.complete, **row}
    energies_mwh = row["measured_mwh"], row["reference_mwh"]
    return Tested(shown, *energies_mwh, parts_mwh, found.correlations, test.grounds, bool(test.examples))


def combined_mwh2(tested: Iterable[Tested]) -> dict[str, tuple[float, float]]:
    """For each component, the shared and the separate part of the variance of the turbines' summed energy.

    With a correlation r, a turbine's error is √r of an error common to all, and √(1 − r) of its own.
    """
    tested, parts = list(tested), {}
    for name in dict.fromkeys(name for each in tested for name in each.parts_mwh):
        sizes_mwh = np.array([each.parts_mwh.get(name, 0) for each in tested])
        shares = np.array([each.correlations.get(name, 1) for each in tested])
        parts[name] = float(sizes_mwh @ np.sqrt(shares)) ** 2, float(sizes_mwh**2 @ (1 - shares))
    return parts


def _grounds(tested: list[Tested]) -> Grounds:
    effects, normal_mwh = [each.grounds.abnormal_percent for each in tested], 0.0
    for each, percent in zip(tested, effects, strict=True):
        normal_mwh += each.measured_mwh / max(1 + (percent or 0) / 100, 1e-9)
    return Grounds(
        tested[0].grounds.guarantee_percent,
        all(each.grounds.is_plausible for each in tested),
        any(each.grounds.is_column for each in tested),
        all(each.grounds.is_complete for each in tested),
        None if None in effects or not normal_mwh else 100 * (sum(x.measured_mwh for x in tested) / normal_mwh - 1),
    )


def _study(tested: Mapping[str, Tested], simulated: bool) -> Study:
    every = list(tested.values())
    if len(levels := {each.grounds.guarantee_percent for each in every}) > 1:
        shown = ", ".join("none" if each is None else f"{each:g} %" for each in sorted(levels, key=lambda x: x or 0))
        raise InputError(f"The turbines' guarantee levels differ: {shown}.", setting="reference.guarantee_percent")
    per_mwh, parts, grounds = 100 / sum(each.reference_mwh for each in every), combined_mwh2(every), _grounds(every)
    ratio = per_mwh * sum(each.measured_mwh for each in every)
    shared, separate = (per_mwh * np.sqrt(np.sum(list(parts.values()), axis=0))).tolist()
    verdict, why_none = grounds.judge(ratio, error := float(np.hypot(shared, separate)))
    findings = [
        *["This rests on simulated data."] * simulated,
        f"Together, {counted(len(every), 'turbine')} give {ratio:.1f} ± {error:.1f} % of the reference's AEP (k = 1).",
        "No guarantee is entered." if why_none == NOT_ENTERED else f"A {worded(levels.pop(), verdict, why_none)}.",
        f"Of that uncertainty, {shared:.1f} % is shared and {separate:.1f} % is separate; they add in quadrature. "
        "Only the separate part falls with more turbines.",
    ]
    for text, names in (
        ("The database is incomplete for", [name for name, x in tested.items() if not x.grounds.is_complete]),
        ("The comparison is not plausible for", [name for name, x in tested.items() if not x.grounds.is_plausible]),
        ("The budget holds example values for", [name for name, x in tested.items() if x.has_examples]),
    ):
        findings += [f"{text} {listed(names, 6)}."] * bool(names)
    if abs(percent := grounds.abnormal_percent or 0) >= 0.1:
        findings.append(f"Abnormal records move the turbines' AEP by {percent:+.1f} %. Screen them out first.")
    if len(winds := {each.row["distribution"] for each in every}) > 1:
        findings.append(f"The turbines count in {len(winds)} different winds. Enter the contract's distribution.")
    rows: Rows = [{"turbine": name, **each.row} for name, each in tested.items()]
    components: Rows = [
        {"component": name, "shared_percent": per_mwh * a**0.5, "separate_percent": per_mwh * b**0.5}
        for name, (a, b) in sorted(parts.items(), key=lambda each: -sum(each[1]))
    ]
    figures = {"ratio_percent": ratio, "uncertainty_percent": error, "shared_percent": shared}
    figures |= {"separate_percent": separate, "guarantee": verdict, "no_verdict": why_none, "turbines": rows}
    return Study("warranty", simulated, findings, _charts(rows, components, ratio, error, grounds), figures)


def _charts(rows: Rows, components: Rows, ratio: float, error: float, grounds: Grounds) -> list[Chart]:
    names, x = [row["turbine"] for row in rows], np.arange(len(rows), dtype=float)
    is_few, ends = (max(map(len, names)) + 1) * len(names) < _MOST_ON_AN_AXIS, np.array([-0.4, len(rows) - 0.6])
    own, own_error = (np.array([row[key] for row in rows]) for key in ("ratio_percent", "uncertainty_percent"))
    x, ends = x + (not is_few), ends + (not is_few)
    bars = np.column_stack([own - own_error, own + own_error, np.full(own.size, np.nan)]).ravel()
    lines = [
        Line("Together", ends, np.full(2, ratio), "line", (np.full(2, ratio - error), np.full(2, ratio + error)), 2),
        Line("", np.repeat(x, 3), bars, "line", look=0),
        Line("Each turbine", x, own, "cloud", look=0),
    ]
    if grounds.guarantee_percent is not None:
        lines.append(Line("Guarantee", ends, np.full(2, grounds.guarantee_percent), "guide"))
    largest = [
        Line(row["component"], np.arange(2.0), np.array([row["shared_percent"], row["separate_percent"]]), "bars")
        for row in components[:_SHOWN]
    ]
    axes = "Turbine" * (not is_few), "Of the reference (%)"
    return [
        Chart("turbines", "AEP ratio, ± uncertainty", axes, lines, rows, names if is_few else ()),
        Chart(
            "components", "The largest components", ("", "Uncertainty (%)"), largest, components, ("Shared", "Separate")
        ),
    ]
