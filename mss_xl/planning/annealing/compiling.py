"""How Numba compiles the inner loop.

Each function is kept on disk once it is compiled, so even short solves get the work done between
them. Numba renews one only when its own file changes: after an edit, delete `__pycache__` here.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {"_nrt": False, "fastmath": True, "error_model": "numpy"}
"""Without Numba's runtime nothing can be allocated, and no time goes into counting references."""


def compiled(function: Function, **options: Any) -> Function:
    return cast(Function, njit(cache=True, **OPTIONS, **options)(function))


def inlined(function: Function) -> Function:
    """For compiled code only: Python can't call it."""
    return compiled(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
