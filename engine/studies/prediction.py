"""The power that the fitted drift and diffusion predict (Brown 2012, section 2.4.2 and chapter 8)."""

from __future__ import annotations

import contextlib
import dataclasses

import numpy as np

from ..analysis.results import Results
from ..curves.langevin.estimate import drift_field
from ..settings import Langevin, Welch
from ..signals.gains import ranked_gain
from ..signals.runs import bridged
from ..signals.samples import Samples
from ..signals.shifting import shifted
from ..signals.spectra import welch
from ..support.arrays import Floats, Ints
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError, Unavailable
from ..support.on_demand import fft
from ..support.progress import Progress, part
from ..support.table_rows import Rows, rows_of
from ..support.threads import mapped, pieces
from ..support.wording import significant
from .estimator import SiteEnergy, abnormal_caveat, require_fast, require_time, winds_of
from .model import Model, kaimal_gusts, model_of
from .study import Study

_LEAST_S = 8 * 3600.0
_BLOCK_S = 3600.0  # every fourth is held out
_MOST_SAMPLES = 600_000  # in either part
_LEADS = (-0.5, -0.25, 0, 0.25, 0.5, 1, 1.5)  # of the response time
_SHOWN_S = 1200.0
_INCREMENT_S = 5.0
_SYNTHETIC_S = 6 * 3600.0
_ONE_STEP = Langevin("one-lag", wind_at="start", cells=20, min_cell_samples=5, smoothing_percent=10)


def study(results: Results, progress: Progress) -> Study:
    require_fast(results, "a prediction")
    require_time(results, _LEAST_S, "a prediction")
    options, rng = results.settings.prediction, np.random.default_rng(results.settings.uncertainty.seed)
    progress(0, "Fitting the model")
    model, held, statics_kw = _fitted(results, part(progress, 0, 0.2))
    runs_kw = np.empty((options.runs, held.kept.size), dtype=np.float32)
    for i in range(options.runs):
        progress(0.2 + 0.3 * i / options.runs, "Running the model")
        runs_kw[i] = model.run(held.wind_ms, rng)
    tail = 0.5 - results.settings.uncertainty.confidence_percent / 200
    mean_kw = runs_kw.mean(axis=0)
    low_kw, high_kw = _band_kw(runs_kw, tail, part(progress, 0.5, 0.6))
    scores = {f"{name}_error_kw": _error_kw(each, held) for name, each in {"model": mean_kw, **statics_kw}.items()}
    scores["coverage_percent"] = 100 * float(
        np.mean(((low_kw <= held.power_kw) & (held.power_kw <= high_kw))[held.kept])
    )
    scores["held_out_h"] = float(held.kept.sum() * held.step_s / 3600)

    series: dict[str, Floats] = {
        "Measured": held.power_kw,
        "Model": runs_kw[0].astype(float),
        "Static curve": statics_kw["static"],
    }
    shown, title = _liveliest(held), "Held-out time"
    if options.wind == "synthetic":
        at_sensor_ms, wind_ms = _synthetic_ms(results, model.step_s, options.mean_ms, rng)
        runs_kw = np.array([model.run(wind_ms, rng) for _ in range(options.runs)])
        mean_kw, (low_kw, high_kw) = runs_kw.mean(axis=0), _band_kw(runs_kw, tail, part(progress, 0.6, 0.6))
        series |= {"Model": runs_kw[0], "Static curve": model.steady_kw(at_sensor_ms)}
        shown = slice(round(_SHOWN_S / held.step_s))
        title = f"Simulated wind of {options.mean_ms:g} m/s and {options.turbulence_percent:g} %"
    time_s = np.arange(mean_kw[shown].size) * held.step_s
    lines = [Line("Model", time_s / 60, mean_kw[shown], "line", band=(low_kw[shown], high_kw[shown]), look=1)]
    columns = {"time_s": time_s, "model_kw": mean_kw[shown], "low_kw": low_kw[shown], "high_kw": high_kw[shown]}
    if options.wind == "measured":
        lines.append(Line("Measured", time_s / 60, held.power_kw[shown], "line", look=0))
        columns["measured_kw"] = held.power_kw[shown]
    curve, energies, of_energy = _at_turbulence(results, model, rng, part(progress, 0.6, 1))
    charts = [
        Chart("series", title, ("Time (min)", POWER_AXIS), lines, rows_of(**columns)),
        curve,
        _spectra(series, held.step_s),
        _increments(series, held.steps(_INCREMENT_S), held.step_s),
    ]
    missed = [significant(scores[f"{name}_error_kw"]) for name in ("model", "static", "filtered_static")]
    band_percent = 100 * min(1 - 2 * tail, (options.runs - 1) / (options.runs + 1))  # at most the range of the runs
    normal = " of normal records" * bool(results.preparation and results.preparation.abnormal is not None)
    findings = [
        f"On {scores['held_out_h']:.1f} h{normal} that it was not fitted to, the model misses the power by "
        f"{missed[0]} kW (RMS). The static curve misses it by {missed[1]} kW in the measured wind, and by {missed[2]} "
        "kW in the filtered one.",
        f"The model's {band_percent:.3g} % band holds {scores['coverage_percent']:.0f} % of those samples.",
        *of_energy,
    ]
    if options.wind == "synthetic":
        findings.append("In the spectra and the changes, the measured power is in another wind than the other two.")
    return Study("prediction", results.campaign.simulated, findings, charts, {**scores, **energies})


