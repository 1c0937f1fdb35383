"""Findings about the columns in use: what was guessed, against which rivals, and what kind of wind it is."""

from __future__ import annotations

from collections.abc import Iterator

from ...campaign.evidence import apart_percent, candidates, close_rivals, weighed
from ...campaign.model import Campaign
from ...campaign.turbines import turbines_in
from ...readers import names
from ...readers.vocabulary import DENSITY_ADJUSTED
from ...settings.reading import Role
from ...support.wording import listed, quoted
from ...wind.guessing import kind_of, wind_rivals
from ..results import Finding, Remedy, Results

_NOTABLE_PERCENT = 1.0
_CHOICES = {
    "wind": Remedy("Choose the column", "wind.sources", option="--wind COL"),
    "power": Remedy("Choose the column", "channels.power", option="--power COL"),
}


def turbine(results: Results) -> Iterator[Finding]:
    campaign = results.campaign
    if campaign.turbine and (count := len(turbines_in(campaign))) > 1:
        yield Finding(f"These results are of turbine {quoted(campaign.turbine)}, one of {count} in the data.", "data")
    if results.wind.column in campaign.neighbours:
        text = f"The wind, {quoted(results.wind.column)}, is that of another turbine."
        yield Finding(text, "data", warning=True, about="inputs", remedy=_CHOICES["wind"])


def guesses(results: Results) -> Iterator[Finding]:
    settings, campaign = results.settings, results.campaign
    uses_direction = any(f.enabled and f.kind == "sector" and not f.column for f in settings.filters)
    wind = results.source not in settings.wind.sources and results.wind.column
    power = settings.channels.power is None and results.power.column
    direction = settings.channels.direction is None and uses_direction and results.direction_column
    guessed = {"wind speed": wind, "power": power, "direction": direction}
    if not (told := [f"{use} is {quoted(x)}" for use, x in guessed.items() if x and not _is_stated(campaign, x)]):
        return
    text, questions = f"Guessed from the column names and values: {', '.join(told)}.", []
    role: Role
    for role, use, column in (("wind", "wind speed", wind), ("power", "power", power)):
        ranked = weighed(campaign, role)
        if role == "wind" and results.settings.wind.source:  # the kind of sensor is then no guess
            ranked = [each for each in ranked if kind_of(each.name) == results.source.kind]
        if not column or column not in campaign.channels or len(ranked) < 2:
            continue
        text += f" Also weighed for the {use}: {listed((x.name for x in ranked if x.name != column), 3)}."
        rivals = wind_rivals(campaign, column) if role == "wind" else close_rivals(ranked, column)
        apart = {rival: apart_percent(campaign, role, column, rival) for rival in rivals}
        if (rival := max(apart, key=lambda name: abs(apart[name]), default="")) and abs(
            apart[rival]
        ) > _NOTABLE_PERCENT:
            question = (
                f"Is the {use} {quoted(column)}, as taken, or {quoted(rival)}? As much speaks for that one, and it "
                f"reads {abs(apart[rival]):.1f} % {'more' if apart[rival] > 0 else 'less'}. Name the right one."
            )
            questions.append(Finding(question, "data", warning=True, about="inputs", remedy=_CHOICES[role]))
    yield Finding(text, "data")
    yield from questions


def _is_stated(campaign: Campaign, column: str) -> bool:
    """Whether the import's options give its role to this column alone."""
    channel = campaign.channels.get(column)
    if not (channel and channel.in_recipe and channel.in_recipe.role and channel.role):
        return False
    return candidates(campaign, channel.role) == [column]


def sensor(results: Results) -> Iterator[Finding]:
    source, column = results.source, results.wind.column
    if results.settings.density.normalise != "none" and DENSITY_ADJUSTED.search(names.folded(column)):
        text = f"{quoted(column)} seems to be adjusted for the air density already, and is normalised once more."
        text += " Use the measured speed, or switch the normalisation off."
        off = Remedy("Switch it off", key := "density.normalise", {key: "none"}, f"--set {key}=none")
        yield Finding(text, "wind", warning=True, about="inputs", remedy=off)
    if source.kind == "nacelle" and not (source.transfer_column or source.transfer_ms):
        yield Finding(
            "The wind is taken to be a nacelle anemometer's, and the settings give it no transfer function. It stands "
            "behind the rotor, so the curve can show changes of this turbine, but its level may be off by several per "
            "cent of the wind.",
            "wind",
        )
