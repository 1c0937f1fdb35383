"""Results as JSON and as CSV files."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from .. import tables
from ..campaign.clock import iso_time
from ..exhibits import keys_on
from ..files import write_whole
from ..findings.iec import deviations
from ..iec.pages import IEC_PAGES
from ..iec.record_plots import record_rows
from ..progress import Progress, silent
from ..resources import VERSION
from ..results import Results
from ..rows import Rows
from ..settings import METHODS, save_settings
from ..studies.study import Study
from ..wind.pages import WIND_PAGES
from .spreadsheets import csv_text, write_workbook


def results_dict(results: Results) -> dict[str, Any]:
    """The result of `driftcurve analyse --json`: plain values, with None for NaN."""
    campaign, selection = results.campaign, results.selection
    report = results.wind_report
    delay = results.preparation.delay if results.preparation else None
    return {
        "version": VERSION,
        "simulated": campaign.simulated,
        "curves": {method: tables.curve_rows(results, method) for method in METHODS},
        "recommended": results.recommended,
        "aep": results.iec.aep if results.iec else [],
        "iec": _iec_dict(results),
        "known_errors_percent": results.known_errors_percent,
        "presets": {name: curve.points() for name, curve in results.presets.items()},
        "findings": [finding.text for finding in results.findings],
        "unavailable": results.unavailable,
        "columns": {
            "time": campaign.time_column,
            "wind": results.wind.column,
            "power": results.power.column,
            "direction": results.direction_column,
        },
        "data": {
            "first": iso_time(campaign.first_us),
            "last": iso_time(campaign.last_us),
            "step_s": campaign.step_s,
            "recorded": selection.recorded_count,
            "valid": selection.valid_count,
            "kept": selection.kept_count,
        },
        "filters": tables.removal_rows(results),
        "alignment": {
            "clock": tables.clock_rows(results),
            "peak_found": delay.related if delay else None,
            "typical_delay_s": delay.typical_s if delay else None,
            "drift_s_per_day": delay.drift_s_per_day if delay else None,
            "sectors": tables.sector_rows(results),
        },
        "wind": {
            "source": results.source.name,
            "density_kgm3": report.density_kgm3,
            "fitted": report.tables,
            "exhibits": {each.key: each.rows for each in report.exhibits},
        },
        "episodes": tables.episode_rows(results),
        "langevin_checks": tables.check_rows(results),
        "settings": results.settings.to_dict(),
        "chosen": results.chosen,
    }


def _iec_dict(results: Results) -> dict[str, Any] | None:
    if (test := results.iec) is None:
        return None
    ideal = test.database.zero.ideal if test.database.zero else None
    keys = ("rated_kw", "rated_ms", "cut_in_ms", "converged", *["cp"] * bool(test.database.flux_kw))
    return {
        "complete": test.completeness.complete,
        "density_kgm3": test.database.density_kgm3,
        "zero_turbulence": {key: getattr(ideal, key) for key in keys} if ideal else None,
        "site_aep": test.site_aep[0] if test.site_aep else None,
        "reference": test.ratios[-1] | {"turbulence_effect_percent": test.turbulence_effect_percent}
        if test.ratios
        else None,
        "deviations": deviations(results),
        "exhibits": {each.key: each.rows for each in test.exhibits if each.rows},
    }


def to_json(value: Any) -> str:
    """Strict JSON in ASCII, which survives any console encoding."""
    return json.dumps(value, indent=2, allow_nan=False)


def result_tables(results: Results) -> dict[str, Rows]:
    """Every table that a result can have, by name; empty where this one has none."""
    found = {f"curve-{method}": tables.curve_rows(results, method) for method in METHODS} | {
        "presets": tables.preset_rows(results),
        "filters": tables.removal_rows(results),
        "drift-field": tables.drift_rows(results),
        "langevin-checks": tables.check_rows(results),
        "sectors": tables.sector_rows(results),
        "wind-filter": tables.filter_rows(results),
        "episodes": tables.episode_rows(results),
        "spectra": tables.spectra_rows(results),
    }
    found |= {f"wind-{key}": [] for key in keys_on(WIND_PAGES)}
    found |= {f"wind-{each.key}": each.rows for each in results.wind_report.exhibits}
    found |= {f"iec-{key}": [] for key in (*keys_on(IEC_PAGES), "records")}
    if test := results.iec:
        found |= {f"iec-{each.key}": each.rows for each in test.exhibits}
        if test.database.measured.averaging_s >= 60:
            found["iec-records"] = record_rows(test.database.measured, test.database.conditions)
    return found


def study_tables(study: Study) -> dict[str, Rows]:
    return {f"{study.name}-{each.key}": each.rows for each in study.exhibits}


def write_excel(results: Results, path: Path, studies: Iterable[Study] = (), progress: Progress = silent) -> None:
    """One workbook with the findings and every table."""
    sheets = {"findings": [{"finding": each.text, "warning": each.warning} for each in results.findings]}
    for more in (result_tables(results), *map(study_tables, studies)):
        sheets |= more
    write_workbook(sheets, path, progress, simulated=results.campaign.simulated)


def write_results(results: Results, folder: str | PathLike[str]) -> list[Path]:
    """Write the JSON, the settings and each table into a folder, and return the files.

    A table of an earlier run that this result does not have is removed, so that the folder holds one result.
    """
    written = [Path(folder) / "results.json", Path(folder) / "settings.toml"]
    write_whole(written[0], (to_json(results_dict(results)) + "\n").encode())
    save_settings(results.settings, written[1])
    return written + _write_tables(result_tables(results), Path(folder), simulated=results.campaign.simulated)


def write_study(study: Study, folder: str | PathLike[str]) -> list[Path]:
    """Write a study's JSON and each of its tables into a folder, and return the files."""
    path = Path(folder, f"{study.name}.json")
    write_whole(path, (to_json(study.to_dict()) + "\n").encode())
    return [path, *_write_tables(study_tables(study), Path(folder), simulated=study.simulated)]


def _write_tables(named: dict[str, Rows], folder: Path, *, simulated: bool) -> list[Path]:
    files = {f"{name}.csv": rows for name, rows in named.items()}
    for name, rows in files.items():
        if rows:
            write_whole(folder / name, csv_text(rows, simulated=simulated).encode())
        else:
            with contextlib.suppress(OSError):
                (folder / name).unlink()
    return [folder / name for name, rows in files.items() if rows]
