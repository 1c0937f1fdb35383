"""A method's curve from any part of an analysed campaign, with the delay and the wind filter of the whole."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..analysis.findings.screening import abnormal_records
from ..analysis.results import Results
from ..analysis.steady_curves import STEADY_METHODS, Winds, steady_winds
from ..curves.binning import occupied_bins
from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..curves.method import Task
from ..curves.resampling import cut_blocks, over_blocks, resampled
from ..curves.verdicts import MIN_BLOCKS, MIN_DURATION_S
from ..iec import turbulence
from ..iec.energy import annual_energy
from ..iec.site_wind import site_wind
from ..settings import Method, Settings, Uncertainty
from ..signals.averaging import Records, average
from ..signals.samples import MAX_STEP_S, Samples
from ..support.arrays import Floats, Mask
from ..support.errors import InputError, Unavailable
from ..support.progress import silent
from ..support.wording import counted, duration, significant


def require_time(results: Results, needed_s: float, what: str, kept_s: float | None = None) -> None:
    kept_s = results.selection.kept_count * results.campaign.step_s if kept_s is None else kept_s
    if kept_s < needed_s:
        kept = "just under " * (duration(kept_s) == duration(needed_s)) + duration(kept_s)
        problem = f"{what} needs at least {duration(needed_s)} of kept data, and has {kept}."
        raise InputError(f"{results.campaign.label}: {problem}")


def enough_data(results: Results, method: Method) -> str:
    """What a wind bin needs, not to be insufficient."""
    if method != "bins":
        return f"{duration(MIN_DURATION_S)} of samples from {MIN_BLOCKS} blocks"
    return f"{counted(results.settings.bins.min_records, 'record')} from separate ten-minute periods"


def rated_words(results: Results) -> str:
    """What a percentage of power is of."""
    if results.settings.turbine.rated_power_kw:
        return "rated"
    return f"the {significant(results.rated_kw, 4)} kW taken for rated"


def abnormal_caveat(results: Results, method: Method, effect: str) -> list[str]:
    """A sentence if abnormal records are in this method's curve."""
    prepared = results.preparation
    left_out = method != "bins" and results.settings.episodes.leave_out and prepared and prepared.abnormal is not None
    if left_out or not results.abnormal.counts:
        return []
    return [f"The kept data hold {abnormal_records(results)} of abnormal operation. {effect}"]


def require_fast(results: Results, what: str) -> None:
    if not results.samples.is_fast:
        have = f"these data have one every {duration(results.samples.logged_s)}"
        raise InputError(f"{results.campaign.label}: {what} needs a value at least every {MAX_STEP_S:g} s, and {have}.")


def chosen_method(results: Results, named: Method | None, otherwise: Method | None) -> Method:
    if named not in (None, "bins"):
        require_fast(results, f"the {named} curve")
    return named or (otherwise if otherwise and results.samples.is_fast else "bins")


def winds_of(results: Results) -> Winds | None:
    """Also where the analysis itself was of the bins alone."""
    prepared = results.preparation
    return results.winds or (steady_winds(prepared, results.settings) if prepared else None)


