"""Several cores, with the same result to the last digit as one."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from stockwright.stages.spatial.model.bordered import Spread


@contextmanager
def cores(threads: int) -> Iterator[Spread]:
    """A `map` over that many threads.

    BLAS keeps to one, as its own threads gain little on blocks this small and reorder sums. Trial
    steps may overflow, which the search notices, so numpy does not warn of it.
    """

    def quietly(function: Callable, item: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(item)

    def spread(function: Callable, items: Iterable) -> Iterator:
        # The pool's own `map` would hold every result in memory at once.
        running: list[Future] = []
        for item in items:
            running.append(pool.submit(quietly, function, item))
            if len(running) > threads:
                yield running.pop(0).result()
        while running:
            yield running.pop(0).result()

    with threadpool_limits(1), np.errstate(all="ignore"), ThreadPoolExecutor(threads) as pool:
        yield spread if threads > 1 else map
