"""Showing each cause of failure once, and giving up on a sweep in which nothing works."""

import re
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from cluster import Failure, Report
from sweep.errors import RunError
from sweep.grid import Configuration, trial_id
from sweep.text import printable

CAUSES_SHOWN = 3
ENOUGH_FAILURES = 20
ENOUGH_CONFIGURATIONS = 100
_MAX_LINES, _MAX_LINE_LENGTH = 12, 500
_LIBRARY = re.compile(r"^<|/lib(64)?/python3|/(site|dist)-packages/|\\Lib\\")


class FailureMonitor:
    """Prints the first few distinct failures, and stops a sweep in which every trial fails.

    It stops the sweep if no unfinished configuration has ever produced a row, and every algorithm
    has failed on every function, in all configurations or in a large sample of them.
    """

    def __init__(
        self,
        configurations: Sequence[Configuration],
        done: NDArray[np.bool_],
        notify: Callable[[str], None],
    ) -> None:
        self._configurations = configurations
        self._notify = notify
        unfinished = ~done.all(axis=0)
        self._something_works = bool((unfinished & done.any(axis=0)).any())
        self._untried = {
            _pair(configurations[index]) for index in np.flatnonzero(unfinished).tolist()
        }
        self._enough = min(ENOUGH_CONFIGURATIONS, int(unfinished.sum()))
        self._failing: set[int] = set()
        self._count = 0
        self._causes: set[str] = set()

    def add(self, report: Report) -> None:
        self._something_works |= bool(report.items)
        for failure in report.failures:
            self._count += 1
            index, trial, _ = failure.item
            configuration = self._configurations[index]
            self._failing.add(index)
            self._untried.discard(_pair(configuration))
            self._show_if_new(failure, configuration, trial)

    def check(self) -> None:
        if self._something_works or self._untried:
            return
        if self._count >= ENOUGH_FAILURES and len(self._failing) >= self._enough:
            raise RunError(
                f"Stopped early: all {self._count:,} trials so far have failed, as shown above. "
                "Fix the cause, then run the same command again."
            )

    def _show_if_new(self, failure: Failure, configuration: Configuration, trial: int) -> None:
        # Messages often quote the numbers of the trial at hand; the source line does not.
        locations = re.findall(r'File ".*", line \d+', failure.details)
        cause = f"{failure.kind} {locations[-1:] if failure.kind == 'error' else ''}"
        if cause in self._causes or len(self._causes) == CAUSES_SHOWN:
            return
        self._causes.add(cause)
        name = trial_id(configuration, trial)
        self._notify(
            f"Trial {name} ({configuration.algorithm} on {configuration.function}) failed: "
            f"{_summary(failure, name)}"
        )


def _summary(failure: Failure, name: str) -> str:
    """The message and the source line. A traceback would push the progress bar out of sight."""
    lines = failure.message.strip().splitlines()[:_MAX_LINES]
    if failure.kind != "error":
        output = failure.details.strip().splitlines()
        lines += [f"Its last output: {line.strip()}" for line in output[-1:]]
    else:
        frames = re.findall(r'File "(.*)", line (\d+)', failure.details)
        own = [frame for frame in frames if not _LIBRARY.search(frame[0])]
        lines += [f"In {file}, line {line}." for file, line in (own or frames)[-1:]]
        lines.append(f"`sweep replay DIR {name[:12]}` shows the traceback.")
    return "\n  ".join(printable(line[:_MAX_LINE_LENGTH]) for line in lines)


def _pair(configuration: Configuration) -> tuple[str, str]:
    return configuration.algorithm, configuration.function
