"""Findings about how wind and power were brought into step."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...campaign.iso_time import iso_time
from ...signals.gains import filter_length_s
from ...signals.response import Response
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
        yield Finding(f"{text}. That lines its gusts up with those of the power.", "alignment")
    elif abs(delay.found_s - delay.typical_s) > max(_NOTABLE_S, results.samples.step_s):
        has_terms = settings.alignment.distance_m or settings.alignment.drift_s_per_day
        given = "The settings give a delay of typically" if has_terms else "The delay is set to"
        text = (
            f"{given} {round(delay.typical_s)} s, but the data show {round(delay.found_s)} s. That sorts "
            "samples into the wrong wind bins. Set the delay to auto."
        )
        auto = Remedy("Set it to auto", key := "alignment.delay_s", {key: None}, f"--set {key}=auto")
        yield Finding(text, "alignment", warning=True, remedy=auto)
    if prepared.related:
        yield from [Finding(_coherence(results, response), "alignment")] if response else _no_response(results)


def _no_response(results: Results) -> Iterator[Finding]:
    """Nothing where no filter in use rests on the turbine's response."""
    chosen, effects = results.settings.wind_filter, []
    if "matched" in (chosen.kind, chosen.for_ranked):
        effects.append("the matched filters do nothing")
    if chosen.length_s is None and (length_s := filter_length_s(chosen, None)):
        effects.append(f"the {chosen.kind} filter takes a fixed length of {duration(length_s)}")
    if effects:
        text = f"There is too little unbroken partial load to design a wind filter, so {', and '.join(effects)}."
        yield Finding(text, "alignment", warning=True)


def _coherence(results: Results, response: Response) -> str:
    chosen, sector = results.settings.wind_filter, response.frames.argmax()
    limit, where = chosen.coherence_limit, " in the best measured sector" * int(np.count_nonzero(response.frames) > 1)
    period = duration(float(response.cut_period_s(limit)[sector]), digits=2)
    if not (response.coherence[sector] < limit).any():
        return f"The coherence{where} is {limit:g} or more down to the shortest gusts measured, of about {period}."
    text = f"Gusts shorter than about {period} at the sensor say little about the power (coherence below {limit:g}"
    if chosen.kind == "raw" and "langevin" in results.curves:
        return (
            f"{text}{where}). Unfiltered, they put samples into the wrong wind bins, which can bias the Langevin curve."
        )
    return f"{text}{where})."


def _signed(seconds: float) -> str:
    sign, size_s = "-" if seconds < 0 else "+", abs(seconds)
    return f"{sign}{size_s / 3600:g} h" if size_s and size_s % 900 == 0 else f"{sign}{size_s:g} s"


def _time(results: Results, sample: int) -> str:
    return iso_time(results.samples.times.time_us(sample))[:16].replace("T", " ")
