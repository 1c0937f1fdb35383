"""The last stage: the curves that were asked for, checked against physics, with all that the other stages found."""

from __future__ import annotations

import numpy as np

from ..curves.combined.curve import CombinedEstimate
from ..curves.curve import PowerCurve
from ..curves.langevin.by_state import DriftByState
from ..curves.recommendation import known_errors_percent
from ..curves.total_band import reaching_over
from ..curves.verdicts import check_clarity, check_physics
from ..screening.screened import Screened
from ..screening.states import ABNORMAL
from ..settings import Method, Settings
from ..signals.spectra import Spectra
from ..support.charts import Chart
from ..support.errors import InputError
from .inputs import Inputs
from .preparation import Preparation
from .results import Abnormal, Results
from .standard_curve import Standard
from .steady_curves import Steady
from .wind_report import WindReport


def collect_results(
    inputs: Inputs,
    screened: Screened,
    screening_charts: list[Chart],
    preparation: Preparation | None,
    spectra: Spectra | str,
    steady: Steady,
    by_state: DriftByState | None,
    presets: dict[str, PowerCurve],
    wind: WindReport,
    standard: Standard,
    settings: Settings,
) -> Results:
    """Raises InputError if there is no curve."""
    estimates, rated_kw = steady.wanted(settings), inputs.rated_kw
    found: dict[Method, PowerCurve | None] = {"bins": standard.curve, **{n: x.curve for n, x in estimates.items()}}
    curves = {
        name: check_clarity(
            check_physics(curve, settings.turbine.rotor_diameter_m, rated_kw, wind.density_kgm3),
            screened.unclear_from_ms,
        )
        for name, curve in found.items()
        if curve is not None and settings.wants(name)
    }
    reasons = {"bins": standard.no_curve, **steady.unavailable}
    reasons = {name: why for name, why in reasons.items() if why and settings.wants(name)}
    if not curves:
        raise InputError(f"{inputs.site.campaign.label}: {' '.join(dict.fromkeys(reasons.values()))}")
    reasons |= {"spectra": spectra if isinstance(spectra, str) else "", "iec": standard.no_test}
    errors = known_errors_percent(curves, rated_kw, settings.uncertainty.confidence_percent)
    best = steady.estimates.get("combined")
    return Results(
        campaign=inputs.site.campaign,
        source=inputs.source,
        wind=inputs.wind,
        power=inputs.power,
        direction_column=inputs.site.direction_column,
        rated_kw=rated_kw,
        scale_kw=inputs.scale_kw,
        selection=inputs.selection,
        recorded=inputs.recorded,
        clock=inputs.clock,
        samples=inputs.samples,
        settings=settings,
        wind_report=wind,
        screened=screened,
        screening_charts=screening_charts,
        abnormal=_abnormal(screened, inputs, standard),
        preparation=preparation,
        winds=steady.winds,
        records=standard.records,
        curves=curves,
        drift=getattr(estimates.get("langevin"), "drift", None),
        drift_by_state=by_state,
        drift_errors=getattr(estimates.get("langevin"), "errors", None),
        assumptions=getattr(estimates.get("langevin"), "assumptions", None),
        iec=standard.test,
        known_errors_percent=errors if preparation and preparation.related else {},
        combination=best if isinstance(best, CombinedEstimate) else None,
        presets={name: reaching_over(curve, steady.curve("combined")) for name, curve in presets.items()},
        spectra=None if isinstance(spectra, str) else spectra,
        unavailable={key: why for key, why in reasons.items() if why},
    )


def _abnormal(screened: Screened, inputs: Inputs, standard: Standard) -> Abnormal:
    counts = np.bincount(screened.found.state[screened.records_with(inputs.samples.kept)], minlength=len(ABNORMAL) + 1)
    return Abnormal(
        {each: int(counts[each]) for each in ABNORMAL if counts[each]}, int(counts.sum()), standard.aep_percent
    )
