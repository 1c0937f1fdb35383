"""Campaigns from the simulated test site, and the error of a curve against the site's truth."""

import functools
import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import signal
from testsite import Site, Turbine, campaign, steady_power_kw

from engine import PowerCurve, Settings, analyse, campaign_from_arrays

BINS_MS = np.arange(4, 16.1, 0.5)
MISSING_BIN_PERCENT = 10.0
TURBINES = {
    "2 MW": Turbine(90, 2000, 0.45, 1.0e7),
    "5 MW": Turbine(126, 5000, 0.46, 4.4e7, 80),
    "stall": Turbine(41, 550, 0.42, None),
}
OTHER_TURBINES = {
    "3.6 MW": Turbine(117, 3600, 0.47, 3.3e7, 85),
    "660 kW": Turbine(47, 660, 0.42, 8.0e5, 70),
    "stall 1 MW": Turbine(54, 1000, 0.41, None),
}


@dataclass(frozen=True)
class Setup:
    sensor: str
    mast_offsets_deg: tuple = (10,)  # the campaign is shared among them
    clock_error_s: int = 0
    wander: float = 0.0  # of the sensor's calibration, with a memory of an hour


SETUPS = {
    "spinner": Setup("spinner"),
    "lidar": Setup("lidar", clock_error_s=47),
    "cup upwind": Setup("cup"),
    "cup oblique": Setup("cup", (50,)),
    "field": Setup("cup", (0, -20, 35, 60), -13, 0.015),
}


@dataclass(frozen=True)
class Case:
    turbine: Turbine
    site: Site
    setup: str
    seed: int
    hours: float = 96

    def table(self):
        """Wind, power and direction at every second, NaN in gaps."""
        setup = SETUPS[self.setup]
        hours, parts = self.hours / len(setup.mast_offsets_deg), []
        for i, offset_deg in enumerate(setup.mast_offsets_deg):
            part = campaign(self.turbine, replace(self.site, mast_offset_deg=offset_deg), hours, self.seed + i)
            parts.append(part.set_index("time").shift(round(i * (hours + 1) * 3600), freq="s"))
        table, keep = pd.concat(parts), np.exp(-1 / 3600)
        noise = np.random.default_rng(self.seed + 9).standard_normal(len(table))
        wind = table[setup.sensor] * (1 + setup.wander * signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], noise))
        wind = wind.round(3).shift(setup.clock_error_s, freq="s")
        return table[["power", "direction"]].assign(wind=wind).asfreq("s")

    def analyse(self, table=None, changes=None, step_s=1.0):
        table = self.table() if table is None else table
        known = {"turbine.rated_power_kw": self.turbine.rated_kw, "turbine.rotor_diameter_m": self.turbine.diameter_m}
        return analyse(
            campaign_from_arrays(dict(table), step_s, simulated=True), Settings().changed(known | (changes or {}))
        )

    def errors(self, curve):
        """For each bin from 4 to 16 m/s, the error in % of rated power, and whether the point is trusted."""
        if curve is None:
            return np.full(BINS_MS.size, MISSING_BIN_PERCENT), np.zeros(BINS_MS.size, dtype=bool)
        percent = 100 * (curve.power_kw - np.interp(curve.wind_ms, *_truth(self.turbine))) / self.turbine.rated_kw
        percent = np.nan_to_num(curve.in_bins(percent, BINS_MS), nan=MISSING_BIN_PERCENT)
        return percent, curve.in_bins(curve.trusted, BINS_MS) == 1


def grid(turbines, turbulences, seed, **site):
    combinations = itertools.product(turbines.values(), turbulences, SETUPS)
    return [
        Case(turbine, Site(ti, **site), setup, seed + 10 * i) for i, (turbine, ti, setup) in enumerate(combinations)
    ]


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


@functools.cache
def _truth(turbine):
    wind_ms = np.arange(3, 18, 0.01)
    return wind_ms, steady_power_kw(turbine, wind_ms)


def zero_turbulence_curve(results):
    """Annex M's steady curve from the 10-minute records, if they give one."""
    if not (zero := results.iec and results.iec.database.zero):
        return None
    none, width_ms = zero.wind_ms * np.nan, results.settings.bins.width_ms
    points = np.floor(zero.wind_ms / width_ms + 0.5) * width_ms, zero.wind_ms, zero.power_kw
    return PowerCurve("bins", "Zero turbulence", *points, np.ones(none.size, int), none, none, none, ((),) * none.size)
