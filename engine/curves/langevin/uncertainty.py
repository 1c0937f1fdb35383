"""The sampling error of the drift, the diffusion and the fixed points, by three methods (Brown 2012, section 4.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...settings import Uncertainty
from ...support.arrays import Floats
from ...support.on_demand import special
from ...support.progress import Progress, part, silent
from ...support.threads import mapped
from ..resampling import percentile_band, resampled
from .field import DriftField
from .moments import COUNT, SLOPE, SPREAD

_SHOWN_RESAMPLES = 25
_BATCH_DRAWS = 4_000_000


@dataclass(frozen=True, eq=False)
class DriftErrors:
    """Standard errors [bin, cell], and the band of the fixed points at the chosen confidence."""

    drift_kw_per_s: Floats
    diffusion_kw2_per_s: Floats
    band_kw: Floats  # [(low, high), bin]
    curves_kw_per_s: Floats  # [curve, bin, cell]: some resampled drift curves, or the two analytic envelopes
    fixed_kw: Floats | None = None  # [resample, bin], from a bootstrap of blocks


def drift_errors(field: DriftField, settings: Uncertainty, progress: Progress = silent) -> DriftErrors:
    """With no resamples, a bootstrap gives no band, and the errors of the cells are the analytic ones."""
    if settings.method == "analytic" or settings.resamples < 2:
        errors = _analytic(field)
        spread = _z(settings) * field.reader.curve_error(field.count.astype(float), errors[..., 0])
        envelopes = field.curve_kw_per_s + np.array([-spread, spread])
        band_kw = _envelope_zeros(field, envelopes)
        if settings.method != "analytic":
            band_kw, envelopes = band_kw * np.nan, envelopes[:0]
        return DriftErrors(errors[..., 0], errors[..., 1], band_kw, envelopes)

    if settings.method == "blocks":
        sums = resampled(field.by_block, lambda sums: sums, settings, progress)
    else:
        sums = _within_cells(field, settings, progress)

    def read(batch: Floats) -> tuple[Floats, Floats, Floats]:
        power_kw, curves = field.reader.drift_curves(batch)
        means = batch[..., SLOPE:] / np.where(batch[..., :1] > 0, batch[..., :1], np.nan)
        return means, curves, field.reader.fixed_points(power_kw, curves)[0]

    batches = mapped(read, np.array_split(sums, len(sums) // _SHOWN_RESAMPLES or 1), part(progress, 1, 1), "Resampling")
    means, curves, drawn_kw = (np.concatenate(each) for each in zip(*batches, strict=True))
    errors, fixed_kw = _scatter(means) + 0 * field.power_kw[..., None], None
    if settings.method == "blocks":
        fixed_kw, count = drawn_kw, field.by_block[..., COUNT].sum(axis=-1)
        band_kw = percentile_band(fixed_kw, count, settings.confidence_percent)
    else:
        tail = 0.5 - settings.confidence_percent / 200
        band_kw = _envelope_zeros(field, np.quantile(curves, [tail, 1 - tail], axis=0))
    return DriftErrors(errors[..., 0], errors[..., 1], band_kw, curves[:_SHOWN_RESAMPLES].copy(), fixed_kw)


def _z(settings: Uncertainty) -> float:
    return float(special.ndtri(0.5 + settings.confidence_percent / 200))


def _analytic(field: DriftField) -> Floats:
    """√(variance of the samples' slopes / N). At one lag it is Gottschall and Peinke's eq. 7. Likewise for D2."""
    count = field.count[..., None] + 0 * field.power_kw[..., None]
    means = field.by_block[..., [SLOPE, SPREAD]].sum(axis=0) / count
    return np.asarray(np.sqrt(np.maximum(field.details.squares / count - means**2, 0) / count))


def _envelope_zeros(field: DriftField, envelopes: Floats) -> Floats:
    """The fixed points of the lower and the upper envelope of the drift curves, widened to hold the estimate."""
    zeros_kw = field.reader.fixed_points(np.broadcast_to(field.power_kw, envelopes.shape), envelopes)[0]
    return np.array(
        [np.minimum(zeros_kw.min(axis=0), field.fixed_kw), np.maximum(zeros_kw.max(axis=0), field.fixed_kw)]
    )


def _within_cells(field: DriftField, settings: Uncertainty, progress: Progress) -> Floats:
    """Sums [resample, bin, cell, 4] in which each cell's increments are drawn from its own, with replacement."""
    rng, totals = np.random.default_rng(settings.seed), field.by_block.sum(axis=0)
    sums = np.tile(totals.reshape(-1, 4), (settings.resamples, 1, 1))
    ordered = field.details.each[np.argsort(field.details.each[:, 0], kind="stable"), 1:]
    for cell, in_cell in enumerate(np.split(ordered, np.cumsum(field.count.ravel())[:-1])):
        progress(cell / field.count.size, "Resampling")
        batch = max(_BATCH_DRAWS // max(len(in_cell), 1), 1)
        for done in range(0, settings.resamples if len(in_cell) else 0, batch):
            into = sums[done : done + batch, cell]
            draws = rng.integers(len(in_cell), size=(len(into), len(in_cell)))
            into[:, SLOPE], into[:, SPREAD] = (in_cell[:, k].take(draws).sum(axis=1, dtype=float) for k in range(2))
    return sums.reshape(-1, *totals.shape)


def _scatter(values: Floats) -> Floats:
    """The standard deviation along the first axis, of the values that are there."""
    count = np.count_nonzero(known := ~np.isnan(values), axis=0)
    count, values = np.where(count > 1, count, np.nan), np.where(known, values, 0)
    values -= values.sum(axis=0) / count
    return np.asarray(np.sqrt(np.einsum("r...,r...->...", values, values * known) / (count - 1)))
