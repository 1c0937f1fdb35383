"""Power that obeys the Langevin equation: the relaxation process (Brown 2012, section 4.4)."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats
from ..support.on_demand import signal


def relax(
    steady_kw: Floats, step_s: float, *, rate_per_s: float, diffusion_kw2_per_s: float, rng: np.random.Generator
) -> Floats:
    """Power in kW with D1 = −rate · (P − steady) and D2 = diffusion.

    Each steady value holds until the next sample. The update is the exact solution, so any step will do.
    """
    keep = np.exp(-rate_per_s * step_s)
    noise_kw = rng.normal(0, np.sqrt(diffusion_kw2_per_s / rate_per_s * (1 - keep**2)), steady_kw.size)
    power_kw, _ = signal.lfilter([0, 1], [1, -keep], (1 - keep) * steady_kw + noise_kw, zi=steady_kw[:1])
    return np.asarray(power_kw)
