"""The turbines that a campaign holds, by its rows or by its columns, and the data of one of them."""

from __future__ import annotations

import dataclasses
from typing import Any

from ..readers import names
from ..settings import Filter, Settings
from ..settings.filters import StatusFilter
from ..settings.reading import NO_COLUMN
from ..support.errors import InputError
from ..support.wording import listed, quoted
from .column_groups import Group, column_groups
from .layouts.turbine_names import same_turbine
from .model import Campaign

SETTING = "turbine.name"
_COLUMN_KEYS = ("column", "power", "direction")


def turbines_in(campaign: Campaign) -> list[str]:
    """The names of the turbines in the data; none if they name none."""
    if groups := _groups(campaign):
        return [each.turbine for each in groups]
    return list(campaign.farm.names) if campaign.farm else [campaign.turbine] if campaign.turbine else []


def one_turbine(campaign: Campaign, name: str) -> Campaign:
    """The data of one turbine, with those that serve all. Raises InputError if there is none of that name."""
    turbines = turbines_in(campaign)
    if (found := same_turbine(name, turbines)) is None:
        there = f"They are {listed(turbines)}." if turbines else "These data name none, and count as one turbine's."
        raise InputError(f"{campaign.label}: there is no turbine {quoted(name)}. {there}", setting=SETTING)
    if campaign.farm and campaign.turbine != found:
        if (own := same_turbine(found, campaign.farm.names)) is None:
            problem = f"{quoted(found)} has columns, but the rows are of {listed(campaign.farm.names)}"
            raise InputError(f"{campaign.label}: {problem}.", setting=SETTING)
        shared = {key: getattr(campaign, key) for key in ("label", "farm", "sources", "projects", "simulated")}
        campaign = dataclasses.replace(campaign.farm.campaign_of(own), **shared)
    if not (groups := _groups(campaign)) or (campaign.turbine == found and campaign.neighbours):
        return campaign
    everything = campaign.every_channel
    foreign = {name for each in groups if each.turbine != found for name in each.columns}
    own_columns = {name: each for name, each in everything.items() if name not in foreign}
    return dataclasses.replace(
        campaign,
        turbine=found,
        channels={name: each for name, each in own_columns.items() if not each.labels},
        statuses={name: each for name, each in own_columns.items() if each.labels},
        neighbours={name: each for name, each in everything.items() if name in foreign},
        short_names={short: name for each in groups if each.turbine == found for name, short in each.columns.items()},
    )


def named_turbine(campaign: Campaign, settings: Settings) -> str | None:
    """The one that the settings name; or the one whose power they name, or whose rows alone a filter keeps."""
    groups = _groups(campaign)
    power = names.find(settings.channels.power or "", [name for each in groups for name in each.columns])
    owner = next((each.turbine for each in groups if power in each.columns), None)
    if (name := settings.turbine.name) is not None:
        if owner and same_turbine(name, [each.turbine for each in groups]) not in (owner, None):
            message = (
                f"{campaign.label}: column {quoted(str(power))} is the power of {quoted(owner)}, not of {quoted(name)}."
            )
            raise InputError(message, setting="channels.power")
        return name
    rules = (rule for rule in settings.filters if isinstance(rule, StatusFilter) and _names_turbine(campaign, rule))
    return owner or next((rule.values[0] for rule in rules), None)


def _names_turbine(campaign: Campaign, rule: Filter) -> bool:
    if not (campaign.farm and isinstance(rule, StatusFilter) and rule.enabled and rule.action == "keep"):
        return False
    return len(rule.values) == 1 and names.find(rule.column, campaign.farm.columns) is not None


def for_turbine(campaign: Campaign, settings: Settings, name: str) -> Settings:
    """The same settings for another turbine. Where they name one turbine's own columns, they now name this one's."""
    groups = {each.turbine: each.columns for each in _groups(campaign)}
    before = same_turbine(named_turbine(campaign, settings) or "", groups)
    own = {short: full for full, short in groups.get(name, {}).items()}
    renamed = {full: own.get(short, short) for full, short in groups.get(before or "", {}).items()}

    def moved(value: Any) -> Any:
        if isinstance(value, dict):
            return {
                key: moved(each) if isinstance(each, list | dict) or key.endswith(_COLUMN_KEYS) else each
                for key, each in value.items()
            }
        if isinstance(value, list):
            return [moved(each) if isinstance(each, dict) else each for each in value]
        return renamed.get(names.find(value, renamed) or "", value) if isinstance(value, str) else value

    filters = [rule for rule in settings.filters if not _names_turbine(campaign, rule)]
    settings = settings.changed({SETTING: name, "filters": filters})
    return (
        dataclasses.replace(settings.merged(moved(settings.to_dict())), reading=settings.reading)
        if renamed
        else settings
    )


def chosen_turbine(campaign: Campaign, name: str | None) -> Campaign:
    """Several are never mixed, and none is taken unasked."""
    if name is not None:
        return one_turbine(campaign, name)
    if len(turbines := turbines_in(campaign)) > 1:
        message = f"{campaign.label}: the data are of {len(turbines)} turbines: {listed(turbines)}. Choose one."
        raise InputError(message, setting=SETTING)
    return campaign


def _groups(campaign: Campaign) -> tuple[Group, ...]:
    if campaign.reading.turbine_column == NO_COLUMN:
        return ()
    channels = campaign.every_channel
    winds, powers = (tuple(name for name, each in channels.items() if each.role == role) for role in ("wind", "power"))
    return column_groups(tuple(channels), winds, powers)