def _band_kw(runs_kw: Floats, tail: float, progress: Progress) -> Floats:
    def limits_kw(steps: slice) -> Floats:
        return np.asarray(np.quantile(runs_kw[:, steps], [tail, 1 - tail], axis=0, method="weibull"))

    return np.hstack(mapped(limits_kw, pieces(runs_kw.shape[1], len(runs_kw)), progress, "The model's band"))


def _fitted(results: Results, progress: Progress) -> tuple[Model, Samples, dict[str, Floats]]:
    """The model, the held-out hours, and its static curve's power in them. Episodes are in neither part.

    The aligned wind already holds some of the rotor's lag, which the model would add again. So each prediction takes
    the wind as much earlier or later as suits it best in the fitted hours.
    """
    winds, prepared = winds_of(results), results.preparation
    assert winds
    assert prepared
    matched = prepared.normal(winds.for_ranked)
    length, settings = matched.steps(_BLOCK_S), dataclasses.replace(_ONE_STEP, lag_max_s=matched.step_s)
    blocks = np.flatnonzero(np.add.reduceat(matched.kept, np.arange(0, matched.kept.size, length)))
    is_held = np.arange(blocks.size) % 4 == 2
    fitted, held = (_joined(matched, blocks[each], length) for each in (~is_held, is_held))
    leads, tried = {round(each * max(winds.response_s, 4) / matched.step_s) for each in _LEADS}, []
    for i, lead in enumerate(leads):
        progress(i / len(leads), "Fitting the model")
        moved = shifted(fitted, -lead)
        with contextlib.suppress(Unavailable):
            if model := model_of(drift_field(moved, settings, results.settings.bins.width_ms, results.rated_kw, 0)):
                tried.append((_error_kw(model.run(moved.wind_ms, None), moved), lead, model))
    statics_kw = {}
    if tried:
        _, lead, best = min(tried)
        held = shifted(held, -lead)
        for name, samples in (("static", prepared.normal(prepared.aligned)), ("filtered_static", matched)):
            progress(1, "Fitting the model")
            training, other = (_joined(samples, blocks[each], length) for each in (~is_held, is_held))
            shifts = {each: shifted(training, -each) for each in leads}
            lead = min((_error_kw(best.steady_kw(x.wind_ms), x), each) for each, x in shifts.items())[1]
            statics_kw[name] = best.steady_kw(shifted(other, -lead).wind_ms)
            held = held.without(np.isnan(statics_kw[name]))
    if not (tried and held.kept.any()):
        raise InputError(f"{results.campaign.label}: a prediction needs two wind bins with 300 samples of running.")
    return best, dataclasses.replace(held, power_kw=np.where(held.kept, held.power_kw, np.nan)), statics_kw


