"""What the reference curve is and what was assumed of it, in sentences."""

from __future__ import annotations

from ..settings import Settings, Turbine
from ..settings.fields import fields_of
from ..settings.iec import Fact, Reference
from ..support.wording import joined, quoted
from .assessment import Assessment
from .reference import SAME_KGM3, ReferenceCurve

_FAR_KGM3 = 0.05  # from which on a maker's own table is to be preferred to a moved one
_DIFFERING = {"rated_power_kw": 0.06, "rotor_diameter_m": 0.02}  # by more, it may be another turbine


def described(settings: Settings, test: Assessment | None, *, by_height: bool) -> tuple[list[str], list[str]]:
    """The notes and the warnings. A curve that was typed needs none. `by_height` is whether the wind has a height."""
    reference, curve = settings.reference, test.reference if test else None
    notes, warnings = list[str](), list[str]()
    if curve and curve.column:
        notes += [
            f"The reference is the data's own column {quoted(curve.column)}, averaged in the bins of the wind in use. "
            "It is what the controller or the SCADA system expected, and no warranty; it may rest on the same "
            "anemometer, or on the power itself.",
            *curve.notes,
        ]
    elif reference.origin and reference.points and not reference.column:
        if reference.as_read:
            notes += [f"The reference is from {reference.origin}.", *reference.notes]
            warnings += reference.warnings
        else:
            notes.append(f"The reference's points are no longer those of {reference.origin}.")
        if test and curve:
            _density(reference, curve, test.database.density_kgm3, notes, warnings)
            if test.turbulence_effect_percent is not None and len(reference.turbulence_percent) == 1:
                notes.append(f"Its turbulence is taken to be {reference.turbulence_percent[0]:g} %.")
            if test.measured and _ends_rising(curve) and test.measured.wind_ms[-1] > curve.wind_ms[-1] + 0.5:
                warnings.append(
                    f"It ends at {curve.wind_ms[-1]:.3g} m/s while still rising, and is held level from there."
                )
    _facts(reference, settings.turbine, notes, warnings)
    if by_height and Fact("hub_height_m", hub_m := settings.turbine.hub_height_m or 0, taken=True) in reference.facts:
        warnings.append(f"Its hub height of {hub_m:g} m may decide which wind is used. Is it this turbine's?")
    return notes, [f"Check the reference {quoted(reference.name)}.", *warnings] if warnings else []


def _ends_rising(curve: ReferenceCurve) -> bool:
    return bool(curve.power_kw[-1] > 1.03 * curve.power_kw[:-1].max())


def _density(
    reference: Reference, curve: ReferenceCurve, wanted_kgm3: float | None, notes: list[str], warnings: list[str]
) -> None:
    read, own_kgm3 = reference.as_read, curve.from_kgm3[0]
    wanted_kgm3 = wanted_kgm3 or reference.density_kgm3
    if read and reference.tables[1:]:
        held = [each.density_kgm3 or 0 for each in reference.tables]
        text = f"Of its {len(held)} tables, from {min(held):g} to {max(held):g} kg/m³, "
        if curve.from_kgm3[1:]:
            notes.append(
                f"{text}those for {own_kgm3:g} and {curve.from_kgm3[1]:g} are interpolated to {wanted_kgm3:.4g}."
            )
            return
        text += f"that for {own_kgm3:g} is used"
    elif read and read.density_kgm3 is None:
        source = "is assumed" if own_kgm3 == Reference.density_kgm3 else "is taken from the settings"
        text = f"It states no air density, so {own_kgm3:g} kg/m³ {source}"
    elif read and read.density_kgm3 != own_kgm3:
        text = f"It states {read.density_kgm3:g} kg/m³, but {own_kgm3:g} is taken from the settings"
    else:
        text = f"It holds for {own_kgm3:g} kg/m³"
    apart_kgm3 = abs(wanted_kgm3 - own_kgm3)
    notes.append(text + f", and the curve is moved to {wanted_kgm3:.4g}" * (apart_kgm3 > SAME_KGM3) + ".")
    if apart_kgm3 > _FAR_KGM3 + SAME_KGM3:
        warnings.append(f"It is moved by {apart_kgm3:.2f} kg/m³, which is rough near rated. Is there a nearer table?")


def _facts(reference: Reference, turbine: Turbine, notes: list[str], warnings: list[str]) -> None:
    def worded(fact: Fact) -> str:
        spec = fields_of(Turbine)[fact.key].spec
        return f"{spec.label.lower()} of {fact.value:g} {spec.unit}"

    if taken := [worded(x) for x in reference.facts if x.taken and getattr(turbine, x.key) == x.value]:
        notes.append(
            f"The turbine's {joined(taken)} {'are' if taken[1:] else 'is'} taken from {quoted(reference.name)}."
        )
    for fact in reference.facts if reference.as_read and not reference.column else ():
        given = getattr(turbine, fact.key)
        if given and fact.key in _DIFFERING and abs(given / fact.value - 1) > _DIFFERING[fact.key]:
            warnings.append(f"It has a {worded(fact)}, and the settings have {given:g}. Is it this turbine's curve?")
