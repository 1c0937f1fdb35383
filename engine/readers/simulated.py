"""What the readers of simulators' output share."""

from __future__ import annotations

import dataclasses

from .table import Request

OPENFAST_BINARY, OPENFAST_TEXT, HAWC2 = "OpenFAST binary", "OpenFAST text", "HAWC2"
SIMULATOR_FORMATS = frozenset({OPENFAST_BINARY, OPENFAST_TEXT, HAWC2})


def as_simulated(request: Request, time_column: str | None) -> Request:
    """A simulator counts elapsed seconds and writes no codes for missing values."""
    codes = request.reading.missing_values or ()
    reading = dataclasses.replace(
        request.reading, time_column=time_column, time_numbers="seconds", missing_values=codes
    )
    return dataclasses.replace(request, reading=reading)
