"""From a lidar's uncertainty at each height to that of the equivalent speed (Wagner 2010, section 11.4)."""

from __future__ import annotations

import numpy as np

from ..settings.sources import ProfileSource
from ..support.arrays import Floats
from ..support.binned_means import by_class, nearest
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of
from . import rotor
from .measurement import Measurement
from .shear import Geometry


def combined_ms(sensitivities: Floats, each_ms: Floats, correlation: Floats) -> Floats:
    """√(Σ Σ c u r c u) in each bin, from sensitivities and uncertainties [height, bin]."""
    terms_ms = np.where(sensitivities == 0, 0.0, sensitivities * each_ms)
    return np.asarray(np.sqrt(np.maximum(np.sum(terms_ms * (correlation @ terms_ms), axis=0), 0)))


def sensitivities(source: ProfileSource, means_ms: Floats, geometry: Geometry, bins_ms: Floats) -> Floats:
    """∂V/∂v [height, bin] from the mean profile in each bin: w v² / V² for the energy-weighted speed V."""
    heights_m, inside, hub_m, diameter_m = geometry
    lower, upper = rotor.around(heights_m, hub_m)
    along = 0.0 if lower == upper else np.log(hub_m / heights_m[lower]) / np.log(heights_m[upper] / heights_m[lower])
    at_hub, weights = np.zeros((2, heights_m.size))
    np.add.at(at_hub, [lower, upper], [1 - along, along])
    if source.definition == "hub" or inside.sum() < 2:
        weights = at_hub
    else:
        areas = rotor.segments(heights_m[inside], hub_m, diameter_m)[1]
        weights[inside] = 1 / areas.size if source.definition == "plain" else areas
    power = 3 if source.definition.startswith("energy") else 1
    means_ms = np.where((weights != 0)[:, None], means_ms, 1.0)
    speed_ms = np.abs(weights @ means_ms**power) ** (1 / power)
    centres_ms, _, *figures = by_class(nearest(speed_ms, 0.5), speed_ms, *means_ms)
    shown = np.isin(centres_ms, bins_ms)
    speed_ms, *profile_ms = np.array(figures[::2])[:, shown]
    result = np.full((heights_m.size, bins_ms.size), np.nan)
    result[:, np.isin(bins_ms, centres_ms)] = weights[:, None] * (np.array(profile_ms) / speed_ms) ** (power - 1)
    return np.asarray(result - at_hub[:, None] * bool(source.tie_column))  # a cup leaves the lidar only the shape


def propagate(
    source: ProfileSource, means_ms: Floats, geometry: Geometry, bins_ms: Floats, variances: Floats, result: Measurement
) -> None:
    """`means_ms` are [height, period], and `variances` those of the lidar against the cups, [height, bin]."""
    heights_m, whole = geometry[0], means_ms[:, ~np.isnan(means_ms).any(axis=0)]
    correlation = np.ones((heights_m.size,) * 2)
    if source.height_correlation is not None:
        correlation = np.where(np.eye(heights_m.size), 1.0, source.height_correlation)
    elif whole.shape[1] > 2 and np.ptp(whole, axis=1).all():
        correlation = np.atleast_2d(np.corrcoef(whole))
    lidar_ms = combined_ms(sensitivities(source, means_ms, geometry, bins_ms), np.sqrt(variances), correlation)
    if (known := ~np.isnan(lidar_ms)).any():  # the budget has the cups' own part
        result.uncertainties_ms["Lidar verification"] = bins_ms[known], lidar_ms[known]
    each_ms, total_ms = (np.sqrt(x + source.cup_uncertainty_ms**2) for x in (variances, lidar_ms**2))
    lines = [*(Line("", bins_ms, each, "guide") for each in each_ms), Line("The source's speed", bins_ms, total_ms)]
    at_heights = {f"at_{z:g}_m_ms": each for z, each in zip(heights_m, each_ms, strict=True)}
    rows = rows_of(wind_ms=bins_ms, equivalent_ms=total_ms, **at_heights)
    axes = "Wind speed (m/s)", "Standard uncertainty (m/s)"
    result.show(Chart("uncertainty", "Lidar uncertainty (grey: each height)", axes, lines, rows))
