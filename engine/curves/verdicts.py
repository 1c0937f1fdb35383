"""Every reason not to trust a point, and the rule that gives it. The methods and the stages bring the evidence."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.errors import Unavailable
from .curve import Flaw, PowerCurve

STANDARD_DENSITY_KGM3 = 1.225
TOLERANCE = 0.025  # of rated power: a point that may be further off than this is not trusted
MARKOV_LIMIT = 0.1  # on the correlation of a change of power with the one before
MIN_BLOCKS = 3
_BETZ_CP = 16 / 27
MIN_DURATION_S = 600.0
_MAX_BAND = 0.05
_MAX_TOTAL = 0.06
_BENT = 0.01
_LEVEL_BINS = 4
_MIN_PERIODS = 3  # the standard's 30 minutes in a bin
_NARROW = 0.005  # of rated power: where all samples are this close, no drift is needed to place the point
_OUTERMOST_S = 1200.0
_FAR = 0.1

ABOVE_BETZ = Flaw(
    "doubtful",
    "above the Betz limit",
    "No rotor of this size can give that power in a steady wind of that speed. Check the diameter, the units, the "
    "air density and the wind sensor.",
)
FEW_SAMPLES = Flaw("insufficient", "few independent samples", "Measure longer at these speeds.")
WIDE_BAND = Flaw("doubtful", f"band wider than {100 * _MAX_BAND:g} % of rated power", "More data narrow it.")
WIDE_TOTAL = Flaw(
    "doubtful",
    f"total band wider than {100 * _MAX_TOTAL:g} % of rated power",
    "Calm hours and a sensor near the rotor narrow it most.",
)
NOT_STATIONARY = Flaw(
    "doubtful",
    "not stationary",
    "The earlier and the later half of the samples give different powers. Look for a change in the turbine or "
    "the sensor, and analyse the periods apart.",
)
LOW_COHERENCE = Flaw(
    "doubtful",
    "low coherence",
    "The power is not seen to follow the gusts of this wind. Check the columns and the clocks, and keep the sectors "
    "in which the sensor is upwind.",
)
UNRELATED = Flaw(
    "doubtful",
    "wind and power may be unrelated",
    "These data show no relation beyond chance. Check the columns and the clocks, or measure longer in partial load.",
)
DISAGREE = Flaw(
    "doubtful",
    "methods disagree",
    f"Another steady method, on the normal records, lies more than {100 * TOLERANCE:g} % of rated power away. Check "
    "any setting that is not automatic, and use the sensor or sector with the most coherence.",
)
BENT = Flaw(
    "doubtful",
    "bent by stops, curtailment or other abnormal operation",
    "Press Screen in the Filters dock, or use --screen.",
)
UNCLEAR = Flaw("doubtful", "normal operation cannot be told from the rest")
NEAR_LIMIT = Flaw(
    "doubtful",
    "near the level of a curtailment",
    "A limit that only clips gusts cannot be found from wind and power. Filter by the power set point or the status.",
)
SEVERAL_STATES = Flaw(
    "doubtful",
    "several operating states",
    "The power gathers at more than one level in this wind. Filter by status or operating mode.",
)
BELOW_RATED = Flaw(
    "doubtful",
    "levels off below rated power",
    "The turbine may have been curtailed whenever the wind was this strong. Check that, and the rated power.",
)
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
PAST_PEAK = Flaw(
    "doubtful",
    "power falls with the wind",
    "Ranks do not apply past the peak (stall, storm control), so the point is the median. The Langevin method "
    "has no such limit.",
)
OUTERMOST = Flaw("doubtful", "among the outermost winds", "Ranks need data on both sides. Measure a wider range.")
SCATTER = Flaw(
    "doubtful",
    "scatter that is not from the wind",
    "The power is noisy or wanders from hour to hour at equal wind, which steepens this curve. Look for operating "
    "modes, changes of air density and a disturbed sensor.",
)
NOISY_TOP = Flaw("doubtful", SCATTER.reason, "The noise of the power on the plateau rounds the knee of this curve.")
FAR_FROM_MEDIAN = Flaw(
    "doubtful",
    "far from the bin's median power",
    f"The point lies more than {100 * _FAR:g} % of rated power from it. Look for stops, curtailment and "
    "operating modes.",
)


def betz_limit_kw(wind_ms: Floats, rotor_diameter_m: float, *, density_kgm3: float) -> Floats:
    """The most that an ideal rotor takes from a steady wind."""
    return _BETZ_CP * 0.5 * density_kgm3 * np.pi * rotor_diameter_m**2 / 4 * wind_ms**3 / 1e3


def check_physics(
    curve: PowerCurve, rotor_diameter_m: float | None, rated_kw: float, density_kgm3: float | None = None
) -> PowerCurve:
    """Flag points above the Betz limit. Near zero power, half a per cent of rated is allowed for noise."""
    if rotor_diameter_m is None:
        return curve
    limit_kw = betz_limit_kw(curve.wind_ms, rotor_diameter_m, density_kgm3=density_kgm3 or STANDARD_DENSITY_KGM3)
    return curve.flagged(curve.power_kw > limit_kw + 0.005 * rated_kw, ABOVE_BETZ)


def require_samples(count: int, step_s: float, method: str) -> None:
    """Raise Unavailable if all the samples together are too few for one bin."""
    if count * step_s < MIN_DURATION_S:
        raise Unavailable(f"There is no {method} curve: under {MIN_DURATION_S / 60:g} min of samples are kept.")


def check_sampling(curve: PowerCurve, count: Floats, step_s: float, rated_kw: float) -> PowerCurve:
    """Flag the bins with under 10 minutes of samples, or too few blocks among `count` [block, bin], or a wide band."""
    few = (curve.count * step_s < MIN_DURATION_S) | (np.count_nonzero(count, axis=0) < MIN_BLOCKS)
    return curve.flagged(few, FEW_SAMPLES).flagged(curve.high_kw - curve.low_kw > _MAX_BAND * rated_kw, WIDE_BAND)


def check_total(curve: PowerCurve, rated_kw: float) -> PowerCurve:
    """Flag a wide total band where no other flaw accounts for it."""
    return curve.flagged((np.ptp(curve.band_kw, axis=0) > _MAX_TOTAL * rated_kw) & curve.trusted, WIDE_TOTAL)


def check_records(curve: PowerCurve, periods: Floats, min_records: int) -> PowerCurve:
    """For the method of bins. `periods` counts the 10-minute periods that each bin's records lie in."""
    few, least, advice = curve.count < min_records, min(_MIN_PERIODS, min_records), FEW_SAMPLES.advice
    curve = curve.flagged(few, Flaw("insufficient", f"fewer than {min_records} records", advice))
    brief = Flaw("insufficient", f"records from fewer than {least} ten-minute periods", advice)
    return curve.flagged(~few & (periods < least), brief)


