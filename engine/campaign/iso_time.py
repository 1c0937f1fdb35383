"""Times as text."""

import numpy as np


def iso_time(time_us: float) -> str:
    """ISO 8601 text, with a fraction of a second only where there is one."""
    text = str(np.datetime64(round(time_us), "us"))
    return text.rstrip("0").removesuffix(".")
