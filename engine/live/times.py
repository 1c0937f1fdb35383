"""Times as the site's answers give them."""

import datetime as dt

from ..campaign.iso_time import iso_time


def minute_text(time_us: float) -> str:
    """On the campaign's clock."""
    return iso_time(time_us)[:16].replace("T", " ")


def local_text(time_s: float) -> str:
    """On the computer's clock."""
    return f"{dt.datetime.fromtimestamp(time_s):%Y-%m-%d %H:%M}"
