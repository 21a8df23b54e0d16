"""How Numba sees a table: a bare pointer that can be indexed. With `NUMBA_BOUNDSCHECK=1` it has a length too."""

import operator
from collections.abc import Callable, Sequence

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext as Context
from numba.core.datamodel import DataModelManager
from numba.core.typing import Context as TypingContext
from numba.core.typing.templates import AbstractTemplate, Signature, infer_global
from numba.extending import lower_builtin, models, register_model

__all__ = [
    "WORD",
    "Context",
    "Intrinsic",
    "Signature",
    "TableType",
    "TypingContext",
    "Values",
    "row_pointer",
    "table_value",
]

Values = Sequence[ir.Value]
Intrinsic = tuple[Signature, Callable[..., ir.Value]]
"""What Numba wants of a function that is written in LLVM: its types, and what generates its code."""

WORD = ir.IntType(64)


class TableType(types.Type):
    def __init__(self, item: types.Type) -> None:
        self.item = item
        super().__init__(name=f"Table({item})")

    @property
    def mangling_args(self) -> tuple[str, tuple[types.Type, ...]]:
        return "Table", (self.item,)


@register_model(TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: DataModelManager, table: TableType) -> None:
        members = [("data", types.voidptr)]
        if numba.config.BOUNDSCHECK:
            members.append(("length", types.int64))
        super().__init__(manager, table, members)


def table_value(
    context: Context, builder: ir.IRBuilder, member: types.Type, address: ir.Value, length: ir.Value
) -> ir.Value:
    """Generate the table, or the single record, that lies at this address."""
    if isinstance(member, types.Record):
        return builder.inttoptr(address, context.get_value_type(member))
    table = cgutils.create_struct_proxy(member)(context, builder)
    table.data = builder.inttoptr(address, cgutils.voidptr_t)
    if numba.config.BOUNDSCHECK:
        table.length = length
    return table._getvalue()


def row_pointer(
    context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values, rows: int = 1
) -> ir.Value:
    """Generate the address of the first of some rows. The first two arguments are the table and the index."""
    table = cgutils.create_struct_proxy(signature.args[0])(context, builder, value=arguments[0])
    if numba.config.BOUNDSCHECK:
        last = builder.add(arguments[1], WORD(rows - 1))
        with builder.if_then(builder.icmp_unsigned(">=", last, table.length), likely=False):
            context.call_conv.return_user_exc(builder, IndexError, (f"index outside {signature.args[0]}",))
    items = builder.bitcast(table.data, context.get_data_type(signature.args[0].item).as_pointer())
    return builder.gep(items, [arguments[1]], inbounds=True)


def _get_item(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
    return context.unpack_value(builder, signature.args[0].item, row_pointer(context, builder, signature, arguments))


def _set_item(context: Context, builder: ir.IRBuilder, signature: Signature, arguments: Values) -> ir.Value:
    place = row_pointer(context, builder, signature, arguments)
    context.pack_value(builder, signature.args[0].item, arguments[2], place)
    return context.get_dummy_value()


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, arguments: Sequence[types.Type], keywords: dict[str, types.Type]) -> Signature | None:
        table, index = arguments
        if isinstance(table, TableType) and isinstance(index, types.Integer):
            return table.item(table, types.int64)
        return None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, arguments: Sequence[types.Type], keywords: dict[str, types.Type]) -> Signature | None:
        table, index, _ = arguments
        if isinstance(table, TableType) and isinstance(index, types.Integer):
            return types.none(table, types.int64, table.item)
        return None


lower_builtin(operator.getitem, TableType, types.int64)(_get_item)
lower_builtin(operator.setitem, TableType, types.int64, types.Any)(_set_item)