@dataclass(frozen=True, eq=False)
class Estimator:
    samples: Samples  # for the method of bins
    winds: Winds | None
    settings: Settings
    rated_kw: float
    langevin_share: Mapping[float, float] | None = None  # of the combined curve by bin, as in the whole

    @staticmethod
    def of(results: Results, *methods: Method) -> Estimator:
        winds = winds_of(results) if set(methods) - {"bins"} else None
        shares = results.combination.langevin_share if results.combination else None
        return Estimator(results.samples, winds, results.settings, results.rated_kw, shares)

    def samples_for(self, method: Method) -> Samples:
        if method == "bins" or self.winds is None:
            return self.samples
        return self.winds.for_method(method)

    def curve(
        self, method: Method, *, span: slice = slice(None), without: Mask | None = None, banded: bool = True
    ) -> PowerCurve | None:
        """`span` and `without` count the campaign's samples. None where they allow no curve."""
        first, end, _ = span.indices(self.samples.kept.size)

        def cut(samples: Samples) -> Samples:
            stride = round(samples.step_s / self.samples.step_s)
            samples = samples if without is None else samples.without(without[::stride])
            return samples.part(first // stride, -(-end // stride))

        gusts = cut(self.samples_for("langevin")) if method == "combined" else None
        return self.of_samples(method, cut(self.samples_for(method)), gusts, banded=banded)

    def of_samples(
        self, method: Method, samples: Samples, gusts: Samples | None = None, *, banded: bool
    ) -> PowerCurve | None:
        """`gusts` are the samples with Langevin's wind, for the combined curve."""
        settings, width_ms = self.settings, self.settings.bins.width_ms
        resamples = max(settings.uncertainty.resamples, 50) * banded
        uncertainty = dataclasses.replace(settings.uncertainty, method="blocks", resamples=resamples)
        if not samples.kept.any():
            return None
        try:
            if method == "bins":
                records = average(samples, settings.bins.averaging_s, settings.bins.min_coverage_percent)
                curve = bins_curve(records, settings.bins, uncertainty.confidence_percent)
                return with_resamples(curve, records, width_ms, uncertainty) if banded else curve
            assert self.winds
            steady = STEADY_METHODS[method]
            task = Task(samples, settings, uncertainty, self.rated_kw, self.winds.response_s)
            task = dataclasses.replace(task, gusts=gusts, langevin_share=self.langevin_share)
            return steady.quick(task, silent) if steady.quick else steady.estimate(task, silent).curve
        except Unavailable:
            return None

    def hours(self, curve: PowerCurve) -> Floats:
        """The time that each point rests on."""
        step_s = self.samples_for(curve.method).step_s
        return curve.count * max(step_s, self.settings.bins.averaging_s * (curve.method == "bins")) / 3600


def with_resamples(curve: PowerCurve, records: Records, width_ms: float, settings: Uncertainty) -> PowerCurve:
    """For the correlation between bins. The records are taken about the curve, so that its slope is no scatter."""
    index = occupied_bins(records.wind_ms, width_ms)[1]
    borders = cut_blocks(np.ones(index.size, dtype=bool), records.averaging_s, settings.block_s, 2 * len(curve))[0]
    apart_kw = records.power_kw - np.interp(records.wind_ms, curve.wind_ms, curve.power_kw)

    def add(first: int, end: int, into: Floats) -> None:
        into.T[:] = [np.bincount(index[first:end], each, len(curve)) for each in (apart_kw[first:end], None)]

    sums = over_blocks(add, borders, (len(curve), 2))
    drawn_kw = resampled(sums, lambda x: x[..., 0] / np.where(x[..., 1] > 0, x[..., 1], np.nan), settings)
    return dataclasses.replace(curve, resampled_kw=curve.power_kw + drawn_kw)


class SiteEnergy:
    """The extrapolated AEP in the site's wind. A steady curve is first put into the site's turbulence."""

    def __init__(self, results: Results) -> None:
        test, self._settings = results.iec, results.settings
        self.wind = test.site_wind if test else site_wind(np.empty(0), 0, self._settings.iec).distribution
        self._turbulence = (test.site_turbulence if test else None) or 0.0

    def basis(self, wind_ms: Floats, method: Method) -> str:
        """What an AEP from points at these speeds holds for."""
        text = f"from {wind_ms[0]:.1f} to {wind_ms[-1]:.1f} m/s"
        if method != "bins":
            text += (
                f", put into {100 * self._turbulence:.1f} % turbulence" if self._turbulence else ", with no turbulence"
            )
        elif self._settings.iec.normalise_turbulence:
            text += ", not normalised for turbulence"
        return f"points {text}; {self.wind.label}"

    def mwh(self, wind_ms: Floats, power_kw: Floats, method: Method) -> float:
        if method != "bins":
            power_kw = turbulence.smoothed_kw(turbulence.on_grid_kw(wind_ms, power_kw), wind_ms, self._turbulence)
        limits = self._settings.turbine.cut_out_ms, self._settings.bins.width_ms
        return annual_energy(wind_ms, power_kw, self.wind, *limits).extrapolated_mwh
