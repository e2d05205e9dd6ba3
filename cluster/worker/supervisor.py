"""A worker's task: hand a batch to a long-lived child process, and watch over it.

Items run in the child, never in Ray's worker. So when an item hangs or crashes, the supervisor
survives to say which one it was, and a worker or node that Ray loses is never an item's fault.

This module is pickled by value, so it imports only the standard library and other modules that are
pickled by value. It answers in built-in types.
"""

import contextlib
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Any, TypedDict

from cluster.shipping import CodeArchive, install
from cluster.system import describe_exit, start_worker
from cluster.worker.progress import ProgressPublisher

MAX_DELAY_SECONDS = 4.0
"""How long a slow item may delay the results of the rest of its batch before it is rerun alone."""
POLL_SECONDS = 0.1
OUTPUT_BYTES = 16_000

Observer = Callable[[int, float], None]
"""Is told the running item's progress, or -1, and its start time, or 0. It may raise to cancel."""


class JobPayload(TypedDict):
    """A `Job`, and what a node needs before it can unpickle it."""

    run_id: str
    job: bytes
    timeout: float | None
    archives: list[CodeArchive]
    libraries: dict[str, str]
    environment: dict[str, str]
    origin: tuple[str, str]
    """The caller's host and interpreter. A worker with the same uses `path` and `directory`."""
    path: list[str]
    directory: str


class Reply(TypedDict):
    """How a batch ended, and what its process printed."""

    status: str
    """done, fatal, lost, or what stopped the item at `index`: slow, timeout, crash, memory."""
    index: int
    body: Any
    """A pickled `BatchResult` when done, else a message."""
    output: str
    host: str


class ChildProcess:
    """The process in which a worker runs the items of one job."""

    def __init__(self, payload: JobPayload) -> None:
        self.run_id = payload["run_id"]
        self.timeout = payload["timeout"]
        self.printed = b""
        self.stopped = False
        folders = {
            name.removesuffix(".py"): str(folder)
            for archive in payload["archives"]
            for folder in [install(archive)]
            for name in archive["names"]
        }
        same_host = payload["origin"] == (socket.gethostname(), sys.executable)
        script = f"{folders['cluster']}/cluster/worker/child.py"
        self.worker = start_worker(script, payload["environment"])
        self.process, self.connection = self.worker.process, self.worker.connection
        self.state = self.worker.state  # the item's index, its start time and its progress
        search_path = (payload["path"], payload["directory"]) if same_host else (sys.path, ".")
        self.send((folders, *search_path, payload["libraries"], payload["job"]))

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # A dead child shows up in `watch`.
            self.connection.send(message)

    def watch(self, batch: bytes, observe: Observer) -> Reply:
        self.state[0], self.state[1], self.state[2] = -1, 0, -1
        self.send(batch)
        delayed_since = None
        while True:
            answered = self.worker.wait(POLL_SECONDS)
            self.read_output()
            if answered:
                try:
                    return self.reply(*self.connection.recv())
                except (EOFError, OSError):
                    return self.reply_after_exit()
            if self.process.poll() is not None:
                return self.reply_after_exit()

            now = time.monotonic()
            index, started = int(self.state[0]), self.state[1]
            observe(int(self.state[2]) if started else -1, started)
            if not started or index != self.state[0]:
                continue
            if self.timeout is not None and now - started > self.timeout:
                self.worker.abort()
                self.stop(grace=1)
                return self.reply("timeout", f"still running after {self.timeout:g} s", index)
            if index > 0:
                delayed_since = delayed_since or now
                if now - delayed_since > MAX_DELAY_SECONDS:
                    self.stop()
                    return self.reply("slow", "", index)

    def reply_after_exit(self) -> Reply:
        self.stop(grace=1)
        lacked_memory, end = describe_exit(self.process.returncode)
        status, index = "memory" if lacked_memory else "crash", int(self.state[0])
        return self.reply(status if index >= 0 else "lost", f"its process {end}", index)

    def read_output(self) -> None:
        """Keep the end of what the child has printed."""
        self.printed = (self.printed + self.worker.read_output())[-OUTPUT_BYTES:]

    def reply(self, status: str, body: Any, index: int = -1) -> Reply:
        self.read_output()
        output, self.printed = self.printed.decode(errors="replace").replace("\r\n", "\n"), b""
        host = socket.gethostname()
        return Reply(status=status, index=index, body=body, output=output, host=host)

    def stop(self, grace: float = 0) -> None:
        """End the child, and whatever its items have started."""
        if not self.stopped:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(grace)
            self.stopped = True
            self.worker.kill()


class Supervisor:
    """Runs one batch at a time in a child, which it starts if need be and keeps for the job."""

    def __init__(self) -> None:
        self._child: ChildProcess | None = None

    def run(self, payload: JobPayload, batch: bytes, observe: Observer) -> Reply:
        child = self._child
        if child is None or child.process.poll() is not None or child.run_id != payload["run_id"]:
            self.stop()
            try:
                child = self._child = ChildProcess(payload)
            except OSError as error:
                host = socket.gethostname()
                return Reply(status="fatal", index=-1, body=str(error), output="", host=host)
        try:
            return child.watch(batch, observe)
        except BaseException:
            self.stop()
            raise

    def stop(self) -> None:
        if self._child is not None:
            self._child.stop()
            self._child = None


_supervisor = Supervisor()


def supervise(payload: JobPayload, batch: bytes) -> Reply:
    """The Ray task."""
    publisher = ProgressPublisher(payload["run_id"])
    try:
        return _supervisor.run(payload, batch, publisher.publish)
    finally:
        publisher.clear()
