"""The description of a job, the reports of its results, and the loop that runs one batch."""

import time
import traceback
from collections.abc import Callable, Mapping, MutableSequence, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

SLICE_SECONDS = 3.25
"""A batch that has run this long starts no more items, so that its results are not held up."""

FailureKind = Literal["error", "timeout", "crash", "memory"]


class ClusterError(Exception):
    """Ray cannot be started or reached, or was lost. The message is written for the user."""


@dataclass(frozen=True)
class Job:
    """What to do with each item. The callables are pickled, and sent once to each worker.

    An item can run more than once, but is reported exactly once.
    """

    function: Callable[[Any], Any]
    """Runs one item."""
    prepare: Callable[[Any], object] | None = None
    """Called for every item of a batch before any runs, outside the time-out: compile here."""
    gather: Callable[[list[Any]], Any] = list
    """Turns a batch's results (at least one) into `Report.value`, on the worker."""
    progress: Callable[[], int | None] | None = None
    """Counts the work that the running item has done. Another thread polls it."""
    timeout: float | None = None
    """Seconds for one item, from its start. Not enforced in a serial run."""
    code: Sequence[Path] = ()
    """Package folders and module files that workers import by name, installed there or not."""
    libraries: Sequence[str] = ()
    """Distributions that every worker must have in this process's major and minor version."""
    environment: Mapping[str, str] = field(default_factory=dict)
    """Variables set in each worker before it imports `code`."""


@dataclass(frozen=True)
class Failure:
    """An item that has no result."""

    item: Any
    kind: FailureKind
    message: str
    details: str
    """A traceback, or the last output of the process that died."""
    attempts: int = 1


@dataclass(frozen=True)
class Report:
    """The results and failures of a batch, or of a part of one."""

    items: Sequence[Any]
    """The items that succeeded, in the order of their results."""
    value: Any
    """`Job.gather` of their results; None if `items` is empty."""
    failures: Sequence[Failure]
    seconds: float
    """Spent in `Job.function`, on `items` and on failures that raised."""
    host: str


class BatchResult(NamedTuple):
    """A worker's answer. It names items by position, so they need not be sent back."""

    started: int
    value: Any
    errors: dict[int, tuple[FailureKind, str, str]]
    seconds: float

    def report(self, batch: Sequence[Any], host: str) -> Report:
        items = batch if self.started == len(batch) else batch[: self.started]
        if self.errors:
            items = [item for index, item in enumerate(items) if index not in self.errors]
        failures = [
            Failure(batch[index], *error)
            for index, error in self.errors.items()
            if index < self.started
        ]
        return Report(items, self.value if items else None, failures, self.seconds, host)


def run_batch(job: Job, batch: Sequence[Any], state: MutableSequence[float]) -> BatchResult:
    """Run items until the batch or its time slice ends.

    `state` always holds the current item's index, and its start time (0 while preparing).
    """
    errors: dict[int, tuple[FailureKind, str, str]] = {}
    if job.prepare is not None:
        for index, item in enumerate(batch):
            state[0] = index
            try:
                job.prepare(item)
            except (Exception, SystemExit) as error:
                errors[index] = _describe(error)

    results = []
    started = 0
    now = begun = time.monotonic()
    for index, item in enumerate(batch):
        state[0], state[1] = index, now
        started += 1
        if index not in errors:
            try:
                results.append(job.function(item))
            except (Exception, SystemExit) as error:
                errors[index] = _describe(error)
        now = time.monotonic()
        if now - begun > SLICE_SECONDS:
            break
    state[0], state[1] = -1, 0
    return BatchResult(started, job.gather(results) if results else None, errors, now - begun)


def _describe(error: BaseException) -> tuple[FailureKind, str, str]:
    message = f"{type(error).__name__}: {error}".removesuffix(": ")
    callee_frames = error.__traceback__.tb_next if error.__traceback__ else None
    details = "".join(traceback.format_exception(type(error), error, callee_frames))
    return "memory" if isinstance(error, MemoryError) else "error", message, details
