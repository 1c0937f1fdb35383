"""The test's first stage: the records with their conditions, normalised for turbulence if that is asked for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..curves.verdicts import STANDARD_DENSITY_KGM3
from ..settings import Settings
from ..signals.averaging import Records
from ..support.arrays import Floats, Mask
from ..wind.density import Air
from ..wind.measurement import Site
from . import normalisation
from .conditions import Conditions
from .normalisation import ZeroTurbulence
from .turbulence import flux_kw

WHOLE = 0.95  # of its samples make a record whole


@dataclass(frozen=True, eq=False)
class Database:
    measured: Records  # `conditions` are of these
    conditions: Conditions
    zero: ZeroTurbulence | None
    records: Records  # that the curve is made from
    used: Mask  # which of the measured ones those are
    density_kgm3: float | None  # that the curve holds for: the reference, or else the site's mean, if known
    flux_kw: float | None  # through the rotor at 1 m/s
    is_normalised: bool = False  # for the density

    @property
    def is_part(self) -> Mask:
        """Which of the records lack more than a few samples."""
        return self.conditions.coverage[self.used] < WHOLE

    @property
    def hours(self) -> Floats:
        """Of each record. One that lacks samples counts with the time that it has."""
        return np.where(self.is_part, self.conditions.coverage[self.used], 1.0) * self.records.averaging_s / 3600


def database_of(site: Site, records: Records, conditions: Conditions, air: Air | None, settings: Settings) -> Database:
    """`air` is what the records were normalised by, if they were."""
    iec = settings.iec
    known_kgm3 = conditions.density_kgm3[~np.isnan(conditions.density_kgm3)]
    density_kgm3 = air.reference_kgm3 if air else float(known_kgm3.mean()) if known_kgm3.size else None
    diameter_m = settings.turbine.rotor_diameter_m
    flux = flux_kw(diameter_m, density_kgm3 or STANDARD_DENSITY_KGM3) if diameter_m else None
    zero = normalisation.zero_turbulence(records, conditions.turbulence, settings.bins, iec.zero_turbulence_from, flux)
    if not iec.normalise_turbulence:
        return Database(
            records, conditions, zero, records, np.ones(records.wind_ms.size, bool), density_kgm3, flux, air is not None
        )
    if zero is None:
        if conditions.turbulence_from:
            problem = "the turbulence normalisation needs five bins with enough records, in which the turbine runs."
            raise site.refused(problem, "iec.normalise_turbulence")
        problem = (
            "the turbulence cannot be normalised: the wind is too slow to show it, and no column seems to hold it."
        )
        raise site.refused(problem, "iec.sd_column")
    moved = normalisation.normalised(records, conditions.turbulence, zero, iec)
    return Database(
        records, conditions, zero, moved, ~np.isnan(conditions.turbulence), density_kgm3, flux, air is not None
    )
