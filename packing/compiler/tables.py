"""Named tuples of arrays that compiled code reaches through one address.

Numba passes an array as seven words and counts references to it, which costs more than most compiled functions do.
So Python owns the arrays, in a `PinnedTables`, and compiled code sees the same named tuple with bare pointers in it.
Set `NUMBA_BOUNDSCHECK=1` to have every index checked.
"""

import ctypes
import math
import operator
from array import array
from collections.abc import Callable
from functools import cached_property
from itertools import accumulate, repeat
from typing import Any, Generic, TypeVar, get_args

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import DTypeLike

from .table_type import WORD, Context, Intrinsic, Signature, TableType, TypingContext, Values, table_value

Tables = TypeVar("Tables", bound=tuple)

Table = np.ndarray
"""An array in Python; in compiled code, something that can only be indexed by one integer of at least 0."""
Row = Any
"""One record of a table. Compiled code reads and writes its fields in place, as attributes.

They are those of a NumPy record type, which no annotation can express.
"""

NONE = -1
"""In place of a row's index: there is no such row."""

_names: dict[type, tuple[str, ...]] = {}  # of the tables in each named tuple that has an opener
_dtypes: dict[type, list[np.dtype]] = {}
_sizes: dict[type, list[int]] = {}  # of their rows, in bytes that keep the next table aligned
_ALIGNMENT = 8
_word_at = ctypes.c_int64.from_address
_DATA_OFFSET = object.__basicsize__  # NumPy's binary interface puts the pointer right after the object's header


def record(**fields: DTypeLike) -> np.dtype:
    """A record type with these fields."""
    return np.dtype(list(fields.items()), align=True)


def address_of(table: np.ndarray, dtype: DTypeLike | None = None) -> int:
    """Where the array's data lies. The caller keeps the array alive while the address is in use.

    Compiled code cannot tell a wrong array from a right one, so its order in memory is checked here, and its items
    against `dtype`, the type that the compiled code reads.
    """
    if not table.flags.c_contiguous:
        raise TypeError("compiled code needs a contiguous array in C order: use numpy.ascontiguousarray")
    if dtype is not None and table.dtype is not dtype and not _holds(table, np.dtype(dtype)):
        raise TypeError(f"compiled code needs an array of {np.dtype(dtype)}, not of {table.dtype}")
    return _word_at(id(table) + _DATA_OFFSET).value  # `table.ctypes.data`, but far cheaper


def _holds(table: np.ndarray, dtype: np.dtype) -> bool:
    """Whether the items are of this type. The rows of a matrix may stand for records whose fields are all alike."""
    if table.ndim == 2 and dtype.fields and table.dtype.fields is None:
        return [field[0] for field in dtype.fields.values()] == [table.dtype] * table.shape[1]
    return table.dtype == dtype


class PinnedTables(Generic[Tables]):
    """Keeps a named tuple of contiguous arrays alive, and gives compiled code its `address`.

    The arrays are checked against the types that the tuple declares.
    """

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        addresses = map(address_of, tables, _dtypes.get(type(tables), repeat(None)))
        self._publish([*addresses, *map(len, tables)])

    def _publish(self, words: list[int]) -> None:
        """Make the directory that `opener` reads: the address of each table, and then the length of each."""
        self._directory = array("q", words)
        self.address = self._directory.buffer_info()[0]

    def __reduce__(self) -> tuple[object, ...]:
        return PinnedTables, (self.tables,)  # a copy lies at other addresses


class Arena(PinnedTables[Tables]):
    """Zeroed tables in one allocation, with a length for each by name. `given` arrays stand in for the first tables.

    Making arrays takes as long as a short episode does, so they are made only if Python asks for `tables`.
    """

    def __init__(self, kind: type[Tables], /, *given: np.ndarray, **lengths: int) -> None:
        self._kind = kind
        self._given = given
        self._lengths = lengths
        names = _names[kind][len(given) :]
        if tuple(lengths) != names:
            raise TypeError(f"{kind.__name__} needs the lengths of {names}, in that order")
        rows = lengths.values()
        self._offsets = [0, *accumulate(map(operator.mul, rows, _sizes[kind][len(given) :]))]
        self._memory = np.zeros(self._offsets.pop(), np.uint8)  # the last offset is the end
        addresses = map(address_of(self._memory).__add__, self._offsets)
        if given:
            self._publish([*map(address_of, given, _dtypes[kind]), *addresses, *map(len, given), *rows])
        else:
            self._publish([*addresses, *rows])

    @cached_property
    def tables(self) -> Tables:  # type: ignore[override]
        dtypes = _dtypes[self._kind][len(self._given) :]
        places = zip(self._lengths.values(), dtypes, self._offsets, strict=True)
        own: list[Table] = [np.ndarray(length, dtype, self._memory, offset) for length, dtype, offset in places]
        return tuple.__new__(self._kind, [*self._given, *own])

    def copy(self) -> "Arena[Tables]":
        """An arena with copies of the tables. It shares those that were given."""
        twin = Arena(self._kind, *self._given, **self._lengths)
        twin._memory[:] = self._memory
        return twin


def opener(tables: type[Tables]) -> Callable[[int], Tables]:
    """Make the compiled function that turns the address of a `PinnedTables` back into its named tuple.

    Each field is declared as `Annotated[Table, dtype]`, or as `Annotated[Row, dtype]` if it is a single record.
    """
    _names[tables] = tuple(tables.__annotations__)
    _dtypes[tables] = []
    members = []
    for annotation in tables.__annotations__.values():
        kind, declared = get_args(annotation)
        dtype = np.dtype(declared)
        item = numba.from_dtype(dtype)
        _dtypes[tables].append(dtype)
        members.append(item if kind is Row else TableType(item))
    result = types.NamedTuple(members, tables)
    _sizes[tables] = [math.ceil(dtype.itemsize / _ALIGNMENT) * _ALIGNMENT for dtype in _dtypes[tables]]

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        directory = builder.inttoptr(arguments[0], WORD.as_pointer())
        words = [builder.load(builder.gep(directory, [WORD(index)])) for index in range(2 * len(members))]
        values = [
            table_value(context, builder, member, words[index], words[len(members) + index])
            for index, member in enumerate(members)
        ]
        return context.make_tuple(builder, result, values)

    return intrinsic(lambda typing, address: (result(types.int64), generate))


def pointer(dtype: DTypeLike) -> Callable[[int, int], Table]:
    """Make the compiled function that turns an address and a length into a table."""
    result = TableType(numba.from_dtype(np.dtype(dtype)))

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return table_value(context, builder, result, *arguments)

    return intrinsic(lambda typing, address, length: (result(types.int64, types.int64), generate))


@intrinsic
def take_ticket(typing: TypingContext, counter: types.Type) -> Intrinsic:
    """Atomically add one to the int64 at this address, and give its earlier value."""

    def generate(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
        return builder.atomic_rmw("add", builder.inttoptr(arguments[0], WORD.as_pointer()), WORD(1), "monotonic")

    return types.int64(types.int64), generate
