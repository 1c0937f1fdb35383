"""Fast verification: the AEP and its ratio from the steady curve as the days go by, beside those from the bins."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator

import numpy as np

from ..analysis.results import Results
from ..support.charts import Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress
from ..support.table_rows import Rows
from ..support.wording import duration, quoted, significant
from .estimator import Estimator, abnormal_caveat, require_fast, require_time, winds_of
from .reference_energy import UNMEASURED_ERROR, ReferenceEnergy, Verified
from .study import Study

_LEAST_S = 2 * 3600.0
_MOSTLY_PERCENT = 90.0
_DAY_S = 86400.0
_DAYS = (0.125, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 14, 21, 30, 45, 60, 90, 135, 180, 270, 365)
WAYS = {"steady": "Steady curve", "bins": "Bins, normalised", "measured": "Bins, as measured"}
_LOOKS: dict[str, str | int] = {"steady": "combined", "bins": "bins", "measured": 5}
_AXIS = "Days since the first sample"


def study(results: Results, progress: Progress) -> Study:
    require_fast(results, "a fast verification")
    require_time(results, _LEAST_S, "a fast verification")
    results = dataclasses.replace(results, winds=winds_of(results))
    samples, energy, estimator = results.samples, ReferenceEnergy(results), Estimator.of(results, "combined")
    first, last = (int(each) for each in np.flatnonzero(samples.kept)[[0, -1]])
    start_s, end_s = (float(samples.times.time_s(each)) for each in (first, last + 1))
    whole = (end_s - start_s) / _DAY_S
    ends, before = dict[float, int](), 0
    for day in (*(each for each in _DAYS if each < 0.95 * whole), whole):
        end = round(samples.times.row_at(start_s + day * _DAY_S))
        if samples.kept[before:end].any():  # a day in a gap would only repeat the one before
            ends[day] = before = end
    days, rows = list(ends), Rows()
    for i, (day, end) in enumerate(ends.items()):
        progress(sum(days[:i]) / sum(days), f"The first {duration(day * _DAY_S)}")
        found = verified_ways(results, energy, estimator, end, start_s + day * _DAY_S)
        rows += [_row(day, way, each, energy.reference_mwh) for way, each in found.items()]
    if not rows:
        needs = (
            "three wind bins with enough data"
            if energy.reference_mwh
            else "a reference curve, or data from low wind up to rated power"
        )
        raise InputError(f"{results.campaign.label}: a fast verification needs {needs}.", setting="reference.points")

    tolerance = results.settings.verification.tolerance_percent
    by_way = {way: own for way in WAYS if (own := [row for row in rows if row["way"] == way])}
    latest = [own[-1] | {"settled_since_day": _settled_day(own, days, tolerance)} for own in by_way.values()]
    figures = {
        "outside_standard": True,
        "reference_mwh": energy.reference_mwh,
        "aep_wind": energy.wind.label,
        "felt_turbulence_share": energy.felt_share,
        "latest": latest,
    }
    findings = [*_sentences(results, energy, latest, days[-1])]
    return Study("verification", results.campaign.simulated, findings, _charts(by_way, rows, energy), figures)


def verified_ways(
    results: Results, energy: ReferenceEnergy, estimator: Estimator, end: int | None = None, until_s: float = np.inf
) -> dict[str, Verified]:
    """By each of WAYS that gives an AEP from the samples before `end`, which is at the time `until_s`."""
    curve = estimator.curve("combined", span=slice(end))
    found = {"steady": energy.of_steady(curve) if curve else None}
    if results.iec:
        records = results.iec.database.measured
        chosen = records.start_s + records.averaging_s / 2 <= until_s
        for way in ("bins", "measured"):
            found[way] = energy.of_records(results.iec.database, chosen, normalised=way == "bins")
    return {way: each for way, each in found.items() if each}


def _row(day: float, way: str, found: Verified, reference_mwh: float | None) -> dict[str, float | str | None]:
    energies_mwh = found.aep_mwh + found.half_band_mwh * np.array([0, -1, 1])
    ratios = (100 * energies_mwh / reference_mwh).tolist() if reference_mwh else [None] * 3
    return {
        "day": float(day),
        "way": way,
        **dict(zip(("aep_mwh", "low_mwh", "high_mwh"), energies_mwh.tolist(), strict=True)),
        **dict(zip(("ratio_percent", "ratio_low_percent", "ratio_high_percent"), ratios, strict=True)),
        "measured_percent": 100 * found.measured_share,
    }


def _settled_day(rows: Rows, days: list[float], tolerance_percent: float) -> float | None:
    """From which on a mostly measured AEP stays this near its last value. None if only the last one does."""
    by_day, since = {row["day"]: row["aep_mwh"] for row in rows if row["measured_percent"] >= _MOSTLY_PERCENT}, None
    for day in reversed(days[:-1]):
        if not abs(by_day.get(day, np.nan) / rows[-1]["aep_mwh"] - 1) <= tolerance_percent / 100:
            break
        since = float(day)
    return since


def _charts(by_way: dict[str, Rows], rows: Rows, energy: ReferenceEnergy) -> list[Chart]:
    aep, ratio, widths, shares = list[Line](), list[Line](), list[Line](), list[Line]()
    for way, own in by_way.items():
        day, mwh, low, high, share = (
            np.array([row[key] for row in own]) for key in ("day", "aep_mwh", "low_mwh", "high_mwh", "measured_percent")
        )
        look, is_banded = _LOOKS[way], way != "measured" or "bins" not in by_way
        aep.append(Line(WAYS[way], day, mwh, band=(low, high) if is_banded else None, look=look))
        widths.append(Line("", day, 50 * (high - low) / mwh, look=look))
        if energy.reference_mwh:
            per = 100 / energy.reference_mwh
            ratio.append(Line("", day, per * mwh, band=(per * low, per * high) if is_banded else None, look=look))
            shares.append(Line("", day, share, look=look))
    ends = np.array([rows[0]["day"], rows[-1]["day"]])
    ratio += [Line("", ends, np.full(2, 100.0), "guide")] * bool(ratio)
    return [
        Chart("days", "AEP, outside the standard", (_AXIS, "AEP (MWh)"), aep, rows),
        Chart("ratio", "Against the reference", (_AXIS, "AEP ratio (%)"), ratio, []),
        Chart("widths", "Half the band", (_AXIS, "Share of the AEP (%)"), widths, []),
        Chart("shares", "Energy that is measured", (_AXIS, "Share of the AEP (%)"), shares, []),
    ]


def _sentences(results: Results, energy: ReferenceEnergy, latest: Rows, whole_days: float) -> Iterator[str]:
    settings, promised = results.settings, results.iec.reference if results.iec else None
    low, high = 100 * energy.turbulence.min(), 100 * energy.turbulence.max()
    level = f"{low:.3g} %" if np.isclose(low, high) else f"{low:.3g} to {high:.3g} %"
    yield (
        "This is outside the standard, and judges no guarantee. "
        f"The AEP is for {level} turbulence, but for the bins as measured; {energy.wind.label}."
    )
    for row in latest:
        half_mwh = row["high_mwh"] - row["aep_mwh"]
        text = f"{WAYS[row['way']]}, after {duration(row['day'] * _DAY_S)}: "
        text += f"{significant(row['aep_mwh'], 4)} ± {significant(half_mwh, 2)} MWh"
        if promised and energy.reference_mwh:
            ratio = f"{row['ratio_percent']:.2f} ± {100 * half_mwh / energy.reference_mwh:.2f} %"
            text += f", or {ratio} of {quoted(promised.name, 40)}"
        if row["measured_percent"] < 99.5:
            text += f". Only {row['measured_percent']:.0f} % of it is measured"
        near = f"within {settings.verification.tolerance_percent:g} % of that"
        since = row["settled_since_day"]
        yield text + (
            f". It has been {near} since {duration(since * _DAY_S)} in."
            if since
            else f". It has not yet stayed {near}."
        )
    if not any(row["way"] == "steady" and row["day"] == whole_days for row in latest):
        yield "The steady curve of all the data gives no AEP: it has too few bins with enough data, or no plateau."
    elif results.provisional or not results.recommended:
        yield "The steady curve is trusted in few bins, so its AEP is provisional."
    yield (
        f"The bands are at {settings.uncertainty.confidence_percent:g} %: total for the steady curve, and of sampling "
        "alone for the bins. Neither holds the error of the sensors, which the IEC test's uncertainty does."
    )
    if any(row["measured_percent"] < 99.5 for row in latest):
        yield (
            "Unmeasured winds take the reference's power. The band allows them to miss it as far as the measured "
            f"ones do, and by {100 * UNMEASURED_ERROR:g} % at least."
        )
    if not promised:
        yield "With a reference curve, there would be a ratio, and an AEP before the wind has covered the curve."
    yield from abnormal_caveat(results, "bins", "The AEP is then not that of normal operation.")
