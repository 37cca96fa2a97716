"""Calling compiled code a million times."""

from collections.abc import Callable
from typing import Any

import numba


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
