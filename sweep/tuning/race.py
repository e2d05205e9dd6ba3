"""The state of a tuning race: its candidate settings, their results, and the budget spent.

A replicate is one trial on every function. All candidates share the nth replicate's instances.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.grid.sampling.regions import Draw
from sweep.judge.order import Statistic
from sweep.tuning.defaults import racing_defaults

Values = NDArray[np.float64]
"""The judge's `merits`, with a row for each function and a column for each trial."""

Request = tuple[Setting, list[int]]
"""A setting, and the numbers of the trials wanted of it on every function."""

Runner = Callable[[Sequence[Request]], list[Values]]

_MIN_PAIRS = 6
"""With fewer pairs, no paired test can reach 0.05."""


def racing_trials(start: int, end: int) -> list[int]:
    """The trial numbers that the search uses: 0, 1, 3, 4 and so on. Every third is held out."""
    return [replicate + replicate // 2 for replicate in range(start, end)]


def holdout_trials(start: int, end: int) -> list[int]:
    return [3 * replicate + 2 for replicate in range(start, end)]


def largest_stop_error(space: SearchSpace) -> float:
    """The largest `stop_error` of the space's settings, or NaN if they have none."""
    settings = [
        region.variant.setting(region.point([end] * len(region.dimensions)))
        for region in space.regions
        for end in (0.0, 1.0)
    ]
    return max(
        (s.options["stop_error"] for s in settings if "stop_error" in s.added), default=np.nan
    )


@dataclass
class Candidate:
    """A setting in the race, and its results so far."""

    draw: Draw
    values: Values

    @property
    def replicates(self) -> int:
        return self.values.shape[1]


class Allocation(NamedTuple):
    """A setting, and the number of replicates that it should have at the end of a round."""

    draw: Draw
    replicates: int


@dataclass
class Race:
    """Requests trials through `run`, keeps their results, and counts them against the budget."""

    space: SearchSpace
    run: Runner
    statistic: Statistic = "mean"
    candidates: dict[str, Candidate] = field(default_factory=dict)
    holdout: dict[str, Values] = field(default_factory=dict)
    spent: int = 0
    """The number of replicates, whether their trials were run or found in the store."""

    @property
    def functions(self) -> int:
        return len(self.space.functions)

    @cached_property
    def defaults(self) -> dict[int, Draw]:
        return racing_defaults(self.space)

    @cached_property
    def stop_error(self) -> float:
        return largest_stop_error(self.space)

    def max_replicates(self, budget: int) -> tuple[int, int]:
        """The limits for the search and the test: within the grid's `trials`, if those suffice."""
        trials = self.space.grid.trials
        enough = trials // 3 * self.functions >= _MIN_PAIRS
        if enough and budget <= self.space.size * self.functions * trials < np.inf:
            return trials - trials // 3, trials // 3
        return budget, budget

    def run_round(self, allocations: Sequence[Allocation]) -> None:
        empty = np.empty((self.functions, 0))
        racing = [
            self.candidates.setdefault(d.setting.key, Candidate(d, empty)) for d, _ in allocations
        ]
        requests = [
            (draw.setting, racing_trials(candidate.replicates, replicates))
            for candidate, (draw, replicates) in zip(racing, allocations, strict=True)
        ]
        for candidate, values in zip(racing, self._spend(requests), strict=True):
            candidate.values = np.hstack([candidate.values, values])

    def test(self, settings: Sequence[Setting], replicates: int) -> list[Values]:
        """Results on held-out trials. Those that a test of an earlier budget ran are reused."""
        known = [self.holdout.get(s.key, np.empty((self.functions, 0))) for s in settings]
        pairs = list(zip(settings, known, strict=True))
        found = self._spend(
            [(each, holdout_trials(old.shape[1], replicates)) for each, old in pairs]
        )
        for (setting, old), values in zip(pairs, found, strict=True):
            self.holdout[setting.key] = np.hstack([old, values])
        return [self.holdout[setting.key][:, :replicates] for setting in settings]

    def _spend(self, requests: Sequence[Request]) -> list[Values]:
        self.spent += sum(len(trials) for _, trials in requests)
        return self.run(requests) if requests else []
