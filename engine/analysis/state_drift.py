"""The Langevin analysis in each of the controller's states."""

from __future__ import annotations

import numpy as np

from ..campaign.model import Campaign
from ..curves.combined.curve import CombinedEstimate
from ..curves.langevin.by_state import DriftByState, drift_by_state
from ..curves.langevin.control_states import Controls
from ..curves.langevin.curve import LangevinEstimate
from ..screening.screened import Screened
from ..screening.states import State
from ..settings import Settings
from ..support.progress import Progress
from ..support.stage_cache import StageCache
from .inputs import Inputs
from .steady_curves import Steady


def state_drift(
    cache: StageCache, inputs: Inputs, screened: Screened, steady: Steady, settings: Settings, progress: Progress
) -> DriftByState | None:
    """None with no Langevin curve. Rated power is the curve's plateau, unless that is a limit or lacking."""
    langevin, best = steady.wanted(settings).get("langevin"), steady.estimates.get("combined")
    if not isinstance(langevin, LangevinEstimate):
        return None
    top_kw = best.plateau_kw if isinstance(best, CombinedEstimate) else np.inf
    top_kw = top_kw if 0.9 * inputs.scale_kw < top_kw < np.inf else inputs.scale_kw
    controls = cache.stage(_controls, inputs.site.campaign, screened)
    steps_each = round(langevin.drift.step_s / inputs.samples.step_s)
    given = langevin.drift, controls, steps_each, top_kw, settings.uncertainty
    return cache.stage(drift_by_state, *given, progress=progress)


def _controls(campaign: Campaign, screened: Screened) -> Controls:
    """From the columns that the screening reads."""
    operation, found = screened.operation, screened.found
    pitch, speed = (campaign.channels.get(operation.columns.get(use, "")) for use in ("pitch", "rotor speed"))
    held = found.having(State.STOPPED) | found.having(State.CURTAILED)
    return Controls(
        operation.of_samples(held) if held.any() else None,
        (np.degrees(pitch.values) if pitch.unit == "rad" else pitch.values) if pitch else None,
        speed.values if speed else None,
    )
