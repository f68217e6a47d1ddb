"""The requests still to come, one block at a time."""

import itertools
from collections.abc import Iterator
from concurrent.futures import Executor

import numpy as np

from simulator.engine.machine import NO_OUTCOME, NO_REQUESTS
from traffic_models.clock import FOREVER, require_on_clock
from traffic_models.traffic import Block


def drawn_ahead(blocks: Iterator[Block], drawer: Executor) -> Iterator[Block]:
    """Yield the same blocks. The next few are drawn by `drawer`, a single thread, meanwhile."""

    def draw(count: int) -> list[Block]:
        return list(itertools.islice(blocks, count))

    drawn = draw(1)
    while drawn:
        coming = drawer.submit(draw, min(2 * len(drawn), 8))
        yield from drawn
        drawn = coming.result()


class Feed:
    """A cursor over blocks. It ends at the tick `until`, or after `limit` counted requests."""

    def __init__(self, blocks: Iterator[Block], warmup: int, until: int | None) -> None:
        self.block, self.outcome = NO_REQUESTS, NO_OUTCOME
        self.index = 0
        self.stop = 0  # the end of what may be taken from this block
        self._blocks = blocks
        self._warmup = warmup
        self._until = FOREVER if until is None else until
        self._limit: int | None = None
        self._earlier = 0  # counted requests before this block, less this block's warm-up ones
        self._rows: dict[int, list[tuple[int, ...]]] = {}

    @property
    def counted(self) -> int:
        """The requests taken since the warm-up."""
        return max(self._earlier + self.index, 0)

    @property
    def is_full(self) -> bool:
        return self._limit is not None and self.counted >= self._limit

    def set_limit(self, limit: int | None) -> None:
        self._limit = limit
        self.stop = int(self.block.tick.searchsorted(self._until, side="right"))
        if limit is not None:
            self.stop = min(self.stop, limit - self._earlier)
        if self.stop > 0:
            require_on_clock(self.block.tick[self.stop - 1])

    def next_tick(self) -> int:
        """Return when the next request arrives, or FOREVER when there is none."""
        if self.index == len(self.outcome) and not self.is_full:
            self._fetch()
        if self.index >= self.stop:
            return FOREVER
        return int(self.block.tick[self.index])

    def row(self) -> tuple[int, ...]:
        """Return the next request as Python integers, converting a thousand at a time."""
        page, offset = divmod(self.index, 1024)
        if page not in self._rows:
            columns = (column[page * 1024 : (page + 1) * 1024].tolist() for column in self.block)
            self._rows.clear()
            self._rows[page] = list(zip(*columns, strict=True))
        return self._rows[page][offset]

    def _fetch(self) -> None:
        block = next(self._blocks, None)
        if block is None:
            return
        self._earlier = self.counted - int(block.tick.searchsorted(self._warmup))
        self.block, self.outcome, self.index = block, np.zeros(len(block.tick), np.int32), 0
        self._rows.clear()
        self.set_limit(self._limit)
