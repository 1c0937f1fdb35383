"""The results as a project keeps them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ..support.resources import VERSION

if TYPE_CHECKING:
    from ..analysis.results import Results

_OF_A_POINT = ("wind_ms", "power_kw", "low_kw", "high_kw", "count", "verdict")


def stored_figures(results: Results) -> dict[str, Any]:
    """Each figure under the names that lead to it. Projects hold these names, so they may not change."""
    test = results.iec
    figures: dict[str, Any] = {"kept samples": results.selection.kept_count, "recommended": results.recommended}
    for method, curve in results.curves.items():
        figures[method] = {f"{p['bin_ms']:g} m/s": {key: p[key] for key in _OF_A_POINT} for p in curve.points()}
    if test and test.aep:
        figures["aep"] = {f"{row['mean_wind_ms']:g} m/s": row for row in test.aep} | {"site": test.site_aep[0]}
    if test and test.ratios:
        figures["reference"] = test.ratios[-1]
    return {"version": VERSION, "figures": figures}
