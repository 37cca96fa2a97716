"""Read-only stand-ins for what a policy is shown, so that a slip in a policy cannot change the run."""

import copy
import dataclasses
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd

from bridge.arrays import read_only
from bridge.network.routing import Router
from bridge.records import Record
from bridge.schedule.energy import Curve

Shown = TypeVar("Shown")


def guarded(value: Shown) -> Shown:
    """The same value, with every array in it read-only. It follows changes to the original's arrays."""
    return cast(Shown, _guarded(value))


def _guarded(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return read_only(value)
    if isinstance(value, pd.DataFrame):
        return value.copy()
    if isinstance(value, Record):
        is_compiled = "layout" in vars(value)  # as plain Python, the router fills its caches through the record
        return _GuardedRecord(value) if is_compiled and not isinstance(value, _GuardedRecord) else value
    if isinstance(value, tuple):
        parts = map(_guarded, value)
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    if isinstance(value, Router | Curve) or (dataclasses.is_dataclass(value) and not isinstance(value, type)):
        twin = copy.copy(value)
        vars(twin).update({name: _guarded(part) for name, part in vars(value).items()})
        return twin
    return value


class _GuardedRecord(Record):
    """Compiled code takes it for the record itself. Python can read its fields, and cannot change them."""

    def __init__(self, record: Record) -> None:
        vars(self).update(layout=vars(record)["layout"], _record=record, _shown={})

    def __getattr__(self, name: str) -> Any:
        value = getattr(self._record, name)
        if isinstance(value, int | float):
            return value
        original, shown = self._shown.get(name, (None, None))
        if original is not value:
            shown = _guarded(value)
            self._shown[name] = value, shown
        return shown

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"{name} is read-only. A policy changes the run by its orders.")

    def __reduce__(self) -> tuple[Any, ...]:
        return guarded, (self._record,)

    def __deepcopy__(self, seen: dict[int, Any]) -> Record:
        return guarded(copy.deepcopy(self._record, seen))
