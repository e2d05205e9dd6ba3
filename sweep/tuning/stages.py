"""The two stages of tuning: search for the best setting, then test it on held-out trials."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from sweep.grid.sampling.regions import Draw
from sweep.tuning.defaults import default_draw
from sweep.tuning.race import Allocation, Race, Values
from sweep.tuning.ranking import Ranking
from sweep.tuning.search import RoundPlanner, Search

MIN_REPLICATES = 6
"""The smallest budget, in replicates (one trial on every function), for a search and a test."""

_TEST_FRACTION = 0.08
_ENOUGH_PAIRS = 300


class Finalist(NamedTuple):
    """A setting in the final test, with its results on the held-out trials."""

    role: str
    draw: Draw
    values: Values
    is_default: bool


class Stages:
    """Divides a budget of trials between the search and the final test, and runs both."""

    def __init__(
        self, race: Race, decide: Callable[[RoundPlanner], list[Allocation]] | None = None
    ) -> None:
        """`decide` can replace a round's plan with the one that an earlier run recorded."""
        self.race = race
        self.finalists: list[Finalist] = []
        """After `run`: the chosen setting first, then the runners-up and the defaults."""
        self._decide = decide or (lambda planner: planner())
        self._ranking: tuple[int, Ranking] | None = None

    def ranking(self) -> Ranking:
        if self._ranking is None or self._ranking[0] != self.race.spent:
            self._ranking = self.race.spent, Ranking(self.race)
        return self._ranking[1]

    def run(self, budget: int) -> Iterator[Sequence[Allocation]]:
        """Spend what is left of a budget of trials. Yields after each round of the search."""
        race = self.race
        replicates = budget // race.functions - race.spent
        if replicates < MIN_REPLICATES:
            return
        max_replicates, max_holdout = race.max_replicates(budget)
        leaders = 3 if replicates >= 20 else 2
        wanted = max(_TEST_FRACTION * budget / race.functions / 4, 10 / race.functions)
        affordable = max(1, replicates // 4 // (leaders + 1))
        holdout = min(
            math.ceil(min(wanted, _ENOUGH_PAIRS / race.functions)), affordable, max_holdout
        )
        search = Search(race, replicates - holdout * (leaders + 1), max_replicates, self.ranking)
        for planner in search.rounds():
            if allocations := self._decide(planner):
                race.run_round(allocations)
                yield allocations

        chosen = self._decide(
            lambda: [Allocation(each.draw, 0) for each, _ in self.ranking().leaders(leaders)]
        )
        roles = {draw.setting.key: (draw, "runner-up") for draw, _ in chosen}
        winner = chosen[0].draw
        if defaults := default_draw(winner.region, winner.unit_point):
            roles[defaults.setting.key] = defaults, "defaults"
        roles[winner.setting.key] = winner, "choice"
        found = race.test([draw.setting for draw, _ in roles.values()], holdout)
        self.finalists = [
            Finalist(role, draw, values, defaults is not None and draw.setting == defaults.setting)
            for (draw, role), values in zip(roles.values(), found, strict=True)
        ]
