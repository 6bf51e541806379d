"""Arrays of doubles that kernels index as tables of lanes."""

import math
import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from structstab._compute import Floats
from structstab._volume.lanes import WIDTH, Lanes, LanesType, converted

Table: TypeAlias = Any


class _TableType(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: LanesType) -> None:
        super().__init__(f"Table{lanes.width}")
        self.lanes = lanes


@register_model(_TableType)
class _TableModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _TableType) -> None:
        members = [("cells", types.CPointer(types.float64)), ("columns", types.intp)]
        super().__init__(manager, kind, members)


def _table(_: Any, array: Any, width: Any) -> Any:
    kind = _TableType(LanesType(width.literal_value))

    def emit(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        result = cgutils.create_struct_proxy(kind)(context, builder)
        result.cells, result.columns = source.data, builder.extract_value(source.shape, 1)
        return result._getvalue()

    return kind(array, width), emit


# table(array, width)[i, j] is the lanes array[i, j, :], for a contiguous array of doubles whose
# last axis has that constant width. A single index counts through the cells. No index is checked.
table: Callable[[Floats, int], Table] = intrinsic(prefer_literal=True)(_table)


def _cell(context: Any, builder: Any, call: Any, arguments: Any) -> tuple[Any, Any]:
    """The address of an indexed cell, and the cell's LLVM type."""
    vector = context.get_value_type(call.args[0].lanes)
    cells, columns = cgutils.unpack_tuple(builder, arguments[0], 2)
    if isinstance(call.args[1], types.BaseTuple):
        indices = zip(cgutils.unpack_tuple(builder, arguments[1]), call.args[1], strict=True)
        row, column = (context.cast(builder, value, kind, types.intp) for value, kind in indices)
        slot = builder.add(builder.mul(row, columns), column)
    else:
        slot = context.cast(builder, arguments[1], call.args[1], types.intp)
    start = builder.bitcast(cells, ir.PointerType(vector))
    return builder.gep(start, [slot], source_etype=vector), vector


def _load(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    address, vector = _cell(context, builder, call, arguments)
    return builder.load(address, align=8, typ=vector)


def _store(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    value = converted(context, builder, arguments[2], call.args[2], call.args[0].lanes)
    builder.store(value, _cell(context, builder, call, arguments)[0], align=8)
    return context.get_dummy_value()


type_callable(operator.getitem)(
    lambda _: lambda cells, index: cells.lanes if isinstance(cells, _TableType) else None
)
type_callable(operator.setitem)(
    lambda _: lambda cells, index, value: types.none if isinstance(cells, _TableType) else None
)
lower_builtin(operator.getitem, _TableType, types.Any)(_load)
lower_builtin(operator.setitem, _TableType, types.Any, types.Any)(_store)


def _across(_: Any, array: Any, first: Any, last: Any, row: Any, column: Any) -> Any:
    def emit(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
        source = context.make_array(array)(context, builder, arguments[0])
        lanes = context.get_value_type(call.return_type)(ir.Undefined)
        for lane in range(WIDTH):
            index = builder.add(arguments[1], arguments[1].type(lane))
            index = builder.select(
                builder.icmp_signed("<", index, arguments[2]), index, arguments[2]
            )
            at = cgutils.get_item_pointer(context, builder, array, source, [index, *arguments[3:]])
            lanes = builder.insert_element(lanes, builder.load(at), ir.IntType(32)(lane))
        return lanes

    return LanesType(WIDTH)(array, *[types.intp] * 4), emit


# across(stack, first, last, i, j) is stack[first : last + 1, i, j], padded with its last value.
across: Callable[[Floats, int, int, int, int], Lanes] = intrinsic(_across)


def aligned_zeros(*shape: int) -> Floats:
    """An array that starts at a cache line, so that no cell of its table straddles two."""
    cells = math.prod(shape)
    buffer = np.zeros(cells + WIDTH)
    start = -(buffer.__array_interface__["data"][0] // 8) % WIDTH
    return buffer[start : start + cells].reshape(shape)