def check_drift(curve: PowerCurve, restoring: Mask, sensitivity_kw: Floats, rated_kw: float) -> PowerCurve:
    curve = curve.flagged(~restoring & ~(curve.sd_kw < _NARROW * rated_kw), NO_RESTORING_DRIFT)
    return curve.flagged(sensitivity_kw > TOLERANCE * rated_kw, UNSTABLE)


def check_ranks(
    curve: PowerCurve,
    flat: Mask,
    fallen: Mask,
    beyond_s: Floats,
    scattered: Mask,
    blurred: Mask,
    median_kw: Floats,
    rated_kw: float,
) -> PowerCurve:
    """`beyond_s` is the time with winds further out. A point on the `flat` of the curve is a median, and no rank."""
    curve = curve.flagged(fallen, PAST_PEAK).flagged(~flat & (beyond_s < _OUTERMOST_S), OUTERMOST)
    curve = curve.flagged(~flat & scattered, SCATTER).flagged(~flat & blurred & ~scattered, NOISY_TOP)
    return curve.flagged(np.abs(curve.power_kw - median_kw) > _FAR * rated_kw, FAR_FROM_MEDIAN)


def check_relation(curve: PowerCurve, related: bool) -> PowerCurve:
    return curve.flagged(np.full(len(curve), not related), UNRELATED)


