"""Writing results to the store on a thread of its own, so that no worker waits for a disk."""

import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Self

from cluster import Report
from sweep.run.recording.rows import RowBuilder
from sweep.store.errors import retry_write, writing_to
from sweep.store.writer import Store

FLUSH_SECONDS = 1.5
FLUSH_BYTES = 8 * 2**20
"""This much fills a Parquet file, so there is nothing to gain by waiting for more."""
BACKLOG_BYTES = 64 * 2**20
"""With this much waiting for a slow store, `add` blocks, which in turn holds back the workers."""


class Recorder:
    """Buffers reports and writes their rows in the background. Leaving the context flushes it."""

    def __init__(self, store: Store, builder: RowBuilder, rate: Callable[[], float | None]) -> None:
        self._store = store
        self._maker = builder
        self._rate = rate
        self._waiting: list[Report] = []
        self._waiting_bytes = 0
        self._changed = threading.Condition()
        self._closing = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        self.check()

    def add(self, report: Report) -> None:
        size = 0
        if packed := report.value:
            size = 2 * len(packed.scalars) + sum(r.values.nbytes for r in packed.lists.values())
        with self._changed:
            self._waiting.append(report)
            self._waiting_bytes += size
            if len(self._waiting) == 1 or self._is_urgent():
                self._changed.notify_all()
            self._changed.wait_for(lambda: self._waiting_bytes < BACKLOG_BYTES or self._error)

    def check(self) -> None:
        """Raise, in the caller's thread, what has stopped the writing."""
        if self._error:
            raise self._error
        self._store.lease.check()

    def _run(self) -> None:
        try:
            with writing_to(self._store.folder):
                due = 0.0
                while reports := self._take(due):
                    due = time.monotonic() + FLUSH_SECONDS
                    self._flush(reports)
        except Exception as error:
            with self._changed:
                self._error = error
                self._changed.notify_all()

    def _is_urgent(self) -> bool:
        return self._closing or self._waiting_bytes >= FLUSH_BYTES

    def _take(self, due: float) -> list[Report]:
        with self._changed:
            self._changed.wait_for(self._is_urgent, due - time.monotonic())
            self._changed.wait_for(lambda: self._waiting or self._closing)
            reports, self._waiting, self._waiting_bytes = self._waiting, [], 0
            self._changed.notify_all()
        return reports

    def _flush(self, reports: list[Report]) -> None:
        folder = self._store.folder
        if finished := [report for report in reports if report.value]:
            retry_write(folder, partial(self._store.rows.append, self._maker.results(finished)))
        if failed := [report for report in reports if report.failures]:
            retry_write(folder, partial(self._store.failures.append, self._maker.failures(failed)))
        retry_write(folder, partial(self._store.set_progress, self._rate()))
