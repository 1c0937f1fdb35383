"""From the drift field to the Langevin power curve."""

from __future__ import annotations

import numpy as np

from ..curve import Flaw, PowerCurve
from ..verdicts import TOLERANCE, check_change, check_sampling
from .assumptions import Assumptions
from .field import DriftField, FixedPoints
from .moments import COUNT
from .uncertainty import DriftErrors

_NARROW = 0.005  # of rated power: where all samples are this close, no drift is needed to place the point

NO_RESTORING_DRIFT = Flaw(
    "doubtful",
    "no restoring drift",
    "The drift does not cross zero from above. Check the delay, or use a sensor closer to the rotor.",
)
UNSTABLE = Flaw(
    "doubtful",
    "unstable across settings",
    f"Other lags or another smoothing move the point by more than {100 * TOLERANCE:g} % of rated power. "
    "Measure longer, or keep the sector in which the sensor is upwind.",
)


def fixed_point_curve(field: FixedPoints, errors: DriftErrors | None = None, label: str = "Langevin") -> PowerCurve:
    """The fixed points, with a point for every bin of the field and no verdict yet."""
    low_kw, high_kw = np.full((2, field.bin_ms.size), np.nan) if errors is None else errors.band_kw
    return PowerCurve(
        method="langevin",
        label=label,
        bin_ms=field.bin_ms,
        wind_ms=field.wind_ms,
        power_kw=field.fixed_kw,
        count=field.count.sum(axis=1),
        low_kw=low_kw,
        high_kw=high_kw,
        sd_kw=field.sd_kw,
        flaws=((),) * field.bin_ms.size,
        other_kw=tuple(field.reader.other_fixed_kw(field.power_kw, field.curve_kw_per_s)),
        resampled_kw=errors.fixed_kw if errors else None,
    )


def langevin_curve(
    field: DriftField, errors: DriftErrors | None, tested: Assumptions, rated_kw: float, label: str = "Langevin"
) -> PowerCurve:
    """The fixed points with the verdicts that the drift field alone can give."""
    curve = fixed_point_curve(field, errors, label)
    curve = check_sampling(curve, field.by_block[..., COUNT].sum(axis=-1), field.step_s, rated_kw)
    curve = curve.flagged(~field.restoring & ~(field.sd_kw < _NARROW * rated_kw), NO_RESTORING_DRIFT)
    curve = curve.flagged(tested.sensitivity_kw > TOLERANCE * rated_kw, UNSTABLE)
    return check_change(curve, tested.change_kw, rated_kw).only(~np.isnan(field.fixed_kw))
