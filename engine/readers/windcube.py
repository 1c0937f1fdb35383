"""The first WindCubes number their columns, and list the heights in the header."""

from __future__ import annotations

import dataclasses
import re

from ..support.errors import InputError
from ..support.wording import counted, quoted
from . import names
from .layout import Layout

_LATER_NAMES = {
    "Vhm": "Wind Speed (m/s)",
    "Vh": "Wind Speed (m/s)",
    "dVh": "Wind Speed Dispersion (m/s)",
    "VhMax": "Wind Speed max (m/s)",
    "VhMin": "Wind Speed min (m/s)",
    "Azim": "Wind Direction (°)",
    "Azi": "Wind Direction (°)",
    **{f"{old}{mean}": f"{new}-wind (m/s)" for old, new in ("uX", "vY", "wZ") for mean in ("", "m")},
    **{f"d{old}": f"{new}-wind Dispersion (m/s)" for old, new in ("uX", "vY", "wZ")},
    "RWS": "Radial Wind Speed (m/s)",
    "RWSD": "Radial Wind Speed Dispersion (m/s)",
    "CNR": "CNR (dB)",
    "CNRm": "CNR (dB)",
    "dCNR": "CNR Dispersion (dB)",
    "CNRmax": "CNR max (dB)",
    "CNRmin": "CNR min (dB)",
    "spectral_broadening": "Dopp Spect Broad (m/s)",
    "dspectral_broadening": "Dopp Spect Broad Dispersion (m/s)",
    "Avail": "Data Availability (%)",
}
_NUMBERED = re.compile(r"([A-Za-z_]+) ?(?:\(.*\))?[-. ]?(\d*)(?: #\d+)?")


def with_heights(label: str, layout: Layout, header: str) -> Layout:
    """Columns named as later WindCubes name them: Vhm1 becomes "40m Wind Speed (m/s)"."""
    listing = re.search(r"^\W*Altitudes? ?\(m\) ?=(.*)", header, re.MULTILINE)
    heights = re.findall(r"\d+(?:\.\d+)?", listing[1]) if listing else []
    renamed, gate = [], 0
    for name in layout.names:
        found = _NUMBERED.fullmatch(name)
        if found and found[1] in _LATER_NAMES and (gate := int(found[2] or gate)):  # some have no number of their own
            if gate > len(heights):
                listed = counted(len(heights), "height")
                raise InputError(f"{label}: column {quoted(name)} is for height {gate}, but the header lists {listed}.")
            name = f"{heights[gate - 1]}m {_LATER_NAMES[found[1]]}"
        renamed.append(name)
    if renamed == layout.names:
        return layout
    renamed, notes = names.distinct(renamed)
    units = [names.unit_in(name) or unit for name, unit in zip(renamed, layout.units, strict=True)]
    return dataclasses.replace(layout, names=renamed, units=units, notes=notes)
