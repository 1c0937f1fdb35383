"""The curve of every steady method, each checked against the others and against the abnormal records."""

from __future__ import annotations

import importlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from .. import curves
from ..curves import verdicts
from ..curves.binning import bin_number
from ..curves.combined.curve import combine
from ..curves.curve import PowerCurve
from ..curves.langevin.lags import response_time_s
from ..curves.method import Estimate, SteadyMethod, Task
from ..curves.total_band import reaching_over
from ..screening.screened import Screened
from ..settings import METHODS, Method, Settings
from ..signals.samples import MAX_STEP_S, Samples
from ..signals.wind_filter import wind_for_langevin, wind_for_ranked
from ..support.arrays import Floats
from ..support.errors import Unavailable
from ..support.progress import Progress, part, silent
from ..support.stage_cache import StageCache
from ..support.threads import beside
from ..support.wording import duration
from .inputs import Inputs
from .preparation import Preparation

T = TypeVar("T")
STEADY_METHODS: dict[Method, SteadyMethod] = {
    name: importlib.import_module(f".{name}", curves.__name__).METHOD for name in METHODS if name != "bins"
}
_LONG_GUSTS = 3  # the lowest wavenumbers measured


@dataclass(frozen=True, eq=False)
class Winds:
    """The samples, with their wind filtered in two ways."""

    for_langevin: Samples  # and for every method that follows gusts
    for_ranked: Samples
    response_s: float

    def for_method(self, name: Method) -> Samples:
        return self.for_langevin if STEADY_METHODS[name].follows_gusts else self.for_ranked


@dataclass(frozen=True, eq=False)
class Steady:
    winds: Winds | None = None
    estimates: dict[Method, Estimate] = field(default_factory=dict)  # also of the witnesses that nobody asked for
    unavailable: dict[str, str] = field(default_factory=dict)  # why the other methods have none

    def wanted(self, settings: Settings) -> dict[Method, Estimate]:
        return {name: each for name, each in self.estimates.items() if settings.wants(name)}

    def curve(self, name: Method) -> PowerCurve | None:
        return self.estimates[name].curve if name in self.estimates else None


def steady_curves(
    cache: StageCache,
    inputs: Inputs,
    screened: Screened,
    prepared: Preparation | None,
    settings: Settings,
    progress: Progress,
) -> Steady:
    if prepared is None:
        return Steady(unavailable=dict.fromkeys(STEADY_METHODS, _too_slow(inputs.samples.logged_s)))
    if settings.methods == ("bins",):
        return Steady()
    witnesses = {method.witness for method in STEADY_METHODS.values()}
    names: list[Method] = [
        name for name in STEADY_METHODS if name != "combined" and (settings.wants(name) or name in witnesses)
    ]
    functions = {name: STEADY_METHODS[name].estimate for name in names}

    def estimates(with_settings: Settings, within: Progress) -> Steady:
        return Steady(*_run_methods(cache, prepared, with_settings, inputs, functions, within))

    twice = prepared.abnormal is not None and not settings.episodes.leave_out
    found = normal = estimates(settings, part(progress, 0, 0.7 if twice else 1))
    if twice:
        changes = {"episodes.leave_out": True, "uncertainty.resamples": 0, "uncertainty.method": "blocks"}
        normal = estimates(settings.changed(changes), part(progress, 0.7, 1))
    weak_ms = cache.stage(_weak_bins_ms, prepared, settings.bins.width_ms, settings.wind_filter.coherence_limit)
    split_ms = [bin_ms for each in normal.estimates.values() for bin_ms in each.several_states_ms]
    # The gusts that a limit clips outside its events stay in, whatever filter is on the state.
    kept_count = max(int(np.count_nonzero(screened.operation.kept)), 1)
    limits = [(each.limit_kw, each.kept / kept_count) for each in screened.events if each.limit_kw > 0 and each.kept]

    def checked(name: Method, estimate: Estimate) -> Estimate:
        curve, usual, method = estimate.curve, normal.curve(name), STEADY_METHODS[name]
        if twice:
            curve = verdicts.check_abnormal(curve, usual, inputs.rated_kw)
            estimate = replace(estimate, abnormal_kw=verdicts.distance_kw(curve, usual)) if usual else estimate
        if limits and usual is not None:
            curve = verdicts.check_limits(curve, np.array(limits), 1.5 * usual.in_bins(usual.sd_kw, curve.bin_ms))
        curve = verdicts.check_relation(curve, prepared.related)
        if prepared.related and method.follows_gusts:
            curve = verdicts.check_coherence(curve, weak_ms, prepared.delay.related)
        curve = verdicts.check_states(curve, split_ms)
        curve = verdicts.check_against(curve, normal.curve(method.witness), inputs.scale_kw)
        return replace(estimate, curve=verdicts.check_plateau(curve, settings.turbine.rated_power_kw))

    judged = replace(found, estimates={name: checked(name, each) for name, each in found.estimates.items()})
    return _with_best(cache, judged, inputs, settings)


