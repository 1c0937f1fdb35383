"""The demos, by the flag that opens each."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ..campaign.model import Campaign
from ..settings import Settings
from ..support.progress import Progress
from .demo import demo_campaign, demo_settings
from .scada import scada_campaign, scada_settings


class Demo(NamedTuple):
    campaign: Callable[[Progress], Campaign]
    settings: Callable[[], Settings]


DEMOS = {"demo": Demo(demo_campaign, demo_settings), "demo-scada": Demo(scada_campaign, scada_settings)}
