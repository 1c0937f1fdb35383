"""Saving a project with its results."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Any

from ..analysis.results import Results
from ..campaign.model import Campaign
from ..campaign.project import write_project
from ..settings import Settings
from ..support.progress import Progress, silent
from ..support.resources import VERSION

_OF_A_POINT = ("wind_ms", "power_kw", "low_kw", "high_kw", "count", "verdict")
_NOT_STORED = ("extrapolated_by_reference_mwh", "no_verdict")  # an earlier project would seem to differ


def save_project(
    campaign: Campaign,
    settings: Settings,
    path: str | PathLike[str],
    progress: Progress = silent,
    results: Results | None = None,
    *,
    replace: bool = False,
) -> None:
    """Write a project, with the `results` of these data and settings for `verify_project`.

    After an error, a cancel or a kill, an existing one is as it was. One that has changed since these data were read
    from it, or last saved in it, gives way only with `replace`.
    """
    write_project(campaign, settings, results and stored_figures(results), Path(path), progress, replace=replace)


def stored_figures(results: Results) -> dict[str, Any]:
    """Each figure under the names that lead to it. Projects hold these names, so they may not change."""
    test = results.iec
    figures: dict[str, Any] = {"kept samples": results.selection.kept_count, "recommended": results.recommended}
    for method, curve in results.curves.items():
        keys = _OF_A_POINT + ("total_low_kw", "total_high_kw") * (method == "combined")
        figures[method] = {f"{p['bin_ms']:g} m/s": {key: p[key] for key in keys} for p in curve.points()}
    if test and test.aep:
        figures["aep"] = {f"{row['mean_wind_ms']:g} m/s": _kept(row) for row in test.aep} | {
            "site": _kept(test.site_aep[0])
        }
    if test and test.ratios:
        figures["reference"] = _kept(test.ratios[-1])
    return {"version": VERSION, "figures": figures}


def _kept(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if key not in _NOT_STORED}
