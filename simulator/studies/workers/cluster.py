"""A Dask cluster as an executor. It needs the `cluster` extra."""

import contextlib
import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor

from topologies.errors import InputError, WdmlineError, import_extra


@contextlib.contextmanager
def dask_executor(address: str) -> Iterator[tuple[Executor, int]]:
    """Yield an executor on the scheduler at `address`, and how many tasks to keep under way."""
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: no Dask scheduler answers at {address} ({error})") from None
    with client:
        threads = sum(client.nthreads().values())
        if not threads:
            logging.getLogger("wdmline").warning("the Dask cluster has no workers yet; waiting")
        try:
            yield client.get_executor(pure=False), max(4 * threads, 64)
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise WdmlineError(
                f"lost the Dask scheduler at {address}. Finished points are kept, and the same "
                "command resumes"
            ) from error
