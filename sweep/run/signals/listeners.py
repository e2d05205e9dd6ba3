"""Hearing of a signal while the main thread is busy. Python writes its number to `fileno`."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
import time

from sweep.run.signals import watchdog


class WatchdogListener:
    """Listens through the watchdog, which kills the launch if none of its threads can run."""

    def __init__(self, launch_age: float, interactive: bool) -> None:
        self._launch_age = launch_age
        arguments = map(str, (os.getpid(), launch_age, interactive))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-S", watchdog.__file__, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            process_group=0,
        )
        assert self._process.stdin
        self.pid, self.fileno = self._process.pid, self._process.stdin.fileno()
        os.set_blocking(self.fileno, False)

    def launch_time(self) -> float:
        """When the launch began, by psutil's clock."""
        return watchdog.launch_time(self.pid, self._launch_age)

    def wait(self) -> int:
        """The number of the first SIGINT or SIGTERM, or 0 after `stop`."""
        assert self._process.stdout
        return int.from_bytes(os.read(self._process.stdout.fileno(), 1))

    def stop(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self._process.__exit__(None, None, None)


class SocketListener:
    """Listens in this process, for Windows, where Ctrl-Break does the watchdog's work."""

    pid = 0

    def __init__(self, launch_age: float) -> None:
        self._launch_time = time.time() - launch_age
        self._reader, self._writer = socket.socketpair()
        self._writer.setblocking(False)
        self.fileno = self._writer.fileno()

    def launch_time(self) -> float:
        return self._launch_time

    def wait(self) -> int:
        while True:
            number = int.from_bytes(self._reader.recv(1))
            if number in (0, signal.SIGINT, signal.SIGTERM):
                return number

    def stop(self) -> None:
        with contextlib.suppress(OSError):  # A forced exit may come after `close`.
            self._writer.send(bytes(1))

    def close(self) -> None:
        self._reader.close()
        self._writer.close()
