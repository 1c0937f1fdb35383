"""The cache through which an analysis repeats only the stages whose inputs have changed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

from .progress import Progress

T = TypeVar("T")


class StageCache:
    def __init__(self) -> None:
        self._latest: dict[str, tuple[tuple[Any, ...], Any]] = {}

    def stage(self, function: Callable[..., T], *inputs: Any, progress: Progress | None = None, slot: str = "") -> T:
        """`function(*inputs)`, or its last result if the inputs are the same.

        The inputs are the whole cache key, so a stage cannot depend on anything else by mistake. Settings
        compare by value and data by identity. `slot` keeps two uses of one function apart.
        """
        name = f"{function.__module__}.{function.__qualname__}/{slot}"
        if name not in self._latest or self._latest[name][0] != inputs:
            self._latest.pop(name, None)
            self._latest[name] = inputs, function(*inputs, **({"progress": progress} if progress else {}))
        return cast(T, self._latest[name][1])
