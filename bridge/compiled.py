"""Compiling with numba. With NUMBA_DISABLE_JIT=1 all of it stays plain Python, for a debugger."""

import functools
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, cast, get_args, get_type_hints

import numba
from numba.core import serialize
from numba.core.ccallback import CFunc
from numba.extending import register_jitable

from bridge.machine_code import MachineCodeCache
from bridge.records import Pointer, Record

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """For a function that Python calls. It is kept on disk, and other threads can run beside it."""
    dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(function)
    if dispatcher is not function:
        dispatcher._cache = MachineCodeCache(function, "numba")
    return cast(Function, dispatcher)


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
    return cast(Function, _pointer_to(function, signature, is_used))


@dataclass(frozen=True)
class _FunctionPointer(Pointer):
    """An address holds in one process only, so another looks the function up for itself."""

    function: Callable[..., Any]

    def __reduce__(self) -> tuple[Any, ...]:
        # Plain pickle cannot take numba's type of a pointer, which a signature may hold.
        return _restored_pointer, (self.function, serialize.dumps(self.signature), bool(self.address))

    def __deepcopy__(self, seen: dict[int, Any]) -> "_FunctionPointer":
        return self


def _pointer_to(function: Callable[..., Any], signature: Any, is_used: bool) -> Pointer:
    return _FunctionPointer(signature, _c_function(function, signature).address if is_used else 0, function)


def _restored_pointer(function: Callable[..., Any], pickled_signature: bytes, is_used: bool) -> Pointer:
    return _pointer_to(function, pickle.loads(pickled_signature), is_used)


@functools.cache
def _c_function(function: Callable[..., Any], signature: Any) -> Any:
    """As `numba.cfunc`, which has no way to take another cache."""
    c_function: Any = CFunc(function, (signature.args, signature.return_type), {}, {"error_model": "numpy"})
    c_function._cache = MachineCodeCache(function, "C")
    c_function.compile()
    return c_function
