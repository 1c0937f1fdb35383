"""The sampling error of the drift, the diffusion and the fixed points, by three methods (Brown 2012, section 4.3)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...settings import Uncertainty
from ...support.arrays import Floats
from ...support.on_demand import special
from ...support.progress import Progress, silent
from ...support.threads import mapped
from ..resampling import batches, percentile_band
from .field import DriftField
from .moments import COUNT, SLOPE, SPREAD

_SHOWN_RESAMPLES = 25
_BATCH_RESAMPLES = 500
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

    by_blocks, scatter, curves, drawn_kw = settings.method == "blocks", _Scatter(), list[Floats](), list[Floats]()

    def read(batch: Floats) -> tuple[Floats, Floats, Floats]:
        power_kw, drifts = field.reader.drift_curves(batch)
        means = batch[..., SLOPE:] / np.where(batch[..., :1] > 0, batch[..., :1], np.nan)
        return means, drifts, field.reader.fixed_points(power_kw, drifts)[0]

    for sums in batches(field.by_block, settings, progress) if by_blocks else _within_cells(field, settings, progress):
        for means, drifts, each_kw in mapped(read, np.array_split(sums, len(sums) // _SHOWN_RESAMPLES or 1)):
            scatter.add(means)
            drawn_kw.append(each_kw)
            if not (by_blocks and curves):  # with blocks, only the first few are shown
                curves.append(drifts)
    errors, shown = scatter.sd() + 0 * field.power_kw[..., None], curves[0][:_SHOWN_RESAMPLES].copy()
    if by_blocks:
        fixed_kw, count = np.concatenate(drawn_kw), field.by_block[..., COUNT].sum(axis=-1)
        band_kw = percentile_band(fixed_kw, count, settings.confidence_percent)
        return DriftErrors(errors[..., 0], errors[..., 1], band_kw, shown, fixed_kw)
    tails = [0.5 - settings.confidence_percent / 200, 0.5 + settings.confidence_percent / 200]
    by_bin = [np.quantile(np.concatenate([x[:, i] for x in curves]), tails, axis=0) for i in range(field.bin_ms.size)]
    return DriftErrors(errors[..., 0], errors[..., 1], _envelope_zeros(field, np.stack(by_bin, axis=1)), shown)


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


def _within_cells(field: DriftField, settings: Uncertainty, progress: Progress) -> Iterator[Floats]:
    """Batches of sums [resample, bin, cell, 4], with each cell's increments drawn from its own, with replacement."""
    rng, totals = np.random.default_rng(settings.seed), field.by_block.sum(axis=0)
    ordered = field.details.each[np.argsort(field.details.each[:, 0], kind="stable"), 1:]
    for first in range(0, settings.resamples, _BATCH_RESAMPLES):
        sums = np.tile(totals.reshape(-1, 4), (min(settings.resamples - first, _BATCH_RESAMPLES), 1, 1))
        for cell, in_cell in enumerate(np.split(ordered, np.cumsum(field.count.ravel())[:-1])):
            progress((first + len(sums) * cell / field.count.size) / settings.resamples, "Resampling")
            batch = max(_BATCH_DRAWS // max(len(in_cell), 1), 1)
            for done in range(0, len(sums) if len(in_cell) else 0, batch):
                into = sums[done : done + batch, cell]
                draws = rng.integers(len(in_cell), size=(len(into), len(in_cell)))
                into[:, SLOPE], into[:, SPREAD] = (in_cell[:, k].take(draws).sum(axis=1, dtype=float) for k in range(2))
        yield sums.reshape(-1, *totals.shape)


class _Scatter:
    """The standard deviation of the values that are there, along the first axis of the batches that are added."""

    def __init__(self) -> None:
        self._origin: Floats | None = None
        self._sums: Floats = np.zeros(1)

    def add(self, values: Floats) -> None:
        self._origin = np.nan_to_num(values[0]) if self._origin is None else self._origin
        apart = np.where(known := ~np.isnan(values), values - self._origin, 0)
        self._sums = self._sums + np.array([known.sum(axis=0), apart.sum(axis=0), (apart * apart).sum(axis=0)])

    def sd(self) -> Floats:
        count, total, squares = self._sums
        count = np.where(count > 1, count, np.nan)
        return np.asarray(np.sqrt(np.maximum(squares - total**2 / count, 0) / (count - 1)))
