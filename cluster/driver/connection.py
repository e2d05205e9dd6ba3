"""The pool's connection to the Ray driver, which runs in a thread or in another process."""

import json
import os
import queue
import socket
import subprocess
import tempfile
import threading
from contextlib import suppress
from multiprocessing.connection import Pipe
from typing import Any

from cluster.cleanup import clean_up, python_command
from cluster.driver import server
from cluster.ray import local
from cluster.work import ClusterError


class DriverConnection:
    """A message pipe. Sending never blocks, so a driver that hangs cannot hang the pool."""

    def __init__(self) -> None:
        self._connection, self._driver_end = Pipe()
        self._outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._sender = threading.Thread(target=self._send_all, daemon=True)
        self._sender.start()

    def send(self, *request: object) -> None:
        self._outbox.put(request)

    def receive(self, timeout: float) -> Any:
        """The next message, or None if none came in time."""
        try:
            return self._connection.recv() if self._connection.poll(timeout) else None
        except (EOFError, OSError):
            raise ClusterError(f"lost the connection to Ray{self._last_output()}") from None

    def close(self) -> None:
        self._outbox.put(None)
        # Wake whoever is blocked on either end, which closing alone does not.
        with suppress(OSError), socket.socket(fileno=os.dup(self._connection.fileno())) as end:
            end.shutdown(socket.SHUT_RDWR)
        self._sender.join()
        self._connection.close()

    def _send_all(self) -> None:
        with suppress(OSError):
            while (request := self._outbox.get()) is not None:
                self._connection.send(request)

    def _last_output(self) -> str:
        return ""


class DriverThread(DriverConnection):
    """A driver in a thread, on the Ray that the caller has connected this process to."""

    def __init__(self) -> None:
        super().__init__()
        self._thread = threading.Thread(target=server.serve, args=[self._driver_end], daemon=True)
        self._thread.start()

    def close(self) -> None:
        super().close()
        self._thread.join(5)


class DriverProcess(DriverConnection):
    """A driver process that joins `address`, or starts a private Ray with `cpus`."""

    def __init__(self, address: str | None, cpus: int | None) -> None:
        super().__init__()
        self._folder = local.new_folder()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115
        with self._driver_end:
            descriptor = self._driver_end.fileno()
            settings = json.dumps([descriptor, str(self._folder), address, cpus])
            self._process = subprocess.Popen(
                python_command(server.__name__, settings),
                pass_fds=[descriptor],
                stdin=subprocess.PIPE,
                stdout=self._log,
                stderr=self._log,
                start_new_session=True,
            )

    def close(self) -> None:
        super().close()
        assert self._process.stdin is not None
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(15)
        if self._process.returncode != 0:
            clean_up(self._process.pid, self._folder)
            self._process.wait()
        self._log.close()

    def _last_output(self) -> str:
        size = os.fstat(self._log.fileno()).st_size
        tail = os.pread(self._log.fileno(), 4000, max(0, size - 4000))
        lines = tail.decode(errors="replace").strip().splitlines()
        return f"; its last output was: {lines[-1][:400]}" if lines else ""
