"""Results as JSON and as CSV files."""

from __future__ import annotations

import contextlib
import functools
import json
import math
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ...analysis.findings.iec import deviations
from ...analysis.results import Results
from ...campaign.input_files import sparing_inputs
from ...campaign.iso_time import iso_time
from ...iec.chart_pages import IEC_PAGES
from ...iec.record_plots import record_rows
from ...screening import accounts
from ...screening.chart_pages import SCREENING_PAGES
from ...settings import METHODS, load_settings, to_toml
from ...studies.study import Study
from ...support.charts import keys_on
from ...support.errors import InputError
from ...support.progress import Progress, silent
from ...support.resources import VERSION
from ...support.table_rows import Rows
from ...support.writing.transaction import transaction
from ...wind.chart_pages import WIND_PAGES
from .. import state_drift, tables
from ..summary import summary_of
from .earlier_runs import unlisted_files
from .spreadsheets import csv_text, write_workbook

_TABLES: dict[str, Callable[[Results], Rows] | None] = {
    **{f"curve-{method}": functools.partial(tables.curve_rows, method=method) for method in METHODS},
    "presets": tables.preset_rows,
    "filters": tables.removal_rows,
    "drift-field": tables.drift_rows,
    "langevin-checks": tables.check_rows,
    "langevin-states": state_drift.point_rows,
    "langevin-states-drift": state_drift.drift_rows,
    "bias": tables.bias_rows,
    "sectors": tables.sector_rows,
    "wind-filter": tables.filter_rows,
    "episodes": tables.episode_rows,
    "spectra": tables.spectra_rows,
    "screening": lambda results: accounts.record_rows(results.screened),
    "screening-sectors": lambda results: accounts.sector_rows(results.screened),
    **{f"screening-{key}": None for key in keys_on(SCREENING_PAGES)},
    **{f"wind-{key}": None for key in keys_on(WIND_PAGES)},
    **{f"iec-{key}": None for key in (*keys_on(IEC_PAGES), "records")},
}


def results_dict(results: Results) -> dict[str, Any]:
    """The result of `driftcurve analyse --json`: plain values, with None for NaN."""
    campaign, selection = results.campaign, results.selection
    report = results.wind_report
    delay = results.preparation.delay if results.preparation else None
    return {
        "version": VERSION,
        "simulated": campaign.simulated,
        "turbine": campaign.turbine,
        "curves": {method: tables.curve_rows(results, method) for method in METHODS},
        "recommended": results.recommended,
        "provisional": results.provisional,
        "aep": results.iec.aep if results.iec else [],
        "iec": _iec_dict(results),
        "known_errors_percent": results.known_errors_percent,
        "presets": {name: curve.points() for name, curve in results.presets.items()},
        "summary": summary_of(results).to_dict(),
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
        "screening": _screening_dict(results),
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
            "exhibits": {each.key: each.rows for each in report.charts},
        },
        "episodes": tables.episode_rows(results),
        "langevin_checks": tables.check_rows(results),
        "langevin_states": state_drift.point_rows(results),
        "bias": tables.bias_rows(results),
        "settings": results.settings.to_dict(),
        "chosen": results.chosen,
    }


def _screening_dict(results: Results) -> dict[str, Any]:
    screened, rows = results.screened, {each.key: each.rows for each in results.screening_charts}
    rose, unclear_ms = screened.found.rose, screened.unclear_from_ms
    return {
        "states": rows["states"],
        "sectors": accounts.sector_rows(screened),
        "measurement_sector": [{"from_deg": a, "to_deg": b} for a, b in rose.measurement_sector] if rose else [],
        "step_s": screened.operation.step_s,
        "columns": screened.operation.columns,
        "aep_effect_percent": results.abnormal.aep_percent,
        "unclear_from_ms": unclear_ms if math.isfinite(unclear_ms) else None,
        "totals": accounts.totals(screened),
        **{key: rows.get(key, []) for key in ("months", "events", "direction")},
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
        "site_wind": {"origin": test.circumstances.wind.origin, "note": test.circumstances.wind.note},
        "budget": [each.to_dict() for each in test.circumstances.budget],
        "site_aep": test.site_aep[0] if test.site_aep else None,
        "reference": test.ratios[-1] | {"turbulence_effect_percent": test.turbulence_effect_percent}
        if test.ratios
        else None,
        "deviations": deviations(results),
        "exhibits": {each.key: each.rows for each in test.charts if each.rows},
    }


