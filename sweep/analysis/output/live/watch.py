"""When a page's content is worked out again: often, but not at the cost of the sweep."""

import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from typing import Any

import psutil

from cluster.cpus import given_cpus
from sweep.analysis.options import FigureOptions
from sweep.analysis.output.live.activity import Activity
from sweep.analysis.output.live.standings import Standings
from sweep.analysis.reading import filters
from sweep.analysis.reading.mirror import Mirror
from sweep.errors import InputError, RunError
from sweep.store.backends.folder import Location

POLL_SECONDS = 0.9
TABLE_SHARE, FIGURE_SHARE = 0.01, 0.003
"""Of a busy machine's CPU time."""
_IDLE_CORES = 0.5


class Edition:
    """One state of the sweep, shown until what it cost has been paid off."""

    def __init__(self, share: float) -> None:
        self.standings: Standings | None = None
        self.number = 0
        self.cost = 0.0
        self._share = share * given_cpus()
        self._since = 0.0

    def is_due(self, busy: bool) -> bool:
        return not busy or time.monotonic() - self._since >= self.cost / self._share

    def replace(self, standings: Standings | None) -> None:
        self.standings, self.cost, self._since = standings, 0.0, time.monotonic()
        self.number += 1


class Watch:
    """Works only when a page asks, and on one request at a time, as matplotlib needs."""

    def __init__(self, directory: Location, options: FigureOptions) -> None:
        filters.parse(options["where"])
        self.lock = threading.Lock()
        self.mirror = Mirror(directory)
        self._options = options
        self._tables, self._figures = Edition(TABLE_SHARE), Edition(FIGURE_SHARE)
        self._polled = time.monotonic()
        self._run = time.time_ns()
        self._cpu = psutil.cpu_times()
        self._activity = Activity(self.mirror)
        self._renew(busy=False)

    def progress(self) -> dict[str, Any]:
        """The latest counts and trials, and the editions that the page should be showing."""
        with self.lock:
            if time.monotonic() - self._polled >= POLL_SECONDS:
                self.mirror.refresh()
                self._polled = time.monotonic()
                self._renew(self._is_busy() and self.mirror.progress() is not None)
            editions = {"tables": self._tables, "figures": self._figures}
            numbers = {name: f"{self._run}.{each.number}" for name, each in editions.items()}
            return self._activity.now() | {"editions": numbers}

    def prepare(self) -> None:
        """Work out the first view while the user is still opening the browser."""
        with suppress(InputError, RunError), self.tables() as standings:
            self._activity.now()
            _ = standings.leaders, standings.settings("", "", False, 0)

    def tables(self) -> AbstractContextManager[Standings]:
        return self._charged(self._tables)

    def figures(self) -> AbstractContextManager[Standings]:
        return self._charged(self._figures)

    def _renew(self, busy: bool) -> None:
        latest = self._tables.standings
        moment = self.mirror.changes, self.mirror.progress() is None
        if latest is None or (latest.moment != moment and self._tables.is_due(busy)):
            self._tables.replace(Standings(self.mirror, self._options, moment))
        if self._figures.standings is not self._tables.standings and self._figures.is_due(busy):
            self._figures.replace(self._tables.standings)

    def _is_busy(self) -> bool:
        before, self._cpu = self._cpu, psutil.cpu_times()
        idle = (self._cpu.idle - before.idle) / max(sum(self._cpu) - sum(before), 1e-9)
        return bool(idle * given_cpus() < _IDLE_CORES)

    @contextmanager
    def _charged(self, edition: Edition) -> Iterator[Standings]:
        with self.lock:
            assert edition.standings is not None
            start = time.process_time()
            try:
                yield edition.standings
            finally:
                # What comes only once, such as imports, is not a reason to wait.
                edition.cost += (time.process_time() - start) * (edition.number > 1)
