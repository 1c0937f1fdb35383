"""The curves as a turbine library for windpowerlib."""

from __future__ import annotations

from pathlib import Path

from ...analysis.results import Results
from ...campaign.input_files import sparing_inputs
from ...settings import METHODS
from ...support.errors import InputError
from ...support.table_rows import Rows
from .spreadsheets import csv_text

_HEADER = "turbine_type"


def write_turbine_library(results: Results, folder: Path) -> list[Path]:
    """Each method's curve is a turbine type, without its insufficient points. Returns the files.

    windpowerlib takes the power beyond the last point as zero, so that point is held up to the cut-out speed.
    """
    turbine, curves_w = results.settings.turbine, {}
    for method, curve in results.curves.items():
        points = zip(curve.wind_ms[curve.sufficient].tolist(), curve.power_kw[curve.sufficient].tolist(), strict=True)
        power_w = {round(wind_ms, 3): round(1000 * kw, 3) for wind_ms, kw in points if wind_ms < turbine.cut_out_ms}
        if len(power_w) > 1:
            name = "simulated " * results.campaign.simulated + method
            curves_w[name] = power_w | {turbine.cut_out_ms: power_w[max(power_w)]}
    if not curves_w:
        raise InputError(f"{results.campaign.label}: no curve has two points with enough data to export.")
    speeds_ms = sorted(set().union(*curves_w.values()))
    sizes = {"nominal_power": 1000 * results.rated_kw, "rotor_diameter": turbine.rotor_diameter_m}
    tables: dict[str, Rows] = {
        "power_curves.csv": [{_HEADER: name, **{str(v): w.get(v) for v in speeds_ms}} for name, w in curves_w.items()],
        "turbine_data.csv": [{_HEADER: name, **sizes} for name in curves_w],
    }
    files = {name: csv_text(rows, simulated=False).encode() for name, rows in tables.items()}
    files["power_coefficient_curves.csv"] = f"{_HEADER}\n".encode()  # windpowerlib opens it
    with sparing_inputs(results.campaign, results.settings) as writing:
        return writing.write_set(folder, "windpowerlib", files, lambda: [n for n in files if _is_ours(folder / n)])


def _is_ours(path: Path) -> bool:
    """Whether this is a library of our methods, and of no real turbine type."""
    lines = path.read_bytes().splitlines() if path.is_file() else []
    types = [line.partition(b",")[0].decode(errors="replace").removeprefix("simulated ") for line in lines]
    return types[:1] == [_HEADER] and set(types[1:]) <= set(METHODS)
