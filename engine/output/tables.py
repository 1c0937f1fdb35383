"""Results as tables of plain values, with None for NaN. The window, the JSON and the CSV files show these."""

from __future__ import annotations

import numpy as np

from ..analysis.results import Results
from ..campaign.iso_time import iso_time
from ..screening.accounts import event_times
from ..screening.states import ABNORMAL, Basis
from ..settings import Method
from ..signals.gains import langevin_gain, ranked_gain
from ..support.table_rows import Rows, rows_of

_EPISODES = dict(
    zip(ABNORMAL, ("stopped", "held down", "held down", "above the curve", "above the curve"), strict=True)
)


def curve_rows(results: Results, method: Method) -> Rows:
    """A row for each point; none if the method gave no curve."""
    return results.curves[method].points() if method in results.curves else []


def bias_rows(results: Results) -> Rows:
    """For each point of the combined curve, Langevin's share in it, and the standard error of each bias."""
    if (best := results.combination) is None:
        return []
    shares = np.array(list(best.langevin_share.values()))
    parts_kw = {f"{cause}_kw": each for cause, each in best.bias_parts_kw.items()}
    return rows_of(bin_ms=best.curve.bin_ms, langevin_percent=100 * shares, **parts_kw)


def preset_rows(results: Results) -> Rows:
    """A row for each point of each published preset that was compared."""
    return [{"preset": name, **point} for name, curve in results.presets.items() for point in curve.points()]


def removal_rows(results: Results) -> Rows:
    """A row for each filter, with the samples that it removes."""
    return [
        {
            "filter": effect.rule.describe(),
            "enabled": effect.rule.enabled,
            "removed_alone": effect.alone,
            "removed_in_sequence": effect.in_sequence,
            "label": effect.rule.label(),
        }
        for effect in results.selection.effects
    ]


def drift_rows(results: Results) -> Rows:
    """A row for each cell that has an estimate. The errors are standard errors."""
    field, errors = results.drift, results.drift_errors
    if field is None or errors is None:
        return []
    potential = np.array([field.potential_kw2_per_s(i, power_kw) for i, power_kw in enumerate(field.power_kw)])
    at = np.nonzero(~np.isnan(field.drift_kw_per_s))
    return rows_of(
        bin_ms=field.bin_ms[at[0]],
        wind_ms=field.wind_ms[at[0]],
        from_kw=field.edges_kw[:, :-1][at],
        to_kw=field.edges_kw[:, 1:][at],
        power_kw=field.power_kw[at],
        count=field.count[at],
        drift_kw_per_s=field.drift_kw_per_s[at],
        drift_error_kw_per_s=errors.drift_kw_per_s[at],
        drift_curve_kw_per_s=field.curve_kw_per_s[at],
        diffusion_kw2_per_s=field.diffusion_kw2_per_s[at],
        diffusion_error_kw2_per_s=errors.diffusion_kw2_per_s[at],
        potential_kw2_per_s=potential[at],
        state=field.reader.state[at] + 1,
    )


def check_rows(results: Results) -> Rows:
    """A row for each wind bin of the drift field: how it meets the Langevin method's assumptions."""
    field, tested = results.drift, results.assumptions
    if field is None or tested is None:
        return []
    return rows_of(
        bin_ms=field.bin_ms,
        count=field.count.sum(axis=1),
        longest_lag_s=field.lags_s[field.longest_lags],
        memory=tested.memory,
        later_less_earlier_kw=tested.change_kw,
        moved_by_settings_kw=tested.sensitivity_kw,
        states=field.reader.state.max(axis=1) + 1,
    )


def sector_rows(results: Results) -> Rows:
    """A row for each direction sector: its delay, and the period at which its coherence falls to the limit."""
    if (prepared := results.preparation) is None:
        return []
    sectors, response = prepared.delay.sectors, prepared.response
    limit = results.settings.wind_filter.coherence_limit
    return rows_of(
        sector=[sector.label for sector in sectors],
        kept_s=[sector.kept_s for sector in sectors],
        typical_delay_s=[sector.typical_s for sector in sectors],
        constant_s=[sector.constant_s for sector in sectors],
        distance_m=[sector.distance_m for sector in sectors],
        own_delay=[sector.has_peak for sector in sectors],
        peak_correlation=[sector.correlation.max() for sector in sectors],
        coherent_beyond_s=response.cut_period_s(limit) if response else np.full(len(sectors), np.nan),
    )


def filter_rows(results: Results) -> Rows:
    """A row for each sector and wavenumber, with the frequency that it has in the typical wind."""
    prepared, settings = results.preparation, results.settings.wind_filter
    if prepared is None or (response := prepared.response) is None:
        return []
    at = response.per_m * response.typical_ms, np.array(response.typical_ms)
    return [
        row
        for i, sector in enumerate(prepared.delay.sectors)
        for row in rows_of(
            sector=[sector.label] * at[0].size,
            wavenumber_per_m=response.per_m,
            frequency_hz=at[0],
            coherence=response.coherence[i],
            langevin_gain=langevin_gain(settings, response)(i, *at),
            ranked_gain=ranked_gain(settings.for_ranked == "matched", response)(i, *at),
        )
    ]


def clock_rows(results: Results) -> Rows:
    """A row for each period in which the clock offset does not jump."""
    return [
        {"start": _time(results, period.first), "start_offset_s": period.start_s, "end_offset_s": period.end_s}
        for period in results.clock.periods
    ]


def episode_rows(results: Results) -> Rows:
    """The screening's events that other filters than those on the state leave, under their older names."""
    events = [each for each in results.screened.events if each.kept]
    return rows_of(
        kind=["frozen" if each.basis & Basis.FROZEN else _EPISODES[each.state] for each in events],
        **event_times(results.screened, events),
        limit_kw=[each.limit_kw for each in events],
    )


def spectra_rows(results: Results) -> Rows:
    """A row for each frequency."""
    names = ("frequency_hz", "coherence", "phase_deg", "wind_m2s2_per_hz", "power_kw2_per_hz")
    return rows_of(**{name: getattr(results.spectra, name) for name in names}) if results.spectra else []


def record_rows(results: Results, limit: int | None = None) -> Rows:
    """A row for each mean that the method of bins sorts, or for the first `limit`."""
    records = results.records
    columns = (values[:limit].tolist() for values in (records.start_s, records.wind_ms, records.power_kw))
    return [
        {"start": iso_time(round(start_s, 3) * 1e6), "mean_wind_ms": wind_ms, "mean_power_kw": power_kw}
        for start_s, wind_ms, power_kw in zip(*columns, strict=True)
    ]


def _time(results: Results, sample: int) -> str:
    return iso_time(results.samples.times.time_us(sample))
