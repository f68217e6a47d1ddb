"""The offline optimum on a folder of temporal bin packing instances.

Usage: python benchmarks/offline.py FOLDER [SECONDS]
"""

import sys
import time
from pathlib import Path

from simulator import color


def main(folder: str, seconds: str = "5") -> None:
    colors = bounds = proved = 0
    paths = sorted(Path(folder).glob("*.txt"))
    if not paths:
        sys.exit(f"{folder} has no .txt instances")
    for path in paths:
        started = time.perf_counter()
        result = color(path, "offline", time_limit=seconds)
        elapsed = time.perf_counter() - started
        print(f"{path.name:40}{result.colors:4}{result.lower_bound:4}{elapsed:7.2f} s", flush=True)
        colors += result.colors
        bounds += result.lower_bound
        proved += result.optimal
    print(f"{len(paths)} instances: {colors} colors, lower bound {bounds}, {proved} proved optimal")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
