"""Runs tasks on threads or on a Dask cluster, a few at a time so that memory does not grow with them."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from ...errors import InputError

Key = TypeVar("Key")
Result = TypeVar("Result")

#: A signal that another thread receives does not wake the main one, which alone can act on it.
_WAKING_SECONDS = 0.2
#: On a pool's thread, whether the pool has been left.
_ended: ContextVar[threading.Event | None] = ContextVar("ended", default=None)


@dataclass(frozen=True)
class Pool:
    executor: Executor
    #: How many tasks to keep under way.
    width: Callable[[], int]

    def finished(
        self, tasks: Iterable[tuple[Key, Callable[[], Result]]]
    ) -> Iterator[tuple[Key, Future[Result]]]:
        waiting, under_way = iter(tasks), dict[Future[Result], Key]()
        while True:
            for key, task in islice(waiting, max(self.width() - len(under_way), 0)):
                under_way[self.executor.submit(task)] = key
            if not under_way:
                return
            for future in wait(under_way, _WAKING_SECONDS, FIRST_COMPLETED).done:
                yield under_way.pop(future), future


@contextmanager
def pool_of(workers: int | None, scheduler: Any) -> Iterator[Pool]:
    """`scheduler` is an address, a cluster or a Dask client. One that was passed is left open."""
    with ExitStack() as stack:
        if scheduler is None:
            count = workers or _cores()
            ended = threading.Event()
            threads = ThreadPoolExecutor(count, initializer=_ended.set, initargs=(ended,))
            stack.callback(threads.shutdown, cancel_futures=True)
            stack.callback(ended.set)
            yield Pool(threads, lambda: 2 * count)
            return
        client = scheduler if hasattr(scheduler, "get_executor") else stack.enter_context(_connect(scheduler))
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        # Enough that a cluster which grows with its work sees some, before it has any workers.
        yield Pool(executor, lambda: max(2 * sum(client.nthreads().values()), 32))


def while_wanted(steps: Iterable[Result]) -> Iterator[Result]:
    """Ends a task between its steps once its pool has been left, since a thread cannot be interrupted."""
    ended = _ended.get()
    for step in steps:
        if ended and ended.is_set():
            raise CancelledError
        yield step


def _cores() -> int:
    """Those that a batch system has given this process, where it says."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _connect(address: Any) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("scheduler: needs Dask; install it with `pip install distributed`") from None
    try:
        return Client(address, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"scheduler: cannot reach {address} ({error})") from None
