"""Settings of how the wind is brought into step with the power before a steady curve is read from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .fields import Section, setting

FilterKind = Literal["matched", "raw", "block-mean", "running-mean", "low-pass"]


@dataclass(frozen=True)
class Alignment(Section):
    """The shift of the wind in time. A positive value pairs each power with an earlier wind."""

    clock_offset_s: float | None = setting(
        None,
        "Clock offset",
        "Added to the wind's time stamps for every method, the method of bins included. "
        "Auto corrects offsets from 200 s to 15 h, such as a wrong time zone, and leaves smaller ones to the delay.",
        unit="s",
        low=-1e7,
        high=1e7,
    )
    delay_s: float | None = setting(
        None,
        "Delay",
        "How much later the power feels the sensor's wind, after the clock offset; for the steady curves only. "
        "Auto finds it for each sector. 0 takes the data as they are.",
        unit="s",
        low=-600,
        high=600,
    )
    distance_m: float | None = setting(
        None,
        "Travel distance",
        "Adds this distance over the mean wind speed to the delay. Auto is found with the delay, or is 0 if the "
        "delay is given.",
        unit="m",
        low=-2000,
        high=2000,
    )
    drift_s_per_day: float | None = setting(
        None,
        "Clock drift",
        "The delay grows at this rate, counted from the middle of the campaign. Auto is found with the delay, or "
        "is 0 if the delay is given.",
        unit="s/day",
        low=-1000,
        high=1000,
    )
    sector_width_deg: float = setting(
        30.0,
        "Sector width",
        "Where there is a direction, each sector of about this width has its own delay and wind filter. "
        "360 gives all directions the same.",
        unit="°",
        low=5,
        high=360,
    )


@dataclass(frozen=True)
class WindFilter(Section):
    """The smoothing of the aligned wind."""

    kind: FilterKind = setting(
        "matched",
        "Wind filter",
        "For the Langevin and mode curves. Matched keeps of each gust size what the power follows. Block-mean "
        "averages wind and power over blocks. Running-mean and low-pass smooth the wind alone.",
    )
    length_s: float | None = setting(
        None,
        "Filter length",
        "The length of a block or running mean, or the period at which the low-pass cuts. Auto takes the period at "
        "which the coherence falls to its limit: each sector's own for the low-pass, and 0.44 of it for the means.",
        unit="s",
        low=0.001,
        high=3600,
    )
    coherence_limit: float = setting(
        0.2, "Coherence limit", "Gusts with less coherence than this count as unrelated to the power.", low=0.01, high=1
    )
    for_ranked: Literal["matched", "raw"] = setting(
        "matched",
        "Filter for ranked",
        "Matched makes the wind fluctuate as much as the wind that the turbine feels, at each gust size.",
    )


@dataclass(frozen=True)
class Episodes(Section):
    """The abnormal records that the screening finds, in the steady curves alone."""

    leave_out: bool = setting(
        False,
        "Normal operation only",
        "Leave the records whose state is not normal out of the steady curves. "
        "The method of bins keeps them: only filters act on it.",
    )
