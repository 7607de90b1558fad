"""Runs tasks on threads, processes or a Dask cluster, a few at a time so that memory does not grow."""

import os
import signal
import threading
import time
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
    #: Whether its tasks are pickled.
    is_apart: bool = True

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
def pool_of(workers: int | None, scheduler: Any, *, holds_gil: bool = False) -> Iterator[Pool]:
    """`scheduler` is an address, a cluster or a Dask client. One that was passed is left open."""
    count = workers or _cores()
    with ExitStack() as stack:
        if scheduler is None and holds_gil and count > 1:
            processes = _Processes(count)
            stack.callback(processes.shutdown)
            yield Pool(processes, lambda: 2 * count)
            return
        if scheduler is None:
            ended = threading.Event()
            threads = ThreadPoolExecutor(count, initializer=_ended.set, initargs=(ended,))
            stack.callback(threads.shutdown, cancel_futures=True)
            stack.callback(ended.set)
            yield Pool(threads, lambda: 2 * count, is_apart=False)
            return
        client = scheduler if hasattr(scheduler, "get_executor") else stack.enter_context(_connect(scheduler))
        executor = client.get_executor(pure=False)
        stack.callback(executor.shutdown, wait=False)
        # Enough that a cluster which grows with its work sees some, before it has any workers.
        yield Pool(executor, lambda: max(2 * sum(client.nthreads().values()), 32))


class _Processes(Executor):
    """Loky's, which need no `if __name__ == "__main__"` in a script. They start with the first task."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._pool: Any = None

    def submit(self, task: Callable[..., Result], /, *arguments: Any, **options: Any) -> Future[Result]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        if self._pool is not None:
            try:
                return self._pool.submit(task, *arguments, **options)
            except BrokenProcessPool:  # a worker was killed, which fails only the runs then under way
                self.shutdown()
        self._pool = ProcessPoolExecutor(self._count, initializer=_serve, initargs=(os.getpid(),))
        return self._pool.submit(task, *arguments, **options)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        if self._pool is not None:
            self._pool.shutdown(kill_workers=True)


def _serve(parent: int) -> None:
    """Ctrl-C is for the parent to answer. A worker ends with its parent, even one that was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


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
