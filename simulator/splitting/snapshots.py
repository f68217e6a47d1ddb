"""Copies of all that a path changes, as plain bytes."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from simulator.channels.sections import Sections
from simulator.channels.sizes import Sizes
from simulator.channels.state import aligned, padded, require_memory
from simulator.compiled.intrinsics import copy_bytes
from simulator.compiled.kernels import inlined
from simulator.engine.carriers.clearing import Mover
from simulator.engine.carriers.fibers import Fibers

Bytes = NDArray[np.uint8]

_UNCHANGING = (Sizes, Mover, Fibers)  # constants, and scratch space


class Snapshots(NamedTuple):
    """It holds only the addresses of the arrays, so whoever made it must keep them."""

    spans: NDArray[np.int64]  # [array]: its address, its bytes, and its place in a snapshot
    stack: Bytes  # [snapshot, byte]


def arrays_in(*parts: object) -> list[Bytes]:
    """Return the bytes of each array in these tuples. One that two of them share comes once."""
    found = {array.ctypes.data: array for array in _leaves(parts) if array.size}
    return [array.reshape(-1, copy=False).view(np.uint8) for array in found.values()]


def _leaves(part: object) -> Iterator[NDArray[Any]]:
    if isinstance(part, Sections):
        part = part._replace(whole=None)  # all that changes in it is the line's own too
    if isinstance(part, np.ndarray):
        yield part
    elif isinstance(part, tuple) and not isinstance(part, _UNCHANGING):
        for inner in part:
            yield from _leaves(inner)


def new_snapshots(arrays: list[Bytes], count: int) -> Snapshots:
    places = np.cumsum([0, *(padded(len(array), 64) for array in arrays)])
    require_memory(count * int(places[-1]))
    spans = [(a.ctypes.data, len(a), at) for a, at in zip(arrays, places[:-1], strict=True)]
    return Snapshots(np.array(spans, np.int64), aligned((count, int(places[-1])), np.uint8))


def parts_of(snapshots: Snapshots, number: int) -> list[Bytes]:
    """Return views of a snapshot, one for each array."""
    return [snapshots.stack[number, at : at + size] for _, size, at in snapshots.spans]


@inlined
def save(snapshots: Snapshots, number: int) -> None:
    start, spans = np.int64(snapshots.stack[number].ctypes.data), snapshots.spans
    for array in range(len(spans)):
        copy_bytes(start + spans[array, 2], spans[array, 0], spans[array, 1])


@inlined
def restore(snapshots: Snapshots, number: int) -> None:
    start, spans = np.int64(snapshots.stack[number].ctypes.data), snapshots.spans
    for array in range(len(spans)):
        copy_bytes(spans[array, 0], start + spans[array, 2], spans[array, 1])
