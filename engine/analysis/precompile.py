"""Loads or compiles the kernels ahead of the first analysis."""

import numpy as np

from ..campaign.model import campaign_from_arrays
from ..settings import Settings
from ..signals.smoothing import block_means, running_mean
from ..support.kernels import FEW
from ..support.preloading import load_libraries
from ..support.progress import Progress
from .pipeline import analyse


def precompile(progress: Progress) -> None:
    """Analyses a small made-up series, in the precision that files are read in."""
    rng, size = np.random.default_rng(0), 9000
    wind_ms = np.linspace(4, 12, size + 3) + np.convolve(rng.normal(0, 0.3, size + 12), np.ones(10), "valid")
    series = {"wind": wind_ms[3:], "power": wind_ms[:-3] ** 3, "direction": np.zeros(size)}
    campaign = campaign_from_arrays({name: each.astype(np.float32) for name, each in series.items()}, 1, simulated=True)
    analyse(campaign, Settings().changed({"uncertainty.resamples": 2, "bins.averaging_s": 60}), progress)
    running_mean(many := np.zeros(FEW + 1), 3)  # these kernels leave so short a series to numpy
    block_means(many, 10)
    block_means(many.astype(np.float32), 10)
    load_libraries(progress)
