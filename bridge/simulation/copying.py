"""Copying a run's state, with everything that its parts and policies hold.

`copy.deepcopy` would not do. It turns a view of an array into an array of its own, so a policy that kept `view.fleet`
would stop seeing the fleet, and it leaves a lambda pointing at the original's objects.
"""

import dataclasses
import io
import pickle
from collections.abc import Iterable, Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np
from pydantic import BaseModel

from bridge.network.routing import Router
from bridge.network.routing.labels import Labels, new_labels
from bridge.network.routing.trees import BYTES_A_FORK, Trees, new_trees
from bridge.records import Pointer

State = TypeVar("State")
_NEVER_COPIED = (type, ModuleType, CodeType, Pointer)


def copied(state: State, shared: Iterable[Any], replaced: Iterable[tuple[Any, Any]]) -> State:
    """A copy that refers to the same `shared` objects, and to the second of each `replaced` pair for the first."""
    file = io.BytesIO()
    writer = _StateWriter(file, [*((one, one) for one in shared), *replaced])
    writer.dump(state)
    file.seek(0)
    return cast(State, _StateReader(file, writer.stand_ins).load())


def with_contents(value: Any) -> Iterator[Any]:
    """The value, and the arrays, records and settings that it is made of."""
    yield value
    if isinstance(value, tuple):
        parts: Iterable[Any] = value
    elif isinstance(value, BaseModel | Router) or (dataclasses.is_dataclass(value) and hasattr(value, "__dict__")):
        parts = vars(value).values()
    else:
        return
    for part in parts:
        yield from with_contents(part)


class _StateWriter(pickle.Pickler):
    """Pickles only the structure. Arrays are copied directly, and what is shared is passed by its id."""

    def __init__(self, file: io.BytesIO, pairs: list[tuple[Any, Any]]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.stand_ins = {id(original): stand_in for original, stand_in in pairs}
        self._originals = [original for original, _ in pairs]
        """Kept alive, so that no other object gets the id of one."""

    def persistent_id(self, value: Any) -> int | None:
        if id(value) in self.stand_ins:
            return id(value)
        if type(value) is np.ndarray:
            self._copy_array(value)
        elif isinstance(value, _NEVER_COPIED) or (type(value) is FunctionType and not _is_closure(value)):
            self._note(value, value)
        else:
            return None
        return id(value)

    def _note(self, original: Any, stand_in: Any) -> None:
        self._originals.append(original)
        self.stand_ins[id(original)] = stand_in

    def _copy_array(self, array: np.ndarray) -> None:
        """A view becomes the same view of its owner's copy."""
        owner = array.base
        if type(owner) is not np.ndarray or not owner.flags.forc or not array.size:
            twin = array.copy(order="K")
        else:
            self.persistent_id(owner)
            new_owner = self.stand_ins[id(owner)]
            if new_owner is owner:
                return self._note(array, array)
            offset = array.ctypes.data - owner.ctypes.data
            twin = np.ndarray(array.shape, array.dtype, new_owner, offset, array.strides)
        twin.flags.writeable &= array.flags.writeable
        return self._note(array, twin)

    def reducer_override(self, value: Any) -> Any:
        # A router's searches can take a gigabyte, and are found again when they are needed.
        if type(value) is Trees:
            return new_trees, (value.forks, value.times, BYTES_A_FORK * value.time_s.size)
        if type(value) is Labels:
            return new_labels, (value.forks, value.times, value.hierarchy, value.weights.nbytes)
        if type(value) is FunctionType:
            self._note(value.__globals__, value.__globals__)
            parts = value.__code__, value.__globals__, value.__name__, value.__defaults__, value.__closure__
            return FunctionType, parts, (None, {"__kwdefaults__": value.__kwdefaults__})
        if type(value) is CellType:
            return CellType, (), (None, {"cell_contents": value.cell_contents})
        return NotImplemented


def _is_closure(function: FunctionType) -> bool:
    return bool(function.__closure__) and "<locals>" in function.__qualname__


class _StateReader(pickle.Unpickler):
    """Reads what a `_StateWriter` wrote."""

    def __init__(self, file: io.BytesIO, stand_ins: dict[int, Any]) -> None:
        super().__init__(file)
        self._stand_ins = stand_ins

    def persistent_load(self, key: int) -> Any:
        return self._stand_ins[key]
