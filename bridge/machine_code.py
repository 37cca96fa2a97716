"""Compiled functions on disk, kept by the hash of everything that went into them.

Numba's own cache looks only at a function's own file. It misses a change to a callee or a constant in another file,
it ignores NUMBA_BOUNDSCHECK, and it trusts a damaged file.
"""

import contextlib
import enum
import hashlib
import inspect
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult

from bridge.cache import cache_folder, code_digest

_CHECKSUM_BYTES = 32
_COMPILER_SOURCES = ("compiled.py", "machine_code.py", "records.py")
_COMPILER_SETTINGS = ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")


class MachineCodeCache(NullCache):
    """Stands in for numba's cache of one function. Each signature has one file, which begins with its checksum."""

    def __init__(self, function: Callable[..., Any], calling_convention: str) -> None:
        self._function = function
        self._calling_convention = calling_convention

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """None where there is no sound file, so that numba compiles the function."""
        target_context.refresh()
        name = self._name_for(sig, target_context.codegen())
        for folder in _folders(self._function):
            with contextlib.suppress(OSError):
                content = (folder / name).read_bytes()
                checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                if hashlib.sha256(pickled).digest() == checksum:
                    return CompileResult._rebuild(target_context, *pickle.loads(pickled))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        """Into the first folder that takes it. If none does, the next process compiles it again."""
        if cres.library.has_dynamic_globals:  # such code holds addresses of this process
            return
        name = self._name_for(sig, cres.codegen)
        pickled = serialize.dumps(cres._reduce())
        for folder in _folders(self._function):
            with contextlib.suppress(OSError):
                _write_whole(folder / name, hashlib.sha256(pickled).digest() + pickled)
                if folder.name == "__pycache__":  # any other may serve several installations
                    _remove_older_code(folder / name)
                return

    def _name_for(self, signature: Any, codegen: Any) -> str:
        """FUNCTION-BUILD-CODE.bin, where the build is the arguments' types, the compiler and the processor."""
        arguments = [(str(kind), getattr(kind, "fields", None)) for kind in getattr(signature, "args", signature)]
        settings = [getattr(numba.config, name, None) for name in _COMPILER_SETTINGS]
        versions = sys.implementation.cache_tag, numba.__version__, np.__version__
        returns = getattr(signature, "return_type", None)
        build = self._calling_convention, arguments, returns, settings, versions, codegen.magic_tuple()
        return _file_name(self._function, _short_hash(build))


def needs_compiling(function: Callable[..., Any]) -> bool:
    """Whether no folder has machine code for the function as it is now, for any arguments."""
    if function is (plain := inspect.unwrap(function)):  # NUMBA_DISABLE_JIT
        return False
    pattern = _file_name(plain, "*")
    return not any(any(folder.glob(pattern)) for folder in _folders(plain))


def _folders(function: Callable[..., Any]) -> list[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    return [Path(inspect.getfile(function)).parent / "__pycache__", cache_folder() / "compiled"]


def _file_name(function: Callable[..., Any], build: str) -> str:
    packages = {__package__, _package_of(function.__module__)}
    code = code_digest(*_COMPILER_SOURCES), list(_ingredients(function, packages, set()))
    return f"{function.__module__}.{function.__name__}-{build}-{_short_hash(code)}.bin"


def _ingredients(value: Any, packages: set[str], seen: set[int]) -> Iterator[object]:
    """All that numba freezes into machine code for `value`: bytecode and constants, down through every callee."""
    value = inspect.unwrap(value) if callable(value) else value
    parts: list[Any] = []
    if isinstance(value, FunctionType) and _package_of(value.__module__) in packages:
        yield value.__module__, value.__qualname__
        if id(value) not in seen:
            seen.add(id(value))
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            names = _names_in(value.__code__)
            parts = [value.__code__, value.__defaults__, *cells, *_looked_up(names, value.__globals__, packages)]
    elif isinstance(value, CodeType):
        yield value.co_code, value.co_names, value.co_argcount, value.co_varnames
        parts = list(value.co_consts)
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, value.tobytes()
    elif isinstance(value, tuple | frozenset):
        yield len(value), getattr(value, "_fields", None)
        parts = list(value) if isinstance(value, tuple) else sorted(value, key=repr)
    elif isinstance(value, enum.EnumMeta):
        yield list(value)
    elif isinstance(value, ModuleType) or callable(value):
        yield getattr(value, "__name__", type(value).__name__)
        yield getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
    elif value is None or isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | enum.Enum):
        yield value
    for part in parts:
        yield from _ingredients(part, packages, seen)


def _names_in(code: CodeType) -> list[str]:
    inner_names = (name for part in code.co_consts if isinstance(part, CodeType) for name in _names_in(part))
    return [*code.co_names, *inner_names]


def _looked_up(names: list[str], namespace: dict[str, Any], packages: set[str]) -> Iterator[Any]:
    """What the names stand for, also as attributes of the packages' own modules."""
    for name in names:
        if name in namespace:
            value = namespace[name]
            yield value
            if isinstance(value, ModuleType) and _package_of(value.__name__) in packages:
                yield from _looked_up([other for other in names if other != name], vars(value), packages)


def _package_of(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _write_whole(path: Path, content: bytes) -> None:
    """Another process sees all of the file or none of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _remove_older_code(path: Path) -> None:
    function, _, code = path.name.rsplit("-", 2)
    for other in path.parent.glob(f"{function}-*.bin"):
        if not other.name.endswith(code):
            other.unlink(missing_ok=True)
