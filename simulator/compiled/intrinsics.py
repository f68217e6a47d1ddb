"""Advice to the code generator. None changes a result; each is there because it was measured."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray


def _short_loop(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # An empty statement that LLVM may not copy into a loop of leftover iterations.
        nothing = builder.asm(ir.FunctionType(ir.VoidType(), []), "", "", [], side_effect=True)
        nothing.attributes.add("convergent")
        return context.get_dummy_value()

    return types.none(), generate


def _either(_: Any, condition: Any, chosen: Any, other: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    return types.int64(types.boolean, types.int64, types.int64), generate


def _natural(_: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.assume(builder.icmp_signed(">=", arguments[0], arguments[0].type(0)))
        return arguments[0]

    return types.int64(types.int64), generate


def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        stride = builder.extract_value(view.strides, 0)
        address = cgutils.pointer_add(
            builder, view.data, builder.mul(arguments[1], stride), cgutils.voidptr_t
        )
        flags = [ir.IntType(32)(flag) for flag in (0, 3, 1)]  # to read, into all caches, as data
        kind = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *flags])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate


def _copy_bytes(_: Any, target: Any, source: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointers = (builder.inttoptr(address, cgutils.voidptr_t) for address in arguments[:2])
        cgutils.raw_memcpy(builder, *pointers, arguments[2], 1)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64, types.int64), generate


# short_loop() keeps the loop around it from being unrolled. A route's length is random, so each
# extra branch of an unrolled loop would be mispredicted.
short_loop: Callable[[], None] = intrinsic(_short_loop)
# either(condition, a, b) is `a if condition else b` with no branch, for a toss-up condition.
either: Callable[[bool, int, int], int] = intrinsic(_either)
# natural(n) is n, which must not be negative. As an index it then skips Numba's test for that.
natural: Callable[[int], int] = intrinsic(_natural)
# prefetch(array, i) starts to load row i into the cache, and does not wait for it.
prefetch: Callable[[NDArray[Any], int], None] = intrinsic(_prefetch)
# copy_bytes(target, source, count) takes addresses, so that one loop can copy arrays of any type.
copy_bytes: Callable[[Any, Any, Any], None] = intrinsic(_copy_bytes)
