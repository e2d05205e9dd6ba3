"""The driver for systems without Ray: the standard library's executor, on this machine.

Each of its threads stands in for a Ray worker, and supervises a child process as that would. A
`ProcessPoolExecutor` cannot stop one task, gives up all of them when one process dies, and runs
the user's script again in every process.
"""

import functools
import os
import queue
import threading
import time
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from cluster.worker.progress import PUBLISH_SECONDS
from cluster.worker.supervisor import JobPayload, Reply, Supervisor

PROGRESS_SECONDS = 1.0


class ExecutorDriver:
    """Answers the requests that server.py lists, with `workers` child processes."""

    def __init__(self, workers: int) -> None:
        self.environment = {"OMP_NUM_THREADS": os.environ.get("OMP_NUM_THREADS", "1")}
        """As on Ray, libraries keep to one thread, since each CPU has a process."""
        self._executor = ThreadPoolExecutor(workers, "supervisor", self._add_supervisor)
        self._supervisors: dict[int, Supervisor] = {}
        self._progress: dict[int, int] = {}
        self._progress_due = 0.0
        self._cancelled = threading.Event()
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._messages.put(("cpus", workers))

    def send(self, *request: Any) -> None:
        match request:
            case ("job", payload):
                self._payload = payload
            case ("batch", number, batch):
                task = self._executor.submit(self._run, self._payload, batch, self._cancelled)
                task.add_done_callback(functools.partial(self._finish, number))
            case ("cancel",):
                self._cancelled.set()
                self._cancelled = threading.Event()

    def receive(self, timeout: float) -> Any:
        if time.monotonic() < self._progress_due:
            with suppress(queue.Empty):
                return self._messages.get(timeout=timeout)
        self._progress_due = time.monotonic() + PROGRESS_SECONDS
        return "progress", [count for count in self._progress.copy().values() if count >= 0]

    def close(self) -> None:
        self._cancelled.set()
        self._executor.shutdown()
        for supervisor in self._supervisors.values():
            supervisor.stop()

    def _add_supervisor(self) -> None:
        self._supervisors[threading.get_ident()] = Supervisor()

    def _run(self, payload: JobPayload, batch: bytes, cancelled: threading.Event) -> Reply:
        thread = threading.get_ident()

        def observe(count: int, started: float) -> None:
            if cancelled.is_set():
                raise CancelledError
            is_slow = 0 < started < time.monotonic() - PUBLISH_SECONDS
            self._progress[thread] = count if is_slow else -1

        observe(-1, 0)
        try:
            return self._supervisors[thread].run(payload, batch, observe)
        finally:
            del self._progress[thread]

    def _finish(self, number: int, task: Future[Reply]) -> None:
        if (error := task.exception()) is None:
            self._messages.put(("reply", number, task.result()))
        elif not isinstance(error, CancelledError):
            self._messages.put(("error", f"cannot run a worker process: {error!r}"))
