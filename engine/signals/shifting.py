"""Moving the wind in time against the power."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.threads import mapped, pieces
from .samples import Samples


def shifted(samples: Samples, steps: Ints | int, stride: int = 0) -> Samples:
    """Each power beside the wind of `steps` earlier, given for each `stride`. Both moments must be allowed."""
    if not np.any(steps):
        return samples
    size, steps = samples.kept.size, np.atleast_1d(steps).astype(np.int64)
    wind_ms, kept = np.empty(size, dtype=samples.wind_ms.dtype), np.empty(size, dtype=bool)
    series = np.ascontiguousarray(samples.wind_ms), np.ascontiguousarray(samples.power_kw), samples.allowed
    work = pieces(steps.size, stride or size)
    mapped(
        lambda part: _shift(*series, steps, stride or size, part.start, part.stop, wind_ms, kept),
        work,
    )
    return replace(samples, wind_ms=wind_ms, kept=kept)


@kernel
def _shift(
    wind: Floats,
    power: Floats,
    allowed: Mask,
    steps: Ints,
    stride: int,
    first: int,
    end: int,
    moved: Floats,
    kept: Mask,
) -> None:
    for tick in range(first, end):
        for i in range(tick * stride, min((tick + 1) * stride, wind.size)):
            at, source = np.uint64(i), np.uint64(i - steps[tick])  # before the start, this wraps past the end
            moved[at] = wind[source] if source < np.uint64(wind.size) and allowed[source] else np.nan
            kept[at] = allowed[at] & (moved[at] == moved[at]) & (power[at] == power[at])
