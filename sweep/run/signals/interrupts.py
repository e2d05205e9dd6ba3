"""Handling Ctrl-C and SIGTERM, which are deferred while finished trials are being stored."""

import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, Self

from cluster import system
from sweep.run.signals.serial_abort import SerialAbort

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SIGNALS_TO_FORCE = 3


class Interrupts:
    """A context in which either signal raises KeyboardInterrupt, which is no trial's failure.

    On the way out the caller's handlers are put back, and SIGTERM becomes an exit with code 143.
    """

    def __init__(self) -> None:
        self._received: list[int] = []
        self._deferring = False
        self._previous: dict[signal.Signals, Any] = {}
        self._began = time.monotonic()
        self._abort: SerialAbort | None = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._previous = {number: signal.signal(number, self._handle) for number in _SIGNALS}
            self._callers_hook, sys.unraisablehook = sys.unraisablehook, self._report_unraisable
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if self._previous:
            sys.unraisablehook = self._callers_hook
        if isinstance(error, KeyboardInterrupt) and signal.SIGTERM in self._received:
            raise SystemExit(128 + signal.SIGTERM) from None

    @contextmanager
    def deferred(self, deferring: bool = True) -> Iterator[None]:
        """Defer signals until `check` is called, unless the user sends one repeatedly."""
        before, self._deferring = self._deferring, deferring
        try:
            yield
        finally:
            self._deferring = before

    @contextmanager
    def enforced(self, serial: bool) -> Iterator[None]:
        """In a serial run, stop even a trial that catches the interrupt or never sees it."""
        if not (serial and self._previous):
            yield
            return
        with SerialAbort(self._began, self._resend, self._previous) as self._abort:
            try:
                yield
            finally:
                self._abort = None

    def _resend(self, number: int) -> None:
        if not self._deferring:
            system.signal_main_thread(number)

    def check(self) -> None:
        if self._received:
            raise KeyboardInterrupt

    def _report_unraisable(self, unraisable: Any) -> None:
        """Print no traceback for an interrupt that a finalizer lost: `check` raises it again."""
        if not (self._received and unraisable.exc_type is KeyboardInterrupt):
            self._callers_hook(unraisable)

    def _handle(self, number: int, frame: FrameType | None) -> None:
        # Only deferred signals count as repeats.
        if self._deferring or number not in self._received:
            self._received.append(number)
        if self._abort:
            self._abort.trigger(number)
        if not self._deferring or len(self._received) >= _SIGNALS_TO_FORCE:
            self.check()
