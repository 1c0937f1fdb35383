"""The times of samples, and times as the site's answers give them."""

import datetime as dt

from ..campaign.iso_time import iso_time
from ..campaign.model import Campaign


def time_us(campaign: Campaign, sample: int) -> int:
    return int(campaign.times.time_us(sample))


def sample_at(campaign: Campaign, at_us: int) -> int:
    return round(float(campaign.times.row_at(at_us / 1e6)))


def seconds_after(campaign: Campaign, sample: int) -> float:
    """Up to the campaign's last."""
    return (time_us(campaign, campaign.size - 1) - time_us(campaign, sample)) / 1e6


def minute_text(at_us: float) -> str:
    """On the campaign's clock."""
    return iso_time(at_us)[:16].replace("T", " ")


def local_text(time_s: float) -> str:
    """On the computer's clock."""
    return f"{dt.datetime.fromtimestamp(time_s):%Y-%m-%d %H:%M}"
