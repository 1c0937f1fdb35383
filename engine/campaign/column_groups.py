"""Several turbines side by side, each with its own columns: "WT1 power", "WT2 power"."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass

from ..readers import names
from .layouts.runs import natural_order

_WORDS = (r"[^\W_]+", r"[^\W\d_]+|\d+", r"[A-Z]+(?![a-z])|[^\W\d_][a-z]*|\d+")  # coarse, and then finer
_TURBINE = re.compile(r"(t|wt|wtg|wec|wea|turbine|turb)[ _-]?\d+", re.IGNORECASE)
_NO_NAME = re.compile(
    r"[\d.]+ ?(m|s|sec|min|h|hz)|(l|phase|gen|ch|blade|sensor|range|gate|beam|distance|los) ?\d+|[uvwxyz]",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Group:
    turbine: str
    columns: dict[str, str]  # each with its name less the turbine's


@functools.lru_cache(maxsize=16)
def column_groups(columns: tuple[str, ...], winds: tuple[str, ...], powers: tuple[str, ...]) -> tuple[Group, ...]:
    """Names count as turbines' where each has a power and a wind of its own, or a power and a turbine's usual name."""
    for pattern in _WORDS if len(powers) > 1 else ():
        words = functools.partial(re.findall, pattern)
        of_winds = _families(winds, words)
        for (before, after), own in sorted(_families(powers, words).items(), key=lambda item: -len(item[1])):
            for (wind_before, wind_after), others in [*of_winds.items(), ((before, after), own)]:
                lead = _shared_end(before, wind_before) if others is not own else before[-1:] * own[0].isdecimal()
                found = [(*lead, word) for word in own if word in others]
                texts = [" ".join(each) for each in found]
                if others is own and not all(map(_TURBINE.fullmatch, texts)):
                    continue
                if found[1:] and all(map(_is_name, texts)):
                    is_bare = not lead and (own[0].isdecimal() or len(own[0]) == 1)
                    at = 0 if not (before or wind_before) else -1 if not (after or wind_after) else None
                    return _groups(columns, pattern, [(*lead, word) for word in own], at if is_bare else None)
    return ()


def _families(
    columns: tuple[str, ...], words: Callable[[str], list[str]]
) -> dict[tuple[tuple[str, ...], tuple[str, ...]], list[str]]:
    """Names that differ in one word: by the words before it and after it, those words."""
    families: dict[tuple[tuple[str, ...], tuple[str, ...]], list[str]] = {}
    for name in columns:
        parts = words(names.without_unit(name))
        for i, word in enumerate(parts if parts[1:] else ()):
            if not (word.isdecimal() and _NO_NAME.fullmatch(" ".join(parts[i : i + 2]))):
                families.setdefault((tuple(parts[:i]), tuple(parts[i + 1 :])), []).append(word)
    return {key: found for key, found in families.items() if len(set(found)) > 1}


def _shared_end(first: tuple[str, ...], second: tuple[str, ...]) -> tuple[str, ...]:
    return first[-1:] if first[-1:] == second[-1:] else ()


def _is_name(text: str) -> bool:
    last = text.split()[-1]
    is_code = re.search(r"\d", last) or (len(last) == 1 and last.isupper())
    return bool(is_code and not (_NO_NAME.fullmatch(text) or _NO_NAME.fullmatch(last) or names.role_of(text)))


def _groups(
    columns: tuple[str, ...], pattern: str, turbines: list[tuple[str, ...]], at: int | None
) -> tuple[Group, ...]:
    """A bare number counts only `at` the start or the end of a name, where it stands in those of wind and power."""
    spelling, members = dict[tuple[str, ...], str](), {each: dict[str, str]() for each in turbines}
    length = len(turbines[0])
    for name in columns:
        words = [
            x for x in re.finditer(pattern, name) if x.start() < len(names.without_unit(name).rstrip()) or at is None
        ]
        places = range(len(words) - length + 1)
        for i in places if at is None else list(places)[at:][:1]:
            if (key := tuple(word[0] for word in words[i : i + length])) in members:
                start, end = words[i].start(), words[i + length - 1].end()
                spelling.setdefault(key, name[start:end])
                members[key][name] = names.tidy(f"{name[:start].rstrip(' _.:/-')} {name[end:].lstrip(' _.:/-')}")
                break
    groups = [Group(spelling[key], own) for key, own in members.items() if own]
    return tuple(sorted(groups, key=lambda each: natural_order(each.turbine)))
