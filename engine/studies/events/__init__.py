"""Finding and dating what changed, from wind and power alone."""

from __future__ import annotations

from ...signals.samples import Samples
from ...support.progress import Progress, part
from .anemometer import anemometer_faults
from .limits import limits
from .performance import Record, is_loss, losses, performance_record
from .windows import Event, Yardstick, covered, yardstick_of


def find_events(
    samples: Samples, given_rated_kw: float | None, least_loss: float, baseline_end: int | None, progress: Progress
) -> tuple[list[Event], Record | None, Yardstick | None]:
    """`samples` have the wind that the turbine feels. Each kind of event is looked for outside those before it."""
    if (yardstick := yardstick_of(samples, given_rated_kw)) is None:
        return [], None, None
    size = samples.kept.size
    progress(0.1, "Looking at the anemometer")
    events = anemometer_faults(samples, yardstick)
    progress(0.3, "Looking for power limits")
    held = limits(samples, yardstick)
    progress(0.5, "Looking for losses")
    record = performance_record(
        samples.without(covered(events, size)), covered(held, size), yardstick, part(progress, 0.5, 1)
    )
    lost = (
        losses(record, [each for each in held if not is_loss(record, each)], least_loss, baseline_end) if record else []
    )
    for limit in held:  # where all of the curve has fallen, its top is no limit
        around = (each for each in lost if each.first < limit.end and each.end > limit.reach[0])
        if not any(2 * each.size_percent > limit.size_percent for each in around):
            events.append(limit)
    return sorted(events + lost, key=lambda each: each.first), record, yardstick
