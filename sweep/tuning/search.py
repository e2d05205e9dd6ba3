"""Plans the rounds of a tuning race: which settings run, and with how many replicates.

The first round runs every setting or, if there are too many, a Sobol sample. Sampling rounds then
propose new settings near the best. The remaining budget goes to elimination rounds, which end with
three candidates. A replicate is one trial on every function.
"""

import itertools
import math
from bisect import bisect
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from sweep.grid.sampling.regions import Draw, Region, UnitPoint, interleave
from sweep.tuning.race import Allocation, Race
from sweep.tuning.ranking import Ranking

RoundPlanner = Callable[[], list[Allocation]]

_INITIAL_FRACTION, _SAMPLING_FRACTION = 0.2, 0.55
"""Fractions of the budget. The elimination rounds get the rest."""
_SAMPLING_ROUNDS, _ELIMINATION_ROUNDS = 8, 4
_ELIMINATION_ROUNDS_WITHOUT_SAMPLING = 7
_REEVALUATION_FRACTION = 0.15
"""The fraction of a sampling round that goes to settings that have already run."""
_MEAN_PARENT_RANK = 8
_PROPOSALS = 40
_FINAL_CANDIDATES = 3
_MAX_SAMPLED = 1000
"""A budget that could sample more settings than about this gives each more replicates instead."""


