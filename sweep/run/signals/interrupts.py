"""Ctrl-C and SIGTERM, held back while finished trials are on their way to the store."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, Self

from sweep.run.signals.serial_abort import SerialAbort

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_INSISTENT = 3


class Interrupts:
    """Inside, either signal raises KeyboardInterrupt, which no trial takes for its own failure.

    On the way out the caller's handlers are put back, and SIGTERM becomes an exit with code 143.
    """

    def __init__(self) -> None:
        self._received: list[int] = []
        self._deferring = False
        self._previous: dict[signal.Signals, Any] = {}
        self._began = time.monotonic()
        self._leash: SerialAbort | None = None

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            self._previous = {number: signal.signal(number, self._handle) for number in _SIGNALS}
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        for number, handler in self._previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        if isinstance(error, KeyboardInterrupt) and signal.SIGTERM in self._received:
            raise SystemExit(128 + signal.SIGTERM) from None

    @contextmanager
    def deferred(self, deferring: bool = True) -> Iterator[None]:
        """In here a signal waits for `check`, unless the user keeps on sending it."""
        before, self._deferring = self._deferring, deferring
        try:
            yield
        finally:
            self._deferring = before

    @contextmanager
    def enforced(self, wanted: bool) -> Iterator[None]:
        """For trials in this process, which may catch, outlast or never see an exception."""
        if not (wanted and self._previous and os.name == "posix"):
            yield
            return
        with SerialAbort(self._began, self._insist, self._previous) as self._leash:
            try:
                yield
            finally:
                self._leash = None

    def _insist(self, number: int) -> None:
        if not self._deferring:
            signal.pthread_kill(threading.main_thread().ident or 0, number)

    def check(self) -> None:
        if self._received:
            raise KeyboardInterrupt

    def _handle(self, number: int, frame: FrameType | None) -> None:
        # Only those that have to wait count toward insisting.
        if self._deferring or number not in self._received:
            self._received.append(number)
        if self._leash:
            self._leash.pull()
        if not self._deferring or len(self._received) >= _INSISTENT:
            self.check()
