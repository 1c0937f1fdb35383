"""Findings about the data: where they come from, how they were read, what was left out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...support.wording import counted, duration, quoted, share, significant
from ..results import Finding, Remedy, Results

_LARGEST_TURBINE_KW = 40_000.0


def origin(results: Results) -> Iterator[Finding]:
    if results.campaign.simulated:
        yield Finding("These data are simulated; they describe no real turbine.", "data")


def _doubt(text: str, remedy: Remedy) -> Finding:
    return Finding(text, "curves", warning=True, about="inputs", remedy=remedy)


def _in_other_unit(results: Results, text: str, unit: str, then_kw: float) -> Finding:
    """The unit is proposed only if the curve's top, `then_kw` in it, would raise no doubt."""
    key, power, given_kw = "channels.power_unit", quoted(results.power.column), results.settings.turbine.rated_power_kw
    fits = given_kw / 20 < then_kw <= 3 * given_kw if given_kw else then_kw <= _LARGEST_TURBINE_KW
    if fits and results.power.unit == "kW":
        remedy = Remedy(f"It is in {unit}", key, {key: unit}, f"--set {key}={unit}")
        otherwise = " If not, check the rated power." * bool(given_kw)
        return _doubt(f"{text} Is {power} in {unit}? If so, set its unit.{otherwise}", remedy)
    rated = f", and the rated power of {given_kw:g} kW" if given_kw else ""
    return _doubt(f"{text} Check {power}, which is read in {results.power.unit}{rated}.", Remedy("Its unit…", key))


def plausibility(results: Results) -> Iterator[Finding]:
    curve, given_kw = next(iter(results.curves.values())), results.settings.turbine.rated_power_kw
    top_kw, power = float(np.abs(curve.power_kw).max()), quoted(results.power.column)
    if top_kw > (3 * given_kw if given_kw else _LARGEST_TURBINE_KW):
        text = f"The curve reaches {top_kw:,.0f} kW, far above {'the rated power' if given_kw else 'any turbine'}."
        yield _in_other_unit(results, text, "W", top_kw / 1000)
    if given_kw and top_kw < given_kw / 200:
        yield _in_other_unit(results, f"The curve reaches only {significant(top_kw)} kW.", "MW", top_kw * 1000)
    if np.average(curve.power_kw, weights=curve.count) < -0.1 * top_kw:
        text = f"The mean power is negative. Does {power} count production as negative?"
        yield _doubt(text, Remedy("Choose the column", "channels.power", option="--power COL"))
    if (mean_ms := np.average(curve.wind_ms, weights=curve.count)) > 20:
        text = f"The mean wind of the kept data is {mean_ms:.0f} m/s. Is {quoted(results.wind.column)} in another unit"
        yield _doubt(f"{text}, such as km/h?", Remedy("Choose the unit", "wind.sources"))


def wind(results: Results) -> Iterator[Finding]:
    report = results.wind_report
    yield from (Finding(text, "wind", warning=True) for text in (*results.wind.notes, *report.warnings))
    yield from (Finding(text, "wind") for text in report.remarks)


def left_out(results: Results) -> Iterator[Finding]:
    selection, recorded = results.selection, results.selection.recorded_count
    if lacking := recorded - selection.valid_count:
        text = f"Wind or power is missing in {counted(lacking, 'sample')} ({share(lacking, recorded)})."
        yield Finding(text, "series")
    for i, effect in enumerate(selection.effects):
        if effect.rule.enabled and not effect.rule.gives_state:
            text = f"The filter {quoted(effect.rule.label(), 120)} removes {share(effect.in_sequence, recorded)}"
            alone = f" ({share(effect.alone, recorded)} on its own)" if effect.alone != effect.in_sequence else ""
            yield Finding(f"{text} of the samples{alone}.", "series", filter=i)
    if "bins" in results.curves and results.records.by_runs:
        yield Finding("The data are short runs, so the records of the method of bins start with each run.", "series")
    if "bins" in results.curves and (dropped := results.records.dropped):
        text = (
            f"The method of bins leaves out {counted(dropped, 'period')} of {duration(results.records.averaging_s)} "
            f"with under {results.settings.bins.min_coverage_percent:g} % of the samples kept."
        )
        yield Finding(text, "series", warning=dropped > results.records.wind_ms.size)


def reading(results: Results) -> Iterator[Finding]:
    for note in (*results.campaign.notes, *results.power.notes):
        yield Finding(note, "data", warning=True, about="import")
