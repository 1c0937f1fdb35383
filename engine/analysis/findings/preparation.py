"""Findings about how wind and power were brought into step."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...campaign.iso_time import iso_time
from ...support.wording import duration
from ..results import Finding, Remedy, Results

_NOTABLE_S = 5.0


def clocks(results: Results) -> Iterator[Finding]:
    clock, prepared = results.clock, results.preparation
    if clock:
        parts = []
        for period in clock.periods[:6]:
            since = f" from {_time(results, period.first)}" if period.first else ""
            until = "" if period.start_s == period.end_s else f" changing evenly to {_signed(period.end_s)}"
            parts.append(f"{_signed(period.start_s)}{until}{since}")
        is_set = results.settings.alignment.clock_offset_s is not None
        text = "As set, the" if is_set else "Wind and power are on different clocks. The"
        text += f" wind's time stamps were moved for every method, by {', then '.join(parts)}"
        text += " and so on." if len(clock.periods) > len(parts) else "."
        advice = "" if is_set else " Check the loggers' time zones. To undo it, set the clock offset to 0."
        yield Finding(text + advice, "alignment", warning=not is_set)
    if prepared is None or results.curves.keys() == {"bins"}:
        return
    delay = prepared.delay
    if delay.drift_s_per_day and results.settings.alignment.drift_s_per_day is None:
        text = f"The delay changes by {delay.drift_s_per_day:+.1f} s a day, which suggests a clock drift."
        yield Finding(f"{text} The steady curves allow for it. Synchronise the loggers.", "alignment", warning=True)
    if delay.jump_s >= _NOTABLE_S:
        text = (
            f"The delay jumps by up to {duration(delay.jump_s)}, as when a clock is reset or the wind turns. "
            "The steady curves allow for it."
        )
        yield Finding(text, "alignment")


def alignment(results: Results) -> Iterator[Finding]:
    prepared, settings = results.preparation, results.settings
    if prepared is None or results.curves.keys() == {"bins"}:
        return
    delay, response = prepared.delay, prepared.response
    if not delay.related:
        text = "No delay was found at which the gusts of wind and power match. Check the columns and the clocks"
        yield Finding(f"{text}, or measure longer in partial load.", "alignment", warning=True)
    elif settings.alignment.delay_s is None:
        own_s = [sector.typical_s for sector in delay.sectors if sector.has_peak]
        spread = f" ({round(min(own_s))} to {round(max(own_s))} s by sector)" if own_s and np.ptp(own_s) >= 2 else ""
        text = f"For the steady curves, the wind is delayed by typically {round(delay.typical_s)} s{spread}"
        yield Finding(f"{text}. That takes out travel time and clock error.", "alignment")
    elif abs(delay.found_s - delay.typical_s) > max(_NOTABLE_S, results.samples.step_s):
        text = (
            f"The delay is set to {round(delay.typical_s)} s, but the data show {delay.found_s:.0f} s. That sorts "
            "samples into the wrong wind bins. Set the delay to auto."
        )
        auto = Remedy("Set it to auto", key := "alignment.delay_s", {key: None}, f"--set {key}=auto")
        yield Finding(text, "alignment", warning=True, remedy=auto)
    if response is None and prepared.related:
        text = "There is too little unbroken partial load to design a wind filter, so the matched filters do nothing."
        yield Finding(text, "alignment", warning=True)
    elif response and prepared.related:
        limit = settings.wind_filter.coherence_limit
        period_s = float(response.cut_period_s(limit)[response.frames.argmax()])
        text = (
            f"Gusts shorter than about {duration(period_s, digits=2)} at the sensor say little about the power "
            f"(coherence below {limit:g})."
        )
        if settings.wind_filter.kind == "raw":
            text += " Unfiltered, they put samples into the wrong wind bins, which can bias the Langevin curve."
        yield Finding(text, "alignment")


def _signed(seconds: float) -> str:
    sign, size_s = "-" if seconds < 0 else "+", abs(seconds)
    return f"{sign}{size_s / 3600:g} h" if size_s and size_s % 900 == 0 else f"{sign}{size_s:g} s"


def _time(results: Results, sample: int) -> str:
    return iso_time(results.samples.start_us + sample * results.samples.step_s * 1e6)[:16].replace("T", " ")
