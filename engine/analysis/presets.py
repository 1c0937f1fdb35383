"""The Langevin curve of each published preset, with no band, for comparison."""

from __future__ import annotations

import contextlib

from ..curves.curve import PowerCurve
from ..curves.langevin.assumptions import assumptions
from ..curves.langevin.curve import langevin_curve
from ..curves.langevin.estimate import drift_field
from ..curves.langevin.lags import response_time_s
from ..curves.verdicts import check_against
from ..screening.screened import Screened
from ..settings import Bins, Settings, preset_names, with_preset
from ..signals.wind_filter import wind_for_langevin
from ..support.errors import Unavailable
from ..support.progress import Progress, silent
from ..support.stage_cache import StageCache
from .inputs import Inputs
from .preparation import Preparation, prepare_wind


def preset_curves(
    cache: StageCache,
    inputs: Inputs,
    screened: Screened,
    witness: PowerCurve | None,
    settings: Settings,
    progress: Progress,
) -> dict[str, PowerCurve]:
    """Those that the data allow, if they are asked for."""
    curves, names = {}, preset_names() if settings.compare_presets and inputs.samples.is_fast else []
    for i, name in enumerate(names):
        progress(i / len(names), f"Preset {name}")
        preset = with_preset(Settings(bins=Bins(width_ms=settings.bins.width_ms), episodes=settings.episodes), name)
        prepared = prepare_wind(cache, inputs, screened, preset, silent, "presets")
        with contextlib.suppress(Unavailable):
            curve = cache.stage(_curve, prepared, preset, inputs.rated_kw, name, slot=name)
            curves[name] = check_against(curve, witness, inputs.rated_kw)
    return curves


def _curve(prepared: Preparation, settings: Settings, rated_kw: float, label: str) -> PowerCurve:
    samples = wind_for_langevin(prepared.aligned, prepared.mean_wind, prepared.response, settings.wind_filter)
    response_s = response_time_s(prepared.normal(samples)) if settings.langevin.lag_max_s is None else 0.0
    samples = prepared.normal(samples) if settings.episodes.leave_out else samples
    drift = drift_field(samples, settings.langevin, settings.bins.width_ms, rated_kw, response_s)
    return langevin_curve(drift, None, assumptions(drift), rated_kw, label)