class Search:
    """Plans rounds that spend `replicates` in all, and at most `max_replicates` on a setting."""

    def __init__(
        self, race: Race, replicates: int, max_replicates: int, ranking: Callable[[], Ranking]
    ) -> None:
        self._race, self._space = race, race.space
        self._replicates, self._max_replicates = replicates, max_replicates
        self._end = race.spent + replicates
        self._ranking = ranking
        self._initial_replicates = min(max_replicates, math.ceil(0.7 * replicates / _MAX_SAMPLED))

    def rounds(self) -> Iterator[RoundPlanner]:
        """Yield a planner for each round. The caller runs the round before asking for the next."""
        regions = set(self._space.regions)
        tried = sum(each.draw.region in regions for each in self._race.candidates.values())
        untried = self._space.size - tried
        eliminations = _ELIMINATION_ROUNDS_WITHOUT_SAMPLING
        if untried <= self._replicates / 2:
            yield self._exhaustive_round
        else:
            eliminations = _ELIMINATION_ROUNDS
            if not self._race.candidates:
                yield self._initial_round
            for number in range(_SAMPLING_ROUNDS):
                yield partial(self._sampling_round, number)
        widest = min(
            len(self._race.candidates), (self._end - self._race.spent) / eliminations / 1.5
        )
        widths = np.geomspace(max(widest, _FINAL_CANDIDATES), _FINAL_CANDIDATES, eliminations)
        for number, width in enumerate(widths):
            yield partial(self._elimination_round, round(width), eliminations - number)

    def _exhaustive_round(self) -> list[Allocation]:
        every = itertools.chain(self._space.sampled, *(r.every() for r in self._space.open))
        new = list(self._untried(every))
        replicates = int(_INITIAL_FRACTION * self._replicates / max(self._space.size, 1))
        return self._with_defaults(new, min(max(replicates, 1), self._max_replicates))

    def _initial_round(self) -> list[Allocation]:
        count = max(2, round(_INITIAL_FRACTION * self._replicates / self._initial_replicates))
        by_region: dict[Region, list[Draw]] = {}
        for draw in self._space.sampled:
            by_region.setdefault(draw.region, []).append(draw)
        streams = [*by_region.values(), *(region.draws() for region in self._space.open)]
        # A bound on the draws, in case `exclude` at the top of the grid leaves out nearly all.
        new = self._untried(itertools.islice(interleave(streams), 2000 + 50 * count))
        return self._with_defaults(list(itertools.islice(new, count)), self._initial_replicates)

    def _with_defaults(self, draws: list[Draw], replicates: int) -> list[Allocation]:
        """Add the default settings that are not in the race yet, as far as the budget allows."""
        known = {*self._race.candidates, *(draw.setting.key for draw in draws)}
        defaults = {d.setting.key: d for d in self._race.defaults.values()}
        new = [draw for key, draw in defaults.items() if key not in known]
        room = self._replicates // 3 // replicates
        return [Allocation(draw, replicates) for draw in (*draws, *new[:room])]

    def _sampling_round(self, number: int) -> list[Allocation]:
        replicates = min(
            math.ceil(_SAMPLING_FRACTION * self._replicates / _SAMPLING_ROUNDS),
            self._end - self._race.spent,
        )
        count = math.ceil((1 - _REEVALUATION_FRACTION) * replicates) // self._initial_replicates
        seed = [*divmod(self._space.grid.seed, 2**32), self._race.spent % 2**32]
        random = np.random.RandomState(seed)  # Its draws are the same in every NumPy.
        step_size = 0.3 * (0.1 / 0.3) ** (number / (_SAMPLING_ROUNDS - 1))
        new = self._sample_near_best(count, step_size, random) if count else []
        left = replicates - len(new) * self._initial_replicates
        return [Allocation(draw, self._initial_replicates) for draw in new] + self._reevaluate(
            max(left, 1), left
        )

    def _sample_near_best(
        self, count: int, step_size: float, random: np.random.RandomState
    ) -> list[Draw]:
        """Each new setting is the best of its own batch of proposals, which keeps them diverse."""
        ranking, space = self._ranking(), self._space
        best = [ranking.candidates[i].draw for i in ranking.lower_bounds.argsort(kind="stable")]
        parents = [draw for draw in best if draw.region in space.open and draw.region.dimensions]
        waiting = list(self._untried(iter(space.sampled)))
        proposals: list[tuple[Region, UnitPoint]] = []
        for _ in range(count * _PROPOSALS if parents or waiting else 0):
            if waiting and (not parents or random.random() < 0.5):
                proposals.append(waiting[random.randint(len(waiting))][:2])
            else:
                parent = parents[int(random.exponential(_MEAN_PARENT_RANK)) % len(parents)]
                proposals.append((parent.region, _mutate(parent, step_size, random)))
        if not proposals:
            return []
        chosen: dict[str, Draw] = {}
        groups = (
            ranking.predict_lower_bounds(proposals)
            .reshape(count, -1)
            .argsort(axis=1, kind="stable")
        )
        for first, group in zip(itertools.count(0, _PROPOSALS), groups, strict=False):
            draws = (space.at(*proposals[first + index]) for index in group)
            for draw in self._untried(filter(None, draws)):
                if chosen.setdefault(draw.setting.key, draw) is draw:
                    break
        return list(chosen.values())

    def _elimination_round(self, width: int, rounds_left: int) -> list[Allocation]:
        return self._reevaluate(width, (self._end - self._race.spent) // rounds_left)

    def _reevaluate(self, width: int, replicates: int) -> list[Allocation]:
        """Give replicates to the `width` best candidates, first to those that have the fewest."""
        if replicates <= 0:
            return []
        ranking = self._ranking()
        order = (ranking.candidates[i] for i in ranking.lower_bounds.argsort(kind="stable"))
        racing = [candidate for candidate in order if candidate.replicates < self._max_replicates]
        current = np.array([candidate.replicates for candidate in racing], int)
        width = max(
            width, int((self._max_replicates - current).cumsum().searchsorted(replicates)) + 1
        )
        current = current[:width]
        levels = range(self._max_replicates + 1)
        level = bisect(levels, replicates, key=lambda each: np.maximum(each - current, 0).sum()) - 1
        planned = np.maximum(current, level)
        if level < self._max_replicates:
            planned[np.flatnonzero(planned == level)[: replicates - (planned - current).sum()]] += 1
        return [
            Allocation(racing[i].draw, int(planned[i])) for i in np.flatnonzero(planned > current)
        ]

    def _untried(self, draws: Iterator[Draw]) -> Iterator[Draw]:
        seen = set()
        for draw in draws:
            key = draw.setting.key
            if key not in seen and key not in self._race.candidates and self._space.admits(draw):
                seen.add(key)
                yield draw


def _mutate(parent: Draw, step_size: float, random: np.random.RandomState) -> UnitPoint:
    """Numbers take a normal step of a random size, and categories are now and then redrawn."""
    count = len(parent.unit_point)
    moved = parent.unit_point + step_size * random.uniform(0.3, 1.5) * random.standard_normal(count)
    redrawn = random.random(count)
    for index, dimension in enumerate(parent.region.dimensions):
        if not dimension.ordered or dimension.size <= 3:
            moved[index] = redrawn[index] if random.random() < 0.3 else parent.unit_point[index]
    return moved.clip(0, 1 - 1e-9).round(9).tolist()
