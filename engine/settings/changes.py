"""How one set of settings differs from another, as text."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from .fields import Section


def changes(section: Section, other: Section, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Dotted keys with their values in `section`. A list of tables has an entry for each."""
    for name, value in vars(section).items():
        if value == getattr(other, name):
            continue
        if isinstance(value, Section):
            yield from changes(value, getattr(other, name), f"{prefix}{name}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], Section):
            yield from ((prefix + name, _text(each)[1:-1]) for each in value)
        else:
            yield prefix + name, _text(value)


def _text(value: Any) -> str:
    """Of a table, its kind, its state and what is not at its default."""
    if isinstance(value, Section):
        told = {
            key: each
            for key, each in vars(value).items()
            if key in ("kind", "state") or each != getattr(type(value), key, None)
        }
        return "{" + ", ".join(f"{key} = {_text(told[key])}" for key in sorted(told, key="kind".__ne__)) + "}"
    if isinstance(value, tuple):
        return f"[{', '.join(map(_text, value))}]"
    return (
        "auto"
        if value is None
        else f"{value:.10g}"
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False)
    )
