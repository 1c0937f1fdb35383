"""Tables as lists of rows of plain values, with None for NaN."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

Rows = list[dict[str, Any]]


def rows_of(**columns: ArrayLike) -> Rows:
    """Columns of equal length as rows."""
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    return [{name: value if value == value else None for name, value in zip(columns, row, strict=True)} for row in rows]
