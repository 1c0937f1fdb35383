"""Distributions of the wind speed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Distribution:
    label: str
    mean_ms: float
    below: Callable[[Floats], Floats]  # the share of the time under each speed


def weibull(scale_ms: float, shape: float, origin: str = "Weibull") -> Distribution:
    return Distribution(
        f"{origin}, A {scale_ms:.2f} m/s, k {shape:.2f}",
        scale_ms * math.gamma(1 + 1 / shape),
        lambda wind_ms: -np.expm1(-((np.maximum(wind_ms, 0) / scale_ms) ** shape)),
    )


def rayleigh(mean_ms: float) -> Distribution:
    return Distribution(f"Rayleigh, {mean_ms:g} m/s", mean_ms, weibull(2 * mean_ms / math.sqrt(math.pi), 2).below)


def fit_weibull(wind_ms: Floats) -> tuple[float, float]:
    """The likeliest scale in m/s and shape, from the speeds above zero. The shape is held within 0.5 to 30."""
    logs = np.log(np.maximum(wind_ms[wind_ms > 0] if (wind_ms > 0).any() else wind_ms, 1e-3))
    centred, shape = logs - logs.mean(), 2.0
    for _ in range(50):  # Newton's method on 1/k = ⟨uᵏ ln u⟩ / ⟨uᵏ⟩ − ⟨ln u⟩
        weights = np.exp(shape * centred)
        first, second = (float(np.sum(weights * each) / weights.sum()) for each in (centred, centred * centred))
        before, shape = shape, min(max(shape + (1 / shape - first) / (second - first**2 + shape**-2), 0.5), 30.0)
        if abs(shape - before) < 1e-7:
            break
    return float(np.exp(logs.mean()) * np.mean(np.exp(shape * centred)) ** (1 / shape)), shape


def measured(wind_ms: Floats) -> Distribution:
    ordered = np.sort(wind_ms)
    return Distribution("The records", float(ordered.mean()), lambda x: np.searchsorted(ordered, x) / ordered.size)


def tabulated(pairs: Sequence[tuple[float, float]]) -> Distribution:
    """From the centres of bins and their weights, each spread evenly over its bin."""
    centres_ms, weights = np.transpose(pairs)
    halves_ms = np.diff(centres_ms) / 2
    edges_ms = np.concatenate(
        [[max(centres_ms[0] - halves_ms[0], 0)], centres_ms + np.append(halves_ms, halves_ms[-1])]
    )
    shares = np.append(0, np.cumsum(weights)) / weights.sum()
    mean_ms = float(np.average(centres_ms, weights=weights))
    return Distribution("The given distribution", mean_ms, lambda x: np.interp(x, edges_ms, shares))