def check_coherence(curve: PowerCurve, weak_bins_ms: Floats, delay_found: bool) -> PowerCurve:
    return curve.flagged(np.isin(curve.bin_ms, weak_bins_ms) | (not delay_found), LOW_COHERENCE)


def check_states(curve: PowerCurve, several_states_ms: Sequence[float]) -> PowerCurve:
    return curve.flagged(np.isin(curve.bin_ms, several_states_ms), SEVERAL_STATES)


def check_change(curve: PowerCurve, change_kw: Floats, rated_kw: float) -> PowerCurve:
    """Flag the points whose two halves in time each lie beyond the tolerance and beyond what sampling explains."""
    limit_kw = np.fmax(2 * TOLERANCE * rated_kw, 1.5 * (curve.high_kw - curve.low_kw))
    return curve.flagged(np.abs(change_kw) > limit_kw, NOT_STATIONARY)


def distance_kw(curve: PowerCurve, other: PowerCurve) -> Floats:
    """Each point less the other curve's in the same bin, which is first moved along its slope to the same wind."""
    slope = np.gradient(other.power_kw, other.wind_ms) if len(other) > 1 else np.zeros(len(other))
    power_kw, wind_ms, slope = (other.in_bins(x, curve.bin_ms) for x in (other.power_kw, other.wind_ms, slope))
    return np.asarray(curve.power_kw - power_kw - slope * (curve.wind_ms - wind_ms))


def check_against(curve: PowerCurve, other: PowerCurve | None, rated_kw: float) -> PowerCurve:
    """Flag the points that lie far from a point that the other curve has no reason of its own to doubt."""
    if not other:
        return curve
    firm = other.in_bins(np.array([set(flaws) <= {WIDE_TOTAL} for flaws in other.flaws]), curve.bin_ms) == 1
    return curve.flagged(firm & (np.abs(distance_kw(curve, other)) > TOLERANCE * rated_kw), DISAGREE)


def check_abnormal(
    curve: PowerCurve, without: PowerCurve | None, rated_kw: float, measured: PowerCurve | None = None
) -> PowerCurve:
    """Flag the points that move, or vanish, without the abnormal records. A normalised curve goes by the `measured`."""
    measured = measured or curve
    moved_kw = distance_kw(measured, without) if without else np.full(len(measured), np.nan)
    return curve.flagged(~(np.abs(measured.in_bins(moved_kw, curve.bin_ms)) <= _BENT * rated_kw), BENT)


def check_clarity(curve: PowerCurve, unclear_from_ms: float) -> PowerCurve:
    return curve.flagged(curve.wind_ms >= unclear_from_ms, UNCLEAR)


def check_limits(curve: PowerCurve, limits: Floats, reach_kw: Floats) -> PowerCurve:
    """Flag the points within reach of limits, [limit, (kW, share of the time)], that add up to 2 % of the time."""
    limits_kw, shares = limits.T
    near = np.abs(curve.power_kw[:, None] - limits_kw) < reach_kw[:, None]
    return curve.flagged(near @ shares > 0.02, NEAR_LIMIT)


def check_plateau(curve: PowerCurve, given_rated_kw: float | None) -> PowerCurve:
    """Flag a plateau well below the rated power that the user gave: a limit that was on in all strong wind."""
    firm_kw = curve.power_kw[curve.sufficient]
    if given_rated_kw is None or not firm_kw.size or not 0.1 < firm_kw.max() / given_rated_kw < 0.9:
        return curve
    level = curve.power_kw > firm_kw.max() - _BENT * given_rated_kw
    return curve.flagged(level & (np.count_nonzero(level & curve.sufficient) >= _LEVEL_BINS), BELOW_RATED)
