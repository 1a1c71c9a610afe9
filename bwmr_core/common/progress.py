"""Long-running work: reporting its progress, and sharing it among cores where forking is safe."""

import multiprocessing
import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import TypeVar

from bwmr_core.common.errors import InputError

# Called with the share done (0 to 1) and a label. It may raise to cancel the work.
Progress = Callable[[float, str], None]
Item = TypeVar("Item")
Done = TypeVar("Done")
_MOST_PROCESSES = 4
# More would only wait for the interpreter.
_MOST_THREADS = 2


def silent(share: float, label: str) -> None:
    """Ignore progress."""


def portion(progress: Progress, index: float, count: float) -> Progress:
    """The progress of step `index` among `count` equal steps."""
    return lambda share, label: progress((index + share) / count, label)


def usable_cores() -> int:
    """One in the dashboard, since a process with other threads cannot be forked safely."""
    if sys.platform != "linux" or threading.active_count() > 1:
        return 1
    return min(_MOST_PROCESSES, len(os.sched_getaffinity(0)))


def in_threads(work: Callable[[Item], Done], items: Iterable[Item]) -> Iterator[Done]:
    """In order, for work that is mostly in NumPy. Closing the iterator drops what is left."""
    pool = ThreadPoolExecutor(min(_MOST_THREADS, os.cpu_count() or 1))
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def in_shares(
    work: Callable[[Sequence[Item], Progress], Done],
    items: Sequence[Item],
    processes: int,
    progress: Progress,
) -> list[Done]:
    """The results of consecutive shares. This process does the first, and reports its progress."""
    size = max(1, -(-len(items) // processes))
    helpers = []
    try:
        for start in range(size, len(items), size):
            receiver, sender = multiprocessing.Pipe(duplex=False)
            arguments = (work, items[start : start + size], sender)
            helper = multiprocessing.get_context("fork").Process(target=_help, args=arguments)
            helper.start()
            sender.close()
            helpers.append((helper, receiver))
        return [work(items[:size], progress), *(_received(pipe) for _, pipe in helpers)]
    finally:
        for helper, receiver in helpers:
            helper.kill()
            helper.join()
            receiver.close()


def _help(
    work: Callable[[Sequence[Item], Progress], Done], items: Sequence[Item], sender: Connection
) -> None:
    try:
        sender.send(work(items, silent))
    except (InputError, MemoryError, KeyboardInterrupt) as error:
        sender.send(error)


def _received(receiver: Connection) -> Done:  # type: ignore[type-var]
    try:
        answer = receiver.recv()
    except EOFError:
        raise MemoryError(
            "A helping process was stopped, most likely for want of memory."
        ) from None
    if isinstance(answer, BaseException):
        raise answer
    return answer
