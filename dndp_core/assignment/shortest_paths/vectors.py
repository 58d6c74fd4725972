"""One vertex's labels in a block of trees, held in the processor's vector registers.

Numba's own loops would write every label back to memory after each arc. These four operations are
given to LLVM as whole vectors, which it splits to fit whatever processor it compiles for.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from dndp_core.model.jit import intrinsic

# The origins whose trees are grown together.
BLOCK_SIZE = 32

_INT = ir.IntType(32)
_DISTANCES, _ARCS = ir.VectorType(ir.DoubleType(), BLOCK_SIZE), ir.VectorType(_INT, BLOCK_SIZE)
_BOTH = ir.LiteralStructType([_DISTANCES, _ARCS])


class _Labels(types.Type):
    """For each tree of a block: the distance, and the last arc of the path."""


_LABELS = _Labels("labels")


@register_model(_Labels)
class _LabelsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _BOTH)


@intrinsic
def unreached(_: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, _values: Any) -> Any:
        return _both(builder, _DISTANCES([float("inf")] * BLOCK_SIZE), _ARCS([0] * BLOCK_SIZE))

    return _LABELS(), emit


@intrinsic
def read_labels(_: Any, distance: Any, last_arc: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        distances = _row(context, builder, distance, values[0], values[2], _DISTANCES)
        arcs = _row(context, builder, last_arc, values[1], values[2], _ARCS)
        return _both(builder, builder.load(distances, align=8), builder.load(arcs, align=4))

    return _LABELS(distance, last_arc, types.int64), emit


@intrinsic
def write_labels(_: Any, distance: Any, last_arc: Any, row: Any, labels: Any) -> Any:
    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        distances = _row(context, builder, distance, values[0], values[2], _DISTANCES)
        arcs = _row(context, builder, last_arc, values[1], values[2], _ARCS)
        builder.store(builder.extract_value(values[3], 0), distances, align=8)
        builder.store(builder.extract_value(values[3], 1), arcs, align=4)
        return context.get_dummy_value()

    return types.void(distance, last_arc, types.int64, _LABELS), emit


@intrinsic
def relaxed(_: Any, labels: Any, distance: Any, tail: Any, arc: Any, cost: Any) -> Any:
    """`labels`, with the path over `arc` from the row `tail` in each tree where it is shorter."""

    def emit(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        known, arcs = (builder.extract_value(values[0], part) for part in (0, 1))
        start = _row(context, builder, distance, values[1], values[2], _DISTANCES)
        reached = builder.fadd(builder.load(start, align=8), _spread(builder, values[4]))
        is_shorter = builder.fcmp_ordered("<", reached, known)
        arcs = builder.select(is_shorter, _spread(builder, values[3]), arcs)
        return _both(builder, builder.select(is_shorter, reached, known), arcs)

    return _LABELS(_LABELS, distance, types.int64, types.uint32, types.float64), emit


def _row(context: Any, builder: Any, kind: Any, table: Any, row: Any, vector: Any) -> Any:
    """The address of a row of a contiguous [row, tree] table."""
    data = context.make_array(kind)(context, builder, table).data
    return builder.bitcast(
        builder.gep(data, [builder.mul(row, row.type(BLOCK_SIZE))]), vector.as_pointer()
    )


def _spread(builder: Any, value: Any) -> Any:
    empty = ir.VectorType(value.type, BLOCK_SIZE)(ir.Undefined)
    first = builder.insert_element(empty, value, _INT(0))
    return builder.shuffle_vector(first, empty, _ARCS([0] * BLOCK_SIZE))


def _both(builder: Any, distances: Any, arcs: Any) -> Any:
    return builder.insert_value(builder.insert_value(_BOTH(ir.Undefined), distances, 0), arcs, 1)
