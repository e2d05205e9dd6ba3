"""The progress display of a launch: a bar on a terminal, plain lines elsewhere."""

import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Self

from rich.console import Console, RenderableType
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar
from rich.text import Text

from sweep.run.progress.leader import Leader
from sweep.run.progress.status import format_rate

_FIRST_LINE_SECONDS = 5.0
_MAX_LINE_INTERVAL = 60.0


def notify(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class _BarWithFooter(Bar):
    footer = ""

    def get_renderables(self) -> Iterable[RenderableType]:
        yield from super().get_renderables()
        if self.footer:
            yield Text(self.footer)


class Progress:
    """Counts finished and failed trials, estimates their rate, and shows both on stderr."""

    def __init__(self, done: int, total: int, visible: bool) -> None:
        self.done = done
        self.failed = 0
        self.total = total
        self.rate: float | None = None
        self.leader: Leader | None = None
        self._evaluations: Callable[[], list[int]] = list
        self._visible = visible
        self._history: deque[tuple[float, int]] = deque(maxlen=120)
        self._line_interval = _FIRST_LINE_SECONDS
        self._next_line = 0.0
        self._bar: _BarWithFooter | None = None

    @property
    def left(self) -> int:
        return self.total - self.done - self.failed

    def __enter__(self) -> Self:
        self._history.append((time.monotonic(), self.left))
        self._next_line = time.monotonic() + self._line_interval
        if self._visible and sys.stderr.isatty():
            columns = BarColumn(bar_width=None), TextColumn("{task.description}", markup=False)
            console = Console(stderr=True)
            self._bar = _BarWithFooter(
                *columns,
                console=console,
                transient=True,
                expand=True,
                refresh_per_second=2,
                redirect_stdout=sys.stdout.isatty(),
            )
            self._bar.add_task(self._line(None), total=self.total, completed=self.done)
            self._bar.start()
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar:
            self._bar.stop()

    @contextmanager
    def polling(self, evaluations: Callable[[], list[int]], busy: bool) -> Iterator[None]:
        """Show slow trials' evaluation counts, from another thread if this one is `busy`."""
        self._evaluations, stop = evaluations, threading.Event()

        def tick() -> None:
            while not stop.wait(1):
                if evaluations():
                    self.show()

        ticker = threading.Thread(target=tick, daemon=True)
        if busy and self._visible:
            ticker.start()
        try:
            yield
        finally:
            stop.set()
            if ticker.is_alive():
                ticker.join()

    def say(self, text: str) -> None:
        if self._visible:
            notify(text)

    def advance(self, done: int, failed: int) -> None:
        self.done += done
        self.failed += failed
        now = time.monotonic()
        if now - self._history[-1][0] >= 0.5:
            self._history.append((now, self.left))
            # The wait for the first result is mostly start-up, and counts only if results are rare.
            under_way = len(self._history) > 4
            then, left_then = self._history[1 if under_way else 0]
            if under_way or (len(self._history) > 2 and now - then > _MAX_LINE_INTERVAL):
                self.rate = (left_then - self.left) / (now - then)
        self.show()

    def show(self, waiting_for: str | None = None) -> None:
        if self._bar:
            line, self._bar.footer = self._line(waiting_for), self._leader_line()
            self._bar.update(
                self._bar.task_ids[0], completed=self.total - self.left, description=line
            )
        elif (now := time.monotonic()) >= self._next_line:
            self.say(". ".join(filter(None, [self._line(waiting_for), self._leader_line()])))
            self._line_interval = min(1.25 * self._line_interval, _MAX_LINE_INTERVAL)
            self._next_line = now + self._line_interval

    def _leader_line(self) -> str:
        name = self.leader.name() if self.leader else None
        return f"Leading so far: {name}" if name else ""

    def _line(self, waiting_for: str | None) -> str:
        parts = [f"{self.done:,}/{self.total:,} trials ({100 * self.done // self.total}%)"]
        if self.failed:
            parts.append(f"{self.failed:,} failed")
        if counts := self._evaluations():
            span = " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))
            parts.append(f"running at {span} evaluations")
        if waiting_for:
            parts.append(waiting_for)
        elif self.rate:
            parts.append(format_rate(self.rate, self.left))
        elif len(self._history) == 1 and not counts:
            parts.append("waiting for the first result")
        return ", ".join(parts)
