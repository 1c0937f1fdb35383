"""Findings about the curves: which to use, where, and why not elsewhere."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...curves.curve import Flaw, PowerCurve
from ...curves.verdicts import MARKOV_LIMIT, TOLERANCE
from ...settings import METHODS, Settings, preset_names
from ...settings.relevance import unused_settings
from ...signals.samples import MAX_STEP_S
from ...support.arrays import Floats
from ...support.wording import counted, duration, significant, speed_ranges
from ..inputs import USUAL_RATED_MS
from ..results import Finding, Remedy, Results, Topic

_TOPICS: dict[str, Topic] = {"bins": "series", "langevin": "drift", "spectra": "coherence"}


def recommendation(results: Results) -> Iterator[Finding]:
    curves = results.curves
    if results.recommended:
        yield from _use(results, curves[results.recommended])
    elif results.preparation and not results.preparation.related and curves.keys() - {"bins", "mode"}:
        text = "No steady curve can be recommended: wind and power are not seen to move together."
        yield Finding(text, "curves", warning=True)
    if "bins" in curves and len(curves) > 1:
        iec = results.settings.iec
        turbulence = f"{iec.turbulence_percent:g} %" if iec.normalise_turbulence else "this site's"
        text = (
            f"The bins curve is the mean power at {turbulence} turbulence; the others estimate the power in steady "
            "wind. They should differ where the curve bends."
        )
        yield Finding(text, "curves")
    first_with = {reason: what for what, reason in reversed(results.unavailable.items())}
    for reason, what in reversed(first_with.items()):
        if what in METHODS and what != "bins" and not results.samples.is_fast and results.settings.methods is None:
            text = f"There is no Langevin curve: the data have one value every {duration(results.samples.logged_s)}"
            yield Finding(f"{text}, and the steady curves need one every {MAX_STEP_S:g} s or less.", "curves")
        else:
            yield Finding(reason, _TOPICS.get(what, "curves"), warning=results.samples.is_fast or what != "spectra")


def _use(results: Results, curve: PowerCurve) -> Iterator[Finding]:
    width_ms, level = results.settings.bins.width_ms, results.settings.uncertainty.confidence_percent
    where = speed_ranges(curve.bin_ms[curve.trusted], width_ms) if curve.trusted.any() else ""
    if results.provisional:
        text = f"For the steady curve, use the {curve.label} curve as a provisional one, with its wide band. "
        text += f"It is trusted only at {where}." if where else "No bin of it is trusted."
    else:
        text = f"For the steady curve, use the {curve.label} curve, at {where}."
    half_kw = np.ptp(curve.band_kw, axis=0) / 2
    counted_in = np.isfinite(half_kw) & (curve.trusted | results.provisional)
    rising = counted_in & (curve.power_kw > 0.02 * results.rated_kw) & (curve.power_kw < 0.98 * curve.power_kw.max())
    if rising.any():
        widest = np.flatnonzero(rising)[half_kw[rising].argmax()]
        usual_kw, widest_kw = (significant(float(x), 2) for x in (np.median(half_kw[rising]), half_kw[widest]))
        text += (
            f" Where it rises, its {level:g} % total band is typically ± {usual_kw} kW, and at most ± {widest_kw} kW, "
            f"at {curve.bin_ms[widest]:g} m/s. That holds sampling and the method's bias, but no error of the sensors."
        )
    yield Finding(text, "curves", warning=results.provisional, about="bins" if results.provisional else "")
    if curve.method == "combined" and results.combination:
        shares = results.combination.langevin_share
        if (alone_ms := np.array([bin_ms for bin_ms, share in shares.items() if share == 1])).size:
            text = f"At {speed_ranges(alone_ms, width_ms)} the ranks do not hold, and the Combined curve is Langevin's."
            yield Finding(text, "curves", bin_ms=float(alone_ms[alone_ms.size // 2]))


def adjustments(results: Results) -> Iterator[Finding]:
    """Where the settings could not be followed to the letter."""
    settings, drift = results.settings, results.drift
    for key, reason in unused_settings(settings).items():
        if settings.get(key) != Settings().get(key):
            reset = Remedy("Reset it", key, {key: Settings().get(key)})
            yield Finding(f"The setting {key} has no effect: {reason}.", "drift", warning=True, remedy=reset)
    if settings.turbine.rated_power_kw is None and results.curves.keys() != {"bins"}:
        origin = ", the 99.5th percentile," * (results.rated_kw != 1)  # 1 kW stands in where that is 0
        text = f"No rated power is given, so the checks take {significant(results.rated_kw, 4)} kW{origin} for it."
        if results.scale_kw > 1.05 * results.rated_kw:
            text = (
                f"No rated power is given, and the power is still rising at {significant(results.rated_kw, 4)} kW. "
                f"The verdicts take {significant(results.scale_kw, 2)} kW for it, which the curve would reach at "
                f"{USUAL_RATED_MS:g} m/s. Give the rated power to judge them by that."
            )
        yield Finding(text, "curves")
    if "bins" in results.curves and results.records.averaging_s > settings.bins.averaging_s * 1.001:
        step = duration(results.records.averaging_s)
        text = f"The data have a step of {step}, so the method of bins cannot average over less."
        yield Finding(text, "curves")
    if drift and (longest_s := settings.langevin.lag_max_s) and not np.isclose(drift.lags_s[-1], longest_s):
        text = f"At a step of {duration(drift.step_s)}, the longest lag is {duration(drift.lags_s[-1])}"
        yield Finding(f"{text} in place of {duration(longest_s)}.", "drift")
    if drift and drift.lags_s.size == 1 and settings.langevin.slope in ("intercept", "two-lag"):
        text = f"With the single lag of {duration(drift.lags_s[0])}, the drift's line runs through the origin."
        yield Finding(text, "drift")
    if settings.compare_presets and (left := [name for name in preset_names() if name not in results.presets]):
        yield Finding(f"The data allow no curve with these presets: {', '.join(left)}.", "curves")


def verdicts(results: Results) -> Iterator[Finding]:
    """The recommended curve comes first. Advice is given once, and the mode's doubts are left to its table."""
    width_ms, advised = results.settings.bins.width_ms, set[Flaw]()
    for curve in sorted(results.curves.values(), key=lambda curve: curve.method != results.recommended):
        where = bins_by_flaw(curve)
        text = f"{curve.label}: {np.count_nonzero(curve.trusted) or 'none'} of {counted(len(curve), 'bin')} trusted"
        text += f", at {speed_ranges(curve.bin_ms[curve.trusted], width_ms)}." if curve.trusted.any() else "."
        for flaw, bins_ms in where.items():
            if flaw.verdict == "insufficient":
                text += f" Insufficient at {speed_ranges(bins_ms, width_ms)}: {flaw.reason}."
                text += "" if flaw in advised else f" {flaw.advice}"
                advised.add(flaw)
        topic: Topic = "drift" if curve.method == "langevin" else "curves"
        yield Finding(text, topic, not curve.trusted.any(), float(curve.bin_ms[len(curve) // 2]), about="bins")
        for flaw, bins_ms in where.items():
            if flaw.verdict == "doubtful" and (curve.method != "mode" or len(results.curves) == 1):
                text = f"{curve.label} is doubtful at {speed_ranges(bins_ms, width_ms)}: {flaw.reason}."
                advice = "" if flaw in advised else f" {flaw.advice}"
                yield Finding(
                    (text + advice).strip(),
                    topic,
                    not _is_settled(results, curve, bins_ms),
                    float(bins_ms[bins_ms.size // 2]),
                    about="bins",
                )
                advised.add(flaw)


def _is_settled(results: Results, curve: PowerCurve, bins_ms: Floats) -> bool:
    """Whether the combined curve, which is to be used in place of this one, is trusted in all these bins."""
    best = results.curves.get("combined")
    return bool(best and curve.method != "bins" and (best.in_bins(best.trusted, bins_ms) == 1).all())


def assumptions(results: Results) -> Iterator[Finding]:
    drift, tested, width_ms = results.drift, results.assumptions, results.settings.bins.width_ms
    if drift is None or tested is None:
        return
    curve = results.curves["langevin"]
    if (several := np.array([bool(others) for others in curve.other_kw]) & curve.sufficient).any():
        text = f"The drift has more than one fixed point at {speed_ranges(curve.bin_ms[several], width_ms)}."
        yield Finding(f"{text} The others are drawn as stars.", "drift", bin_ms=float(curve.bin_ms[several][0]))
    firm = np.isin(drift.bin_ms, curve.bin_ms[curve.sufficient]) & ~np.isnan(tested.memory)
    remembering = firm & (np.abs(tested.memory) > MARKOV_LIMIT)
    if remembering.any():
        worst = np.flatnonzero(remembering)[np.abs(tested.memory[remembering]).argmax()]
        text = (
            f"The power is not a Markov process at {speed_ranges(drift.bin_ms[remembering], width_ms)}: a change "
            f"correlates with the one before by up to {abs(tested.memory[worst]):.2f}. Drift and diffusion there "
            "depend on the lag; whether the fixed points do is tested in each bin."
        )
        yield Finding(text, "checks", bin_ms=float(drift.bin_ms[worst]))
    elif firm.any():
        text = (
            f"The power passes the Markov check at {speed_ranges(drift.bin_ms[firm], width_ms)}: a change correlates "
            f"with the one before by {MARKOV_LIMIT:g} or less."
        )
        yield Finding(text, "checks")


def states(results: Results) -> Iterator[Finding]:
    """Where the turbine can settle in more than one of its normal states."""
    found = results.drift_by_state.states if results.drift_by_state else {}
    by_bin: dict[float, list[float]] = {}
    for each in (drift for name, drift in found.items() if name != "limited"):
        for bin_ms, fixed_kw in zip(each.field.bin_ms[each.settles], each.field.fixed_kw[each.settles], strict=True):
            by_bin.setdefault(float(bin_ms), []).append(float(fixed_kw))
    if several := sorted(bin_ms for bin_ms, each in by_bin.items() if np.ptp(each) > TOLERANCE * results.scale_kw):
        where = speed_ranges(np.array(several), results.settings.bins.width_ms)
        text = f"At {where} the fixed point depends on the controller's state, by hysteresis or an error of the wind."
        yield Finding(text, "states", bin_ms=several[len(several) // 2])


def bins_by_flaw(curve: PowerCurve) -> dict[Flaw, Floats]:
    """The flaws that decide a verdict, each with its bins."""
    where: dict[Flaw, list[float]] = {}
    for bin_ms, flaws, verdict in zip(curve.bin_ms, curve.flaws, curve.verdicts, strict=True):
        for flaw in flaws:
            if flaw.verdict == verdict:
                where.setdefault(flaw, []).append(float(bin_ms))
    return {flaw: np.array(bins_ms) for flaw, bins_ms in where.items()}
