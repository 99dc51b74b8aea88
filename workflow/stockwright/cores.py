"""Work shared among a job's cores.

Work is cut into pieces by its size alone, and results are taken in order. So any number of cores
gives the same result, to the last digit.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from functools import cached_property, partial
from typing import Any, TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

_POOL: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)
_IN_POOL = ContextVar("in pool", default=False)


@contextmanager
def _cores(threads: int) -> Iterator[None]:
    """Within this, `_spread` has that many threads. An outer call's threads are kept."""
    if threads == 1 or _POOL.get():
        yield
        return
    pool = ThreadPoolExecutor(threads)
    outside = _POOL.set((pool, threads))
    try:
        yield
    finally:
        _POOL.reset(outside)
        pool.shutdown(cancel_futures=True)


def _spread(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Like `map`. The function may itself spread its work, and few results wait in memory."""
    if not (shared := _POOL.get()):
        yield from map(function, items)
        return
    pool, threads = shared
    pieces: deque[_Piece] = deque()
    for item in items:
        pieces.append(_Piece(pool, partial(function, item)))
        if len(pieces) > threads:
            yield _next_result(pieces)
    while pieces:
        yield _next_result(pieces)


class _Piece:
    def __init__(self, pool: ThreadPoolExecutor, work: Callable[[], Any]) -> None:
        self._work = work
        # The copy carries the pool, and numpy's settings for errors.
        context = copy_context()
        context.run(_IN_POOL.set, True)
        self.future = pool.submit(context.run, work)

    def take_over(self) -> None:
        """Do the work in this thread, unless another has begun it."""
        if self.future.cancel():
            self.future = Future()
            try:
                self.future.set_result(self._work())
            except Exception as error:
                self.future.set_exception(error)


def _next_result(pieces: deque[_Piece]) -> Any:
    """A thread of the pool must not wait for work that no other is free to do."""
    for piece in pieces if _IN_POOL.get() else ():
        if pieces[0].future.done():
            break
        piece.take_over()
    return pieces.popleft().future.result()


class _cached(cached_property[_Result]):
    """Before Python 3.12, `cached_property` lets one thread compute at a time, for all objects."""

    def __init__(self, function: Callable[[Any], _Result]) -> None:
        super().__init__(function)
        self.lock = nullcontext()
