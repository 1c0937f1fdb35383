"""What a series of stamps shows: its span, its rhythm and its repeats."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Ints

_STRAY_AFTER_US = 30 * 86_400e6
_MODERN_US = (3.5e14, 3.7e15)  # 1981 to 2087
_FIT_SAMPLES = 50_000
_USUAL_STEPS_US = tuple(minutes * 60_000_000 for minutes in (60, 30, 15, 10, 5))


@dataclass(frozen=True)
class Rhythm:
    """The grid that a logger's stamps follow."""

    step_us: float
    start_us: int  # the grid point nearest the first stamp
    regular: bool  # False where the stamps follow no grid, and the step is only typical


def plausible_span_us(time_us: Ints) -> tuple[float, float]:
    """Stamps outside this span are strays, as from a logger whose clock was reset. A sample of them will do."""
    low_us, high_us = -np.inf, np.inf
    modern = time_us[(time_us > _MODERN_US[0]) & (time_us < _MODERN_US[1])]
    if 2 * modern.size > time_us.size:
        time_us, (low_us, high_us) = modern, _MODERN_US
    if time_us.size >= 4:
        outer = max(1, time_us.size // 100)
        ranks = [outer, time_us.size - 1 - outer]
        early_us, late_us = np.sort(time_us, kind="stable")[ranks].tolist()  # quick, if they are in order
        reach_us = max(10.0 * (late_us - early_us), _STRAY_AFTER_US)
        low_us, high_us = max(low_us, early_us - reach_us), min(high_us, late_us + reach_us)
    return low_us, high_us


def find_rhythm(time_us: Ints) -> Rhythm | None:
    """The step and phase of stamps that may have gaps, jitter and rounding. None for a single instant."""
    ordered = np.sort(time_us, kind="stable")
    steps_us = np.diff(ordered)
    steps_us = steps_us[steps_us > 0]
    if not steps_us.size:
        return None
    typical_us = float(np.sort(steps_us)[(steps_us.size - 1) // 2])  # `quantile` is slow where nearly all are equal
    if not np.any(steps_us[steps_us != typical_us] % int(typical_us)):
        return Rhythm(typical_us, int(ordered[0]), regular=True)
    lengths_us, counts = np.unique(steps_us, return_counts=True)
    if sparse_us := _sparse_step_us(lengths_us, counts, typical_us):
        return Rhythm(sparse_us, int(ordered[0]), regular=True)
    # Jitter and rounding cancel along a run of single steps, so their mean is far sharper than the median.
    mean_us = float(steps_us[np.abs(steps_us - typical_us) < 0.5 * typical_us].mean())
    round_steps_us = [float(f"{mean_us:.2g}"), 1e6 / float(f"{1e6 / mean_us:.2g}"), typical_us]
    picks = np.linspace(0, ordered.size - 1, min(ordered.size, _FIT_SAMPLES)).astype(np.int64)
    elapsed_us = ordered[picks] - ordered[0]
    fits = {step: np.exp(2j * np.pi * elapsed_us / step).mean() for step in [*round_steps_us, mean_us]}
    best = max(map(abs, fits.values()))
    if best < 0.9 and typical_us >= 1e6 and 2 * counts[lengths_us == typical_us].sum() > steps_us.size:
        # A logger that keeps its interval, but now and then starts anew. The mean would count those delays in.
        return Rhythm(typical_us, int(ordered[0]), regular=bool(abs(fits[typical_us]) >= 0.3))
    if best < 0.3:
        return Rhythm(float(f"{mean_us:.3g}"), int(ordered[0]), regular=False)
    step_us = next(step for step, fit in fits.items() if abs(fit) >= 0.98 * best)
    phase_us = np.angle(fits[step_us]) / (2 * np.pi) * step_us
    phase_us = phase_us if abs(phase_us) > 0.05 * step_us else 0.0
    return Rhythm(step_us, int(ordered[0]) + round(phase_us), regular=True)


def _sparse_step_us(lengths_us: Ints, counts: Ints, typical_us: float) -> float | None:
    """Where so many rows are missing that the typical interval is several steps."""
    total = counts.sum()
    if counts[lengths_us % int(typical_us) != 0].sum() < 0.1 * total:
        return None
    common_us = lengths_us[(counts >= 0.8 * counts.max()) & (counts >= max(0.05 * total, 3))][:1].tolist()
    for step_us in (*common_us, *_USUAL_STEPS_US):
        if step_us < typical_us and counts[lengths_us % step_us == 0].sum() >= 0.98 * total:
            return float(step_us)
    return None


def repeats(time_us: Ints) -> tuple[Ints, Ints]:
    """Rows whose stamp comes again after time has moved on, and for each the first row with that stamp.

    Overlapping files and the end of summer time make these. Adjacent rows with one stamp are not
    among them: those come from a logger that samples faster than it stamps.
    """
    steps_us = np.diff(time_us)
    if np.all(steps_us >= 0) or np.all(steps_us <= 0):
        return np.empty(0, dtype=np.int64), np.empty(0, dtype=np.int64)
    run = np.concatenate([[0], np.cumsum(steps_us != 0)])
    _, first_rows, stamp_index = np.unique(time_us, return_index=True, return_inverse=True)
    first = first_rows[stamp_index]
    again = np.flatnonzero(run != run[first])
    return again, first[again]
