"""How Numba compiles the inner loop.

Each function is kept on disk once it is compiled, so a solve that is stopped loses none of that.
"""

import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core.caching import FunctionCache

from mss_xl.annealing.sources import digest

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {"_nrt": False, "fastmath": True, "error_model": "numpy"}
"""Without Numba's runtime nothing can be allocated, and no time goes into counting references."""


class _RenewingCache(FunctionCache):
    """Numba's cache, but a file that a crash has emptied or cut short is compiled again.

    So is a function whose package has changed. Numba itself misses a change to what it calls.
    """

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = digest(Path(function.__code__.co_filename).parent)

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except (EOFError, pickle.UnpicklingError):
            self.flush()
            return None


def compiled(function: Function, **options: Any) -> Function:
    """The function, compiled at its first call and kept on disk."""
    dispatcher = njit(**OPTIONS, **options)(function)
    if dispatcher is function:  # NUMBA_DISABLE_JIT is set
        return function
    dispatcher._cache = _RenewingCache(function)  # what cache=True does, with another class
    resolve = dispatcher.get_call_template
    # Or it would be compiled once more for each constant that it is called with.
    dispatcher.get_call_template = lambda given, named: resolve(
        tuple(map(types.unliteral, given)), named
    )
    return cast(Function, dispatcher)


def internal(function: Function, **options: Any) -> Function:
    """The function, for compiled code to call. Python can't call it."""
    return compiled(function, no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)


def inlined(function: Function) -> Function:
    """The function, compiled into the compiled code that calls it."""
    return internal(function, forceinline=True)
