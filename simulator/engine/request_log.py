"""`requests.csv`: every request with its channel, in a form that `--trace` replays exactly."""

import csv
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from results.csv_tables import as_text, encoding_for
from simulator.engine.setup import Setup
from traffic_models.clock import FOREVER
from traffic_models.model import BLOCK
from traffic_models.traffic import Block


class RequestLog:
    """A context manager that streams rows to a file."""

    def __init__(self, path: Path, setup: Setup) -> None:
        self._setup = setup
        traffic = setup.traffic
        self._names = np.array([as_text(name) for name in setup.line.names], dtype=object)
        self._classes = np.array([as_text(name) for name in traffic.classes], dtype=object)
        encoding = encoding_for([*self._names, *self._classes])
        self._file = path.open("w", newline="", encoding=encoding)
        self._writer = csv.writer(self._file, lineterminator="\n")
        self._writer.writerow(
            ["time", "source", "target", "bandwidth", "holding", "channel"]
            + ["fiber", "wavelength"] * (setup.plan.fibers > 1)
            + ["class"] * bool(traffic.classes)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def write(self, block: Block, outcome: NDArray[np.int32], start: int, stop: int) -> None:
        for first in range(start, stop, BLOCK):
            rows = slice(first, min(first + BLOCK, stop))
            self._write(Block._make(column[rows] for column in block), outcome[rows])

    def _write(self, block: Block, channels: NDArray[np.int32]) -> None:
        traffic, plan = self._setup.traffic, self._setup.plan
        columns: list[Any] = [
            [self._decimal(traffic.clock.zero + tick) for tick in block.tick.tolist()],
            self._names[block.source],
            self._names[block.target],
            traffic.scale.to_bandwidth(block.need).tolist(),
            [None if hold == FOREVER else self._decimal(hold) for hold in block.hold.tolist()],
        ]
        for numbers in (channels, *(plan.locate(channels) if plan.fibers > 1 else ())):
            columns.append([number or None for number in (numbers * (channels > 0)).tolist()])
        if traffic.classes:
            columns.append(self._classes[block.traffic_class])
        self._writer.writerows(zip(*columns, strict=True))

    def _decimal(self, ticks: int) -> str:
        """Write ticks with integers alone; a float could lose the last digit."""
        decimals = self._setup.traffic.clock.decimals
        if decimals <= 0:
            return str(ticks * 10**-decimals)
        digits = str(abs(ticks)).rjust(decimals + 1, "0")
        text = f"{digits[:-decimals]}.{digits[-decimals:]}".rstrip("0").rstrip(".")
        return f"-{text}" if ticks < 0 else text
