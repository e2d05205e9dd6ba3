"""One budget of a race from start to end: the search, the choice, and its test on fresh trials."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from algorithms.settings import BUDGET_KEYS
from sweep.grid.model import Setting
from sweep.grid.sampling.regions import Draw
from sweep.tuning.race import Entry, Race, Values
from sweep.tuning.search import Planner, Search
from sweep.tuning.standings import Standings

LEAST_LAPS = 6
"""Two settings to race, and a lap each for the test."""

_TEST_SHARE = 0.08
_ENOUGH_PAIRS = 300


class Finalist(NamedTuple):
    role: str
    setting: Setting
    values: Values


class Course:
    def __init__(self, race: Race, decide: Callable[[Planner], list[Entry]] | None = None) -> None:
        """`decide` may answer for a round's planner, from the record of an earlier run."""
        self.race = race
        self.finalists: list[Finalist] = []
        """Once a budget is spent: the choice first, then the runners-up and the defaults."""
        self._decide = decide or (lambda planner: planner())
        self._standings: tuple[int, Standings] | None = None

    def standings(self) -> Standings:
        if self._standings is None or self._standings[0] != self.race.spent:
            self._standings = self.race.spent, Standings(self.race)
        return self._standings[1]

    def run(self, budget: int) -> Iterator[Sequence[Entry]]:
        """Spend what is left of a budget of trials. Yields after each round of the search."""
        race = self.race
        laps = budget // race.functions - race.spent
        if laps < LEAST_LAPS:
            return
        most_laps, most_fresh = race.most_laps(budget)
        leaders = 3 if laps >= 20 else 2
        wanted = max(_TEST_SHARE * budget / race.functions / 4, 10 / race.functions)
        affordable = max(1, laps // 4 // (leaders + 1))
        fresh = min(math.ceil(min(wanted, _ENOUGH_PAIRS / race.functions)), affordable, most_fresh)
        search = Search(race, laps - fresh * (leaders + 1), most_laps, self.standings)
        for planner in search.rounds():
            if entries := self._decide(planner):
                race.play(entries)
                yield entries

        chosen = self._decide(
            lambda: [Entry(each.draw, 0) for each, _ in self.standings().leaders(leaders)]
        )
        roles = {draw.setting.key: (draw.setting, "runner-up") for draw, _ in chosen}
        winner = chosen[0].draw
        if defaults := _defaults(winner):
            roles[defaults.key] = defaults, "defaults"
        roles[winner.setting.key] = winner.setting, "choice"
        found = race.test([setting for setting, _ in roles.values()], fresh)
        self.finalists = [
            Finalist(role, setting, values)
            for (setting, role), values in zip(roles.values(), found, strict=True)
        ]


def _defaults(winner: Draw) -> Setting | None:
    """The winner's block with its tuned parameters left out, but with the winner's budget."""
    region = winner.region
    point = dict(region.fixed)
    for dimension, share in zip(region.dimensions, winner.place, strict=True):
        if set(BUDGET_KEYS).intersection(dimension.keys):
            point |= dimension.at(share)
    point.pop("label", None)
    setting = region.variant.setting(point)
    return setting if region.is_possible(setting) else None