def to_json(value: Any) -> str:
    """Strict JSON in ASCII, which survives any console encoding."""
    return json.dumps(value, indent=2, allow_nan=False)


def result_tables(results: Results) -> dict[str, Rows]:
    """Every table that a result can have, by name; empty where this one has none."""
    found = {name: rows(results) if rows else [] for name, rows in _TABLES.items()}
    found |= {f"wind-{each.key}": each.rows for each in results.wind_report.charts}
    found |= {f"screening-{each.key}": each.rows for each in results.screening_charts}
    if test := results.iec:
        found |= {f"iec-{each.key}": each.rows for each in test.charts}
        if test.database.measured.averaging_s >= 60:
            found["iec-records"] = record_rows(test.database.measured, test.database.conditions)
    return found


def study_tables(study: Study) -> dict[str, Rows]:
    return {f"{study.name}-{each.key}": each.rows for each in study.charts}


def write_excel(results: Results, path: Path, studies: Iterable[Study] = (), progress: Progress = silent) -> None:
    """One workbook with the findings and every table."""
    sheets = {"findings": [{"finding": each.text, "warning": each.warning} for each in results.findings]}
    for more in (result_tables(results), *map(study_tables, studies)):
        sheets |= more
    with sparing_inputs(results.campaign, results.settings):
        write_workbook(sheets, path, progress, simulated=results.campaign.simulated)


def write_results(results: Results, folder: str | PathLike[str], *, replace: bool = False) -> list[Path]:
    """Write the JSON, the settings and each table into a folder, in place of the last run's, and return the files.

    Raises InputError, and changes nothing, if an input is in the way, or without `replace` any other file of the user.
    """
    with sparing_inputs(results.campaign, results.settings, replace=replace):
        return write_result_files(Path(folder), result_files(results))


def result_files(results: Results) -> dict[str, bytes]:
    files = {"results.json": f"{to_json(results_dict(results))}\n", "settings.toml": to_toml(results.settings)}
    of_tables = _table_files(result_tables(results), simulated=results.campaign.simulated)
    return {name: text.encode() for name, text in files.items()} | of_tables


def write_result_files(folder: Path, files: Mapping[str, bytes]) -> list[Path]:
    """With no files, the last run's are only removed."""

    def has_these_settings(path: Path) -> bool:
        """A run from this very file leaves it, with the user's comments."""
        with contextlib.suppress(InputError):
            return path.name == "settings.toml" and to_toml(load_settings(path)).encode() == files[path.name]
        return False

    def unlisted() -> list[str]:
        return unlisted_files(folder / "results.json", ["settings.toml", *(f"{name}.csv" for name in _TABLES)])

    with transaction() as writing:
        return writing.write_set(folder, "results", files, unlisted, has_these_settings)


def write_study(study: Study, folder: Path) -> list[Path]:
    """Write a study's JSON and each of its tables into a folder, and return the files."""
    summary = f"{study.name}.json"
    files = {summary: f"{to_json(study.to_dict())}\n".encode()}
    files |= _table_files(study_tables(study), simulated=study.simulated)

    def unlisted() -> list[str]:
        return unlisted_files(folder / summary, (path.name for path in folder.glob(f"{study.name}-*.csv")))

    with transaction() as writing:
        return writing.write_set(folder, study.name, files, unlisted)


def _table_files(named: Mapping[str, Rows], *, simulated: bool) -> dict[str, bytes]:
    return {f"{name}.csv": csv_text(rows, simulated=simulated).encode() for name, rows in named.items() if rows}
