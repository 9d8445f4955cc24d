"""Several processes on the same sockets. They are forked before any thread or client exists."""

import logging
import multiprocessing
import signal
import socket
import time
from collections.abc import Callable
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from lobelab.errors import InputError

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

_STOP_SECONDS = 15
_SHORTEST_LIFE_SECONDS = 5
_log = logging.getLogger(__name__)


def supervise(work: Callable[[], None], count: int) -> None:
    """Run `work` in `count` processes until a signal comes, and replace any that dies."""
    if "fork" not in multiprocessing.get_all_start_methods():
        raise InputError("--processes needs Linux or macOS.")
    signaled, wake = socket.socketpair()
    started: dict[BaseProcess, float] = {}

    def child() -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        work()

    def start() -> None:
        process = multiprocessing.get_context("fork").Process(target=child)
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)  # Until it has its own handlers.
        process.start()
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        started[process] = time.monotonic()

    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: wake.send(b"."))
    try:
        for _ in range(count):
            start()
        while signaled not in wait([signaled, *(process.sentinel for process in started)], 1):
            for process in [process for process in started if not process.is_alive()]:
                end = f"Process {process.pid} ended with status {process.exitcode}"
                is_young = time.monotonic() < started.pop(process) + _SHORTEST_LIFE_SECONDS
                if is_young and (process.exitcode or 0) > 0:
                    raise InputError(f"{end} as it started.")
                _log.error("%s. Starting another.", end)
                start()
    finally:
        _stop(list(started))
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
        signaled.close()
        wake.close()


def _stop(processes: list[BaseProcess]) -> None:
    deadline = time.monotonic() + _STOP_SECONDS
    for process in processes:
        process.terminate()
    for process in processes:
        process.join(max(deadline - time.monotonic(), 0))
        if process.is_alive():
            _log.warning("Process %d did not stop, and is killed.", process.pid)
            process.kill()
