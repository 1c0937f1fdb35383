"""The calm ranks and the Langevin curve, joined bin by bin."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...settings import Uncertainty
from ...support.arrays import Floats, Mask
from ...support.errors import Unavailable
from ...support.progress import Progress
from .. import ranked, verdicts
from ..curve import Flaw, PowerCurve
from ..langevin import curve as langevin
from ..langevin.field import FixedPoints
from ..method import Estimate, SteadyMethod, Task
from ..ranking import Ranking
from ..resampling import cut_blocks, percentile_band, resampled
from ..total_band import with_total_band
from .bias import bias_parts
from .calm import calm_of
from .calm_ranks import CalmRanks, calm_ranks
from .histograms import CALM

LANGEVIN_SHARE = 0.35  # where both are sound: its points scatter more from bin to bin
_NEIGHBOURS_MS = 0.5
_SPOILT = 0.25
_ROUNDED_MS = 0.2  # so near the knee, Langevin rounds it
_OWN = (verdicts.WIDE_BAND, verdicts.NOISY_TOP)  # flaws of the ranked curve that the calm ranks do not share


@dataclass(frozen=True, eq=False, kw_only=True)
class CombinedEstimate(Estimate):
    langevin_share: dict[float, float]  # by bin
    bias_parts_kw: dict[str, Floats]  # standard errors, by their cause
    plateau_kw: float  # infinite with none


def combine(task: Task, by_rank: Estimate, by_drift: Estimate | None) -> CombinedEstimate:
    """From the two methods' estimates, with their verdicts. Langevin's points stand in where only they are sound."""
    ranking, base, drift = ranked.ranking_of(task), by_rank.curve, by_drift.curve if by_drift else None
    field = langevin.fixed_points_of(task.following_gusts()) if drift else None
    calm = task.stage(calm_of, task.samples, task.following_gusts().samples)
    ranks = task.stage(calm_ranks, task.samples, ranking, calm, _borders(task, field))
    shares = _shares(by_rank, by_drift) if task.langevin_share is None else _given(task.langevin_share, base, drift)
    blend = _Blend.of(ranks, base, drift, shares)

    power_kw = blend.power_kw(ranks.fine_kw, base.power_kw, drift.power_kw if drift else None)
    curve = dataclasses.replace(
        base, method="combined", label="Combined", power_kw=power_kw, flaws=_flaws(base, drift, shares)
    )
    if task.uncertainty.resamples and base.resampled_kw is not None:
        fine_kw = task.stage(_drawn_ranks_kw, ranks, task.uncertainty)
        fixed_kw = _drawn_fixed_kw(task, drift, field) if drift and field else None
        curve = _banded(curve, blend.power_kw(fine_kw, base.resampled_kw, fixed_kw), ranking, task.uncertainty)
    parts = bias_parts(curve, ranks, base, drift, shares, task.judged_kw)
    parts["abnormal"] = (1 - shares) * _moved_kw(by_rank, base) + shares * _moved_kw(by_drift, base)
    bias_kw = np.sqrt(sum(each**2 for each in parts.values()))
    curve = with_total_band(curve, bias_kw, ranking.count, task.uncertainty.confidence_percent)
    by_bin = dict(zip(base.bin_ms.tolist(), shares.tolist(), strict=True))
    return CombinedEstimate(curve, langevin_share=by_bin, bias_parts_kw=parts, plateau_kw=ranks.reader.top_kw)


def _estimate(task: Task, progress: Progress) -> Estimate:
    """By itself, with only the verdicts on the two methods' sampling."""
    by_rank, by_drift = Estimate(ranked.quick_curve(task, progress)), None
    with contextlib.suppress(Unavailable):
        by_drift = Estimate(langevin.quick_curve(task.following_gusts(), progress))
    return combine(task, by_rank, by_drift)


METHOD = SteadyMethod(_estimate, follows_gusts=False, witness="langevin")


@dataclass(frozen=True, eq=False)
class _Blend:
    """The points from those of the two methods. It holds for their resamples too, which come first in the index."""

    ranks: CalmRanks
    near: Floats  # [Langevin point, edge]: reads the calm ranks at its wind
    spread: Floats  # [point, Langevin point]: the share of each difference that a rising point takes
    own: Floats  # the same, picking a bin's own Langevin point
    own_share: Floats
    to_wind_kw: Floats  # moves that along the curve to the point's wind

    @staticmethod
    def of(ranks: CalmRanks, base: PowerCurve, drift: PowerCurve | None, shares: Floats) -> _Blend:
        if drift is None:
            return _Blend(ranks, none := np.zeros((0, 0)), none, none, shares, shares)
        step_ms = ranks.fine_ms[1] - ranks.fine_ms[0]
        near = np.maximum(1 - np.abs(drift.wind_ms[:, None] - ranks.fine_ms) / step_ms, 0)
        own = (base.bin_ms[:, None] == drift.bin_ms).astype(float)
        below_knee = ranks.rising & (shares < 1) & (base.wind_ms < ranks.knee_ms)
        is_clear = below_knee & (shares > 0) & (base.wind_ms < ranks.knee_ms - _ROUNDED_MS)
        telling = (is_clear @ own > 0) & np.isclose(near.sum(axis=1), 1)
        kernel = np.exp(-0.5 * ((base.wind_ms[:, None] - drift.wind_ms) / _NEIGHBOURS_MS) ** 2) * telling
        spread = kernel / np.maximum(kernel.sum(axis=1, keepdims=True), 1) * (shares * below_knee)[:, None]
        to_wind_kw = np.interp(base.wind_ms, drift.wind_ms, drift.power_kw) - own @ drift.power_kw
        return _Blend(ranks, near, spread, own, shares * ~below_knee, to_wind_kw)

    def power_kw(self, fine_kw: Floats, ranked_kw: Floats, fixed_kw: Floats | None) -> Floats:
        power_kw = np.where(self.ranks.rising, self.ranks.points_kw(fine_kw), ranked_kw + self.ranks.to_plateau_kw)
        if fixed_kw is None:
            return power_kw
        power_kw = power_kw + np.nan_to_num(fixed_kw - fine_kw @ self.near.T) @ self.spread.T
        power_kw = np.where(self.ranks.rising, np.minimum(power_kw, self.ranks.reader.top_kw), power_kw)
        own_kw, lacking = np.nan_to_num(fixed_kw) @ self.own.T + self.to_wind_kw, np.isnan(fixed_kw) @ self.own.T > 0
        return np.asarray(power_kw + self.own_share * np.where(lacking, 0, own_kw - power_kw))


