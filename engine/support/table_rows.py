"""Tables as lists of rows of plain values, with None for NaN."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Rows = list[dict[str, Any]]
_UNITS = {  # the longest first
    "_m2s2_per_hz": "(m/s)²/Hz",
    "_kw2_per_hz": "kW²/Hz",
    "_kw2_per_s": "kW²/s",
    "_kw_per_s": "kW/s",
    "_kgm3": "kg/m³",
    "_per_m": "1/m",
    "_percent": "%",
    "_bytes": "bytes",
    "_deg": "°",
    "_mwh": "MWh",
    "_kw": "kW",
    "_ms": "m/s",
    "_hz": "Hz",
    "_s": "s",
    "_h": "h",
    "_m": "m",
}
_WORDS = {
    "sd": "SD",
    "sha256": "SHA-256",
    "aep": "AEP",
    "rss": "RSS",
    "r2": "R²",
    "category_a": "category A",
    "category_b": "category B",
}


class Named(str):
    """A key that is its own heading, such as a user's column name."""


def rows_of(**columns: ArrayLike) -> Rows:
    """Columns of equal length as rows."""
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    return [{name: value if value == value else None for name, value in zip(columns, row, strict=True)} for row in rows]


def heading(key: str) -> str:
    """'Mean wind (m/s)' for 'mean_wind_ms'."""
    if isinstance(key, Named):
        return str(key)
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    name = re.sub(rf"(?<![^_])({'|'.join(_WORDS)})(?![^_])", lambda found: _WORDS[found[1]], key.removesuffix(suffix))
    return (name[:1].upper() + name[1:]).replace("_", " ") + (f" ({_UNITS[suffix]})" if suffix else "")
