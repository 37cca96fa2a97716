"""Telling the terminal when numba compiles, which is most of a first run."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from numba.core import event


class _Compilations(event.Listener):
    """Numba compiles a function's callees within it, so compilations nest."""

    def __init__(self, watcher: Callable[[bool], None]) -> None:
        self._watcher = watcher
        self._depth = 0

    def on_start(self, _: Any) -> None:
        self._depth += 1
        self._watcher(True)

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        self._watcher(self._depth > 0)


@contextlib.contextmanager
def watching_compiler(watcher: Callable[[bool], None]) -> Iterator[None]:
    """`watcher` hears whether anything is being compiled, whenever that may have changed."""
    with event.install_listener("numba:compile", _Compilations(watcher)):
        yield
