"""Two parts of a campaign, or the campaign and a pinned curve."""

from __future__ import annotations

import math

import numpy as np

from ..analysis.results import Results
from ..campaign.iso_time import iso_time
from ..curves.binning import bin_number
from ..filters.record_set import in_sectors
from ..settings.studies import Pin, seconds_of
from ..signals.runs import mask_of
from ..support.arrays import Floats, Mask
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress
from ..support.table_rows import rows_of
from ..support.wording import quoted, significant, speed_ranges
from .estimator import Estimator, SiteEnergy, abnormal_caveat, chosen_method, enough_data, rated_words, require_time
from .pinned_curves import as_pin, pin_result, z_of
from .study import Study

_LEAST_S = 3 * 3600.0  # in each part
_DAY_H = (6, 18)
_LACKS = {
    "turbulence": ("a turbulence", "iec.sd_column"),
    "shear": ("wind speeds at two known heights", "wind.sources"),
    "sector": ("a wind direction", "channels.direction"),
}


def _halves(results: Results) -> dict[str, Mask]:
    """The records of each part, by its name."""
    options, label = results.settings.comparison, results.campaign.label
    if results.iec is None:
        raise InputError(f"{label}: a split needs the records of the method of bins, and there are none.")
    conditions, start_s = results.iec.database.conditions, results.iec.database.measured.start_s
    if options.by == "date":
        at_s = seconds_of(options.date, "comparison.date") if options.date else float(start_s[start_s.size // 2])
        when = iso_time(at_s * 1e6).replace("T", " ")[:16]
        return {f"Before {when}": start_s < at_s, f"From {when}": start_s >= at_s}
    if options.by == "day-night":
        by_day = (start_s % 86400 >= _DAY_H[0] * 3600) & (start_s % 86400 < _DAY_H[1] * 3600)
        return {"Day": by_day, "Night": ~by_day}
    values = {"turbulence": 100 * conditions.turbulence, "shear": conditions.shear}.get(
        options.by, conditions.direction_deg
    )
    if np.isnan(values).all():
        what, setting = _LACKS[options.by]
        raise InputError(f"{label}: a split by {options.by} needs {what}.", setting=setting)
    if options.by == "sector":
        mean_deg = round(float(np.degrees(np.angle(np.nansum(np.exp(1j * np.radians(values)))))))
        start_deg, end_deg = options.sector_deg or ((mean_deg - 180) % 360, mean_deg % 360)
        inside = in_sectors(values, [(start_deg, end_deg)])
        return {f"{start_deg:g} to {end_deg:g}°": inside, "Other directions": ~inside & ~np.isnan(values)}
    middle, unit = np.nanmedian(values), " %" * (options.by == "turbulence")
    name = options.by.capitalize()
    return {f"{name} up to {middle:.3g}{unit}": values <= middle, f"{name} over {middle:.3g}{unit}": values > middle}


def _samples_of(results: Results, chosen: Mask) -> Mask:
    assert results.iec
    records, samples = results.iec.database.measured, results.samples
    first = samples.times.row_at(records.start_s[chosen])
    borders = np.ceil(np.array([first, first + records.averaging_s / samples.step_s]) - 1e-4).astype(np.int64)
    firsts, ends = np.clip(borders, 0, samples.kept.size)
    return mask_of(firsts, np.minimum(ends, np.append(firsts[1:], samples.kept.size)), samples.kept.size)


def _sides(results: Results, progress: Progress) -> list[Pin]:
    options = results.settings.comparison
    if options.by == "pin":
        if not options.pins:
            raise InputError("There is no pinned curve to compare against.", setting="comparison.pins")
        return [options.pins[-1], pin_result(results, "This campaign", options.pins[-1].method)]
    method, sides = chosen_method(results, options.method, results.recommended), list[Pin]()
    estimator = Estimator.of(results, method)
    for name, chosen in _halves(results).items():
        progress(len(sides) / 2, name)
        require_time(results, _LEAST_S, f"the part {quoted(name)}", chosen.sum() * results.records.averaging_s)
        sides.append(as_pin(results, estimator, method, name, ~_samples_of(results, chosen)))
    return sides


def _in_bins(pin: Pin, bin_ms: Floats) -> Floats:
    """Power and error at the centres of the bins; each point is moved there along its own curve."""
    wind_ms, power_kw, error_kw, _ = np.transpose(pin.points)
    nearest = np.abs(wind_ms - bin_ms[:, None]).argmin(axis=1)
    moved_kw = power_kw[nearest] + np.gradient(power_kw, wind_ms)[nearest] * (bin_ms - wind_ms[nearest])
    is_near = np.abs(wind_ms[nearest] - bin_ms) <= pin.width_ms / 2 + 1e-6
    return np.where(is_near, [moved_kw, error_kw[nearest]], np.nan)


def study(results: Results, progress: Progress) -> Study:
    sides, width_ms, z = _sides(results, progress), results.settings.bins.width_ms, z_of(results)
    names = [side.name + " (simulated)" * (side.simulated and not results.campaign.simulated) for side in sides]
    tables = [np.transpose(side.points) for side in sides]
    bin_ms = np.round(np.unique(bin_number(tables[1][0], width_ms)) * width_ms, 9)
    both = np.array([_in_bins(side, bin_ms) for side in sides])
    shared = ~np.isnan(both).any(axis=(0, 1))
    if shared.sum() < 2:
        problem = f"a comparison needs two wind bins with {enough_data(results, sides[0].method)} on each side."
        raise InputError(f"{results.campaign.label}: {problem}")
    bin_ms, (first_kw, second_kw), errors_kw = bin_ms[shared], both[:, 0, shared], both[:, 1, shared]
    apart_kw, half_kw = second_kw - first_kw, z * np.hypot(*errors_kw)
    energy, method = SiteEnergy(results), sides[0].method
    first_mwh, second_mwh = (energy.mwh(bin_ms, each, method) for each in (first_kw, second_kw))
    percent = 100 * (second_mwh / first_mwh - 1) if first_mwh > 0 else None
    # A side's own error is of all its bins. The shared ones may be far fewer, and their errors then weigh more.
    weights = np.array([energy.mwh(bin_ms, each, method) for each in np.eye(bin_ms.size)])
    shared_percent = 100 * np.linalg.norm(errors_kw * weights, axis=1) / [abs(first_mwh) or 1, abs(second_mwh) or 1]
    half_percent = z * math.hypot(*np.maximum([side.energy_error_percent for side in sides], shared_percent))

    curves = [Line(name, u, p, band=(p - z * e, p + z * e)) for name, (u, p, e, _) in zip(names, tables, strict=True)]
    grid_ms = np.arange(bin_number(max(each[0][-1:] for each in tables), width_ms)[0] + 1) * width_ms
    hours = [np.bincount(bin_number(u, width_ms), h, grid_ms.size) for u, _, _, h in tables]
    at = bin_number(bin_ms, width_ms)
    rows = rows_of(
        bin_ms=bin_ms,
        first_kw=first_kw,
        second_kw=second_kw,
        difference_kw=apart_kw,
        low_kw=apart_kw - half_kw,
        high_kw=apart_kw + half_kw,
        first_h=hours[0][at],
        second_h=hours[1][at],
    )
    band = apart_kw - half_kw, apart_kw + half_kw
    differences = [Line("", bin_ms, 0 * bin_ms, "guide"), Line("", bin_ms, apart_kw, band=band, look=1)]
    bars = [Line(name, grid_ms, each + 0.0, "bars") for name, each in zip(names, hours, strict=True)]
    charts = [
        Chart("curves", f"{method.capitalize()} curves", (WIND_AXIS, POWER_AXIS), curves, []),
        Chart("differences", "The second less the first", (WIND_AXIS, "Difference (kW)"), differences, rows),
        Chart("populations", "Time in each bin", (WIND_AXIS, "Time (h)"), bars, []),
    ]
    figures = {
        "method": method,
        "sides": names,
        "aep_mwh": [first_mwh, second_mwh],
        "aep_wind": energy.wind.label,
        "aep_difference_percent": percent,
        "aep_interval_percent": None if percent is None else [percent - half_percent, percent + half_percent],
    }
    confidence = results.settings.uncertainty.confidence_percent
    findings = [f"The {method} curve of {quoted(names[0])} gives no energy in the shared bins, so no AEP is compared."]
    if percent is not None:
        is_clear = abs(percent) > half_percent
        findings = [
            f"By the {method} curve, the extrapolated AEP of {quoted(names[1])} differs from that of "
            f"{quoted(names[0])} by {percent:+z.2f} ± {half_percent:.2f} % ({confidence:g} % interval), in the same "
            f"wind and the bins that both have ({energy.basis(bin_ms, method)}). "
            + ("That is more than sampling explains." if is_clear else "Sampling alone can explain that.")
        ]
    within = float(np.ptp(energy.wind.below(bin_ms[[0, -1]] + np.array([-0.5, 0.5]) * width_ms)))
    if percent is not None and within < 0.5:
        findings[0] += f" The wind is in those bins for only {100 * within:.0f} % of the time, so that AEP says little."
    if (clear := np.abs(apart_kw) > np.maximum(half_kw, 0.005 * results.rated_kw)).any():
        worst_kw = apart_kw[clear][np.abs(apart_kw[clear]).argmax()]
        where = speed_ranges(bin_ms[clear], width_ms)
        findings.append(
            f"They differ by over 0.5 % of {rated_words(results)}, and beyond the band, at {where}: by up to "
            f"{'+' * int(worst_kw > 0)}{significant(worst_kw)} kW."
        )
    findings += abnormal_caveat(results, method, "That may make or hide a difference.")
    return Study("comparison", any(side.simulated for side in sides), findings, charts, figures)
