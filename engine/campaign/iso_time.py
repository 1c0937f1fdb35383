"""Times as text."""

import numpy as np

from ..support.arrays import Ints


def iso_time(time_us: float) -> str:
    """ISO 8601 text, with a fraction of a second only where there is one."""
    text = str(np.datetime64(round(time_us), "us"))
    return text.rstrip("0").removesuffix(".")


def iso_times(times_us: Ints) -> list[str]:
    """The same for many."""
    if (times_us % 1_000_000).any():
        return list(map(iso_time, times_us.tolist()))
    return list((times_us // 1_000_000).astype("datetime64[s]").astype(str).tolist())
