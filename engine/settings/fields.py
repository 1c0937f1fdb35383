"""Settings fields that describe and check themselves.

A field's type and `Spec` are the single source for validation, the TOML form and the window's editors.
"""

from __future__ import annotations

import dataclasses
import datetime as dt
import difflib
import functools
import math
import numbers
import types
import typing
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self, cast

from ..support.errors import InputError
from ..support.wording import listed, quoted


@dataclass(frozen=True)
class Spec:
    """What a user is told about a setting, and its limits."""

    label: str
    help: str
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    unset: str = "auto"  # the word for None
    lines: int = 1  # of its editor


def setting(default: Any, label: str, help: str, **more: Any) -> Any:
    """A dataclass field with a `Spec`."""
    return dataclasses.field(default=default, metadata={"spec": Spec(label, help, **more)})


@dataclass(frozen=True)
class Field:
    """One field of a section: its type with None taken out, and its `Spec` if it holds a plain value."""

    name: str
    type: Any
    optional: bool
    spec: Spec

    @property
    def choices(self) -> tuple[str, ...]:
        return typing.get_args(self.type) if typing.get_origin(self.type) is Literal else ()


class SettingError(InputError):
    """A value that a setting cannot take; `key` grows as the error passes up through the sections."""

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(f"Setting {key}: {problem}.")
        self.key, self.problem = key, problem


@dataclass(frozen=True)
class Section:
    """A frozen group of settings. Construction converts plain values to the field types, or raises."""

    def __post_init__(self) -> None:
        for field in fields_of(type(self)).values():
            value = getattr(self, field.name)
            if field.optional and _is_unset(value, field):
                value = None
            else:
                value = _convert(value, field.type, field.spec, field.name)
            object.__setattr__(self, field.name, value)
        self.check()

    def check(self) -> None:
        """Raise SettingError if the fields contradict each other."""

    def merged(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these values; a nested mapping changes only the keys that it names."""
        values = {}
        for name, value in changes.items():
            _require_field(type(self), name)
            current = getattr(self, name)
            if isinstance(current, Section) and isinstance(value, Mapping):
                try:
                    value = current.merged(value)
                except SettingError as error:
                    raise SettingError(f"{name}.{error.key}", error.problem) from None
            values[name] = value
        return dataclasses.replace(self, **values)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that `merged` takes back. None becomes a word, as TOML has no null."""
        plain = {}
        for field in fields_of(type(self)).values():
            value = getattr(self, field.name)
            unset = "" if field.type is str else field.spec.unset
            plain[field.name] = unset if value is None else _plain(value)
        return plain


def fields_of(section: type[Section]) -> dict[str, Field]:
    """The fields of a section class, by name and in order."""
    return _cached_fields(cast(Any, section))


@functools.cache
def _cached_fields(section: Any) -> dict[str, Field]:
    hints, found = typing.get_type_hints(section), {}
    for field in dataclasses.fields(section):
        hint = hints[field.name]
        optional = type(None) in typing.get_args(hint)
        if optional:
            (hint,) = (option for option in typing.get_args(hint) if option is not type(None))
        found[field.name] = Field(field.name, hint, optional, field.metadata.get("spec", Spec("", "")))
    return found


def item_section(field: Field) -> type[Section] | None:
    """The type of the items, if the field is a list of sections of one type."""
    item = typing.get_args(field.type)[0] if typing.get_origin(field.type) is tuple else None
    return item if isinstance(item, type) and issubclass(item, Section) else None


def _require_field(section: type[Section], name: str) -> None:
    known = list(fields_of(section))
    if name not in known:
        near = difflib.get_close_matches(name, known, n=1)
        advice = f"did you mean {near[0]}" if near else f"the keys here are {', '.join(known)}"
        raise SettingError(name, f"there is no such setting ({advice})")


def _is_unset(value: Any, field: Field) -> bool:
    words = ("",) if field.type is str else ("", "auto", field.spec.unset)  # a column may be called "auto"
    return value is None or (isinstance(value, str) and value in words)


def _plain(value: Any) -> Any:
    if isinstance(value, Section):
        return value.to_dict()
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _convert(value: Any, hint: Any, spec: Spec, key: str) -> Any:
    origin, options = typing.get_origin(hint), typing.get_args(hint)
    if origin is Literal:
        if value not in options:
            raise SettingError(key, f"{quoted(str(value))} is not one of {listed(options)}")
        return value
    if origin is tuple:
        return _convert_list(value, options, spec, key)
    if hint in (int, float):
        return _convert_number(value, hint, spec, key)
    if hint is str and isinstance(value, dt.date | dt.time):  # TOML has types of its own for these
        return str(value)
    if hint in (str, bool):
        if not isinstance(value, hint):
            wanted = "text" if hint is str else "true or false"
            raise SettingError(key, f"expected {wanted}, not {quoted(str(value))}")
        return value
    return _convert_section(value, options if origin is types.UnionType else (hint,), key)


def _convert_list(value: Any, item_hints: tuple[Any, ...], spec: Spec, key: str) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise SettingError(key, f"expected a list in square brackets, not {quoted(str(value))}")
    if item_hints[-1] is not Ellipsis and len(value) != len(item_hints):
        raise SettingError(key, f"expected {len(item_hints)} values, not {len(value)}")
    return tuple(_convert(item, item_hints[0], spec, f"{key}[{i + 1}]") for i, item in enumerate(value))


def _convert_number(value: Any, hint: type, spec: Spec, key: str) -> Any:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not abs(cast(float, value)) < 1e300:
        raise SettingError(key, f"expected a number, not {quoted(str(value))}")
    number = float(value)
    if hint is int and not number.is_integer():
        raise SettingError(key, f"expected a whole number, not {number:g}")
    if not spec.low <= number <= spec.high:
        limits = f"{spec.low:.10g} to {spec.high:.10g} {spec.unit}".strip()
        raise SettingError(key, f"{number:.10g} is outside the range {limits}")
    return hint(number)


def _convert_section(value: Any, options: tuple[type[Section], ...], key: str) -> Section:
    if isinstance(value, options):
        return value
    if not isinstance(value, Mapping):
        raise SettingError(key, f"expected a table of settings, not {quoted(str(value))}")
    section = options[0]
    if len(options) > 1:
        by_kind = {kind: option for option in options for kind in fields_of(option)["kind"].choices}
        kind = str(value.get("kind", "cup"))  # the one kind that may be left out
        if kind not in by_kind:
            raise SettingError(f"{key}.kind", f"must be one of {listed(by_kind)}")
        section = by_kind[kind]
    try:
        for name in value:
            _require_field(section, name)
        return section(**value)
    except SettingError as error:
        raise SettingError(f"{key}.{error.key}", error.problem) from None
