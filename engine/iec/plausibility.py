"""Whether a reference curve can be this turbine's at all, and the likely cause where it cannot."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats
from .measured import Measured
from .reference import ReferenceCurve

_RATIO_PERCENT = 60, 130  # beyond these, a slip is likelier than such a turbine
_PLATEAU_SHARE = 0.75, 1.15  # likewise for the measured power where the reference is at its top
_SPEED_UNITS = {"km/h": 3.6, "mph": 2.237, "knots": 1.944}
_LARGEST_TURBINE_KW = 30_000


def question_of(curve: Measured, reference: ReferenceCurve, ratio_percent: float | None) -> str:
    """What to ask the user in place of a verdict; empty where the comparison is plausible."""
    top_kw, promised_kw = float(reference.power_kw.max()), reference.power_at(curve.wind_ms)
    at_top = promised_kw >= 0.98 * top_kw
    plateau = float(np.median(curve.power_kw[at_top] / promised_kw[at_top])) if at_top.sum() >= 3 else 1.0
    first_ms, last_ms = reference.wind_ms[[0, -1]]
    if reference.power_kw[0] > 0.2 * top_kw and (curve.power_kw[curve.wind_ms < first_ms - curve.width_ms] > 0).any():
        return f"The reference starts only at {first_ms:.3g} m/s, where the turbine already runs. Is a part missing?"
    if reference.column and curve.wind_ms[-1] > last_ms + 2 * curve.width_ms:
        return f"The reference ends at {last_ms:.3g} m/s, before the measured curve. Does its column lack values?"
    if ratio_percent is None:
        found = "The reference gives no energy in the measured bins."
    elif not _RATIO_PERCENT[0] <= ratio_percent <= _RATIO_PERCENT[1]:
        found = f"An AEP of {ratio_percent:,.{0 if ratio_percent >= 10 else 2}f} % of the reference's is not plausible."
    elif not _PLATEAU_SHARE[0] <= plateau <= _PLATEAU_SHARE[1]:
        found = f"Where the reference is at its top, the turbine gives {100 * plateau:.0f} % of it."
    else:
        return ""
    return f"{found} {_cause(curve, reference, (ratio_percent or 0) / 100)}"


def _cause(curve: Measured, reference: ReferenceCurve, ratio: float) -> str:
    top_kw, measured_kw = float(reference.power_kw.max()), float(curve.power_kw.max())
    tops = f"The reference reaches {_amount(top_kw)} kW, and the measured curve {_amount(measured_kw)} kW."
    scale = "Give the rated power and load it again, or give it in kW."
    scale = "State that column's unit." if reference.column else scale
    if ratio < 0 or measured_kw <= 0:
        return "Does the measured power count production as negative, or was the turbine stopped?"
    if ratio > 3 and top_kw < 0.6 and reference.power_kw[-1] < 0.7 * top_kw:
        return f"{tops} Is the reference a power coefficient, and not a power?"
    if measured_kw > _LARGEST_TURBINE_KW and ratio > 300:
        return f"{tops} Is the measured power in W? If so, set its unit."
    if ratio > 3 and abs(top_kw - 1) <= 0.06:
        return f"{tops} Is the reference per unit of rated power{', or in MW' * (500 < ratio < 2000)}? {scale}"
    if ratio > 1 and abs(top_kw - 100) <= 6 and measured_kw > 1.15 * top_kw:
        return f"{tops} Is the reference in per cent of rated power? {scale}"
    if 300 < ratio < 3000:
        return f"{tops} Is the reference in MW, or the measured power in W? {scale}"
    if 1 / 3000 < ratio < 1 / 300:
        return f"{tops} Is the reference in W, or the measured power in MW? State the unit of that one."
    level_kw = min(top_kw, measured_kw) / 2
    stretch = _reaching_ms(reference.wind_ms, reference.power_kw, level_kw) / _reaching_ms(
        curve.wind_ms, curve.power_kw, level_kw
    )
    if ratio == 0 or 0.75 < measured_kw / top_kw < 1.15 or stretch > 1.8:
        whose, factor = ("reference's", stretch) if stretch > 1 else ("measured", 1 / stretch)
        if factor > 1.7 and (units := [unit for unit, x in _SPEED_UNITS.items() if abs(factor / x - 1) < 0.12]):
            return f"Is the {whose} wind speed in {' or '.join(units)}?"
    if 0.75 < measured_kw / top_kw < 1.15:
        stops = "Do stops or curtailment remain in the records, or is" if ratio < 1 else "Is"
        return f"{stops} the wind speed wrong, as in a wake, or is the reference of another rotor?"
    return f"{tops} Is it the curve of another turbine or mode{', or was this one held down' * (measured_kw < top_kw)}?"


def _reaching_ms(wind_ms: Floats, power_kw: Floats, level_kw: float) -> float:
    at = int(np.argmax(power_kw >= level_kw))
    around = slice(max(at - 1, 0), at + 1)
    return max(float(np.interp(level_kw, power_kw[around], wind_ms[around])), 0.1)


def _amount(power_kw: float) -> str:
    return f"{power_kw:,.0f}" if abs(power_kw) >= 100 else f"{power_kw:.3g}"
