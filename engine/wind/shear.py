"""What the 10-minute profiles look like, and what they do to the energy flux (Wagner 2010, chapters 2, 5 and 8)."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

import numpy as np

from ..settings.sources import ProfileSource
from ..support.arrays import Floats, Ints, Mask
from ..support.binned_means import by_class, nearest
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of
from ..support.wording import share
from . import rotor
from .measurement import Site
from .periods import Periods

Geometry = tuple[Floats, Mask, float, float]
"""The heights, which of them are inside the rotor, the hub height and the diameter, in m."""

_LEAST_MS = 3.0  # the exponent of a near calm means nothing
_KARMAN = 0.4
_NEUTRAL_M = 500.0
_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")
_STABILITIES = ("unstable", "neutral", "stable")
_HEIGHT = "Height (m)"


class Profiles:
    """Mean profiles, [height, period]. Fits use the heights inside the rotor, where there are three."""

    def __init__(
        self, speeds_ms: Sequence[Floats], heights_m: Floats, inside: Mask, hub_m: float, diameter_m: float
    ) -> None:
        used = inside if inside.sum() >= 3 else np.ones(inside.size, dtype=bool)
        self.hub_m, self.diameter_m = hub_m, diameter_m
        self.hub_ms = rotor.hub_ms(speeds_ms, heights_m, hub_m)
        self.heights_m, self.speeds_ms = heights_m[used], np.array(speeds_ms)[used]

    @functools.cached_property
    def power_law(self) -> tuple[Floats, Floats]:
        """The exponent and the residual sum of squares."""
        if self.heights_m.size < 2:
            return self.hub_ms * np.nan, self.hub_ms * np.nan
        return rotor.power_law_fit(self.speeds_ms, self.heights_m, self.hub_ms, self.hub_m)

    def energy_ms(self, levels: Sequence[int]) -> Floats:
        weights = rotor.segments(self.heights_m[list(levels)], self.hub_m, self.diameter_m)[1]
        return rotor.equivalent_ms([self.speeds_ms[i] for i in levels], weights, "energy")


def study(
    site: Site, source: ProfileSource, speeds_ms: Sequence[Floats], geometry: Geometry, periods: Periods, kept: Mask
) -> tuple[list[Chart], list[str]]:
    """From the kept periods with all heights and at least 3 m/s."""
    heights_m, inside, hub_m, diameter_m = geometry
    charts = [_rotor(source, heights_m[inside], hub_m, diameter_m)] if inside.any() else []
    means_ms = np.array([periods.mean(each, kept) for each in speeds_ms])
    whole = np.flatnonzero((means_ms.min(axis=0) > 0) & (means_ms.mean(axis=0) >= _LEAST_MS))
    if heights_m.size < 2 or not whole.size:
        return charts, []
    profiles = Profiles(list(means_ms[:, whole]), *geometry)
    alpha, rss = profiles.power_law
    charts += [_mean_profile(profiles), *_fits(profiles, source.rss_limit_m2s2, periods.start_s[whole])]
    charts += _shear_by(site, source, alpha, periods, whole, kept)
    lawful = share(int(np.sum(rss <= source.rss_limit_m2s2)), rss.size)
    remark = f"The shear exponent is typically {np.median(alpha):.2f}"
    remark += (
        f", and {lawful} of the profiles are power laws." if profiles.heights_m.size > 2 else "."
    )  # two always are
    if inside.sum() >= 3:
        flux = (profiles.energy_ms(range(profiles.heights_m.size)) / profiles.hub_ms) ** 3
        centres, count, mean, sd = by_class(nearest(alpha, 0.05), flux)
        lines = [Line("10-minute profiles", alpha, flux, "cloud"), Line("Mean", centres, mean)]
        rows = rows_of(exponent=centres, records=count, flux_ratio=mean, sd=sd)
        charts += [
            Chart("flux", "Energy flux, profile over hub", ("Shear exponent", "Ratio"), lines, rows),
            _fewer(profiles),
        ]
        remark += (
            f" The energy flux is {flux.mean():.3f} times what the hub speed implies, with an SD of {flux.std():.3f}."
        )
    return charts, [remark]


def _rotor(source: ProfileSource, heights_m: Floats, hub_m: float, diameter_m: float) -> Chart:
    borders_m, weights = rotor.segments(heights_m, hub_m, diameter_m)
    title = "Rotor segments and weights"
    if source.definition == "hub" or source.extrapolate:
        title = "Rotor segments, which this speed does not use"
    elif source.definition == "plain":
        weights = np.full(weights.size, 1 / weights.size)
    angle, radius_m = np.linspace(0, 2 * np.pi, 181), diameter_m / 2
    lines = [
        Line("", radius_m * np.cos(angle), hub_m + radius_m * np.sin(angle), "line"),
        Line("", 0 * heights_m, heights_m),
    ]
    for z_m in borders_m[1:-1]:
        lines.append(Line("", np.array([-1, 1]) * np.sqrt(radius_m**2 - (z_m - hub_m) ** 2), np.full(2, z_m), "guide"))
    lines += [
        Line(f"{z:g} m: {100 * w:.1f} %", np.array([radius_m]), np.array([z]), "text")
        for z, w in zip(heights_m, weights, strict=True)
    ]
    rows = rows_of(height_m=heights_m, from_m=borders_m[:-1], to_m=borders_m[1:], weight_percent=100 * weights)
    return Chart("rotor", title, ("Across (m)", _HEIGHT), lines, rows, layout="to-scale")


def _mean_profile(profiles: Profiles) -> Chart:
    z_m, mean_ms, hub_ms = profiles.heights_m, profiles.speeds_ms.mean(axis=1), profiles.hub_ms.mean(keepdims=True)
    fine_m = np.linspace(z_m[0], z_m[-1], 50)
    alpha = rotor.power_law_fit(mean_ms[:, None], z_m, hub_ms, profiles.hub_m)[0]
    shapes_ms = hub_ms * profiles.speeds_ms / profiles.hub_ms
    low_ms, high_ms = np.quantile(shapes_ms, [0.1, 0.9], axis=1)
    lines = [Line("", low_ms, z_m, "guide"), Line("", high_ms, z_m, "guide"), Line("Measured", mean_ms, z_m)]
    lines.append(Line(f"Power law, {alpha[0]:.2f}", hub_ms * (fine_m / profiles.hub_m) ** alpha, fine_m, "line"))
    for degree, name in ((1, "Log law"), (2, "Log polynomial"))[: z_m.size - 1]:
        lines.append(
            Line(name, np.polyval(rotor.log_fit(mean_ms, z_m, degree)[0][::-1], np.log(fine_m)), fine_m, "line")
        )
    rows = rows_of(height_m=z_m, mean_ms=mean_ms, low_ms=low_ms, high_ms=high_ms)
    return Chart("profile", "Mean profile (grey: 10 and 90 % shapes)", ("Wind speed (m/s)", _HEIGHT), lines, rows)


def _fits(profiles: Profiles, limit: float, start_s: Ints) -> Iterator[Chart]:
    z_m, speeds_ms, (alpha, rss) = profiles.heights_m, profiles.speeds_ms, profiles.power_law
    two = rotor.exponent(speeds_ms[0], speeds_ms[-1], z_m[0], z_m[-1])
    (constant, slope), log_rss = rotor.log_fit(speeds_ms, z_m, 1)
    polynomial_rss = rotor.log_fit(speeds_ms, z_m, 2)[1] if z_m.size > 2 else rss * np.nan
    rows = rows_of(
        start=np.asarray(start_s).astype("datetime64[s]").astype(str),
        hub_ms=profiles.hub_ms,
        exponent=alpha,
        two_height_exponent=two,
        rss=rss,
        is_power_law=rss <= limit,
        friction_ms=np.where(slope > 0, _KARMAN * slope, np.nan),
        roughness_m=np.exp(np.clip(-constant / np.where(slope > 0, slope, np.nan), -50, 10)),
        log_law_rss=log_rss,
        log_polynomial_rss=polynomial_rss,
    )
    edges = np.arange(np.floor(min(alpha.min(), two.min()) * 40), np.ceil(max(alpha.max(), two.max()) * 40) + 2) / 40
    named = {
        "Fit through the hub": alpha,
        "Of these, power laws": alpha[rss <= limit],
        f"From {z_m[0]:g} and {z_m[-1]:g} m": two,
    }
    lines = [
        Line(name, edges[:-1] + 1 / 80, np.histogram(x, edges)[0] * 100 / alpha.size, "line")
        for name, x in named.items()
    ]
    yield Chart("exponents", "Shear exponents", ("Exponent", "Share of the profiles (%)"), lines, rows)
    levels = np.linspace(0, 95, 20)
    named = {"Power law": rss, "Log law": log_rss} | ({"Log polynomial": polynomial_rss} if z_m.size > 2 else {})
    lines = [Line(name, np.percentile(x, levels), levels, "line") for name, x in named.items()]
    rows = rows_of(share_percent=levels, **{f"{line.label.lower().replace(' ', '_')}_rss": line.x for line in lines})
    yield Chart(
        "fits", "How well the profiles fit", ("Residual sum of squares ((m/s)²)", "Profiles below (%)"), lines, rows
    )


def _shear_by(
    site: Site, source: ProfileSource, alpha: Floats, periods: Periods, whole: Ints, kept: Mask
) -> Iterator[Chart]:
    start_s = periods.start_s[whole]
    month = start_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12
    classes: dict[str, tuple[str, Floats, Sequence[str]]] = {
        "hour": ("Hour of the day", start_s // 3600 % 24 + 0.0, ()),
        "season": ("Season", (month + 1) % 12 // 3 + 0.0, _SEASONS),
    }
    if site.direction_column:
        classes["sector"] = "Direction (°)", nearest(periods.mean_deg(site.angle_deg(None), kept)[whole], 30, 360), ()
    if source.obukhov_column:  # its inverse is what can be averaged
        length_m = site.channel(source.obukhov_column, "the Obukhov length").values
        per_m = periods.mean(1 / np.where(length_m == 0, np.nan, length_m), kept)[whole]
        classes["stability"] = "Stability", 1 + np.sign(per_m) * (np.abs(per_m) > 1 / _NEUTRAL_M), _STABILITIES
    for name, (axis, key, names) in classes.items():
        keys, count, mean, sd = by_class(key, alpha)
        lines = [Line("", keys, mean, band=(mean - sd, mean + sd))]
        rows = rows_of(
            **{name: [names[int(each)] for each in keys] if names else keys}, records=count, exponent=mean, sd=sd
        )
        yield Chart(f"shear-by-{name}", f"Shear by {name}: mean ± SD", (axis, "Exponent"), lines, rows, names)


def _fewer(profiles: Profiles) -> Chart:
    """The hub alone, and evenly spread subsets of the heights, against all of them."""
    size = profiles.heights_m.size
    subsets = [np.rint(np.linspace(0, size - 1, count)).astype(int).tolist() for count in range(2, size + 1)]
    percent = 100 * (
        np.array([profiles.hub_ms, *map(profiles.energy_ms, subsets)]) / profiles.energy_ms(range(size)) - 1
    )
    count, mean, sd = np.arange(1.0, size + 1), percent.mean(axis=1), percent.std(axis=1)
    used = ["hub", *(" ".join(f"{z:g}" for z in profiles.heights_m[each]) for each in subsets)]
    rows = rows_of(heights=count, used=used, bias_percent=mean, sd_percent=sd)
    lines = [Line("Bias", count, mean), Line("SD", count, sd)]
    return Chart(
        "fewer-heights", "Equivalent speed from fewer heights", ("Heights used", "Difference from all (%)"), lines, rows
    )
