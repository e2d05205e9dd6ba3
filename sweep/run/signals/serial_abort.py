"""Making Ctrl-C or SIGTERM end a serial run, even if the user's code ignores the interrupt."""

import builtins
import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Self

from cluster import system
from functions.engine import stop_flag
from sweep.run.signals import leftovers, watchdog
from sweep.run.signals.listeners import SocketListener, WatchdogListener

GRACE_SECONDS = 2.0
"""The time left for `finally` blocks, before the interrupt is raised repeatedly."""
EXIT_SECONDS = 6.0
"""After this long the process exits. If no Python thread can run, the watchdog kills it."""
_SIGNALS = {signal.SIGINT, signal.SIGTERM}

_active: list["SerialAbort"] = []
_forking = threading.local()


class SerialAbort:
    """After a signal, stops the running trial and kills the processes that it has started.

    Enter it on the main thread, inside `Interrupts`. `handlers` are the caller's signal handlers.
    `since` is when the launch began, by the monotonic clock. `resend` repeats the interruption.
    """

    def __init__(
        self, since: float, resend: Callable[[int], None], handlers: dict[Any, Any]
    ) -> None:
        self._since, self._resend, self._callers_handlers = since, resend, handlers
        self._triggered, self._exited = False, threading.Event()
        self._descendants: list[Any] = []
        self._listed, self._launch_time = False, math.inf

    def __enter__(self) -> Self:
        launch_age = time.monotonic() - self._since + 0.02
        self._interactive = hasattr(sys, "ps1") or hasattr(builtins, "__IPYTHON__")
        self._listener = (
            SocketListener(launch_age)
            if system.WINDOWS
            else WatchdogListener(launch_age, self._interactive)
        )
        self._callers_pipe = signal.set_wakeup_fd(self._listener.fileno, warn_on_full_buffer=False)
        self._thread = threading.Thread(target=self._escalate, name="serial abort", daemon=True)
        self._thread.start()
        self._earlier_threads = set(threading.enumerate())
        _active.append(self)
        return self

    def trigger(self, number: int) -> None:
        """Stop compiled loops and list our descendants, before an exception can orphan any."""
        if not self._triggered:
            self._deadline, self._exit_code = time.monotonic() + EXIT_SECONDS, 128 + number
            self._triggered = True
            stop_flag.STOP_REQUESTED.append(True)
        # Two threads get here. The main one must not raise while the other is still listing.
        if not self._listed:
            self._launch_time = self._listener.launch_time()
            self._descendants.extend(self._find_descendants())
            self._listed = True

    def __exit__(self, *exception: object) -> None:
        _active.remove(self)
        self._exited.set()
        signal.set_wakeup_fd(self._callers_pipe)
        if self._triggered:
            self._descendants += self._find_descendants()
            watchdog.kill(self._descendants)
        with contextlib.closing(self._listener):
            self._listener.stop()
            self._thread.join()
        stop_flag.STOP_REQUESTED.clear()
        threads = set(threading.enumerate()) - self._earlier_threads
        if self._triggered and (threads or self._descendants):
            if not self._interactive:
                leftovers.limit_shutdown(self._deadline, self._exit_now)
            leftovers.wait_for(threads, min(self._deadline, time.monotonic() + GRACE_SECONDS))

    def _find_descendants(self) -> list[Any]:
        return watchdog.descendants(os.getpid(), self._launch_time, self._listener.pid)

    def _escalate(self) -> None:
        """Wait for a signal, then repeat the interrupt, and at last exit."""
        if number := self._listener.wait():
            self.trigger(number)
            self._exited.wait(GRACE_SECONDS)
            while not self._exited.wait(0.1):
                self._resend(number)
                may_exit = number == signal.SIGTERM or not self._interactive
                if may_exit and time.monotonic() > self._deadline:
                    self._exit_now()

    def _exit_now(self) -> None:
        with contextlib.suppress(OSError):
            os.write(2, f"{watchdog.EXIT_MESSAGE}\n".encode())
        self._listener.stop()
        processes = self._descendants + self._find_descendants()
        running = [process.pid for process in processes if process.is_running()]
        # No other thread may run from here on: that of a pool would replace the killed workers.
        sys.setswitchinterval(60)
        for pid in running:
            with contextlib.suppress(OSError):
                system.kill(pid)
        os._exit(self._exit_code)


def _before_fork() -> None:
    _forking.mask = signal.pthread_sigmask(signal.SIG_BLOCK, _SIGNALS) if _active else None


def _after_fork() -> None:
    if _forking.mask is not None:
        signal.pthread_sigmask(signal.SIG_SETMASK, _forking.mask)


def _in_forked_child() -> None:
    """Restore the caller's handlers: a user's process pool stops its workers with SIGTERM."""
    for abort in _active[:1]:
        signal.set_wakeup_fd(-1)
        for number, handler in abort._callers_handlers.items():
            with contextlib.suppress(TypeError):
                signal.signal(number, handler)
    _active.clear()
    _after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_forked_child
    )
