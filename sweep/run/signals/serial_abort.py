"""Making a signal end trials that run in this process, whatever their code does with it."""

import builtins
import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Self

from functions.engine import stop_flag
from sweep.run.signals import watchdog

PATIENCE_SECONDS = 2.0
"""For `finally` blocks, before the code is interrupted again and again."""
EXIT_SECONDS = 6.0
"""Then the process exits, if this thread gets to run. If not, the watchdog kills it."""
_SIGNALS = {signal.SIGINT, signal.SIGTERM}

_held: list["SerialAbort"] = []
_forking = threading.local()


class SerialAbort:
    """To be entered on the main thread, with our signal handlers in place.

    `since` is when the launch began, by the monotonic clock. `insist` repeats the interruption.
    """

    def __init__(
        self, since: float, insist: Callable[[int], None], handlers: dict[Any, Any]
    ) -> None:
        self._since, self._insist, self._callers_handlers = since, insist, handlers
        self._pulled, self._released = False, threading.Event()
        self._family: list[Any] = []
        self._looked = False

    def __enter__(self) -> Self:
        self._lead = time.monotonic() - self._since + 0.02
        self._interactive = hasattr(sys, "ps1") or hasattr(builtins, "__IPYTHON__")
        arguments = map(str, (os.getpid(), self._lead, self._interactive))
        self._watchdog = subprocess.Popen(
            [sys.executable, "-P", "-S", watchdog.__file__, *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            process_group=0,
        )
        assert self._watchdog.stdin
        os.set_blocking(self._watchdog.stdin.fileno(), False)
        self._callers_pipe = signal.set_wakeup_fd(
            self._watchdog.stdin.fileno(), warn_on_full_buffer=False
        )
        self._thread = threading.Thread(target=self._tug, name="leash", daemon=True)
        self._thread.start()
        _held.append(self)
        return self

    def pull(self) -> None:
        """Call this on a signal, before anything is raised: a process that ends orphans its own."""
        if not self._pulled:
            self._pulled = True
            stop_flag.HALTED.append(True)
        # Two threads get here. The main one must not go on to raise while the other still looks.
        if not self._looked:
            self._family.extend(self._offspring())
            self._looked = True

    def __exit__(self, *exception: object) -> None:
        _held.remove(self)
        self._released.set()
        signal.set_wakeup_fd(self._callers_pipe)
        if self._pulled:
            watchdog.kill(self._family + self._offspring())
        with self._watchdog:
            self._watchdog.kill()
            self._thread.join()
        stop_flag.HALTED.clear()

    def _offspring(self) -> list[Any]:
        return watchdog.offspring(os.getpid(), self._lead, self._watchdog.pid)

    def _tug(self) -> None:
        """The watchdog tells of a signal even while the main thread is too busy to handle it."""
        assert self._watchdog.stdout
        for number in os.read(self._watchdog.stdout.fileno(), 1):
            deadline = time.monotonic() + EXIT_SECONDS
            self.pull()
            self._released.wait(PATIENCE_SECONDS)
            while not self._released.wait(0.1):
                self._insist(number)
                may_exit = number == signal.SIGTERM or not self._interactive
                if may_exit and time.monotonic() > deadline:
                    watchdog.kill([*self._family, *self._offspring(), self._watchdog])
                    with contextlib.suppress(OSError):
                        os.write(2, f"{watchdog.LAST_WORDS}\n".encode())
                    os._exit(128 + number)


def _before_fork() -> None:
    _forking.mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS) if _held else None


def _after_fork() -> None:
    if _forking.mask is not None:
        signal.pthread_sigmask(signal.SIG_SETMASK, _forking.mask)


def _in_forked_child() -> None:
    """A pool ends its workers with SIGTERM, which must not pass for one sent to the launch."""
    for leash in _held[:1]:
        signal.set_wakeup_fd(-1)
        for number, handler in leash._callers_handlers.items():
            with contextlib.suppress(TypeError):
                signal.signal(number, handler)
    _held.clear()
    _after_fork()


if os.name == "posix":
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_forked_child
    )
