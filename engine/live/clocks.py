"""Whether the wind's and the power's loggers keep the same time, at the end of the campaign."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..analysis.results import Results
from ..signals.samples import Samples
from ..support.wording import duration
from .times import minute_text, time_us

_RECENT_S = 3 * 86400.0
_REACH_S = 15 * 3600.0
_LEAST_PAIRS = 30
_SIGNIFICANT = 5.0  # in standard deviations of chance


@dataclass(frozen=True)
class Clocks:
    state: Literal["together", "apart", "drifting", "unknown"]
    offset_s: float | None  # to add to the wind's stamps
    remark: str


def clocks_of(results: Results | None) -> Clocks:
    if results is None:
        return Clocks("unknown", None, "That takes a result.")
    if results.preparation is None:
        return _of_records(results.samples, results.clock.periods[-1].end_s)
    delay, periods, campaign = results.preparation.delay, results.clock.periods, results.campaign
    offset_s, is_given = periods[-1].end_s, results.settings.alignment.clock_offset_s is not None
    if offset_s and not is_given:
        since = minute_text(time_us(campaign, periods[-1].first))
        remark = f"{_behind(offset_s)}{f', since {since}' * (len(periods) > 1)}. The analysis corrects that."
        return Clocks("apart" if periods[-1].start_s == offset_s else "drifting", offset_s, remark)
    if not delay.related:
        return Clocks("unknown", None, "The gusts of wind and power match at no delay so far.")
    if delay.drift_s_per_day:
        remark = f"They part by {abs(delay.drift_s_per_day):.2g} s a day. The analysis corrects that."
        return Clocks("drifting", offset_s, remark)
    lag = (
        f"The power {'follows' if delay.found_s >= 0 else 'leads'} the wind by {duration(abs(delay.found_s), digits=2)}"
    )
    if delay.jump_s:
        lag += f"; that has jumped by up to {duration(abs(delay.jump_s), digits=2)}"
    return Clocks("together", offset_s, lag + _after(offset_s) + ".")


def _behind(offset_s: float) -> str:
    return f"The wind's clock is {duration(abs(offset_s))} {'behind' if offset_s > 0 else 'ahead of'} the power's"


def _after(given_s: float) -> str:
    return f", with the offset of {given_s:g} s that is set" * bool(given_s)


def _of_records(samples: Samples, given_s: float) -> Clocks:
    """The analysis seeks no offset in slow data. Their changes from record to record show one of a record or more."""
    stride = max(round(samples.logged_s / samples.step_s), 1)
    step_s = stride * samples.step_s
    count, reach = max(round(_RECENT_S / step_s), 200), max(round(_REACH_S / step_s), 1)
    wind, power = (np.diff(each[::stride][-count:].astype(float)) for each in (samples.wind_ms, samples.power_kw))
    wind, power = (np.sign(np.nan_to_num(each)) * np.sqrt(np.abs(np.nan_to_num(each))) for each in (wind, power))
    unknown = Clocks("unknown", None, "The last days have too few records in which wind and power change together.")
    if min(np.count_nonzero(wind), np.count_nonzero(power)) < _LEAST_PAIRS:
        return unknown
    padded = np.pad(wind, reach)
    products, squares = np.correlate(padded, power)[::-1], np.correlate(padded**2, power**2)[::-1]
    scores = products / np.sqrt(np.maximum(squares, 1e-12))
    if scores.max() < _SIGNIFICANT:
        return unknown
    if not (lag := int(scores.argmax()) - reach):
        return Clocks("together", given_s, f"To within {duration(step_s / 2)}, over the last days{_after(given_s)}.")
    offset_s = lag * step_s + given_s
    remark = f"{_behind(offset_s)} over the last days. In records this slow, the analysis does not correct that itself."
    return Clocks("apart", offset_s, remark)
