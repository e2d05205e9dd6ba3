"""The settings in a race, the trials that they have had, and the account of the budget."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.grid.sampling.regions import Draw

Values = NDArray[np.float64]
"""A row for each function and a column for each trial. Lower is better, and NaN is a failure."""

Request = tuple[Setting, list[int]]
"""A setting, and the numbers of the trials wanted of it on every function."""

Runner = Callable[[Sequence[Request]], list[Values]]

_LEAST_PAIRS = 6
"""With fewer, no paired test can reach 0.05."""


def racing_trials(start: int, end: int) -> list[int]:
    """Two numbers in three choose. The search never sees the third, which stays fresh."""
    return [lap + lap // 2 for lap in range(start, end)]


def fresh_trials(start: int, end: int) -> list[int]:
    return [3 * lap + 2 for lap in range(start, end)]


@dataclass
class Entrant:
    draw: Draw
    values: Values

    @property
    def laps(self) -> int:
        """A lap is one trial on every function. The nth lap of all entrants has one instance."""
        return self.values.shape[1]


class Entry(NamedTuple):
    """A setting, and the laps that it is to have at the end of a round."""

    draw: Draw
    laps: int


@dataclass
class Race:
    space: SearchSpace
    run: Runner
    entrants: dict[str, Entrant] = field(default_factory=dict)
    fresh: dict[str, Values] = field(default_factory=dict)
    spent: int = 0
    """Laps, whether their trials were run or found in the store."""

    @property
    def functions(self) -> int:
        return len(self.space.functions)

    def most_laps(self, budget: int) -> tuple[int, int]:
        """For racing and for the test. A race keeps within a grid that has room for it."""
        trials = self.space.grid.trials
        roomy = trials // 3 * self.functions >= _LEAST_PAIRS
        if roomy and budget <= self.space.size * self.functions * trials < np.inf:
            return trials - trials // 3, trials // 3
        return budget, budget

    def play(self, entries: Sequence[Entry]) -> None:
        empty = np.empty((self.functions, 0))
        racing = [self.entrants.setdefault(d.setting.key, Entrant(d, empty)) for d, _ in entries]
        requests = [
            (draw.setting, racing_trials(entrant.laps, laps))
            for entrant, (draw, laps) in zip(racing, entries, strict=True)
        ]
        for entrant, values in zip(racing, self._spend(requests), strict=True):
            entrant.values = np.hstack([entrant.values, values])

    def test(self, settings: Sequence[Setting], laps: int) -> list[Values]:
        """Fresh trials. Those of an earlier budget's test are still fresh, and are used again."""
        known = [self.fresh.get(s.key, np.empty((self.functions, 0))) for s in settings]
        pairs = list(zip(settings, known, strict=True))
        found = self._spend([(each, fresh_trials(old.shape[1], laps)) for each, old in pairs])
        for (setting, old), values in zip(pairs, found, strict=True):
            self.fresh[setting.key] = np.hstack([old, values])
        return [self.fresh[setting.key][:, :laps] for setting in settings]

    def _spend(self, requests: Sequence[Request]) -> list[Values]:
        self.spent += sum(len(trials) for _, trials in requests)
        return self.run(requests) if requests else []
