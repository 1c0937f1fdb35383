"""The result in a few figures."""

from __future__ import annotations

from dataclasses import dataclass

from ...analysis.findings.iec import guarantee, measured_aep
from ...analysis.results import Results
from ...iec.guarantee import NOT_ENTERED
from ...support.wording import duration, quoted, speed_ranges


@dataclass(frozen=True)
class Figure:
    key: str
    value: str
    basis: str  # what it holds for


def figures(results: Results) -> tuple[Figure, ...]:
    return tuple(filter(None, (_energy(results), _ratio(results), _steady(results))))


def _energy(results: Results) -> Figure | None:
    if (test := results.iec) is None:
        return None
    if not test.site_aep:
        return Figure("aep", "No AEP", "No two full bins lie side by side.")
    value, _, remark = measured_aep(test.site_aep[0]).partition(" (")
    basis = f"Measured{', incomplete' * bool(remark)}; standard uncertainty (k = 1). Wind: {test.site_wind.label}."
    return Figure("aep", f"AEP {value}", basis)


def _ratio(results: Results) -> Figure | None:
    test = results.iec
    if not (test and test.reference and test.ratios) or (row := test.ratios[-1])["ratio_percent"] is None:
        return None
    value = f"{row['ratio_percent']:.1f} ± {row['uncertainty_percent']:.1f} % of the reference"
    verdict = f" A {guarantee(results, row)}." * (row["no_verdict"] != NOT_ENTERED)
    return Figure("ratio", value, f"Against {quoted(test.reference.name, 40)}.{verdict}")


def _steady(results: Results) -> Figure | None:
    if not results.samples.is_fast:
        return Figure(
            "steady", "", f"No steady curve: the data have one value every {duration(results.samples.logged_s)}."
        )
    if not results.recommended:
        return None
    curve = results.curves[results.recommended]
    where = speed_ranges(curve.bin_ms[curve.trusted], results.settings.bins.width_ms) if curve.trusted.any() else ""
    basis = f"Trusted at {where}." if where else "No bin is trusted; read it with its total band."
    return Figure("steady", f"Steady curve: {curve.label}" + ", provisional" * results.provisional, basis)