def _moved_kw(estimate: Estimate | None, base: PowerCurve) -> Floats | float:
    """By the abnormal records, in the bins of `base`."""
    if estimate is None:
        return 0.0
    moved_kw = np.broadcast_to(np.abs(estimate.abnormal_kw), len(estimate.curve))
    return np.asarray(np.nan_to_num(estimate.curve.in_bins(moved_kw, base.bin_ms)))


def _sound(curve: PowerCurve, harmless: tuple[Flaw, ...]) -> Mask:
    return np.array([all(flaw in harmless for flaw in flaws) for flaws in curve.flaws], dtype=bool)


def _shares(by_rank: Estimate, by_drift: Estimate | None) -> Floats:
    """Langevin's share of each point: none where it has a flaw, and all where the ranks have a worse one."""
    base = by_rank.curve
    if by_drift is None:
        return np.zeros(len(base))
    usable, firm = (
        by_drift.curve.in_bins(_sound(by_drift.curve, (verdicts.DISAGREE, *more)), base.bin_ms) == 1
        for more in ((verdicts.WIDE_BAND,), ())
    )
    bent = np.array([verdicts.BENT in flaws for flaws in base.flaws], dtype=bool)
    has_point = np.isin(base.bin_ms, by_drift.curve.bin_ms[by_drift.curve.sufficient])
    less_bent = bent & has_point & (_moved_kw(by_drift, base) < _moved_kw(by_rank, base) / 2)
    # Every rank rests on all samples, so where many points are bent, the others are right only by chance.
    is_spoilt = np.count_nonzero(bent & base.sufficient) > _SPOILT * np.count_nonzero(base.sufficient)
    alone = less_bent | (usable & is_spoilt) | (firm & ~_sound(base, (*_OWN, verdicts.DISAGREE)))
    return np.where(alone, 1.0, LANGEVIN_SHARE * usable)


def _given(by_bin: Mapping[float, float], base: PowerCurve, drift: PowerCurve | None) -> Floats:
    has = np.isin(base.bin_ms, drift.bin_ms[drift.sufficient] if drift else [])
    return np.array([by_bin.get(each, 0.0) for each in base.bin_ms.tolist()]) * has


def _flaws(base: PowerCurve, drift: PowerCurve | None, shares: Floats) -> tuple[tuple[Flaw, ...], ...]:
    """Those of the curve that each point mostly rests on. The total band tells how far the two disagree."""
    by_bin, dropped = (
        dict(zip(drift.bin_ms.tolist(), drift.flaws, strict=True)) if drift else {},
        (*_OWN, verdicts.DISAGREE),
    )
    return tuple(
        tuple(flaw for flaw in (by_bin[bin_ms] if share == 1 else flaws) if flaw not in dropped)
        for bin_ms, flaws, share in zip(base.bin_ms.tolist(), base.flaws, shares, strict=True)
    )


def _borders(task: Task, field: FixedPoints | None) -> tuple[int, ...]:
    """Langevin's blocks, so that a resample draws the same hours for both."""
    samples = task.samples
    if field is None:
        return tuple(cut_blocks(samples.kept, samples.step_s, task.uncertainty.block_s, 4000)[0].tolist())
    inner = field.sorting.borders[1:-1] * round(field.step_s / samples.step_s)
    return 0, *inner.tolist(), samples.kept.size


def _drawn_ranks_kw(ranks: CalmRanks, settings: Uncertainty) -> Floats:
    by_block = np.ascontiguousarray(ranks.counted.by_block[..., CALM])
    return resampled(by_block, lambda counts: ranks.reader.powers_kw(counts).astype(np.float32), settings)


def _drawn_fixed_kw(task: Task, drift: PowerCurve, field: FixedPoints) -> Floats:
    if drift.resampled_kw is not None:
        return drift.resampled_kw
    return task.stage(_resampled_field_kw, field, task.uncertainty)[:, ~np.isnan(field.fixed_kw)]


def _resampled_field_kw(field: FixedPoints, settings: Uncertainty) -> Floats:
    return resampled(field.by_block, field.reader.fixed_kw, settings)


def _banded(curve: PowerCurve, drawn_kw: Floats, ranking: Ranking, settings: Uncertainty) -> PowerCurve:
    low_kw, high_kw = percentile_band(drawn_kw, ranking.count, settings.confidence_percent)
    return dataclasses.replace(curve, low_kw=low_kw, high_kw=high_kw, resampled_kw=drawn_kw)