def _with_best(cache: StageCache, steady: Steady, inputs: Inputs, settings: Settings) -> Steady:
    """Adds the combined curve, and gives every curve its total band."""
    assert steady.winds
    estimates, unavailable, best = dict(steady.estimates), dict(steady.unavailable), None
    if "ranked" in estimates:
        task = _task("combined", steady.winds, cache, settings, inputs)
        estimates["combined"] = combine(task, estimates["ranked"], estimates.get("langevin"))
        best = estimates["combined"].curve
    else:
        unavailable["combined"] = unavailable["ranked"].replace("ranked", "combined")
    for name, each in estimates.items():
        curve = each.curve if name == "combined" else reaching_over(each.curve, best)
        estimates[name] = replace(each, curve=verdicts.check_total(curve, inputs.scale_kw))
    return Steady(steady.winds, estimates, unavailable)


def steady_drafts(
    cache: StageCache, inputs: Inputs, prepared: Preparation | None, settings: Settings, progress: Progress
) -> dict[Method, PowerCurve]:
    """The final points of the methods that have a quick way to them."""
    if prepared is None or settings.methods == ("bins",):
        return {}
    quick = {name: method.quick for name, method in STEADY_METHODS.items() if method.quick}
    unbanded = settings.changed({"uncertainty.resamples": 0})
    _, found, _ = _run_methods(cache, prepared, unbanded, inputs, quick, progress)
    return {name: replace(curve, flaws=((),) * len(curve)) for name, curve in found.items()}


def steady_winds(
    prepared: Preparation, settings: Settings, cache: StageCache | None = None, progress: Progress = silent
) -> Winds:
    cache, sources = cache or StageCache(), (prepared.aligned, prepared.mean_wind, prepared.response)
    is_matched = settings.wind_filter.for_ranked == "matched"
    for_langevin = cache.stage(wind_for_langevin, *sources, settings.wind_filter, progress=part(progress, 0, 0.5))
    for_ranked = cache.stage(wind_for_ranked, *sources, is_matched, progress=part(progress, 0.5, 1))
    usual = cache.stage(Preparation.normal, prepared, for_langevin, slot="langevin")
    if settings.episodes.leave_out:
        for_langevin, for_ranked = usual, cache.stage(Preparation.normal, prepared, for_ranked, slot="ranked")
    return Winds(for_langevin, for_ranked, cache.stage(response_time_s, usual))


def _run_methods(
    cache: StageCache,
    prepared: Preparation,
    settings: Settings,
    inputs: Inputs,
    functions: Mapping[Method, Callable[[Task, Progress], T]],
    progress: Progress,
) -> tuple[Winds, dict[Method, T], dict[str, str]]:
    """The first, which takes longest, runs beside the others. Returns the winds, the results and why some have none."""
    progress(0, "Filtering the wind")
    winds = steady_winds(prepared, settings, cache, part(progress, 0, 0.3))
    found, reasons, names = dict[Method, T](), dict[Method, str](), list(functions)

    def run(some: Sequence[Method], within: Progress) -> None:
        for name in some:
            try:
                found[name] = functions[name](_task(name, winds, cache, settings, inputs), within)
            except Unavailable as reason:
                reasons[name] = str(reason)

    with beside(lambda check: run(names[1:], check)):
        run(names[:1], part(progress, 0.3, 1))
    return winds, {n: found[n] for n in names if n in found}, {n: reasons[n] for n in names if n in reasons}


def _task(name: Method, winds: Winds, cache: StageCache, settings: Settings, inputs: Inputs) -> Task:
    given = winds.for_method(name), settings, settings.uncertainty, inputs.rated_kw, winds.response_s
    return Task(*given, cache, "normal" * settings.episodes.leave_out, inputs.scale_kw, winds.for_langevin)


def _too_slow(step_s: float) -> str:
    return (
        f"There is no Langevin curve: the data have one value every {duration(step_s)}. The method watches the power "
        "move towards its steady value, which a turbine does within seconds, so at this step nothing of that motion "
        "is left. Nor is there a ranked, mode or combined curve, as the turbulence is already averaged into every "
        f"value. They all need a step of {MAX_STEP_S:g} s or less, ideally 1 s."
    )


def _weak_bins_ms(prepared: Preparation, width_ms: float, limit: float) -> Floats:
    """The bins that lie mostly in sectors where even the longest gusts have less coherence than the limit."""
    samples, mean_wind, response = prepared.aligned, prepared.mean_wind, prepared.response
    if response is None or not (weak := response.coherence[:, :_LONG_GUSTS].mean(axis=1) < limit).any():
        return np.empty(0)
    stride = samples.kept.size // 1_000_000 + 1
    rows = np.flatnonzero(samples.kept[::stride]) * stride
    number, in_weak = bin_number(samples.wind_ms[rows], width_ms), weak[mean_wind.at(mean_wind.sector, rows)]
    return np.round(np.flatnonzero(2 * np.bincount(number, in_weak) > np.bincount(number)) * width_ms, 9)
