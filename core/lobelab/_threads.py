"""Splitting work over threads, and stopping it midway."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Part = TypeVar("_Part")
_Result = TypeVar("_Result")

THREADS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

_POOL = ThreadPoolExecutor(THREADS, thread_name_prefix="lobelab")
_SHOULD_STOP: ContextVar[Callable[[], bool]] = ContextVar("should_stop", default=lambda: False)


class Stopped(Exception):
    """The caller no longer wants the result."""


@contextmanager
def stop_when(condition: Callable[[], bool]) -> Iterator[None]:
    """Within this block the engine raises `Stopped` soon after `condition()` turns true."""
    token = _SHOULD_STOP.set(condition)
    try:
        yield
    finally:
        _SHOULD_STOP.reset(token)


def check_wanted() -> None:
    if _SHOULD_STOP.get()():
        raise Stopped


def split(work: Callable[[_Part], _Result], parts: Sequence[_Part]) -> list[_Result]:
    """`work` of each part, in order.

    The calling thread works too, so a busy pool slows a call down and never blocks it.
    """
    should_stop = _SHOULD_STOP.get()
    waiting = iter(range(len(parts)))
    results: dict[int, _Result] = {}
    failed = threading.Event()

    def drain() -> None:
        try:
            for index in waiting:
                check_wanted()
                if failed.is_set():
                    return
                results[index] = work(parts[index])
        except BaseException:
            failed.set()
            raise

    def assist() -> None:
        with stop_when(should_stop):
            drain()

    helpers = [_POOL.submit(assist) for _ in range(min(THREADS, len(parts)) - 1)]
    drain()
    for helper in helpers:
        if not helper.cancel():
            helper.result()
    return [results[index] for index in range(len(parts))]


def slices(count: int, size: int) -> list[slice]:
    """`range(count)` in nearly equal pieces of at most `size`."""
    pieces = -(-count // max(size, 1))
    return [slice(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]


def in_order(
    work: Callable[[_Part], _Result], parts: Sequence[_Part], executor: Executor | None
) -> Iterator[_Result]:
    """The results in order, with only a few parts under way at a time."""
    if executor is None:
        for first in range(0, len(parts), 2 * THREADS):
            yield from split(work, parts[first : first + 2 * THREADS])
        return
    waiting: deque[Future[_Result]] = deque()
    try:
        for part in parts:
            waiting.append(executor.submit(work, part))
            if len(waiting) >= 64:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()
