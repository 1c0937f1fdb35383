"""What stands between a result and a report, ranked. No warning among the findings goes without an item."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, cast

import numpy as np

from ...analysis.findings.curves import bins_by_flaw
from ...analysis.findings.iec import LOAD_REFERENCE, examples, guarantee, has_sector
from ...analysis.findings.screening import does_harm, in_sectors
from ...analysis.results import Finding, Remedy, Results, Topic
from ...curves.verdicts import BENT
from ...iec.guarantee import NOT_ENTERED
from ...screening.accounts import totals
from ...screening.states import ABNORMAL, LOSING, State
from ...settings.filter_base import STATE_NAMES, Abnormal
from ...settings.filters import filter_for, with_screening
from ...support.wording import bearings, counted, duration, joined, share, speed_ranges
from . import effects

Status = Literal["warning", "open", "done"]
_NOTABLE_PERCENT = 0.1
_DENSITY_PERCENT = 0.5  # from here on, not normalising is a warning
_STEADY = Remedy("Settings…", "alignment.clock_offset_s")
_BY_TOPIC: dict[Topic, Remedy] = {
    "data": Remedy("Import options…", "reading"),
    "wind": Remedy("Wind source…", "wind.sources"),
    "screening": Remedy("Overrides…", "screening"),
    "series": Remedy("Filters…", "filters"),
    "iec": Remedy("Settings…", "iec.normalise_turbulence"),
}
_MORE_DATA = Remedy("Add files…", "files")


@dataclass(frozen=True, kw_only=True)
class Item(Finding):
    """Its text is a short title."""

    key: str
    status: Status
    effect: str
    aep_percent: float | None = None  # how far it moves the AEP, where that is known


def items(results: Results) -> tuple[Item, ...]:
    """Doubts about the inputs come first, as they put every figure in doubt; then what moves the AEP most."""
    groups = (
        _abnormal,
        _sector,
        _density,
        _warnings,
        _guarantee,
        _database,
        _bins,
        _reference,
        _wind,
        _budget,
        _notes,
        _losses,
    )

    def rank(item: Item) -> tuple[int, bool, float]:
        return ("warning", "open", "done").index(item.status), item.about != "inputs", -abs(item.aep_percent or 0)

    return tuple(sorted((item for group in groups for item in group(results)), key=rank))


def _item(key: str, status: Status, title: str, effect: str, topic: Topic, **more: Any) -> Item:
    return Item(title, topic, status == "warning", key=key, status=status, effect=effect, **more)


def _moves(subject: str, percent: float | None) -> str:
    if percent is None:
        return "The effect on the AEP is not known."
    size = f"{abs(percent):.1f} %" if abs(percent) >= _NOTABLE_PERCENT else f"under {_NOTABLE_PERCENT:g} %"
    return f"{subject} {'lowers' if percent < 0 else 'raises'} the AEP by {size}."


def _abnormal(results: Results) -> Iterator[Item]:
    """A sector that the data show is an item of its own."""
    counts, among, apart = dict(results.abnormal.counts), results.abnormal.among, bool(results.screened.sectors)
    if apart:
        counts.pop(State.DISTURBED, 0)
    if not counts:
        return
    percent, total = effects.of_states_percent(results, list(counts)), sum(counts.values())
    is_bent = does_harm(results) and State.DISTURBED not in results.abnormal.counts
    status: Status = "warning" if is_bent or abs(percent or 0) >= _NOTABLE_PERCENT else "open"
    kinds = joined([STATE_NAMES[each.word] for each in sorted(counts, key=counts.__getitem__, reverse=True)])
    states = [cast(Abnormal, each.word) for each in ABNORMAL if not (apart and each == State.DISTURBED)]
    option = " ".join(f"--filter 'state state={each}'" for each in states) if apart else "--screen"
    remedy = Remedy("Leave out", "filters", {"filters": with_screening(results.settings.filters, states)}, option)
    title = f"{share(total, among).capitalize()} of the records are {kinds}"
    effect = f"{counted(total, 'record')} of {duration(results.screened.operation.step_s)}. {_moves('That', percent)}"
    yield _item("abnormal", status, title, effect, "explore", remedy=remedy, aep_percent=percent)


def _sector(results: Results) -> Iterator[Item]:
    count, sectors = results.abnormal.counts.get(State.DISTURBED), results.screened.sectors
    if count and sectors:
        records = in_sectors(results, sectors)
        title = f"{joined([bearings([each]) for each in records.sectors_deg])} look{'s' * (len(sectors) == 1)} waked"
        rule = filter_for(replace(records, comment="Waked"))
        percent = effects.of_filter_percent(results, rule)
        listed = ",".join(f"[{start:g},{end:g}]" for start, end in records.sectors_deg)
        option = f"--filter 'sector action=exclude sectors_deg=[{listed}] on={records.on}'"
        changes = {"filters": (*results.settings.filters, rule)}
        if rule in results.settings.filters:  # a record may lie in it by one mean of the direction, and not by another
            changes, option = {"filters": with_screening(results.settings.filters, ["disturbed"])}, "--screen"
        effect = f"{share(count, results.abnormal.among).capitalize()} of the records. {_moves('That', percent)}"
        more = {"records": records, "remedy": Remedy("Exclude", "filters", changes, option), "aep_percent": percent}
        yield _item("sector", "warning", title, effect, "explore", **more)
    elif results.iec and results.direction_column and not has_sector(results):
        effect = "The report lists that as a deviation."
        yield _item("sector", "open", "No measurement sector", effect, "explore", remedy=Remedy("Choose…", "sector"))


def _density(results: Results) -> Iterator[Item]:
    if results.iec is None or results.settings.density.normalise != "none":
        return
    if (mean_kgm3 := results.iec.database.density_kgm3) is None:
        effect = "The curve holds only for this campaign's air."
        choose = Remedy("Choose columns", "density.normalise")
        yield _item("density", "open", "No air density", effect, "iec", chart="curve", remedy=choose)
        return
    reference_kgm3 = results.settings.density.reference_kgm3 or round(mean_kgm3, 2)
    percent = effects.of_density_percent(results, reference_kgm3)
    status: Status = "warning" if abs(percent or 0) >= _DENSITY_PERCENT else "open"
    effect = _moves(f"Air of {mean_kgm3:.3f} kg/m³ on average", percent) + " The remedy suits pitch control."
    remedy = Remedy("Normalise", key := "density.normalise", {key: "speed"}, "--normalise speed")
    title = f"Not normalised to {reference_kgm3:g} kg/m³"
    yield _item("density", status, title, effect, "iec", chart="curve", remedy=remedy, aep_percent=percent)


def _warnings(results: Results) -> Iterator[Item]:
    """Those that have no item of their own: the first sentence is the title."""
    for each in results.findings:
        if each.warning and each.about in ("", "inputs"):
            title, effect = _first_sentence(each.text)
            remedy = each.remedy or _BY_TOPIC.get(each.topic, _STEADY)
            values = vars(each) | {"text": title, "remedy": remedy}
            yield Item(**values, key=each.about or each.topic, status="warning", effect=effect)


def _first_sentence(text: str) -> tuple[str, str]:
    """And the rest. A stop inside quotes ends none."""
    found = re.match(r'((?:"[^"]*"|[^"])+?[.?]) +(?=[A-Z"])', text)
    return (found[1].removesuffix("."), text[found.end() :]) if found else (text.removesuffix("."), "")


def _bins(results: Results) -> Iterator[Item]:
    """Of the curves that are to be used. Those which abnormal records bend are that item's."""
    width_ms = results.settings.bins.width_ms
    used = [each for each in results.curves if each in ("bins", results.recommended)] or list(results.curves)[:1]
    for curve in (results.curves[each] for each in used):
        flaws = bins_by_flaw(curve)
        doubts = {flaw: bins_ms for flaw, bins_ms in flaws.items() if flaw.verdict == "doubtful" and flaw != BENT}
        if not (doubts or curve.trusted.any() or BENT in flaws):
            doubts = flaws
        if doubts:
            flaw, bins_ms = max(doubts.items(), key=lambda each: each[1].size)
            count = np.unique(np.concatenate(list(doubts.values()))).size
            title = f"{curve.label} is {flaw.verdict} in {count} of {counted(len(curve), 'bin')}"
            effect = f"At {speed_ranges(bins_ms, width_ms)}: {flaw.reason}. {flaw.advice}".strip()
            remedy = _BY_TOPIC["series"] if curve.method == "bins" else _STEADY
            remedy = _MORE_DATA if "Measure" in flaw.advice else remedy
            bin_ms = float(bins_ms[bins_ms.size // 2])
            yield _item(curve.method, "warning", title, effect, "curves", bin_ms=bin_ms, remedy=remedy)


def _guarantee(results: Results) -> Iterator[Item]:
    """Where it has no verdict, the cause has an item."""
    row = results.iec.ratios[-1] if results.iec and results.iec.ratios else None
    level = Remedy("Its level…", "reference.guarantee_percent", option="--guarantee PERCENT")
    if row and row["guarantee"] in ("not met", "met within the uncertainty"):
        title = f"The {guarantee(results, row)}"
        effect = f"The AEP is {row['ratio_percent']:.1f} ± {row['uncertainty_percent']:.1f} % of the reference's."
        yield _item("guarantee", "warning", title, effect, "iec", chart="ratio", remedy=level)
    elif row and row["no_verdict"] == NOT_ENTERED and results.iec and not results.iec.grounds.is_column:
        yield _item(
            "guarantee", "open", "No guarantee is entered", "So none is judged.", "iec", chart="ratio", remedy=level
        )


def _database(results: Results) -> Iterator[Item]:
    if (test := results.iec) is None:
        return
    hours = f"{test.completeness.hours.sum():,.0f} h"
    if test.completeness.complete:
        yield _item("database", "done", f"{hours}; the database is complete", "", "iec", chart="completeness")
    else:
        unmet = " ".join(f"{x['requirement']}: {x['detail']}" for x in test.completeness.checklist if not x["met"])
        title = "The database is incomplete"
        yield _item("database", "warning", title, unmet, "iec", chart="completeness", remedy=_MORE_DATA)


def _reference(results: Results) -> Iterator[Item]:
    if results.iec and results.iec.measured and not results.iec.reference:
        effect = "Without one there is no ratio, and no verdict on a guarantee."
        yield _item("reference", "open", "No reference curve", effect, "iec", chart="curve", remedy=LOAD_REFERENCE)


def _budget(results: Results) -> Iterator[Item]:
    if results.iec and results.iec.examples:
        remedy = Remedy("Enter yours…", "budget")
        yield _item(
            "budget",
            "open",
            "The ± rests on examples",
            examples(results.iec),
            "iec",
            chart="uncertainty",
            remedy=remedy,
        )


def _wind(results: Results) -> Iterator[Item]:
    if results.iec and results.iec.site_aep and (wind := results.iec.circumstances.wind).origin == "stated":
        remedy = Remedy("Enter yours…", "iec.weibull", option="--set iec.weibull=A,K")
        yield _item(
            "site-wind",
            "open",
            "The AEP is not in the site's wind",
            wind.note,
            "iec",
            chart="distribution",
            remedy=remedy,
        )


def _notes(results: Results) -> Iterator[Item]:
    if notes := [each.text for each in results.findings if each.about == "import"]:
        effect = notes[0].removeprefix(f"{results.campaign.label}: ") + " The findings have the others." * bool(
            notes[1:]
        )
        title = f"The import has {counted(len(notes), 'note')}"
        yield _item("import", "warning", title, effect[:1].upper() + effect[1:], "data", remedy=_BY_TOPIC["data"])


def _losses(results: Results) -> Iterator[Item]:
    screened = results.screened
    if screened.found.curve and any(each.state in LOSING for each in screened.events):
        whole = {key: value or 0.0 for key, value in totals(screened).items()}
        lost_mwh = {STATE_NAMES[each.word]: whole[f"{each.word}_mwh"] for each in LOSING}
        form = "z,.0f" if (total_mwh := sum(lost_mwh.values())) > 20 else "z.1f" if total_mwh > 2 else "z.2g"
        parts = joined([f"{mwh:{form}} by {name}" for name, mwh in lost_mwh.items() if mwh])
        title = f"{total_mwh:{form}} MWh lost"
        if (percent := totals(screened)["time_availability_percent"]) is not None:
            title += f"; availability {percent:.1f} % by time"
        yield _item("losses", "done", title, f"{parts}." * bool(parts), "screening", chart="months")
