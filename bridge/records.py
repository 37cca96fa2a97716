"""Named records of arrays and numbers, which Python and compiled code share.

Numba takes a tuple of arrays apart in every call and counts references to each, which costs far more than our small
functions do. A record reaches compiled code as one pointer, to a table of its fields' addresses and shapes. Its arrays
stay Python's, so compiled code may read and write them but must not return them, and only Python sets a field.
"""

import functools
import struct
import zlib
from dataclasses import dataclass
from typing import Any, cast, dataclass_transform

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

_CELLS_A_FIELD = 4
"""An address or a number, and up to three lengths."""
_CELL = ir.IntType(64)


@dataclass(frozen=True)
class Pointer:
    """To a compiled function."""

    signature: Any
    address: int


@dataclass_transform(kw_only_default=True)
class Record:
    """Declare the fields as for a dataclass. Each is an array, a number, a pointer, a record or a named tuple."""

    def __init_subclass__(cls) -> None:
        dataclass(cls, eq=False, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        if not cast(Any, numba.config).DISABLE_JIT:
            vars(self)["layout"] = _Layout(type(self).__name__, dict(vars(self)))

    def __setattr__(self, name: str, value: Any) -> None:
        if "layout" in vars(self):
            vars(self)["layout"].put(name, value)
        vars(self)[name] = value

    def __int__(self) -> int:
        """The table's address, which is all that compiled code gets."""
        return int(vars(self)["layout"].address)

    def __reduce__(self) -> tuple[Any, ...]:
        """For pickle and copy. The table is left out, since it holds the addresses of the original's arrays."""
        fields = {name: value for name, value in vars(self).items() if name != "layout"}
        writable = [name for name, value in fields.items() if isinstance(value, np.ndarray) and value.flags.writeable]
        return _restored, (type(self), fields, writable)


def _restored(kind: type[Record], fields: dict[str, Any], writable: list[str]) -> Record:
    # joblib hands large arrays over as read-only memory maps, and a write to one would crash compiled code.
    return kind(**fields | {name: np.array(fields[name]) for name in writable if not fields[name].flags.writeable})


class _Layout:
    """The table of a record's addresses, shapes and numbers, which compiled code reads."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self._table = np.zeros((len(fields), _CELLS_A_FIELD), np.int64)
        self._rows = dict(zip(fields, self._table, strict=True))
        self._parts: dict[str, _Layout] = {}
        self._types: dict[str, Any] = {}
        for field, value in fields.items():
            self.put(field, value)
        self.address, self.type = self._table.ctypes.data, _record_type(name, tuple(self._types.items()))

    def put(self, field: str, value: Any) -> None:
        kind, cells = self._cells_of(field, value)
        if self._types.setdefault(field, kind) != kind:
            raise TypeError(f"{field} was {self._types[field]}, and cannot become {kind}")
        self._rows[field][: len(cells)] = cells

    def _cells_of(self, field: str, value: Any) -> tuple[Any, tuple[int, ...]]:
        if isinstance(value, int | np.integer):
            return types.int64, (int(value),)
        if isinstance(value, float):
            return types.float64, struct.unpack("q", struct.pack("d", value))
        if isinstance(value, Pointer):
            return types.ExternalFunctionPointer(value.signature, get_pointer=int), (value.address,)
        if isinstance(value, np.ndarray):
            if not value.flags.c_contiguous:
                raise TypeError(f"{field} must be a contiguous array")
            return _array_type(value.dtype, value.ndim), (value.ctypes.data, *value.shape)
        part = vars(value)["layout"] if isinstance(value, Record) else _Layout(type(value).__name__, value._asdict())
        self._parts[field] = part
        return part.type, (part.address,)


@functools.cache
def _array_type(dtype: np.dtype, dimensions: int) -> Any:
    return types.Array(numba.from_dtype(dtype), dimensions, "C")


@functools.cache
def _record_type(name: str, fields: tuple[tuple[str, Any], ...]) -> "_RecordType":
    return _RecordType(name, fields)


class _RecordType(types.Type):
    """Numba's type for a record. Its name changes with the names and types of its fields."""

    def __init__(self, name: str, fields: tuple[tuple[str, Any], ...]) -> None:
        self.fields = fields
        super().__init__(f"{name}.{zlib.crc32(str(fields).encode()):08x}")


extending.register_model(_RecordType)(extending.models.OpaqueModel)


@extending.typeof_impl.register(Record)
def _type_of(record: Any, _: Any) -> _RecordType:
    return record.layout.type


@extending.unbox(_RecordType)
def _unbox(kind: _RecordType, record: Any, code: Any) -> Any:
    address = code.pyapi.number_long(record)
    pointer = code.pyapi.long_as_voidptr(address)
    code.pyapi.decref(address)
    return extending.NativeValue(pointer)


@extending.infer_getattr
class _Fields(AttributeTemplate):
    """Tells numba the type of each field."""

    key = _RecordType

    def generic_resolve(self, kind: _RecordType, field: str) -> Any:  # type: ignore[override]
        return dict(kind.fields).get(field)


@extending.lower_getattr_generic(_RecordType)
def _read_field(context: Any, builder: Any, kind: _RecordType, pointer: Any, field: str) -> Any:
    first = _CELLS_A_FIELD * [name for name, _ in kind.fields].index(field)
    table, field_type = builder.bitcast(pointer, _CELL.as_pointer()), dict(kind.fields)[field]

    def cell(offset: int, as_type: Any = _CELL) -> Any:
        value = builder.load(builder.bitcast(builder.gep(table, [_CELL(first + offset)]), as_type.as_pointer()))
        # Only Python sets a field, so a write to an array is no reason to read the table again.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(field_type, types.Array):
        return cell(0, context.get_value_type(field_type))
    item = context.get_data_type(field_type.dtype)
    shape, strides = [cell(1 + axis) for axis in range(field_type.ndim)], [_CELL(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    parts = {
        "data": cell(0, item.as_pointer()),
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
        "itemsize": strides[-1],
        "nitems": functools.reduce(builder.mul, shape),
    }
    array = context.get_constant_null(field_type)  # with no owner, so that there are no references to count
    for name, part in parts.items():
        array = context.data_model_manager[field_type].set(builder, array, part, name)
    return array
