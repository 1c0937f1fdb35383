"""A curve with its errors, in the form in which it is compared and kept."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..analysis.pipeline import analyse
from ..analysis.results import Results
from ..campaign.project import load_project
from ..campaign.turbines import named_turbine, turbines_in
from ..settings import Method, Settings
from ..settings.studies import Pin
from ..support.arrays import Mask
from ..support.errors import InputError
from ..support.on_demand import special
from ..support.progress import Progress, part, silent
from ..support.wording import quoted
from .estimator import Estimator, SiteEnergy, chosen_method, enough_data


def z_of(results: Results) -> float:
    """Half a band, in standard errors."""
    return float(special.ndtri(0.5 + results.settings.uncertainty.confidence_percent / 200))


def as_pin(results: Results, estimator: Estimator, method: Method, name: str, without: Mask | None = None) -> Pin:
    """The resamples give the correlation between bins, and the bands the size of the errors."""
    curve = estimator.curve(method, without=without)
    firm = curve.only(curve.sufficient & ~np.isnan(curve.high_kw)) if curve else None
    if firm is None or len(firm) < 2 or firm.resampled_kw is None:
        problem = f"{quoted(name)} needs two wind bins with {enough_data(results, method)} each."
        raise InputError(f"{results.campaign.label}: {problem}")
    error_kw, energy = (firm.high_kw - firm.low_kw) / 2 / z_of(results), SiteEnergy(results)
    drawn_kw = np.where(np.isnan(firm.resampled_kw), firm.power_kw, firm.resampled_kw)
    drawn_kw = firm.power_kw + (drawn_kw - drawn_kw.mean(axis=0)) * error_kw / np.maximum(drawn_kw.std(axis=0), 1e-12)
    energies_mwh = [energy.mwh(firm.wind_ms, each, firm.method) for each in drawn_kw]
    percent = min(100 * float(np.std(energies_mwh) / (abs(np.mean(energies_mwh)) or 1)), 1e6)
    points = np.round([firm.wind_ms, firm.power_kw, error_kw, estimator.hours(firm)], 6).T.tolist()
    return Pin(name, firm.method, results.settings.bins.width_ms, points, percent, results.campaign.simulated)


def pin_result(results: Results, name: str, method: Method | None = None) -> Pin:
    """The curve of this method; by default the one that is set for comparisons, or else the recommended one."""
    method = chosen_method(results, method or results.settings.comparison.method, results.recommended)
    return as_pin(results, Estimator.of(results, method), method, name)


def pin_project(path: Path, own: Settings, progress: Progress = silent) -> Pin:
    """From another project, with its settings but for the bin width. Of a farm that names none, the `own` turbine."""
    campaign, settings = load_project(path, part(progress, 0, 0.3))
    changes: dict[str, object] = {"bins.width_ms": own.bins.width_ms}
    if turbines_in(campaign)[1:] and named_turbine(campaign, settings) is None:
        changes["turbine.name"] = own.turbine.name
    results = analyse(campaign, settings.changed(changes), part(progress, 0.3, 1))
    return pin_result(results, path.stem, own.comparison.method)
