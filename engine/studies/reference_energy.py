"""The AEP at the reference's turbulence, from a steady curve or from records, where they cover only some winds."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..analysis.results import Results
from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..iec import turbulence
from ..iec.database import Database
from ..iec.energy import between_mwh
from ..iec.normalisation import zero_turbulence
from ..signals.span_statistics import span_statistics
from ..support.arrays import Floats, Mask
from .estimator import SiteEnergy, with_resamples
from .pinned_curves import z_of

UNMEASURED_ERROR = 0.05  # of the energy that is taken from the reference: its least part in the band
_STEP_MS = 0.1
_WIDEST_GAP_MS = 1.6
_REACH = 1.5  # standard deviations of the wind that a steady curve must cover on both sides of a mean speed
_FLOOR, _LEVEL, _LEVEL_MS = 0.05, 0.02, 1.0
_LEAST_POINTS = 3


@dataclass(frozen=True)
class Verified:
    aep_mwh: float
    half_band_mwh: float
    measured_share: float  # of the energy; the rest is the reference's


class ReferenceEnergy:
    """In the wind of the analysis's headline AEP."""

    def __init__(self, results: Results) -> None:
        settings, promised = results.settings, results.iec.reference if results.iec else None
        self._settings, self._z, self._rated_kw = settings, z_of(results), results.scale_kw
        self.wind = SiteEnergy(results).wind
        self._speeds_ms = np.arange(0, settings.turbine.cut_out_ms + _STEP_MS / 2, _STEP_MS)
        self._promised_kw = promised.power_at(self._speeds_ms) if promised else None
        self.reference_mwh = None if self._promised_kw is None else self._mwh(self._promised_kw)
        percent = settings.verification.turbulence_percent
        if promised and percent is None:
            self.turbulence = np.interp(self._speeds_ms, promised.wind_ms, promised.turbulence)
        else:
            percent = settings.iec.turbulence_percent if percent is None else percent
            self.turbulence = np.full(self._speeds_ms.size, percent / 100)
        self.felt_share = _felt_share(results)

    def of_steady(self, curve: PowerCurve) -> Verified | None:
        """The bias of all points is taken to lie the same way."""
        if len(curve := _main_stretch(curve)) < _LEAST_POINTS:
            return None
        felt = self.felt_share * self.turbulence

        def mean_kw(power_kw: Floats) -> Floats:
            return turbulence.smoothed_kw(self._extended_kw(curve, power_kw, turbulence.GRID_MS), self._speeds_ms, felt)

        total_kw, sampling_kw = (np.ptp(each, axis=0) / 2 for each in (curve.band_kw, (curve.low_kw, curve.high_kw)))
        bias_kw = np.sqrt(np.maximum(total_kw**2 - np.nan_to_num(sampling_kw) ** 2, 0))
        return self._verified(curve, mean_kw, _REACH * felt * self._speeds_ms, np.nan_to_num(bias_kw))

    def of_records(self, database: Database, chosen: Mask, *, normalised: bool) -> Verified | None:
        """By the method of bins, from some of the measured records. Annex M, if wanted, also rests on these alone."""
        settings, whole = self._settings, database.measured
        chosen = chosen & ~np.isnan(database.conditions.turbulence) if normalised else chosen
        if not chosen.any():
            return None
        records = dataclasses.replace(
            whole, wind_ms=whole.wind_ms[chosen], power_kw=whole.power_kw[chosen], start_s=whole.start_s[chosen]
        )
        if normalised:
            measured, variant = database.conditions.turbulence[chosen], settings.iec.zero_turbulence_from
            if (zero := zero_turbulence(records, measured, settings.bins, variant, database.flux_kw)) is None:
                return None
            wanted = np.interp(records.wind_ms, self._speeds_ms, self.turbulence)
            change_kw = turbulence.change_kw(zero.on_grid_kw, records.wind_ms, measured, wanted)
            records = dataclasses.replace(records, power_kw=records.power_kw + change_kw)
        uncertainty = dataclasses.replace(settings.uncertainty, resamples=max(settings.uncertainty.resamples, 50))
        curve = bins_curve(records, settings.bins, uncertainty.confidence_percent)
        curve = _main_stretch(with_resamples(curve, records, settings.bins.width_ms, uncertainty))
        if len(curve) < _LEAST_POINTS:
            return None
        return self._verified(curve, lambda power_kw: self._extended_kw(curve, power_kw, self._speeds_ms), 0.0, 0.0)

    def _verified(
        self, curve: PowerCurve, mean_kw: Callable[[Floats], Floats], reach_ms: Floats | float, bias_kw: Floats | float
    ) -> Verified | None:
        """`mean_kw` turns the curve's points into 10-minute powers. None if no reference can fill what it lacks."""
        speeds_ms, promised_kw = self._speeds_ms, self._promised_kw
        from_floor, to_top = curve.power_kw[0] < _FLOOR * self._rated_kw, self._is_level(curve)
        covered = (from_floor | (speeds_ms - reach_ms >= curve.wind_ms[0])) & (
            to_top | (speeds_ms + reach_ms <= curve.wind_ms[-1])
        )
        if not covered.any() or (promised_kw is None and not covered.all()):
            return None

        def mwh(power_kw: Floats) -> float:
            own_kw = mean_kw(power_kw)
            if promised_kw is None:
                return self._mwh(own_kw)
            falling = np.where(promised_kw.argmax() < np.arange(speeds_ms.size), promised_kw, promised_kw.max())
            beyond = np.minimum(falling / max(np.interp(curve.wind_ms[-1], speeds_ms, falling), 1e-9), 1)
            return self._mwh(np.where(covered, own_kw * beyond, promised_kw))  # past the data, it falls as promised

        aep_mwh = mwh(curve.power_kw)
        if not aep_mwh > 0:
            return None
        assert curve.resampled_kw is not None
        drawn_kw = np.where(np.isnan(curve.resampled_kw), curve.power_kw, curve.resampled_kw)
        rest_mwh = 0.0 if promised_kw is None else self._mwh(promised_kw * ~covered)
        # A bootstrap misses what the few visits to a bin have in common, which the points' own bands allow for.
        alone_mwh = [
            mwh(curve.power_kw + each) - aep_mwh for each in np.diag(np.nan_to_num(curve.high_kw - curve.low_kw) / 2)
        ]
        sampling_mwh = max(self._z * float(np.std([mwh(each) for each in drawn_kw])), math.hypot(*alone_mwh))
        apart = abs((aep_mwh - rest_mwh) / max((self.reference_mwh or 0) - rest_mwh, 1e-9) - 1)
        parts_mwh = (
            sampling_mwh,
            mwh(curve.power_kw + bias_kw) - aep_mwh,
            np.clip(apart, UNMEASURED_ERROR, 1) * rest_mwh,
        )
        return Verified(aep_mwh, math.hypot(*parts_mwh), 1 - rest_mwh / aep_mwh)

    def _is_level(self, curve: PowerCurve) -> bool:
        """Whether the curve has reached its top, and not just a limit."""
        top_kw = curve.power_kw.max()
        near_ms = curve.wind_ms[curve.power_kw > top_kw - _LEVEL * self._rated_kw]
        return bool(curve.wind_ms[-1] - near_ms[0] >= _LEVEL_MS and top_kw > 0.9 * self._rated_kw)

    def _extended_kw(self, curve: PowerCurve, power_kw: Floats, at_ms: Floats) -> Floats:
        """Below the first point, straight on down to no power; level above the last."""
        slope = max((curve.power_kw[1] - curve.power_kw[0]) / (curve.wind_ms[1] - curve.wind_ms[0]), 1e-9)
        run_ms = np.clip(curve.power_kw[0] / slope, self._settings.bins.width_ms, max(curve.wind_ms[0] / 3, 0.5))
        return np.asarray(np.interp(at_ms, [curve.wind_ms[0] - run_ms, *curve.wind_ms], [0, *power_kw]))

    def _mwh(self, power_kw: Floats) -> float:
        return between_mwh(self._speeds_ms, power_kw, self.wind)


def _main_stretch(curve: PowerCurve) -> PowerCurve:
    """The most points with enough data that no wide gap parts."""
    curve = curve.only(curve.sufficient)
    if not curve:
        return curve
    widest_ms = max(_WIDEST_GAP_MS, 1.5 * np.diff(curve.bin_ms).min(initial=np.inf))
    stretch = np.cumsum(np.diff(curve.bin_ms, prepend=curve.bin_ms[0]) > widest_ms)
    return curve.only(stretch == np.bincount(stretch).argmax())


def _felt_share(results: Results) -> float:
    """The turbulence of the wind that the rotor feels over that at the sensor, within 10 minutes."""
    if results.preparation is None or results.winds is None:
        return 1.0
    felt, sensed = results.winds.for_ranked, results.preparation.aligned
    firsts = np.arange(0, felt.kept.size, steps := felt.steps(600))
    own, other = (span_statistics(each.wind_ms, firsts, firsts + steps, where=felt.kept) for each in (felt, sensed))
    known = (other.mean > 3) & (other.sd > 0) & (own.sd >= 0)
    return float(np.sqrt(np.sum(own.sd[known] ** 2) / np.sum(other.sd[known] ** 2))) if known.any() else 1.0
