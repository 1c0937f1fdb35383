"""The rotor-equivalent wind speed (Wagner 2010, chapter 5), and the fits of a profile (chapter 2)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..settings.sources import Definition
from ..support.arrays import Floats

_CHUNK = 16_384  # stays in the processor's cache


def segments(heights_m: Floats, hub_m: float, diameter_m: float) -> tuple[Floats, Floats]:
    """The borders in m, midway between rising heights and at the tips, and each segment's share of the disc."""
    borders_m = np.concatenate(
        [[hub_m - diameter_m / 2], (heights_m[1:] + heights_m[:-1]) / 2, [hub_m + diameter_m / 2]]
    )
    y = np.clip(2 * (borders_m - hub_m) / diameter_m, -1, 1)
    return borders_m, np.diff(y * np.sqrt(1 - y**2) + np.arcsin(y)) / np.pi


def equivalent_ms(
    speeds_ms: Sequence[Floats], weights: Floats, definition: Definition, sds_ms: Sequence[Floats] = ()
) -> Floats:
    """NaN wherever any height is missing. The turbulence forms put ⟨u³⟩ = u³ + 3uσ² in place of u³."""
    weights = np.full(weights.size, 1 / weights.size) if definition == "plain" else weights
    result, cubic = np.zeros(speeds_ms[0].size), definition.startswith("energy")
    for start in range(0, result.size, _CHUNK):
        part = slice(start, start + _CHUNK)
        total = result[part]
        for i, weight in enumerate(weights):
            term = speed = speeds_ms[i][part]
            if definition.endswith("turbulence"):
                term = speed * (speed * speed + 3 * sds_ms[i][part] ** 2)
                term = term if cubic else np.cbrt(term)
            elif cubic:
                term = speed * speed * speed
            total += weight * term
        if cubic:
            np.cbrt(total, out=total)
    return result


def around(heights_m: Floats, hub_m: float) -> tuple[int, int]:
    """The two neighbouring heights that hold the hub or are nearest to it; the same twice if one is at the hub."""
    if heights_m.size == 1 or np.isclose(heights_m, hub_m).any():
        return (int(np.abs(heights_m - hub_m).argmin()),) * 2
    upper = int(np.clip(np.searchsorted(heights_m, hub_m), 1, heights_m.size - 1))
    return upper - 1, upper


def exponent(lower_ms: Floats, upper_ms: Floats, lower_m: float | Floats, upper_m: float | Floats) -> Floats:
    """The shear exponent from two heights; NaN in a calm."""
    return np.asarray(
        np.log(np.where(upper_ms > 0, upper_ms, np.nan) / np.where(lower_ms > 0, lower_ms, np.nan))
        / np.log(upper_m / lower_m)
    )


def hub_ms(speeds_ms: Sequence[Floats], heights_m: Floats, hub_m: float) -> Floats:
    """By the power law through the two heights around the hub."""
    i, j = around(heights_m, hub_m)
    return (
        speeds_ms[i]
        if i == j
        else speeds_ms[i] * (hub_m / heights_m[i]) ** exponent(speeds_ms[i], speeds_ms[j], heights_m[i], heights_m[j])
    )


def power_law_fit(speeds_ms: Floats, heights_m: Floats, at_hub_ms: Floats, hub_m: float) -> tuple[Floats, Floats]:
    """From speeds [height, time], the best exponent of a power law through the hub, and its residual sum of squares."""
    log_z = np.log(heights_m / hub_m)[:, None]
    at_hub_ms = np.where(at_hub_ms > 0, at_hub_ms, np.nan)
    alpha = np.sum(log_z * np.log(np.maximum(speeds_ms, 0.01) / at_hub_ms), axis=0) / np.sum(log_z**2)
    for _ in range(5):  # Gauss and Newton, from the fit of the logarithms
        fit_ms = at_hub_ms * np.exp(np.clip(alpha, -3, 3) * log_z)
        alpha = np.clip(alpha, -3, 3) + np.sum(fit_ms * log_z * (speeds_ms - fit_ms), axis=0) / np.sum(
            (fit_ms * log_z) ** 2, axis=0
        )
    alpha = np.clip(alpha, -3, 3)
    return alpha, np.sum((at_hub_ms * np.exp(alpha * log_z) - speeds_ms) ** 2, axis=0)


def log_fit(speeds_ms: Floats, heights_m: Floats, degree: int) -> tuple[Floats, Floats]:
    """The coefficients of a polynomial in ln z, the constant first, and its residual sum of squares."""
    design = np.vander(np.log(heights_m), degree + 1, increasing=True)
    coefficients = np.linalg.pinv(design) @ speeds_ms
    return coefficients, np.sum((design @ coefficients - speeds_ms) ** 2, axis=0)
