"""How each method's band narrows with time, and how much longer to measure (Brown 2012, section 6.1)."""

from __future__ import annotations

import numpy as np

from ..analysis.results import Results
from ..curves.curve import PowerCurve
from ..iec.distributions import fit_weibull
from ..settings import METHODS, Method
from ..signals.averaging import average
from ..support.arrays import Floats
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, part
from ..support.table_rows import Rows, rows_of
from ..support.wording import share, significant
from . import planning
from .estimator import Estimator, abnormal_caveat, enough_data, require_time
from .planning import Climate
from .study import Study

_LEAST_S = 12 * 3600.0
_SHARES = (0.04, 0.06, 0.09, 0.13, 0.2, 0.3, 0.45, 0.67)  # of the bin's time, at which the curves are made again
_RUNS = 60


def study(results: Results, progress: Progress) -> Study:
    require_time(results, _LEAST_S, "a study of convergence")
    options, width_ms = results.settings.convergence, results.settings.bins.width_ms
    methods = [each for each in results.settings.methods or METHODS if results.samples.is_fast or each == "bins"]
    estimator, curves = Estimator.of(results, *methods), dict[Method, PowerCurve]()
    for i, method in enumerate(methods):
        progress(0.25 * i / len(methods), "Bands of the whole campaign")
        curve = estimator.curve(method)
        if curve and len(firm := curve.only(curve.sufficient & ~np.isnan(curve.high_kw))) > 1:
            curves[method] = firm
    if not curves:
        enough = enough_data(results, methods[0] if methods else "bins")
        raise InputError(f"{results.campaign.label}: a study of convergence needs two wind bins with {enough} each.")
    first = next(iter(curves.values()))
    watched_ms = first.bin_ms[np.abs(first.power_kw - first.power_kw.max() / 2).argmin()]
    watched_ms = round(float(watched_ms) if options.bin_ms is None else round(options.bin_ms / width_ms) * width_ms, 9)
    charts = _one_bin(results, estimator, curves, watched_ms, part(progress, 0.25, 0.8))

    lowest_ms = max(curve.bin_ms[0] for curve in curves.values())
    highest_ms = options.up_to_ms or min(curve.bin_ms[-1] for curve in curves.values())
    bin_ms = np.round(np.arange(lowest_ms, max(highest_ms, lowest_ms) + 1e-6, width_ms), 9)
    target_kw = options.width_percent / 100 * results.rated_kw
    hours = {method: _hours(estimator, curve, bin_ms, target_kw) for method, curve in curves.items()}
    climate = _climate(results)
    plan, by_bin = _plan(results, climate, bin_ms, hours, part(progress, 0.8, 1))
    needed = [Line(curves[method].label, bin_ms, each[1], look=method) for method, each in hours.items()]
    days = [Line(curves[method].label, bin_ms, each, look=method) for method, each in by_bin.items()]
    rows = [
        {"method": method, **row}
        for method, (have_h, need_h) in hours.items()
        for row in rows_of(bin_ms=bin_ms, measured_h=have_h, needed_h=need_h, days_left=by_bin[method])
    ]
    charts += [
        Chart(
            "hours",
            f"Time needed for a band of {significant(target_kw)} kW",
            (WIND_AXIS, "Time in the bin (h)"),
            needed,
            rows,
        ),
        Chart("plan", "Days still needed (median)", (WIND_AXIS, "Calendar days"), days, plan),
    ]
    origin = "as given" if results.settings.iec.weibull else "fitted to the kept records"
    findings = [
        f"For a {results.settings.uncertainty.confidence_percent:g} % band that is {significant(target_kw)} kW wide "
        f"from {bin_ms[0]:g} to {bin_ms[-1]:g} m/s, in a Weibull wind of A {climate.scale_ms:.1f} m/s and k "
        f"{climate.shape:.1f} ({origin}) that persists for {climate.memory_h:.1f} h, with "
        f"{100 * climate.availability * climate.usable:.0f} % of the time usable:",
        *(_sentence(curves[row["method"]].label, row) for row in plan),
        *abnormal_caveat(results, first.method, "That may widen the bands, and lengthen the time needed."),
    ]
    in_sector, kept = _in_sector(results), results.selection.kept_count
    if kept < in_sector and not options.usable_percent:
        others = share(in_sector - kept, in_sector)
        findings.append(f"The days allow for no filter but the sector. The others reject {others} of the time in it.")
    if {"bins", "langevin"} <= hours.keys():
        slower = int(np.count_nonzero(hours["langevin"][1] > hours["bins"][1]))
        findings.append(
            f"The Langevin method needs more hours than the method of bins in {slower} of {bin_ms.size} bins."
        )
    return Study("convergence", results.campaign.simulated, findings, charts, {"bin_ms": watched_ms, "plan": plan})


