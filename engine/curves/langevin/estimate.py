"""From samples to the drift field, in three steps, so that a changed setting repeats only those that it touches."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ...settings import Langevin
from ...settings.methods import Slope
from ...signals.bin_statistics import Series, bin_statistics
from ...signals.runs import followed_by
from ...signals.samples import Samples
from ...support.arrays import Floats, Ints, Mask
from ...support.errors import Unavailable
from ...support.progress import Progress, part, silent
from ...support.wording import duration
from ..edge_lookup import edge_lookup
from ..resampling import cut_blocks
from .cells import cut_cells
from .drift_reader import DriftReader
from .field import DriftField, FixedPoints
from .lags import chosen_lags, slope_weights, straight_weights
from .moments import COUNT, POWER, SLOPE, Sorting, sum_details, sums_by_block


@dataclass(frozen=True, eq=False)
class Increments:
    starts: Series
    power_kw: Floats
    allowed: Mask
    lag_steps: Ints
    step_s: float
    lead_s: float


def increments_of(samples: Samples, lag_steps: tuple[int, ...], slope: Slope, wind_at: str) -> Increments:
    """An increment needs the wind at one moment only, but power at every step up to the longest lag, with no gap or
    rejected sample. All lags use the same starts.
    """
    steps, series = np.array(lag_steps, dtype=np.int64), Series.of(samples)
    lags_s, size = steps * samples.step_s, max(samples.kept.size - lag_steps[-1], 0)
    # The weights sum the rate of change over the lags; this is the centre of that sum in time.
    lead = int(slope_weights(lags_s, slope) @ lags_s**2 / 2 / samples.step_s + 0.25) if wind_at == "middle" else 0
    lead = min(lead, lag_steps[-1])
    wind_ms = series.wind_ms[lead : lead + size]
    starts = followed_by(np.isfinite(series.power_kw) & samples.allowed, lag_steps[-1])[:size]
    starts &= np.isfinite(wind_ms)
    if not starts.any():
        raise Unavailable(
            f"There is no Langevin curve: no kept sample is followed by {duration(lags_s[-1])} of power with "
            "no gap, missing value or rejection. Shorten the longest lag, or relax the filters."
        )
    chosen, allowed = Series(wind_ms, series.power_kw[:size], starts), np.ascontiguousarray(samples.allowed)
    return Increments(chosen, series.power_kw, allowed, steps, samples.step_s, lead * samples.step_s)


def lag_choice(settings: Langevin, step_s: float, response_s: float) -> tuple[tuple[int, ...], Slope, str]:
    """What `increments_of` takes."""
    return tuple(chosen_lags(settings, step_s, response_s).tolist()), settings.slope, settings.wind_at


def fixed_points(
    increments: Increments,
    settings: Langevin,
    width_ms: float,
    rated_kw: float,
    block_s: float | None = None,
    progress: Progress = silent,
) -> FixedPoints:
    """D1 is the slope of M1 against the lag (Gottschall and Peinke 2008, eq. 3-6; Brown 2012, section 4.2)."""
    progress(0, "Sorting into cells")
    lags_s, bins = increments.lag_steps * increments.step_s, bin_statistics(increments.starts, width_ms)
    cells = cut_cells(bins, settings, rated_kw)
    grid = cells.edges_kw[:, 1:].shape
    borders, block_s = cut_blocks(increments.starts.used, increments.step_s, block_s, 4 * grid[0] * grid[1])
    series = increments.starts, increments.power_kw, increments.allowed, increments.lag_steps
    sorting = Sorting(*series, bins, edge_lookup(cells.inner_kw), grid[1], borders)
    weights = np.tile(slope_weights(lags_s, settings.slope), (grid[0], 1))
    totals = (by_block := sums_by_block(sorting, weights, part(progress, 0.3, 1))).sum(axis=0)
    count = totals[..., COUNT]
    some = np.where(count > 0, count, np.nan)
    mean_kw = totals[..., POWER] / some
    if settings.lags_per_bin:
        m1_kw = sum_details(sorting, weights, part(progress, 1, 1)).increments[..., 0] / some[..., None]
        for i, has in enumerate(count > 0):
            weights[i] = straight_weights(m1_kw[i, has], mean_kw[i, has], count[i, has], lags_s, settings.slope)
        totals = (by_block := sums_by_block(sorting, weights, part(progress, 1, 1))).sum(axis=0)

    reader = DriftReader.of_cells(cells, count, mean_kw, settings)
    mean_kw, curve_kw_per_s = reader.drift_curves(totals)
    fixed_kw, restoring = reader.fixed_points(mean_kw, curve_kw_per_s)
    if np.isnan(fixed_kw).all():
        raise Unavailable(
            f"There is no Langevin curve: no power cell holds {settings.min_cell_samples} samples. "
            "Use more data, fewer cells or wider bins."
        )
    return FixedPoints(
        width_ms=width_ms,
        step_s=increments.step_s,
        lags_s=lags_s,
        slope=settings.slope,
        weights_per_s=weights,
        lead_s=increments.lead_s,
        bin_ms=bins.bin_ms,
        wind_ms=bins.wind_ms,
        sd_kw=bins.sd_kw,
        edges_kw=cells.edges_kw,
        cells=cells.number,
        cell_width_kw=cells.width_kw,
        count=count.astype(np.int64),
        power_kw=mean_kw,
        drift_kw_per_s=totals[..., SLOPE] / some + 0 * mean_kw,
        curve_kw_per_s=curve_kw_per_s,
        fixed_kw=fixed_kw,
        restoring=restoring,
        block_s=block_s,
        by_block=by_block,
        sorting=sorting,
        reader=reader,
    )


def with_diffusion(points: FixedPoints, keep_each: bool = False, progress: Progress = silent) -> DriftField:
    """D2 is half the slope of M2 − M1² against the lag."""
    details = sum_details(points.sorting, points.weights_per_s, progress, keep_each=keep_each)
    m1_kw, m2_kw2 = np.moveaxis(details.increments / (points.count + 0 * points.power_kw)[..., None, None], -1, 0)
    diffusion = np.sum((m2_kw2 - m1_kw**2) * points.weights_per_s[:, None], axis=-1) / 2
    shared = {field.name: getattr(points, field.name) for field in dataclasses.fields(FixedPoints)}
    return DriftField(**shared, m1_kw=m1_kw, m2_kw2=m2_kw2, diffusion_kw2_per_s=diffusion, details=details)


def drift_field(
    samples: Samples,
    settings: Langevin,
    width_ms: float,
    rated_kw: float,
    response_s: float,
    block_s: float | None = None,
    keep_each: bool = False,
) -> DriftField:
    """D1 and D2 in every cell, and the fixed point of every wind bin."""
    increments = increments_of(samples, *lag_choice(settings, samples.step_s, response_s))
    return with_diffusion(fixed_points(increments, settings, width_ms, rated_kw, block_s), keep_each)
