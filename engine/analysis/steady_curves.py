"""The second half of a steady analysis: the Langevin, ranked and mode curves, each checked against the others."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..curves import verdicts as checks
from ..curves.binning import bin_number
from ..curves.curve import PowerCurve
from ..curves.langevin.assumptions import Assumptions, assumptions
from ..curves.langevin.curve import fixed_point_curve, langevin_curve
from ..curves.langevin.estimate import drift_field, fixed_points, increments_of, lag_choice, with_diffusion
from ..curves.langevin.field import DriftField, FixedPoints
from ..curves.langevin.lags import response_time_s
from ..curves.langevin.uncertainty import DriftErrors, drift_errors
from ..curves.mode import mode_curve
from ..curves.ranked import judged_ranking
from ..curves.ranking import ranking
from ..settings import Method, Settings
from ..signals.samples import Samples
from ..signals.wind_filter import wind_for_langevin, wind_for_ranked
from ..support.arrays import Floats
from ..support.errors import Unavailable
from ..support.progress import Progress, part, silent
from ..support.stage_cache import StageCache
from ..support.threads import beside
from .preparation import Preparation

STEADY_METHODS: tuple[Method, ...] = ("langevin", "ranked", "mode")
_LONG_GUSTS = 3  # the lowest wavenumbers measured


@dataclass(frozen=True, eq=False)
class Winds:
    """What the steady curves are made from."""

    for_langevin: Samples  # for the Langevin and mode curves
    for_ranked: Samples  # for the ranked curve
    response_s: float


@dataclass(eq=False)
class Steady:
    """The curves from one set of samples, and why there are none for the other methods."""

    curves: dict[Method, PowerCurve] = field(default_factory=dict)
    unavailable: dict[str, str] = field(default_factory=dict)
    winds: Winds | None = None
    drift: DriftField | None = None
    errors: DriftErrors | None = None
    assumptions: Assumptions | None = None
    bias_kw: dict[Method, Floats] = field(default_factory=dict)  # how far episodes and settings move each point


def steady_curves(
    cache: StageCache, prepared: Preparation, settings: Settings, rated_kw: float, progress: Progress
) -> Steady:
    """All steady curves with their verdicts. Langevin and ranked check each other, so both are always computed."""
    leave_out = settings.episodes.leave_out
    twice = bool(prepared.episodes) and not leave_out
    result = normal = _estimates(cache, prepared, settings, rated_kw, leave_out, part(progress, 0, 0.7 if twice else 1))
    if twice:
        unbanded = settings.changed({"uncertainty.resamples": 0, "uncertainty.method": "blocks"})
        normal = _estimates(cache, prepared, unbanded, rated_kw, True, part(progress, 0.7, 1))
    weak_ms = cache.stage(_weak_bins_ms, prepared, settings.bins.width_ms, settings.wind_filter.coherence_limit)
    split_ms = normal.drift.bin_ms[normal.drift.reader.state.max(axis=1) > 0] if normal.drift else np.empty(0)
    kept, whole = prepared.aligned.kept, np.count_nonzero(prepared.aligned.kept)
    limits = [(e.limit_kw, kept[e.first : e.end].sum() / whole) for e in prepared.episodes if e.limit_kw]

    judged = {}
    for method, curve in result.curves.items():
        if twice:
            curve = checks.check_episodes(curve, normal.curves.get(method), rated_kw)
            if method in normal.curves:
                bent_kw = checks.distance_kw(curve, normal.curves[method])
                result.bias_kw[method] = np.hypot(result.bias_kw.get(method, 0.0), bent_kw)
        if limits and method in normal.curves:
            reach_kw = 1.5 * normal.curves[method].in_bins(normal.curves[method].sd_kw, curve.bin_ms)
            curve = checks.check_limits(curve, np.array(limits), reach_kw)
        if not prepared.related:
            curve = curve.flagged(np.ones(len(curve), dtype=bool), checks.UNRELATED)
        elif method != "ranked":  # which needs no coherence from second to second
            curve = curve.flagged(np.isin(curve.bin_ms, weak_ms) | (not prepared.delay.related), checks.LOW_COHERENCE)
        curve = curve.flagged(np.isin(curve.bin_ms, split_ms), checks.SEVERAL_STATES)
        if witness := normal.curves.get("langevin" if method == "ranked" else "ranked"):
            curve = checks.check_against(curve, witness, rated_kw)
        judged[method] = checks.check_plateau(curve, settings.turbine.rated_power_kw)
    result.curves = judged
    return result


def preset_curve(prepared: Preparation, settings: Settings, rated_kw: float, label: str) -> PowerCurve:
    """The Langevin curve alone, with no band, and with the verdicts that its own drift field gives."""
    samples = wind_for_langevin(prepared.aligned, prepared.mean_wind, prepared.response, settings.wind_filter)
    response_s = response_time_s(prepared.normal(samples)) if settings.langevin.lag_max_s is None else 0.0
    samples = prepared.normal(samples) if settings.episodes.leave_out else samples
    drift = drift_field(samples, settings.langevin, settings.bins.width_ms, rated_kw, response_s)
    return langevin_curve(drift, None, assumptions(drift), rated_kw, label)


def steady_winds(
    prepared: Preparation, settings: Settings, cache: StageCache | None = None, progress: Progress = silent
) -> Winds:
    cache, sources = cache or StageCache(), (prepared.aligned, prepared.mean_wind, prepared.response)
    followed = cache.stage(wind_for_langevin, *sources, settings.wind_filter, progress=part(progress, 0, 0.5))
    felt = cache.stage(
        wind_for_ranked, *sources, settings.wind_filter.for_ranked == "matched", progress=part(progress, 0.5, 1)
    )
    usual = cache.stage(Preparation.normal, prepared, followed, slot="followed")
    if settings.episodes.leave_out:
        followed, felt = usual, cache.stage(Preparation.normal, prepared, felt, slot="felt")
    return Winds(followed, felt, cache.stage(response_time_s, usual))


def draft_curves(
    cache: StageCache, prepared: Preparation, settings: Settings, rated_kw: float, progress: Progress
) -> dict[Method, PowerCurve]:
    """The final points of the Langevin and the ranked curve, ahead of their bands and verdicts."""
    winds, slot = steady_winds(prepared, settings, cache, progress), "normal" if settings.episodes.leave_out else ""
    curves: dict[Method, PowerCurve] = {}

    def rank(_check: Progress) -> None:
        with contextlib.suppress(Unavailable):
            grid = settings.bins.width_ms, rated_kw, settings.uncertainty.block_s
            curves["ranked"] = cache.stage(ranking, winds.for_ranked, *grid, slot=slot).curve

    with beside(rank), contextlib.suppress(Unavailable):
        points = _fixed_points(cache, winds, settings, rated_kw, slot, part(progress, 1, 1))
        curves["langevin"] = fixed_point_curve(points).only(~np.isnan(points.fixed_kw))
    return curves


def _fixed_points(
    cache: StageCache, winds: Winds, settings: Settings, rated_kw: float, slot: str, progress: Progress
) -> FixedPoints:
    lags = lag_choice(settings.langevin, winds.for_langevin.step_s, winds.response_s)
    increments = cache.stage(increments_of, winds.for_langevin, *lags, slot=slot)
    grid = settings.langevin, settings.bins.width_ms, rated_kw, settings.uncertainty.block_s
    return cache.stage(fixed_points, increments, *grid, progress=progress, slot=slot)


def _estimates(
    cache: StageCache, prepared: Preparation, settings: Settings, rated_kw: float, leave_out: bool, progress: Progress
) -> Steady:
    result, slot = Steady(), "normal" if leave_out else ""
    width_ms, uncertainty = settings.bins.width_ms, settings.uncertainty
    progress(0, "Filtering the wind")
    winds = result.winds = steady_winds(
        prepared, settings.changed({"episodes.leave_out": leave_out}), cache, part(progress, 0, 0.3)
    )
    followed, felt = winds.for_langevin, winds.for_ranked

    @contextlib.contextmanager
    def attempt(method: Method) -> Iterator[None]:
        try:
            yield
        except Unavailable as reason:
            result.unavailable[method] = str(reason)

    def by_counting(check: Progress) -> None:
        with attempt("ranked"):
            found = cache.stage(ranking, felt, width_ms, rated_kw, uncertainty.block_s, slot=slot)
            result.curves["ranked"] = cache.stage(
                judged_ranking, found, rated_kw, uncertainty, progress=check, slot=slot
            )
        if "mode" in (settings.methods or STEADY_METHODS):
            with attempt("mode"):
                result.curves["mode"] = cache.stage(
                    mode_curve, followed, width_ms, rated_kw, uncertainty, progress=check, slot=slot
                )

    with beside(by_counting), attempt("langevin"):
        points = _fixed_points(cache, winds, settings, rated_kw, slot, part(progress, 0.3, 0.5))
        keep_each = uncertainty.method == "cells"
        drift = cache.stage(with_diffusion, points, keep_each, progress=part(progress, 0.5, 0.8), slot=slot)
        result.errors = cache.stage(drift_errors, drift, uncertainty, progress=part(progress, 0.8, 1), slot=slot)
        result.drift, result.assumptions = drift, cache.stage(assumptions, drift, slot=slot)
        result.curves["langevin"] = langevin_curve(drift, result.errors, result.assumptions, rated_kw)
        result.bias_kw["langevin"] = result.assumptions.sensitivity_kw[~np.isnan(drift.fixed_kw)]
    result.curves = {method: result.curves[method] for method in STEADY_METHODS if method in result.curves}
    result.unavailable = dict(sorted(result.unavailable.items(), key=lambda item: STEADY_METHODS.index(item[0])))
    return result


def _weak_bins_ms(prepared: Preparation, width_ms: float, limit: float) -> Floats:
    """The bins that lie mostly in sectors where even the longest gusts have less coherence than the limit."""
    samples, mean_wind, response = prepared.aligned, prepared.mean_wind, prepared.response
    if response is None or not (weak := response.coherence[:, :_LONG_GUSTS].mean(axis=1) < limit).any():
        return np.empty(0)
    stride = samples.kept.size // 1_000_000 + 1
    rows = np.flatnonzero(samples.kept[::stride]) * stride
    number, in_weak = bin_number(samples.wind_ms[rows], width_ms), weak[mean_wind.at(mean_wind.sector, rows)]
    return np.round(np.flatnonzero(2 * np.bincount(number, in_weak) > np.bincount(number)) * width_ms, 9)
