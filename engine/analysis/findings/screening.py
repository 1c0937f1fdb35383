"""Findings of the screening: what is abnormal, what that does to the result, and where the energy went."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import numpy as np

from ...curves.verdicts import BENT
from ...screening.accounts import event_times, totals
from ...screening.sectors import Sector
from ...screening.states import LOSING, Basis, State
from ...settings import SelectionFilter
from ...support.wording import bearings, counted, duration, joined, quoted, share, significant
from ..results import Finding, Remedy, Results

_NOTABLE_PERCENT = 0.1
_OPENINGS = {
    State.STOPPED: "The turbine stood still in wind that it otherwise runs in",
    State.CURTAILED: "The turbine was curtailed",
    State.UNDERPERFORMING: "The turbine gave far less than its usual power",
    State.SENSOR: "A reading was stuck, frozen or impossible, or the power too high for the wind,",
}
# For events of which the above need not hold: the state was stated, or the loss is slight.
_PLAIN_OPENINGS = {
    State.STOPPED: (Basis.STATUS | Basis.USER, "The turbine was stopped"),
    State.UNDERPERFORMING: (Basis.STATUS | Basis.USER | Basis.LASTING, "The turbine underperformed"),
    State.SENSOR: (Basis.STATUS | Basis.USER, "A sensor was at fault"),
}
_PLACES = {State.SENSOR: "with a sensor fault", State.DISTURBED: "in a disturbed sector"}


def _finding(text: str, chart: str, *, warning: bool = False, **more: Any) -> Finding:
    return Finding(text, "screening", warning, chart=chart, **more)


def does_harm(results: Results) -> bool:
    is_bent = any(BENT in flaws for curve in results.curves.values() for flaws in curve.flaws)
    return is_bent or abs(results.abnormal.aep_percent or 0) >= _NOTABLE_PERCENT


def harm(results: Results) -> Iterator[Finding]:
    """What comes before all else."""
    if does_harm(results):
        yield _finding(_included(results), "states", warning=True, about="abnormal")
    if np.isfinite(from_ms := results.screened.unclear_from_ms):
        where = f"From about {from_ms:.0f} m/s up" if from_ms >= 1 else "In these data"
        lacking = " or ".join(use for use in ("set point", "pitch") if use not in results.screened.operation.columns)
        advice = (
            f"Add the turbine's {lacking}, or filter by its status" if lacking else "Filter by the turbine's status"
        )
        text = (
            f"{where}, normal operation cannot be told from the rest, so no bin there is trusted, screened or not, "
            f"and the losses are unsure. {advice}."
        )
        yield _finding(text, "states", warning=True, about="inputs", remedy=Remedy("Choose columns", "screening"))


def abnormal_records(results: Results) -> str:
    """'12 records of 60 s': those that are kept, with their length where it is not that of a record of the bins."""
    step_s, total = results.screened.operation.step_s, sum(results.abnormal.counts.values())
    is_plain = step_s <= results.samples.step_s and step_s >= results.records.averaging_s
    return counted(total, "record") + f" of {duration(step_s)}" * (not is_plain)


def _included(results: Results) -> str:
    abnormal, prepared = results.abnormal, results.preparation
    kinds = [f"{count:,} {_PLACES.get(state, state.word)}" for state, count in abnormal.counts.items()]
    total = sum(abnormal.counts.values())
    text = f"{abnormal_records(results)} ({share(total, abnormal.among)}) {'are' if total > 1 else 'is'} not "
    text += f"normal operation: {joined(kinds)}."
    if (percent := abnormal.aep_percent) is not None:
        size = f"{abs(percent):.1f} %" if abs(percent) >= _NOTABLE_PERCENT else f"under {_NOTABLE_PERCENT:g} %"
        verb = "lowers" if percent < 0 else "raises" if percent else "changes"
        curve = "bins curve" + " before the turbulence normalisation" * results.settings.iec.normalise_turbulence
        wind = results.iec.site_wind.label if results.iec else "a Rayleigh wind"
        text += f" That {verb} the AEP by {size} ({curve}, extrapolated; {wind})."
    has_steady = results.curves.keys() != {"bins"}
    if results.settings.episodes.leave_out and has_steady and prepared and prepared.abnormal is not None:
        text += " The steady curves leave them out, and the method of bins does not."
    return f"{text} To leave them out of every curve, press Screen in the Filters dock, or use --screen."


def states(results: Results) -> Iterator[Finding]:
    screened, operation = results.screened, results.screened.operation
    if results.abnormal.counts and not does_harm(results):
        yield _finding(_included(results), "states")
    for state, opening in _OPENINGS.items():
        if events := [each for each in screened.events if each.state == state]:
            longest, basis = max(events, key=lambda each: each.hours), Basis(0)
            for each in events:
                basis |= each.basis
            other, plain = _PLAIN_OPENINGS.get(state, (Basis(0), ""))
            text = f"{plain if basis & other else opening} for {duration(3600 * sum(x.hours for x in events))} in "
            text += f"{counted(len(events), 'event')}, {'the longest ' * (len(events) > 1)}from "
            (start,), (end,) = event_times(screened, [longest]).values()
            text += start[:16].replace("T", " ")
            text += f", at {significant(longest.limit_kw, 4)} kW." if np.isfinite(longest.limit_kw) else "."
            is_in = state in results.abnormal.counts and does_harm(results)
            text, records = f"{text} That rests on {basis.words}.", SelectionFilter(start=start, end=end)
            yield _finding(text, "events", warning=is_in, about="abnormal", records=records)
    if rose := screened.found.rose:
        for sector in rose.sectors:
            off, waked = ("low", "sensor") if sector.wind_percent < 0 else ("high", "turbine")
            text = f"In {bearings([(sector.from_deg, sector.to_deg)])} the wind reads up to "
            text += f"{abs(sector.wind_percent):.0f} % {off} for the power, as when the {waked} stands in a wake."
            if sector is rose.sectors[-1] and rose.measurement_sector:
                text += f" The measurement sector would be {bearings(rose.measurement_sector)}."
            is_in = State.DISTURBED in results.abnormal.counts
            yield _finding(text, "direction", warning=is_in, about="sector", records=in_sectors(results, [sector]))
    given = [f"override {quoted(each.describe(), 120)}" for each in results.settings.screening.overrides]
    given += [f"selection {quoted(x.label(), 120)}" for x in results.settings.filters if x.enabled and x.gives_state]
    for text, count in zip(given, screened.overridden, strict=True):
        yield _finding(f"The {text} changes {counted(count, 'record')}.", "states", warning=not count)
    if screened.found.curve is None:
        text = "The records show no curve of normal operation, so only stops and plainly wrong readings are looked for."
        yield _finding(
            text, "states", warning=any(each.enabled and each.kind == "state" for each in results.settings.filters)
        )
    elif any(each.state in LOSING for each in screened.events):
        yield _finding(losses(results), "months")
    used = [f"the {use} {quoted(column)}" for use, column in operation.columns.items()]
    text = f"Screening reads {joined(['wind', 'power', *used])}."
    if not screened.events and screened.found.curve and np.isinf(screened.unclear_from_ms):
        text += (
            " With the overrides, every record is normal." if any(screened.overridden) else " Every record is normal."
        )
    yield _finding(text, "states")


def in_sectors(results: Results, sectors: Iterable[Sector]) -> SelectionFilter:
    on: Literal["samples", "means"] = "means" if results.campaign.step_s < 600 else "samples"
    return SelectionFilter(sectors_deg=tuple((each.from_deg, each.to_deg) for each in sectors), on=on)


def losses(results: Results) -> str:
    known = totals(results.screened)
    whole = {key: value or 0.0 for key, value in known.items()}
    digits = 0 if whole["produced_mwh"] > 1000 else 1 if whole["produced_mwh"] > 20 else 3
    parts = [f"{mwh:z,.{digits}f} MWh {state.word}" for state in LOSING if (mwh := whole[f"{state.word}_mwh"])]
    shares = [
        f"{x:.1f} % by {by}" for by in ("time", "energy") if (x := known[f"{by}_availability_percent"]) is not None
    ]
    selection, normalised = results.selection, results.settings.density.normalise == "power"
    return (
        f"Beside {whole['produced_mwh']:,.{digits}f} MWh produced{' at the reference density' * normalised}, the "
        f"turbine lost {joined(parts) or 'nothing'}. Its availability, which counts stops alone, is {joined(shares)}. "
        f"That is over the {duration(3600 * whole['hours'])} with wind and power"
        f"{', whatever the filters' * (selection.kept_count < selection.valid_count)}."
    )


def deviations(results: Results) -> list[str]:
    """The standard rejects records by the turbine's status and the site's layout, and never by their power."""
    found = []
    if results.abnormal.counts:
        found.append(f"The database holds {abnormal_records(results)} of abnormal operation.")
    for effect in results.selection.effects:
        rule = effect.rule
        column = getattr(rule, "column", None) if rule.kind in ("range", "stuck", "spike") else None
        on_power = (
            bool(column) and results.campaign.channel(column or "", "a filter", "filters").name == results.power.column
        )
        if effect.alone and (on_power or rule.kind in ("region", "power-step", "state")):
            text = f"The filter {quoted(rule.label(), 120)} rests on the measured power"
            own = " on its own" * (effect.alone != effect.in_sequence)
            found.append(f"{text}. It rejects {counted(effect.alone, 'sample')}{own}.")
        elif rule.kind == "selection" and rule.enabled:
            rejected = f" It rejects {counted(effect.alone, 'sample')}." * (not rule.gives_state)
            found.append(f"Records are selected by hand: {quoted(rule.label(), 160)}.{rejected}")
    return found + [f"By an override, {each.describe()}." for each in results.settings.screening.overrides]
