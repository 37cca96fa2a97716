"""Compiling with numba, and calling what it compiled a million times."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.dispatcher import Dispatcher

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Other threads can run beside it."""
    return _kept(function, nogil=True, _nrt=True)


def lean(function: Function) -> Function:
    """For a function that makes no new array.

    It counts no references, which for our tuples of arrays would cost more than the work.
    """
    return _kept(function, _nrt=False)


def inlined(function: Function) -> Function:
    """For a small function that compiled code calls in its inner loops."""
    return _kept(function, inline="always")


def _kept(function: Function, **options: Any) -> Function:
    """Numba renews its cache when a function's own file changes. It must when a callee's does, too."""
    dispatcher: Any = numba.njit(cache=True, **options)(function)
    imported: list[Any] = [
        value
        for value in function.__globals__.values()
        if isinstance(value, Dispatcher) and value.__module__ != function.__module__
    ]
    if dispatcher is not function:  # as it is under NUMBA_DISABLE_JIT
        index = dispatcher._cache._cache_file
        stamps = frozenset(callee._cache._cache_file._source_stamp for callee in imported)
        index._source_stamp = index._source_stamp, stamps
    return cast(Function, dispatcher)


class Shortcut:
    """`call` is a compiled function for arguments of the same types every time.

    Numba works out the type of every array in every call, which for our tuples of arrays costs more than the work.
    Here it does so only once.
    """

    def __init__(self, function: Any) -> None:
        self._function = function
        self.call: Callable[..., Any] = self._first_call

    def _first_call(self, *arguments: Any) -> Any:
        self.call = self._function.compile(tuple(map(numba.typeof, arguments)))
        return self.call(*arguments)
