"""Finds the files of the last run in a folder with no manifest: an older release's, or a copy of its visible files."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import tomli_w

from ...settings.storage import FORMAT_VERSION
from ...support.table_rows import Rows
from .spreadsheets import csv_text

_FORMATS = range(1, FORMAT_VERSION + 1)
_NOT_IN_THE_JSON = {  # the tables that only their headings can tell
    "presets.csv": rb"preset,bin_ms,wind_ms,power_kw,.*verdict",
    "drift-field.csv": rb"bin_ms,wind_ms,from_kw,to_kw,power_kw,count,drift_kw_per_s,",
    "langevin-states-drift.csv": rb"state,bin_ms,power_kw,drift_kw_per_s,potential_kw2_per_s",
    "wind-filter.csv": rb"sector,wavenumber_per_m,frequency_hz,coherence,langevin_gain,",
    "screening.csv": rb"time,state,limit_kw,lost_kw,rests_on",
    "spectra.csv": rb"frequency_hz,coherence,phase_deg,wind_m2s2_per_hz,",
    "iec-records.csv": rb"start,wind_ms,power_kw,.*turbulence_percent,direction_deg,density_kgm3,shear",
}


def unlisted_files(summary: Path, names: Iterable[str]) -> list[str]:
    """The JSON `summary`, if it is Driftcurve's, and those of the named files beside it that hold what it says."""
    try:
        found = json.loads(summary.read_bytes())
        if not ({"simulated", "findings"} <= found.keys() and {"curves", "tables"} & found.keys()):
            return []
        contents = {csv_text(rows, simulated=bool(found["simulated"])).encode() for rows in _tables_in(found)}
    except (OSError, ValueError, AttributeError):
        return []
    with contextlib.suppress(KeyError, TypeError):
        contents |= {tomli_w.dumps({"format_version": each, **found["settings"]}).encode() for each in _FORMATS}
    there = {name: summary.with_name(name).read_bytes() for name in names if summary.with_name(name).is_file()}
    return [
        summary.name,
        *(
            name
            for name, text in there.items()
            if text in contents or re.match(_NOT_IN_THE_JSON.get(name, b"(?!)"), text)
        ),
    ]


def _tables_in(value: Any) -> Iterator[Rows]:
    if isinstance(value, dict):
        for inner in value.values():
            yield from _tables_in(inner)
    elif isinstance(value, list) and value and all(isinstance(row, dict) for row in value):
        yield value
