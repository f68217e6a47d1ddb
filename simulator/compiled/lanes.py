"""Vector operations for compiled code: one value holds many neighboring array items.

Numba vectorizes long loops by itself, but a route is a few links over a few dozen channels, where
such a loop's set-up costs more than its work. LLVM maps these vectors to whatever the processor
has. A comparison gives a bit mask, with lane 0 in the lowest bit. The second operand of an
operation may be a scalar, which then stands for every lane.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, TypeVar, overload

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 16
WIDE = 64

_I32, _I64 = ir.IntType(32), ir.IntType(64)

Item = TypeVar("Item", int, float)
_Index = int | tuple[int, int]


class Vector(Protocol[Item]):
    """What the functions at the end of this file work on. It exists only in compiled code."""

    def __add__(self, other: "Vector[Item] | Item", /) -> "Vector[Item]": ...
    def __sub__(self, other: "Vector[Item] | Item", /) -> "Vector[Item]": ...
    def __mul__(self, other: "Vector[Item] | Item", /) -> "Vector[Item]": ...
    def __and__(self, other: "Vector[Item] | Item", /) -> "Vector[Item]": ...
    def __rshift__(self, other: int, /) -> "Vector[Item]": ...


class _Load(Protocol):
    @overload
    def __call__(self, array: NDArray[np.integer], index: _Index, /) -> Vector[int]: ...
    @overload
    def __call__(self, array: NDArray[np.float64], index: _Index, /) -> Vector[float]: ...


class _Store(Protocol):
    def __call__(self, array: NDArray[Any], index: _Index, lanes: Vector[Item], /) -> None: ...


class _Choose(Protocol):
    def __call__(self, lanes: Vector[Item], other: Vector[Item] | Item, /) -> Vector[Item]: ...


class _Lane(Protocol):
    def __call__(self, lanes: Vector[Item], index: int, /) -> Item: ...


class _Compare(Protocol):
    def __call__(self, lanes: Vector[Item], other: Vector[Item] | Item, /) -> int: ...


class Lanes(types.Type):  # type: ignore[misc]
    """The Numba type of a vector."""

    def __init__(self, item: Any, count: int) -> None:
        self.item, self.count = item, count
        super().__init__(f"Lanes({item}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        item = manager.lookup(lanes.item).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(item, lanes.count))


def _pointer(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    kind, index_kind = signature.args[:2]
    array = context.make_array(kind)(context, builder, arguments[0])
    if isinstance(index_kind, types.BaseTuple):
        parts = zip(cgutils.unpack_tuple(builder, arguments[1]), index_kind, strict=True)
    else:
        parts = zip([arguments[1]], [index_kind], strict=True)
    index = [context.cast(builder, value, given, types.intp) for value, given in parts]
    item = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(item, context.get_value_type(lanes).as_pointer())


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    if isinstance(kind, Lanes):
        return value
    empty = context.get_value_type(lanes)(ir.Undefined)
    first = builder.insert_element(empty, context.cast(builder, value, kind, lanes.item), _I32(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(_I32, lanes.count)(None))


def _operands(context: Any, builder: Any, signature: Any, arguments: Any) -> tuple[Any, Any]:
    lanes, other = signature.args[:2]
    return arguments[0], _spread(context, builder, arguments[1], other, lanes)


def _compare(builder: Any, lanes: Lanes, relation: str, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if lanes.item == types.float64 else builder.icmp_signed
    return compare(relation, left, right)


def _loader(count: int) -> Any:
    def load(_: Any, array: Any, index: Any) -> Any:
        lanes = Lanes(array.dtype, count)

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_pointer(context, builder, signature, arguments, lanes), align=4)

        return lanes(array, index), generate

    return intrinsic(load)


def _store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer = _pointer(context, builder, signature, arguments, lanes)
        builder.store(arguments[2], pointer, align=4)
        return context.get_dummy_value()

    return (types.none(array, index, lanes), generate) if lanes.item == array.dtype else None


def _chooser(relation: str) -> Any:
    def choose(_: Any, lanes: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            left, right = _operands(context, builder, signature, arguments)
            return builder.select(_compare(builder, lanes, relation, left, right), left, right)

        return lanes(lanes, other), generate

    return intrinsic(choose)


def _masker(relation: str) -> Any:
    def mask(_: Any, lanes: Any, other: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            operands = _operands(context, builder, signature, arguments)
            flags = _compare(builder, lanes, relation, *operands)
            return builder.zext(builder.bitcast(flags, ir.IntType(lanes.count)), _I64)

        return types.int64(lanes, other), generate

    return intrinsic(mask)


def _add_between(_: Any, lanes: Any, amount: Any, start: Any, stop: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, added = _operands(context, builder, signature, arguments)
        numbers = Lanes(types.int32, lanes.count)
        lane = context.get_value_type(numbers)(list(range(lanes.count)))
        low = _spread(context, builder, arguments[2], start, numbers)
        high = _spread(context, builder, arguments[3], stop, numbers)
        inside = builder.and_(
            builder.icmp_signed(">=", lane, low), builder.icmp_signed("<", lane, high)
        )
        return builder.select(inside, builder.add(values, added), values)

    return lanes(lanes, amount, start, stop), generate


def _add_where(_: Any, lanes: Any, amount: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values, added = _operands(context, builder, signature, arguments)
        bits = builder.trunc(arguments[2], ir.IntType(lanes.count))
        flags = builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes.count))
        return builder.select(flags, builder.add(values, added), values)

    return lanes(lanes, amount, types.int64), generate


def _lane_numbers(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.get_value_type(lanes)(list(range(lanes.count)))

    return lanes(lanes), generate


def _largest(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = arguments[0].type
        name = f"llvm.vector.reduce.smax.v{lanes.count}{vector.element}"
        kind = ir.FunctionType(vector.element, [vector])
        found = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
        return builder.sext(found, _I64)

    return types.int64(lanes), generate


def _lane(_: Any, lanes: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return lanes.item(lanes, index), generate


def _as_float(_: Any, lanes: Any) -> Any:
    floats = Lanes(types.float64, lanes.count)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.sitofp(arguments[0], context.get_value_type(floats))

    return floats(lanes), generate


def _add_product(_: Any, total: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, name = arguments[0].type, f"llvm.fmuladd.v{total.count}f64"
        kind = ir.FunctionType(vector, [vector] * 3)
        function = cgutils.get_or_insert_function(builder.module, kind, name)
        return builder.call(function, [*arguments[1:], arguments[0]])

    return total(total, left, right), generate


def _bit_counter(count: Callable[[Any, Any], Any]) -> Any:
    def counter(_: Any, mask: Any) -> Any:
        return types.int64(types.int64), lambda _, builder, __, masks: count(builder, masks[0])

    return intrinsic(counter)


def _define_operator(python: Any, instruction: str) -> None:
    def typer(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, Lanes) else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        prefix = "f" if signature.return_type.item == types.float64 else ""
        operands = _operands(context, builder, signature, arguments)
        return getattr(builder, prefix + instruction)(*operands)

    type_callable(python)(typer)
    lower_builtin(python, Lanes, Lanes)(generate)
    lower_builtin(python, Lanes, types.Number)(generate)


_define_operator(operator.add, "add")
_define_operator(operator.sub, "sub")
_define_operator(operator.mul, "mul")
_define_operator(operator.and_, "and_")
_define_operator(operator.rshift, "ashr")

load: _Load = _loader(LANES)  # LANES items along the last axis, from the index on
load_wide: _Load = _loader(WIDE)
store: _Store = intrinsic(_store)
minimum: _Choose = _chooser("<")
maximum: _Choose = _chooser(">")
at_least: _Compare = _masker(">=")
equal: _Compare = _masker("==")
# (lanes, amount, start, stop), where start <= lane < stop
add_between: Callable[[Vector[int], int, int, int], Vector[int]] = intrinsic(_add_between)
# (lanes, amount, mask)
add_where: Callable[[Vector[int], int, int], Vector[int]] = intrinsic(_add_where)
# 0, 1, 2, ..., typed like the argument
lane_numbers: Callable[[Vector[int]], Vector[int]] = intrinsic(_lane_numbers)
largest: Callable[[Vector[int]], int] = intrinsic(_largest)
lane: _Lane = intrinsic(_lane)
as_float: Callable[[Vector[int]], Vector[float]] = intrinsic(_as_float)
# (total, left, right), in one instruction where the processor has it
add_product: Callable[[Vector[float], Vector[float], Vector[float]], Vector[float]] = intrinsic(
    _add_product
)
first_bit: Callable[[int], int] = _bit_counter(
    lambda builder, mask: builder.cttz(mask, ir.IntType(1)(0))
)
count_bits: Callable[[int], int] = _bit_counter(lambda builder, mask: builder.ctpop(mask))