def _joined(samples: Samples, blocks: Ints, length: int) -> Samples:
    """Some blocks one after the other, with a gap between. Short holes in the wind are bridged."""
    rows = (blocks[:: blocks.size * length // _MOST_SAMPLES + 1, None] * length + np.arange(length)).ravel()
    rows = rows[rows < samples.kept.size]
    allowed = samples.allowed[rows] & (rows % length > 0)
    wind_ms = bridged(samples.wind_ms[rows], allowed, samples.steps(10))
    return Samples(wind_ms, samples.power_kw[rows], allowed, allowed, samples.step_s, 0).with_wind(wind_ms)


def _error_kw(power_kw: Floats, samples: Samples) -> float:
    return float(np.sqrt(np.mean((power_kw - samples.power_kw)[samples.kept] ** 2)))


def _liveliest(held: Samples) -> slice:
    length = min(held.steps(_SHOWN_S), held.kept.size)
    changes = np.nan_to_num(np.abs(np.diff(held.power_kw, prepend=np.nan)))
    first = length * int(np.add.reduceat(changes, np.arange(0, changes.size, length)).argmax())
    return slice(first, first + length)


def _synthetic_ms(results: Results, step_s: float, mean_ms: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The wind at the sensor, and after the filter that the model was fitted with."""
    response, size = results.preparation.response if results.preparation else None, round(_SYNTHETIC_S / step_s)
    gusts_ms = mean_ms * results.settings.prediction.turbulence_percent / 100 * kaimal_gusts(size, step_s, mean_ms, rng)
    is_matched = results.settings.wind_filter.for_ranked == "matched"
    sector = int(response.frames.argmax()) if response else 0
    gain = ranked_gain(is_matched, response)(sector, fft.rfftfreq(size, step_s), np.array(mean_ms))
    return mean_ms + gusts_ms, np.maximum(mean_ms + fft.irfft(fft.rfft(gusts_ms) * gain, size), 0)


def _at_turbulence(
    results: Results, model: Model, rng: np.random.Generator, progress: Progress
) -> tuple[Chart, dict[str, float | str | None], list[str]]:
    """The 10-minute curve, with its AEP in figures and words. The simulated means are fitted about each mean speed."""
    measured = results.curves.get("bins")
    firm = measured.only(measured.sufficient) if measured and measured.sufficient.sum() > 1 else None
    wind_ms, period, means = firm.wind_ms if firm else model.wind_ms, round(600 / model.step_s), []
    for i, mean_ms in enumerate(np.maximum(wind_ms, 0.5)):
        progress(i / wind_ms.size, "Predicting the 10-minute curve")
        at_sensor_ms, filtered_ms = _synthetic_ms(results, model.step_s, mean_ms, rng)
        series = np.array([at_sensor_ms, model.run(filtered_ms, rng)])
        means.append(series[:, : series.shape[1] // period * period].reshape(2, -1, period).mean(axis=2))
    each_ms, each_kw = np.concatenate(means, axis=1)
    weights = np.exp(-0.5 * ((each_ms - wind_ms[:, None]) / 0.25) ** 2) + 1e-300
    at_ms, at_kw = (weights @ each / weights.sum(axis=1) for each in (each_ms, each_kw))
    power_kw = at_kw + np.gradient(at_kw, at_ms + 1e-9 * np.arange(at_ms.size)) * (wind_ms - at_ms)
    percent, energy = results.settings.prediction.turbulence_percent, SiteEnergy(results)
    lines = [Line("Fixed points", wind_ms, model.steady_kw(wind_ms), "guide")]
    lines += [Line(firm.label, wind_ms, firm.power_kw, look="bins")] if firm else []
    lines.append(Line(f"Model, {percent:g} %", wind_ms, power_kw, look=1))
    rows = rows_of(wind_ms=wind_ms, model_kw=power_kw, measured_kw=firm.power_kw if firm else wind_ms * np.nan)
    model_mwh = energy.mwh(wind_ms, power_kw, "bins")
    bins_mwh = energy.mwh(wind_ms, firm.power_kw, "bins") if firm else None
    sentences = [
        f"In {percent:g} % turbulence, the model's 10-minute curve gives an extrapolated AEP of {model_mwh:,.5g} MWh "
        f"(points from {wind_ms[0]:.1f} to {wind_ms[-1]:.1f} m/s; {energy.wind.label})."
    ]
    if firm:
        iec = results.settings.iec
        own = f"{iec.turbulence_percent:g} %" if iec.normalise_turbulence else "the campaign's"
        sentences[0] += f" Extrapolated alike, the bins curve gives {bins_mwh:,.5g} MWh in {own} turbulence."
        sentences += abnormal_caveat(results, "bins", "The bins curve includes that.")
    # "measured_aep_mwh" is the released name of "bins_aep_mwh". It is not the standard's measured AEP.
    energies = {"aep_mwh": model_mwh, "bins_aep_mwh": bins_mwh, "measured_aep_mwh": bins_mwh}
    chart = Chart("curve", "10-minute curve", (WIND_AXIS, POWER_AXIS), lines, rows)
    return chart, {**energies, "aep_wind": energy.wind.label}, sentences


def _spectra(series: dict[str, Floats], step_s: float) -> Chart:
    lines: list[Line] = []
    rows: Rows = []
    for i, (name, power_kw) in enumerate(series.items()):
        known = ~np.isnan(power_kw)
        with contextlib.suppress(Unavailable):
            found = welch(Samples(power_kw, power_kw, known, np.ones(known.size, dtype=bool), step_s, 0), Welch())
            density = np.log10(np.maximum(found.power_kw2_per_hz, 1e-12))
            lines.append(Line(name, np.log10(found.frequency_hz), density, "line", look=i))
            table = rows_of(frequency_hz=found.frequency_hz, power_kw2_per_hz=found.power_kw2_per_hz)
            rows += [{"series": name, **row} for row in table]
    return Chart("spectra", "Spectrum of the power", ("log₁₀ frequency (Hz)", "log₁₀ (kW²/Hz)"), lines, rows)


def _increments(series: dict[str, Floats], steps: int, step_s: float) -> Chart:
    changes = {name: (apart := x[steps:] - x[:-steps])[~np.isnan(apart)] for name, x in series.items()}
    reach_kw = max(float(np.quantile(np.abs(x), 0.9995)) for x in changes.values() if x.size) or 1.0
    edges_kw = np.linspace(-reach_kw, reach_kw, 42)
    middle_kw = (edges_kw[1:] + edges_kw[:-1]) / 2
    shares = {name: np.histogram(x, edges_kw)[0] / max(x.size, 1) for name, x in changes.items()}
    lines = [Line(name, middle_kw, np.log10(np.where(x > 0, x, np.nan)), "line") for name, x in shares.items()]
    rows = rows_of(
        change_kw=middle_kw, **{f"{name.lower().replace(' ', '_')}_percent": 100 * x for name, x in shares.items()}
    )
    return Chart("increments", f"Changes over {steps * step_s:g} s", ("Change (kW)", "log₁₀ share"), lines, rows)
