"""Small pieces of the engine's sentences."""

from collections.abc import Iterable, Sequence


def counted(count: int, noun: str) -> str:
    """'1 row', '1,200 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def significant(value: float, digits: int = 3) -> str:
    """'0.0512', '1120': rounded, and with no exponent at the size of a power or an energy."""
    return f"{float(f'{value:.{digits}g}'):.12g}"


def duration(seconds: float, *, digits: int = 3) -> str:
    """'2 s', '10 min', '48 h', '290 days'."""
    for limit_s, unit_s, unit in ((120, 1, "s"), (7200, 60, "min"), (240 * 3600, 3600, "h")):
        if seconds < limit_s:
            return f"{float(f'{seconds / unit_s:.{digits}g}'):g} {unit}"
    return f"{seconds / 86400:,.0f} days"


def quoted(text: str, limit: int = 60) -> str:
    """A user's text inside a message: on one line, and cut if it is long."""
    text = "".join(char if char.isprintable() else " " for char in text)
    return f'"{text}"' if len(text) <= limit else f'"{text[: limit - 3]}..."'


def listed(names: Iterable[str], limit: int = 12) -> str:
    """Quoted names with commas between, cut if they are many."""
    shown = [quoted(name) for name in names]
    rest = f" and {len(shown) - limit} more" if len(shown) > limit else ""
    return ", ".join(shown[:limit]) + rest


def joined(parts: Sequence[str]) -> str:
    """'a, b and c'."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def share(part: float, whole: float) -> str:
    """A percentage that never rounds something to nothing, or nearly all to all."""
    percent = 100 * part / whole if whole else 0.0
    if 0 < percent < 0.1:
        return "under 0.1 %"
    return f"{min(percent, 99.9) if part < whole else percent:.1f} %".replace(".0 ", " ")


def speed_ranges(bins_ms: Iterable[float], width_ms: float) -> str:
    """'3, 5-7.5 and 12 m/s' for the bins with those centres."""
    groups: list[list[float]] = []
    for centre_ms in bins_ms:
        if not groups or centre_ms - groups[-1][-1] > 1.5 * width_ms:
            groups.append([])
        groups[-1].append(centre_ms)
    parts = [f"{group[0]:g}" + f"-{group[-1]:g}" * (len(group) > 1) for group in groups]
    return f"{joined(parts)} m/s"


def bearings(sectors_deg: Iterable[tuple[float, float]]) -> str:
    """'20-140°, 330-10°'."""
    return ", ".join(f"{start:g}-{end:g}°" for start, end in sectors_deg)


def inert(text: str) -> str:
    """A user's text as one cell that no spreadsheet takes for a formula."""
    text = " ".join(text.split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@", '"')) else text
