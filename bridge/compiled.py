"""Compiling with numba. With NUMBA_DISABLE_JIT=1 all of it stays plain Python, for a debugger."""

import contextlib
import functools
import os
import shutil
import sys
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba
from numba.extending import register_jitable

from bridge.records import Pointer, Record

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """For a function that Python calls. It is kept on disk, and other threads can run beside it."""
    with _kept_for(function):
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def inner(function: Function) -> Function:
    """For a function that compiled code calls. Called from Python, it is plain Python."""
    return register_jitable(error_model="numpy")(function)


def inlined(function: Function) -> Function:
    """An `inner` function of a few lines, in the innermost loops."""
    return register_jitable(error_model="numpy", forceinline=True)(function)


def entry(function: Function) -> Function:
    """For a function of a record and whole numbers that Python calls a million times.

    Numba works out the types of the arguments in every call, which costs more than the work. Here it does so once.
    """
    dispatcher: Any = compiled(function)
    by_type: dict[str, Callable[..., Any]] = {}

    @functools.wraps(function)
    def call(record: Any, *numbers: int) -> Any:
        layout = record.layout
        if (ready := by_type.get(layout.type.name)) is None:
            ready = by_type[layout.type.name] = dispatcher.compile((layout.type, *[numba.int64] * len(numbers)))
        return ready(layout.address, *numbers)

    return function if dispatcher is function else cast(Function, call)


def by_pointer(function: Function, record: Record, is_used: bool = True) -> Function:
    """A long function of a record and whole numbers, for compiled code to call as a field of another record.

    Numba compiles a callee again within each of its callers. This one it compiles once, and only if it `is_used`.
    """
    if cast(Any, numba.config).DISABLE_JIT:
        return function
    returns, count = get_type_hints(function)["return"], function.__code__.co_argcount - 1
    kinds = {int: numba.int64, float: numba.float64}
    kind = kinds.get(returns) or numba.types.Tuple([kinds[part] for part in get_args(returns)])
    signature = kind(vars(record)["layout"].type, *[numba.int64] * count)
    return cast(Function, Pointer(signature, _c_function(function, signature).address if is_used else 0))


@functools.cache
def _c_function(function: Function, signature: Any) -> Any:
    with _kept_for(function):
        return numba.cfunc(signature, cache=True, error_model="numpy")(function)


@contextlib.contextmanager
def _kept_for(function: Function) -> Iterator[None]:
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(_cache_folder(function.__module__))
    try:
        yield
    finally:
        config.CACHE_DIR = usual


@functools.cache
def _cache_folder(module: str) -> Path:
    """Numba renews its cache when a function's own file changes. It must when a callee's does, too."""
    home = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(_file_of(module)).parent / "__pycache__")
    sources = sorted(_with_callees(module, set()) | {__name__, Record.__module__})
    version = zlib.crc32(b"".join(Path(_file_of(name)).read_bytes() for name in sources))
    folder = home / f"{module}-{version:08x}"
    if not os.environ.get("NUMBA_CACHE_DIR") and not folder.exists():
        for outdated in set(home.glob(f"{module}-*")) - {folder}:
            shutil.rmtree(outdated, ignore_errors=True)
    return folder


def _with_callees(module: str, found: set[str]) -> set[str]:
    """The modules of its own package that it takes names from, and so on down those that compile."""
    found.add(module)
    values, package = list(vars(sys.modules[module]).values()), module.partition(".")[0]
    homes = {getattr(value, "__module__", None) or "" for value in values if callable(value)}
    if homes & {__name__, Record.__module__}:
        for home in homes:
            if home.partition(".")[0] == package and home not in found:
                _with_callees(home, found)
    return found


def _file_of(module: str) -> str:
    return str(sys.modules[module].__file__)
