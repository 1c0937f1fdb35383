"""Which of the turbines a name means."""

from __future__ import annotations

import re
from collections.abc import Collection

from ...readers.names import label_key


def same_turbine(name: str, turbines: Collection[str]) -> str | None:
    """The one of that name; or else the one with its number, where a log says 7 and the records WTG07."""
    if name in turbines:
        return name
    found = [each for each in turbines if label_key(each) == label_key(name)]
    found = found or [each for each in turbines if _is_same_number(name, each)]
    return found[0] if len(found) == 1 else None


def _is_same_number(first: str, second: str) -> bool:
    """A1 and B1 are not, as their letters tell them apart."""
    parts = [re.fullmatch(r"(.*?)[ _#.-]*0*(\d+)", label_key(each)) for each in (first, second)]
    if parts[0] is None or parts[1] is None or parts[0][2] != parts[1][2]:
        return False
    short, long = sorted(
        (re.sub(r"^(wind ?)?(turbine|wtg|wt|wec|wea|t)$", "", each[1]) for each in parts if each), key=len
    )
    return long.endswith(short)
