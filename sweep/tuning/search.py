"""Which settings run in each round, and how often.

A race opens with every setting or, if there are too many, with a Sobol sample. In that case
rounds follow that draw new settings near the best. It closes on ever fewer of the hopeful.
"""

import itertools
import math
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from sweep.grid.sampling.regions import Draw, Region, UnitPoint, interleave
from sweep.tuning.race import Entry, Race
from sweep.tuning.standings import Standings

Planner = Callable[[], list[Entry]]

_OPENING, _DRAWING = 0.2, 0.55
"""Shares of the laps. The closing rounds have the rest."""
_DRAWS, _CLOSES, _WHOLE_CLOSES = 8, 4, 7
"""Rounds. A race that opened with every setting draws none, and closes more slowly."""
_AGAIN = 0.15
"""The share of a drawing round that goes to settings that have run."""
_ELITES = 8
"""The mean place of the setting that a new one is drawn near."""
_TRIES = 40
_LAST = 3
_MOST_DRAWN = 1000
"""A budget that could try more settings than about this gives each new one more laps instead."""


class Search:
    """The rounds that spend `laps` more laps, none taking a setting past `most_laps`."""

    def __init__(
        self, race: Race, laps: int, most_laps: int, standings: Callable[[], Standings]
    ) -> None:
        self._race, self._space = race, race.space
        self._laps, self._most_laps = laps, most_laps
        self._end = race.spent + laps
        self._standings = standings
        self._first_laps = min(most_laps, math.ceil(0.7 * laps / _MOST_DRAWN))

    def rounds(self) -> Iterator[Planner]:
        """Call each, or take its entries from a record, and play them before the next."""
        untried = self._space.size - len(self._race.entrants)
        closes = _WHOLE_CLOSES
        if untried <= self._laps / 2:
            yield self._everyone
        else:
            closes = _CLOSES
            if not self._race.entrants:
                yield self._opening
            for number in range(_DRAWS):
                yield partial(self._drawing, number)
        widest = min(len(self._race.entrants), (self._end - self._race.spent) / closes / 1.5)
        widths = np.geomspace(max(widest, _LAST), _LAST, closes)
        for number, width in enumerate(widths):
            yield partial(self._closing, round(width), closes - number)

    def _everyone(self) -> list[Entry]:
        every = itertools.chain(self._space.sampled, *(r.every() for r in self._space.open))
        new = list(self._new(every))
        laps = int(_OPENING * self._laps / max(self._space.size, 1))
        return [Entry(draw, min(max(laps, 1), self._most_laps)) for draw in new]

    def _opening(self) -> list[Entry]:
        count = max(2, round(_OPENING * self._laps / self._first_laps))
        by_region: dict[Region, list[Draw]] = {}
        for draw in self._space.sampled:
            by_region.setdefault(draw.region, []).append(draw)
        streams = [*by_region.values(), *(region.draws() for region in self._space.open)]
        # A bound on the draws, in case `exclude` at the top of the grid leaves out nearly all.
        new = self._new(itertools.islice(interleave(streams), 2000 + 50 * count))
        return [Entry(draw, self._first_laps) for draw in itertools.islice(new, count)]

    def _drawing(self, number: int) -> list[Entry]:
        laps = min(math.ceil(_DRAWING * self._laps / _DRAWS), self._end - self._race.spent)
        count = math.ceil((1 - _AGAIN) * laps) // self._first_laps
        seed = [*divmod(self._space.grid.seed, 2**32), self._race.spent % 2**32]
        random = np.random.RandomState(seed)  # Its draws are the same in every NumPy.
        spread = 0.3 * (0.1 / 0.3) ** (number / (_DRAWS - 1))
        new = self._near_the_best(count, spread, random) if count else []
        left = laps - len(new) * self._first_laps
        return [Entry(draw, self._first_laps) for draw in new] + self._again(max(left, 1), left)

    def _near_the_best(
        self, count: int, spread: float, random: np.random.RandomState
    ) -> list[Draw]:
        """Each is the most promising of its own few dozen tries, which keeps them diverse."""
        standings, space = self._standings(), self._space
        best = [standings.entrants[i].draw for i in standings.hopeful.argsort(kind="stable")]
        parents = [draw for draw in best if draw.region in space.open and draw.region.dimensions]
        waiting = list(self._new(iter(space.sampled)))
        tries: list[tuple[Region, UnitPoint]] = []
        for _ in range(count * _TRIES if parents or waiting else 0):
            if waiting and (not parents or random.random() < 0.5):
                tries.append(waiting[random.randint(len(waiting))][:2])
            else:
                parent = parents[int(random.exponential(_ELITES)) % len(parents)]
                tries.append((parent.region, _moved(parent, spread, random)))
        if not tries:
            return []
        chosen: dict[str, Draw] = {}
        groups = standings.promise(tries).reshape(count, -1).argsort(axis=1, kind="stable")
        for first, group in zip(itertools.count(0, _TRIES), groups, strict=False):
            draws = (space.at(*tries[first + index]) for index in group)
            for draw in self._new(filter(None, draws)):
                if chosen.setdefault(draw.setting.key, draw) is draw:
                    break
        return list(chosen.values())

    def _closing(self, width: int, rounds_left: int) -> list[Entry]:
        return self._again(width, (self._end - self._race.spent) // rounds_left)

    def _again(self, width: int, laps: int) -> list[Entry]:
        """Share laps among the most hopeful, the least tried first, so that they draw level."""
        if laps <= 0:
            return []
        standings = self._standings()
        order = (standings.entrants[i] for i in standings.hopeful.argsort(kind="stable"))
        racing = [entrant for entrant in order if entrant.laps < self._most_laps]
        had = np.array([entrant.laps for entrant in racing], int)
        width = max(width, int((self._most_laps - had).cumsum().searchsorted(laps)) + 1)
        had = had[:width]
        levels = range(self._most_laps + 1)
        level = bisect(levels, laps, key=lambda each: np.maximum(each - had, 0).sum()) - 1
        have = np.maximum(had, level)
        if level < self._most_laps:
            have[np.flatnonzero(have == level)[: laps - (have - had).sum()]] += 1
        return [Entry(racing[i].draw, int(have[i])) for i in np.flatnonzero(have > had)]

    def _new(self, draws: Iterator[Draw]) -> Iterator[Draw]:
        seen = set()
        for draw in draws:
            key = draw.setting.key
            if key not in seen and key not in self._race.entrants and self._space.admits(draw):
                seen.add(key)
                yield draw


def _moved(parent: Draw, spread: float, random: np.random.RandomState) -> UnitPoint:
    """Numbers take a normal step of a random size, and categories are now and then redrawn."""
    count = len(parent.place)
    moved = parent.place + spread * random.uniform(0.3, 1.5) * random.standard_normal(count)
    redrawn = random.random(count)
    for index, dimension in enumerate(parent.region.dimensions):
        if not dimension.ordered or dimension.size <= 3:
            moved[index] = redrawn[index] if random.random() < 0.3 else parent.place[index]
    return moved.clip(0, 1 - 1e-9).round(9).tolist()
