"""From two masts' records to the sectors of a site calibration, each with its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..settings.sources import SiteSector
from ..settings.studies import Calibration
from ..support.arrays import Floats, Ints
from ..support.binned_means import nearest
from . import site_checks
from .site_fit import SiteLine, fit_line

LEAST_CLASS_H = 6.0
Verdict = Literal["valid", "incomplete", "implausible", "steep", "no shear class"]


@dataclass(frozen=True, eq=False)
class Pairs:
    """The 10-minute means that are fitted."""

    start_s: Ints
    direction_deg: Floats
    records: Floats  # as `fit_line` takes them
    shear: Floats | None


@dataclass(frozen=True)
class ShearClass:
    limits: tuple[float, float]
    records: int
    line: SiteLine


@dataclass(frozen=True, eq=False)
class Sector:
    centre_deg: float
    records: Floats
    line: SiteLine  # of all its records
    classes: Sequence[ShearClass]
    step_percent: float  # NaN with no neighbour
    verdict: Verdict

    @property
    def applied(self) -> list[SiteLine]:
        return [each.line for each in self.classes] or [self.line]

    @property
    def running_percent(self) -> Floats:
        return site_checks.running_percent(self.records[1] / self.records[0])

    @property
    def departure_percent(self) -> float:
        """NaN for an incomplete one, which has too little to converge in."""
        return np.nan if self.verdict == "incomplete" else site_checks.late_departure_percent(self.running_percent)

    @property
    def has_converged(self) -> bool:
        return self.departure_percent <= site_checks.SETTLED_PERCENT


def sectors_of(pairs: Pairs, options: Calibration) -> list[Sector]:
    """Those that have a line, by rising direction."""
    width_deg = options.sector_deg
    index = (pairs.direction_deg - options.first_deg + width_deg / 2) % 360 // width_deg % round(360 / width_deg)
    centre_deg = np.round((options.first_deg + index * width_deg) % 360, 6)
    lines = {
        each: fit_line(options.fit, pairs.records[:, centre_deg == each]) for each in np.unique(centre_deg).tolist()
    }
    fitted = {each: line for each, line in lines.items() if line}
    ratios = np.array([line.ratio for line in fitted.values()])
    steps = site_checks.steps_percent(np.array(list(fitted)), ratios, width_deg)[1].tolist()
    sectors = []
    for (each_deg, line), step_percent in zip(fitted.items(), steps, strict=True):
        records = pairs.records[:, inside := centre_deg == each_deg]
        classes = [] if pairs.shear is None else _classes(records, pairs.shear[inside], options)
        faults: dict[Verdict, bool] = {
            "incomplete": not site_checks.is_complete(records[0]),
            "implausible": not _is_plausible(line),
            "steep": step_percent > site_checks.STEP_PERCENT and not options.keep_steep,
            "no shear class": pairs.shear is not None and not classes,
            "valid": True,
        }
        sectors.append(Sector(each_deg, records, line, classes, step_percent, max(faults, key=faults.__getitem__)))
    return sectors


def _is_plausible(line: SiteLine) -> bool:
    return 0.5 <= line.slope <= 2 and abs(line.offset_ms) <= 10


def _classes(records: Floats, shear: Floats, options: Calibration) -> list[ShearClass]:
    classes, half = [], options.shear_width / 2
    centres = nearest(shear.astype(float), options.shear_width)
    for centre, count in zip(*np.unique(centres[np.abs(centres) < 10], return_counts=True), strict=True):
        is_full = count >= LEAST_CLASS_H * site_checks.PER_HOUR
        if is_full and (line := fit_line(options.fit, records[:, centres == centre])) and _is_plausible(line):
            classes.append(ShearClass((round(centre - half, 6), round(centre + half, 6)), int(count), line))
    return classes


def table_of(sectors: Sequence[Sector]) -> tuple[SiteSector, ...]:
    """The valid ones, as a wind source stores them."""
    any_shear: list[tuple[float | None, float | None]] = [(None, None)]
    return tuple(
        SiteSector(
            sector.centre_deg,
            round(line.slope, 6),
            round(line.offset_ms, 5),
            *limits,
            uncertainty_ms=round(line.uncertainty_ms, 5),
            at_ms=round(line.at_ms, 2),
            slope_uncertainty=round(line.slope_uncertainty, 6),
            step_percent=min(round(float(np.nan_to_num(sector.step_percent)), 4), 1000),
            converged=sector.has_converged,
        )
        for sector in sectors
        if sector.verdict == "valid"
        for limits, line in zip([x.limits for x in sector.classes] or any_shear, sector.applied, strict=True)
    )
