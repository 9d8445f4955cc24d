"""Work off the event loop, where the last request always wins."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from lobelab._threads import Stopped, stop_when
from lobelab.cluster import Cluster
from lobelab.errors import InputError

Update = Callable[[], None]
Job = Callable[[], Iterator[Update]]
"""Runs on a worker thread. Each update that it yields is applied on the event loop."""

Schedule = Callable[[Update], Any]

REST_SECONDS = 0.35
"""How long settings must hold still before the fine plots are made."""

# A job that is out of date may finish if it is quick, or nothing would move during a drag.
_GRACE_SECONDS = 0.5
_log = logging.getLogger(__name__)
_cluster: Cluster | None = None


@contextmanager
def heavy_jobs_on(cluster: Cluster | None) -> Iterator[None]:
    """The operator's choice, for every tab of this process. None means its own threads."""
    global _cluster
    before, _cluster = _cluster, cluster
    try:
        yield
    finally:
        _cluster = before


@contextmanager
def heavy() -> Iterator[Executor | None]:
    """Every long job does its work within this block, and gives the engine its executor."""
    yield _cluster


def cluster_note(jobs: str) -> str:
    """A sentence for a status line, if those `jobs` run on a cluster."""
    if _cluster is None:
        return ""
    return f"{jobs} run on a cluster of {_cluster.workers:,} worker{'s' * (_cluster.workers != 1)}."


class Lane:
    """Runs one job at a time. Of those submitted meanwhile, only the newest is kept."""

    def __init__(self, schedule: Schedule, on_error: Callable[[str], None]) -> None:
        self._schedule, self._on_error = schedule, on_error
        self._changed = threading.Condition()
        self._waiting: Job | None = None
        self._running = self._closed = self._superseded = False

    @property
    def outdated(self) -> bool:
        """Whether the running job should give way to a newer one."""
        return self._superseded or self._closed

    def submit(self, job: Job, *, patient: bool = False) -> None:
        """A `patient` job lets the running one finish, so progress cannot starve slow plots."""
        with self._changed:
            self._waiting = job
            self._superseded |= not patient
            self._changed.notify_all()
            if not self._running:
                self._running = True
                threading.Thread(target=self._work, name="lobelab-job", daemon=True).start()

    def cancel(self) -> None:
        """Outdate the running job, and drop any that waits."""
        self.submit(lambda: iter(()))

    def rests(self, seconds: float) -> bool:
        """For a job: wait that long, and say whether it is still the newest."""
        with self._changed:
            return not self._changed.wait_for(lambda: self.outdated, seconds)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def _work(self) -> None:
        while True:
            with self._changed:
                job, self._waiting, self._superseded = self._waiting, None, False
                if job is None or self._closed:
                    self._running = False
                    return
            self._run(job)

    def _run(self, job: Job) -> None:
        deadline = time.monotonic() + _GRACE_SECONDS
        try:
            with stop_when(lambda: self.outdated and time.monotonic() > deadline):
                for update in job():
                    self._apply(update)
            return
        except Stopped:
            return
        except InputError as error:
            message = str(error)
        except Exception as error:
            _log.exception("A job failed")
            message = f"lobelab failed here ({type(error).__name__}). The server's log has details."
        if not self.outdated:
            self._apply(lambda: self._on_error(message))

    def _apply(self, update: Update) -> None:
        """Wait for the loop to take the update, so that updates cannot pile up."""
        done = False

        def apply() -> None:
            nonlocal done
            try:
                update()
            finally:
                with self._changed:
                    done = True
                    self._changed.notify_all()

        if self._closed:
            raise Stopped
        self._schedule(apply)
        with self._changed:
            self._changed.wait_for(lambda: done or self._closed)
