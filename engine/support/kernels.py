"""The one way in which the engine compiles a numba kernel. numba is loaded when the first is called."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from .on_demand import IMPORTING

Function = TypeVar("Function", bound=Callable[..., Any])
FEW = 300_000  # values; up to here numpy has done before numba is loaded, even if it is called a hundred times


class _Kernel:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function, self._dispatcher = function, None

    @property
    def dispatcher(self) -> Any:
        if self._dispatcher is None:
            with IMPORTING:
                from .compiling import dispatcher

                self._dispatcher = self._dispatcher or dispatcher(self._function)
        return self._dispatcher

    def __getattr__(self, name: str) -> Any:
        """It stands for numba's own object. When one kernel calls another, numba asks for its `_numba_type_`."""
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.dispatcher, name)

    def __call__(self, *arguments: Any) -> Any:
        return self.dispatcher(*arguments)


def kernel(function: Function) -> Function:
    """Compile on first call, cache on disk where possible, and release the GIL while running.

    Never add `parallel=True`: two threads calling such a kernel can abort the process. The cache does not notice a
    change to a kernel in another file that this one calls: touch this one's file too.

    One that 10-minute records reach has a twin in numpy for up to FEW values. The size alone chooses between them, and
    never whether numba is loaded already, so that the same data give the same last digits everywhere.
    """
    return cast(Function, _Kernel(function))
