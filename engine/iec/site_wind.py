"""The wind in which the headline AEP is given."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..settings.iec import Iec
from ..support.arrays import Floats
from ..support.wording import duration
from . import distributions
from .distributions import Distribution
from .energy import between_mwh

STATED_MEAN_MS = 7.0
_LEAST_H = 28 * 24.0
_SHAPES = 1.2, 4.0
_WORST_FIT = 0.05  # of the time, between the fitted and the measured share below any speed
_WORST_ENERGY_PERCENT = 5.0  # about the uncertainty of an AEP
_SPEEDS_MS = np.arange(0.25, 25, 0.5)
_USUAL_SHAPE = np.clip((_SPEEDS_MS**3 - 3**3) / (11**3 - 3**3), 0, 1)


@dataclass(frozen=True, eq=False)
class SiteWind:
    distribution: Distribution
    origin: Literal["given", "fitted", "stated"]
    others: tuple[Distribution, ...] = ()  # for comparison
    note: str = ""  # how it was fitted, or why none could be

    @property
    def phrase(self) -> str:
        """Completes "The AEP in ..."."""
        whose = {"given": "the site's", "fitted": "this campaign's", "stated": "a stated"}[self.origin]
        return f"{whose} wind ({self.distribution.label})"


def site_wind(wind_ms: Floats, record_s: float, settings: Iec) -> SiteWind:
    """`wind_ms` has every record of the campaign, whatever the filters keep."""
    length_s, others = wind_ms.size * record_s, list[Distribution]()
    problem = f"{duration(length_s)} of wind are too few for a distribution, which takes {_LEAST_H / 24:g} days"
    if length_s >= _LEAST_H * 3600:
        scale_ms, shape = distributions.fit_weibull(wind_ms)
        others = [distributions.weibull(scale_ms, shape, "Fitted Weibull"), distributions.measured(wind_ms)]
        edges_ms = np.arange(0.75, 40, 0.5)  # which rounded speeds do not lie on
        apart = float(np.abs(others[0].below(edges_ms) - others[1].below(edges_ms)).max())
        fitted_mwh, counted_mwh = (between_mwh(_SPEEDS_MS, _USUAL_SHAPE, each) for each in others)
        problem, percent = "", 100 * (fitted_mwh / (counted_mwh or np.nan) - 1)
        if apart > _WORST_FIT:
            problem = f"A Weibull fits the wind poorly: it is off by up to {100 * apart:.1f} % of the time"
        elif not _SHAPES[0] <= shape <= _SHAPES[1]:
            problem = f"The wind's Weibull shape of {shape:.1f} is not that of a site"
        elif abs(percent) > _WORST_ENERGY_PERCENT:
            problem = f"A Weibull fits the wind poorly: a usual turbine's energy in it is off by {percent:+.1f} %"
        others = others[bool(problem) :]
    if settings.distribution:
        return SiteWind(distributions.tabulated(settings.distribution), "given", tuple(others))
    if settings.weibull:
        return SiteWind(distributions.weibull(*settings.weibull, "Given Weibull"), "given", tuple(others))
    if problem:
        return SiteWind(distributions.rayleigh(STATED_MEAN_MS), "stated", tuple(others), f"{problem}.")
    note = f"It is fitted to all {duration(length_s)} of wind, whatever the filters keep."
    note += f" In the fit, a usual turbine's energy is off by {percent:+.1f} %." * bool(abs(percent) >= 1)
    return SiteWind(others[0], "fitted", tuple(others[1:]), note)
