"""Compiles the few loops that NumPy cannot express."""

from collections.abc import Callable
from typing import TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])


_OPTIONS = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz", "nnan", "ninf"},
}


def kernel(function: Function) -> Function:
    """The function as machine code, which is kept on disk and lets other threads run. Its numbers must be finite."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that makes no arrays. It counts no references to those it is given, which saves most of its time."""
    return _compiled(function, _nrt=False)


def _compiled(function: Function, **options: bool) -> Function:
    try:
        return cast(Function, njit(cache=True, **_OPTIONS, **options)(function))
    except RuntimeError:  # no folder is writable, as in a read-only container, so each process compiles for itself
        return cast(Function, njit(**_OPTIONS, **options)(function))