def _one_bin(
    results: Results, estimator: Estimator, curves: dict[Method, PowerCurve], bin_ms: float, progress: Progress
) -> list[Chart]:
    samples, width_ms = results.samples, results.settings.bins.width_ms
    visits = np.flatnonzero(samples.kept & (np.abs(samples.wind_ms - bin_ms) <= width_ms / 2))
    if not any(curve.index_of(bin_ms) is not None for curve in curves.values()):
        problem = f"the bin at {bin_ms:g} m/s needs {enough_data(results, next(iter(curves)))} to be followed."
        raise InputError(f"{results.campaign.label}: {problem}", setting="convergence.bin_ms")
    estimates, widths = [], []
    rows: Rows = []
    for n, (method, whole) in enumerate(curves.items()):
        slope = np.interp(bin_ms, whole.wind_ms, np.gradient(whole.power_kw, whole.wind_ms))
        points = []
        for k, fraction in enumerate((*_SHARES, 1.0)):
            progress((n + k / (len(_SHARES) + 1)) / len(curves), f"{whole.label}, first {100 * fraction:.0f} %")
            end = int(visits[int(fraction * (visits.size - 1))]) + 1 if visits.size else 0
            curve = whole if fraction == 1 else estimator.curve(method, span=slice(end))
            if curve and (i := curve.index_of(bin_ms)) is not None:
                to_centre_kw = slope * (bin_ms - curve.wind_ms[i])
                levels_kw = (each[i] + to_centre_kw for each in (curve.power_kw, curve.low_kw, curve.high_kw))
                points.append([estimator.hours(curve)[i], *levels_kw])
        if points:
            time_h, power_kw, low_kw, high_kw = np.transpose(points)
            estimates.append(Line(whole.label, time_h, power_kw, band=(low_kw, high_kw), look=method))
            widths.append(Line("", time_h, high_kw - low_kw, look=method))
            table = rows_of(in_bin_h=time_h, power_kw=power_kw, low_kw=low_kw, high_kw=high_kw)
            rows += [{"method": method, **row} for row in table]
    axis = "Time in the bin (h)"
    return [
        Chart("estimates", f"The point at {bin_ms:g} m/s", (axis, POWER_AXIS), estimates, rows),
        Chart("widths", "The width of its band", (axis, "Width (kW)"), widths, []),
    ]


def _hours(estimator: Estimator, curve: PowerCurve, bin_ms: Floats, target_kw: float) -> tuple[Floats, Floats]:
    """Measured, and needed: a band narrows with the root of the time. A bin with none is like its neighbours."""
    have_h = estimator.hours(curve)
    needed_h = np.interp(bin_ms, curve.bin_ms, have_h * ((curve.high_kw - curve.low_kw) / target_kw) ** 2)
    least_h = 0.5 if curve.method == "bins" else 1 / 6
    return np.nan_to_num(curve.in_bins(have_h, bin_ms)), np.maximum(needed_h, least_h)


def _in_sector(results: Results) -> int:
    """The samples with wind and power that no sector filter rejects."""
    selection = results.selection
    outside = [x.removed_alone(selection.kept.size) for x in selection.effects if x.rule.kind == "sector"]
    return selection.valid_count - int(np.count_nonzero(np.logical_or.reduce(outside)))


def _climate(results: Results) -> Climate:
    options, selection = results.settings.convergence, results.selection
    records = average(results.samples, 600, 1)
    inside = _in_sector(results) / selection.valid_count
    usable = options.usable_percent / 100 if options.usable_percent else max(inside, 0.01)
    memory_h = planning.memory_h(records.start_s, records.wind_ms, records.averaging_s)
    weibull = results.settings.iec.weibull or fit_weibull(records.wind_ms)
    return Climate(*weibull, memory_h, options.availability_percent / 100, usable)


def _plan(
    results: Results, climate: Climate, bin_ms: Floats, hours: dict[Method, tuple[Floats, Floats]], progress: Progress
) -> tuple[Rows, dict[Method, Floats]]:
    """A row for each method, and the median days of each of its bins."""
    turbulence = (results.iec.site_turbulence if results.iec else None) or 0.0
    width_ms, rng = results.settings.bins.width_ms, np.random.default_rng(results.settings.uncertainty.seed)
    wants = {
        method: (np.maximum(need_h - have_h, 0), planning.bin_shares(bin_ms, width_ms, turbulence * (method != "bins")))
        for method, (have_h, need_h) in hours.items()
    }
    runs = []
    for run in range(_RUNS):
        progress(run / _RUNS, "Simulating the site's wind")
        so_far_h = planning.simulated_hours(climate, rng)
        runs.append([planning.days_until(*each, so_far_h) for each in wants.values()])
    plan, by_bin = [], {}
    for (method, want), days in zip(wants.items(), np.swapaxes(runs, 0, 1), strict=True):
        median, late = np.quantile(days.max(axis=1), [0.5, 0.9], method="nearest").tolist()
        average_days, typical = planning.independent_days(*want, climate), np.median(days, axis=0)
        by_bin[method] = np.where(np.isinf(typical), np.nan, typical)
        plan.append(
            {
                "method": method,
                "slowest_bin_ms": float(bin_ms[average_days.argmax()]) if average_days.any() else None,
                "independent_days": float(average_days.max()),
                "median_days": median if np.isfinite(median) else None,
                "nine_in_ten_days": late if np.isfinite(late) else None,
            }
        )
    return plan, by_bin


def _sentence(label: str, row: dict[str, float | None]) -> str:
    if not (average_days := row["independent_days"]):
        return f"{label}: there already."
    median, late = (
        f"over {planning.HORIZON_DAYS}" if row[key] is None else f"{row[key]:g}"
        for key in ("median_days", "nine_in_ten_days")
    )
    average = f"over {planning.HORIZON_DAYS}" if average_days > planning.HORIZON_DAYS else f"{average_days:.1f}"
    return (
        f"{label}: typically {median} more day{'s' * (median != '1')}, and {late} for nine simulated runs in ten. "
        f"If every day brought its average, {average}. The slowest bin is {row['slowest_bin_ms']:g} m/s."
    )
