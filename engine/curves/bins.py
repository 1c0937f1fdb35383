"""The method of bins."""

from __future__ import annotations

import numpy as np

from ..settings import Bins
from ..signals.averaging import Records
from ..signals.bin_statistics import number_bins
from ..support.arrays import Floats, Ints
from ..support.errors import Unavailable
from ..support.kernels import FEW, kernel
from ..support.on_demand import special
from ..support.wording import duration
from .binning import bin_number
from .curve import PowerCurve
from .verdicts import check_records

STANDARD_AVERAGING_S = 600.0


def bins_curve(records: Records, settings: Bins, confidence_percent: float) -> PowerCurve:
    """The mean power against the mean wind of the records in each bin, following IEC 61400-12-1.

    The band is Student's interval of the mean. Records shorter than 10 minutes are far from independent,
    so those in one 10-minute period count as one cluster; for longer ones the error is SD / √N.
    """
    averaging = duration(records.averaging_s)
    if not records.wind_ms.size:
        raise Unavailable(
            f"There is no curve from the method of bins: no period of {averaging} has "
            f"{settings.min_coverage_percent:g} % of its samples kept. "
            "Shorten the averaging time or lower the least coverage."
        )
    series = [np.ascontiguousarray(x, dtype=np.float64) for x in (records.wind_ms, records.power_kw, records.start_s)]
    sums: Floats
    if records.wind_ms.size > FEW:
        number_bins(series[0], 1 / settings.width_ms, 2**31 - 1, numbers := np.empty(series[0].size, np.uint32))
        _sum_bins(series[0], series[1], series[2], numbers, sums := np.zeros((int(numbers.max()) + 1, 12)))
    else:
        sums = _sums_of_few(series[0], series[1], series[2], np.maximum(bin_number(series[0], settings.width_ms), 0))
    held = np.flatnonzero(sums[:, 0])
    count, origin_kw, wind_ms, total_kw, squares, periods, by_period, weighted, weights = sums[held, :9].T
    bin_ms, apart_kw = np.round(held * settings.width_ms, 9), total_kw / count
    power_kw = origin_kw + apart_kw
    sd_kw = np.sqrt(np.maximum(squares - total_kw * apart_kw, 0) / np.where(count > 1, count - 1, np.nan))
    squares = np.maximum(by_period - 2 * apart_kw * weighted + apart_kw**2 * weights, 0)
    freedom = np.where(periods > 1, periods - 1, np.nan)
    half_kw = special.stdtrit(freedom, 0.5 + confidence_percent / 200) * np.sqrt(squares * periods / freedom) / count

    curve = PowerCurve(
        method="bins",
        label=f"Bins, {averaging}",
        bin_ms=bin_ms,
        wind_ms=wind_ms / count,
        power_kw=power_kw,
        count=count.astype(np.int64),
        low_kw=power_kw - half_kw,
        high_kw=power_kw + half_kw,
        sd_kw=sd_kw,
        flaws=((),) * bin_ms.size,
    )
    return check_records(curve, periods, settings.min_records)


def _sums_of_few(wind: Floats, power: Floats, start_s: Floats, numbers: Ints) -> Floats:
    """The twin of `_sum_bins`, for its first nine columns."""
    order = np.argsort(numbers.astype(np.min_scalar_type(numbers.max())), kind="stable")
    k, power, period = numbers[order], power[order], np.floor((start_s[order] + 1e-3) / STANDARD_AVERAGING_S)
    is_first, origin = np.diff(k, prepend=-1) > 0, np.zeros(k[-1] + 1)
    origin[k[is_first]] = power[is_first]
    apart, firsts = power - origin[k], np.flatnonzero(is_first | (np.diff(period, prepend=0) != 0))
    count, total = np.diff(firsts, append=k.size), np.add.reduceat(apart, firsts)
    by_record = (np.bincount(k, each) for each in (wind[order], apart, apart**2))
    by_period = (np.bincount(k[firsts], each) for each in (None, total**2, count * total, count**2))
    return np.column_stack([np.bincount(k), origin, *by_record, *by_period])


@kernel
def _sum_bins(wind: Floats, power: Floats, start_s: Floats, numbers: Ints, sums: Floats) -> None:
    """For each bin: N, its first power, Σu, and Σp and Σp² about that. Over its 10-minute periods, each with a count n
    and a sum S: their number, ΣS², ΣnS and Σn². Last, the number, n and S of the period under way.
    """
    for t in range(wind.size):
        k, period = numbers[t], np.floor((start_s[t] + 1e-3) / STANDARD_AVERAGING_S)
        if sums[k, 0] == 0:
            sums[k, 1] = power[t]
        elif period != sums[k, 9]:
            _end_period(sums, k)
        apart = power[t] - sums[k, 1]
        sums[k, 0] += 1
        sums[k, 2] += wind[t]
        sums[k, 3] += apart
        sums[k, 4] += apart * apart
        sums[k, 9], sums[k, 10], sums[k, 11] = period, sums[k, 10] + 1, sums[k, 11] + apart
    for last in range(sums.shape[0]):
        _end_period(sums, last)


@kernel
def _end_period(sums: Floats, k: int) -> None:
    count, total = sums[k, 10], sums[k, 11]
    sums[k, 5], sums[k, 6] = sums[k, 5] + 1, sums[k, 6] + total * total
    sums[k, 7], sums[k, 8] = sums[k, 7] + count * total, sums[k, 8] + count * count
    sums[k, 10] = sums[k, 11] = 0
