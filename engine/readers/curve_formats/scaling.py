"""A curve's power in kW, where the file gives it as a share of rated or states no unit."""

from __future__ import annotations

from ...support.errors import InputError
from .. import names
from .model import PER_CENT, PER_UNIT, Curve

_NEAR = 0.06  # a curve may top its nameplate by a few per cent
_MOST_PER_UNIT = 1.5


def factor_to_kw(curve: Curve, rated_kw: float | None, label: str) -> tuple[float, list[str], list[str]]:
    """The factor, with the notes and the warnings that go with it."""
    if curve.unit in names.UNITS["power"]:
        return names.UNITS["power"][curve.unit], [], []
    top = max(float(each.power.max(initial=0)) for each in curve.tables)
    if (curve.unit and top <= _MOST_PER_UNIT) or (curve.unit == PER_CENT and top <= 100 * _MOST_PER_UNIT):
        share, whole = ("per unit", 1) if top <= _MOST_PER_UNIT else ("in per cent", 100)
        if rated_kw is None:
            problem = f"its power is {share} of rated, not in kW. What is the turbine's rated power?"
            raise InputError(f"{label}: {problem}", setting="turbine.rated_power_kw")
        return rated_kw / whole, [f"Its power is {share}, and is scaled to the rated power of {rated_kw:g} kW."], []
    fitting = {}
    if rated_kw and not 0.5 < top / rated_kw < 2:
        readings = {"W": 1e-3, "MW": 1e3, "per unit": rated_kw, "per cent": rated_kw / 100}
        fitting = {name: factor for name, factor in readings.items() if abs(top * factor / rated_kw - 1) <= _NEAR}
    if not fitting:
        return 1.0, ["It states no unit, so its power is taken to be in kW."], []
    if max(fitting.values()) > 1.001 * min(fitting.values()):
        raise InputError(
            f"{label}: its power reaches {top:g} and has no unit. Is that {' or '.join(fitting)}? "
            f'Say so in its heading, such as "Power (MW)" or "Power ({PER_UNIT})".'
        )
    name, factor = next(iter(fitting.items()))
    text = (
        f"It states no unit and reaches {top:.7g}, so it is read as {name} to fit the rated power of {rated_kw:g} kW."
    )
    return factor, [], [text]
