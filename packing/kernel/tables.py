"""Named tuples of arrays that compiled code reaches through one address.

Numba passes an array as seven words and counts references to it, which costs more than most kernel functions do.
So Python owns the arrays, in a `Block`, and compiled code sees the same named tuple with bare pointers in it.
Set `NUMBA_BOUNDSCHECK=1` to have every index checked.
"""

import ctypes
import operator
from array import array
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model
from numpy.typing import DTypeLike

T = TypeVar("T", bound=tuple)

Table = Any
"""An array in Python; in compiled code, something that can only be indexed by one integer of at least 0."""
Row = Any
"""One record of a table. Compiled code reads and writes its fields in place, as attributes."""

_WORD = ir.IntType(64)
_word_at = ctypes.c_int64.from_address
_DATA_OFFSET = object.__basicsize__  # NumPy's binary interface puts the pointer right after the object's header


def record(**fields: Any) -> np.dtype:
    """A record type with these fields."""
    return np.dtype(list(fields.items()), align=True)


class Single(NamedTuple):
    """Marks a table of one record, which compiled code sees as that record."""

    dtype: np.dtype


def address_of(table: np.ndarray, dtype: DTypeLike | None = None) -> int:
    """Where the array's data lies. The caller keeps the array alive while the address is in use.

    Compiled code cannot tell a wrong array from a right one, so its order in memory is checked here, and its items
    against `dtype`, the type that the compiled code reads.
    """
    if not table.flags.c_contiguous:
        raise TypeError("compiled code needs a contiguous array in C order: use numpy.ascontiguousarray")
    if dtype is not None and table.dtype is not dtype and table.dtype != dtype:
        raise TypeError(f"compiled code needs an array of {np.dtype(dtype)}, not of {table.dtype}")
    return _word_at(id(table) + _DATA_OFFSET).value  # `table.ctypes.data`, but far cheaper


class Block(Generic[T]):
    """Keeps a named tuple of contiguous arrays alive, and gives compiled code its `address`."""

    def __init__(self, tables: T) -> None:
        self.tables = tables
        self._directory = array("q", [*map(address_of, tables), *map(len, tables)])
        self.address = self._directory.buffer_info()[0]

    def __reduce__(self) -> tuple[Any, ...]:
        return Block, (self.tables,)  # a copy lies at other addresses

    def copy(self) -> "Block[T]":
        """A block of copies of the arrays."""
        return Block(tuple.__new__(type(self.tables), [copy_rows(table) for table in self.tables]))


def copy_rows(table: np.ndarray) -> np.ndarray:
    """A copy of a flat table. NumPy's own copies records field by field, which takes several times as long."""
    return np.frombuffer(bytearray(table.data), table.dtype)


def opener(tables: type[T], *dtypes: Any) -> Callable[[int], T]:
    """Make the compiled function that turns the address of a `Block` back into its named tuple."""
    members = [
        numba.from_dtype(dtype.dtype) if isinstance(dtype, Single) else _TableType(numba.from_dtype(np.dtype(dtype)))
        for dtype in dtypes
    ]
    result = types.NamedTuple(members, tables)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        directory = builder.inttoptr(arguments[0], _WORD.as_pointer())
        words = [builder.load(builder.gep(directory, [_WORD(index)])) for index in range(2 * len(members))]
        values = [
            _table_value(context, builder, member, words[index], words[len(members) + index])
            for index, member in enumerate(members)
        ]
        return context.make_tuple(builder, result, values)

    return intrinsic(lambda typing, address: (result(types.int64), generate))


def pointer(dtype: Any) -> Callable[[int, int], Table]:
    """Make the compiled function that turns an address and a length into a table."""
    result = _TableType(numba.from_dtype(np.dtype(dtype)))

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _table_value(context, builder, result, *arguments)

    return intrinsic(lambda typing, address, length: (result(types.int64, types.int64), generate))


@intrinsic
def take_ticket(typing: Any, counter: Any) -> Any:
    """Atomically add one to the int64 at this address, and give its earlier value."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.atomic_rmw("add", builder.inttoptr(arguments[0], _WORD.as_pointer()), _WORD(1), "monotonic")

    return types.int64(types.int64), generate


class _TableType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(name=f"Table({item})")

    @property
    def mangling_args(self) -> tuple[str, tuple[Any, ...]]:
        return "Table", (self.item,)


@register_model(_TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, table: _TableType) -> None:
        length = [("length", types.int64)] if numba.config.BOUNDSCHECK else []
        super().__init__(manager, table, [("data", types.voidptr), *length])


def _table_value(context: Any, builder: Any, member: Any, address: Any, length: Any) -> Any:
    if isinstance(member, types.Record):
        return builder.inttoptr(address, context.get_value_type(member))
    table = cgutils.create_struct_proxy(member)(context, builder)
    table.data = builder.inttoptr(address, cgutils.voidptr_t)
    if numba.config.BOUNDSCHECK:
        table.length = length
    return table._getvalue()


def row_pointer(context: Any, builder: Any, signature: Any, arguments: Any, rows: int = 1) -> Any:
    """Generate the address of the first of some rows. The first two arguments are the table and the index."""
    table = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=arguments[0])
    if numba.config.BOUNDSCHECK:
        last = builder.add(arguments[1], _WORD(rows - 1))
        with builder.if_then(builder.icmp_unsigned(">=", last, table.length), likely=False):
            context.call_conv.return_user_exc(builder, IndexError, (f"index outside {signature.args[0]}",))
    items = builder.bitcast(table.data, context.get_data_type(signature.args[0].item).as_pointer())
    return builder.gep(items, [arguments[1]], inbounds=True)


def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return context.unpack_value(builder, signature.args[0].item, row_pointer(context, builder, signature, arguments))


def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place = row_pointer(context, builder, signature, arguments)
    context.pack_value(builder, signature.args[0].item, arguments[2], place)
    return context.get_dummy_value()


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        table, index = arguments
        if isinstance(table, _TableType) and isinstance(index, types.Integer):
            return table.item(table, types.int64)
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        table, index, _ = arguments
        if isinstance(table, _TableType) and isinstance(index, types.Integer):
            return types.none(table, types.int64, table.item)
        return None


lower_builtin(operator.getitem, _TableType, types.int64)(_get_item)
lower_builtin(operator.setitem, _TableType, types.int64, types.Any)(_set_item)
