"""The Ray task: hand a batch to a long-lived child process, and watch over it.

Items run in the child, never in Ray's worker. So when an item hangs or crashes, the supervisor
survives to say which one it was, and a worker or node that Ray loses is never an item's fault.

This module is pickled by value, so it imports only the standard library and other modules that are
pickled by value. It answers in built-in types.
"""

import contextlib
import mmap
import os
import select
import signal
import socket
import subprocess
import sys
import tempfile
import time
from multiprocessing.connection import Pipe
from typing import Any, TypedDict

from cluster.shipping import CodeArchive, install
from cluster.worker.progress import ProgressPublisher

MAX_DELAY_SECONDS = 4.0
"""How long a slow item may delay the results of the rest of its batch before it is rerun alone."""
POLL_SECONDS = 0.1
OUTPUT_BYTES = 16_000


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
        self.publisher = ProgressPublisher(self.run_id)
        folders = {
            name.removesuffix(".py"): str(folder)
            for archive in payload["archives"]
            for folder in [install(archive)]
            for name in archive["names"]
        }
        same_host = payload["origin"] == (socket.gethostname(), sys.executable)
        self.connection, child_end = Pipe()
        with child_end, tempfile.TemporaryFile() as shared:
            shared.truncate(24)  # the item's index, its start time and its progress
            self.state = memoryview(mmap.mmap(shared.fileno(), 0)).cast("d")
            descriptors = (child_end.fileno(), shared.fileno())
            script = f"{folders['cluster']}/cluster/worker/child.py"
            self.process = subprocess.Popen(
                [sys.executable, "-P", script, *map(str, (os.getpid(), *descriptors))],
                pass_fds=descriptors,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                env=os.environ | payload["environment"],
                process_group=0,
            )
        # If this process is killed, the pipe closes, and the shell kills the child's group.
        # Ray kills a worker's own children first, so it is a subshell that waits.
        self.reaper = subprocess.Popen(
            ["/bin/sh", "-c", "exec 3<&0; (read _ <&3; kill -9 0) & wait"],
            stdin=subprocess.PIPE,
            process_group=self.process.pid,
        )
        assert self.process.stdout is not None
        self.output = self.process.stdout.fileno()
        os.set_blocking(self.output, False)
        search_path = (payload["path"], payload["directory"]) if same_host else (sys.path, ".")
        self.send((folders, *search_path, payload["libraries"], payload["job"]))

    def send(self, message: object) -> None:
        with contextlib.suppress(OSError):  # A dead child shows up in `watch`.
            self.connection.send(message)

    def watch(self, batch: bytes) -> Reply:
        self.state[0], self.state[1], self.state[2] = -1, 0, -1
        self.send(batch)
        delayed_since = None
        sources = [self.connection.fileno(), self.output]
        while True:
            ready, _, _ = select.select(sources, [], [], POLL_SECONDS)
            if self.output in ready and not self.read_output():
                sources.remove(self.output)
            if self.connection.fileno() in ready:
                try:
                    return self.reply(*self.connection.recv())
                except (EOFError, OSError):
                    return self.reply_after_exit()
            if self.process.poll() is not None:
                return self.reply_after_exit()

            now = time.monotonic()
            index, started = int(self.state[0]), self.state[1]
            if not started or index != self.state[0]:
                continue
            self.publisher.publish(int(self.state[2]), started)
            if self.timeout is not None and now - started > self.timeout:
                self.process.send_signal(signal.SIGUSR1)  # It prints its stack, then dies.
                self.stop(grace=1)
                return self.reply("timeout", f"still running after {self.timeout:g} s", index)
            if index > 0:
                delayed_since = delayed_since or now
                if now - delayed_since > MAX_DELAY_SECONDS:
                    self.stop()
                    return self.reply("slow", "", index)

    def reply_after_exit(self) -> Reply:
        self.stop(grace=1)
        code, index = self.process.returncode, int(self.state[0])
        if code == -signal.SIGKILL:
            status, message = "memory", "its process was killed, most likely for lack of memory"
        elif code < 0:
            status, message = "crash", f"its process died: {signal.strsignal(-code)}"
        else:
            status, message = "crash", f"its process exited with code {code}"
        return self.reply(status if index >= 0 else "lost", message, index)

    def read_output(self) -> bool:
        """Keep the end of what the child has printed. Return whether more can come."""
        try:
            chunk = os.read(self.output, 1 << 20)
        except BlockingIOError:
            return True
        self.printed = (self.printed + chunk)[-OUTPUT_BYTES:]
        return bool(chunk)

    def reply(self, status: str, body: Any, index: int = -1) -> Reply:
        self.read_output()
        output, self.printed = self.printed.decode(errors="replace"), b""
        host = socket.gethostname()
        return Reply(status=status, index=index, body=body, output=output, host=host)

    def stop(self, grace: float = 0) -> None:
        """End the child, and whatever its items have started."""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self.process.wait(grace)
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        self.reaper.communicate()


_child: ChildProcess | None = None


def supervise(payload: JobPayload, batch: bytes) -> Reply:
    """Run one batch in this worker's child, which is started if need be."""
    global _child
    child, _child = _child, None
    if child is not None and child.process.poll() is not None:
        child = None
    if child is not None and child.run_id != payload["run_id"]:
        child.stop()
        child = None
    if child is None:
        try:
            child = ChildProcess(payload)
        except OSError as error:
            host = socket.gethostname()
            return Reply(status="fatal", index=-1, body=str(error), output="", host=host)
    try:
        reply = child.watch(batch)
    except BaseException:
        child.stop()
        raise
    finally:
        child.publisher.clear()
    _child = child
    return reply
