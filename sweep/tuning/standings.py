"""The mean rank that a full sweep would give each setting, as far as the trials so far can tell."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sweep.grid.sampling.regions import Region, UnitPoint
from sweep.tuning.model import Array, Belief, Evidence, Model
from sweep.tuning.race import Entrant, Race

_MOST_MODELLED = 500
_NODES = special.ndtri((np.arange(7) + 0.5) / 7)
_GOOD, _TAME = 0.3, 0.97
"""The shares of a function's results that count as good, and as not among the very worst."""
_LARGEST = 1e299
_HOPE = 1.0
"""Deviations of the mean over functions by which a setting may be better than it looks."""


class Standings:
    """A score is a mean rank as a share of the settings tried: 0 is first on every function."""

    def __init__(self, race: Race) -> None:
        self.entrants = list(race.entrants.values())
        self._regions = race.space.regions
        self._columns = {
            column: index
            for index, column in enumerate(
                dict.fromkeys((d.keys, d.ordered) for r in self._regions for d in r.dimensions)
            )
        }
        draws = [entrant.draw for entrant in self.entrants]
        laps = np.array([entrant.laps for entrant in self.entrants])
        values = np.hstack([entrant.values for entrant in self.entrants])
        places = self._places([(draw.region, draw.place) for draw in draws])
        evidence = Evidence(places, laps.astype(float), *_scores(values, laps))

        modelled = _worth_modelling(evidence)
        ordered = np.array([*(kind for _, kind in self._columns), False])
        self._model = Model(evidence.rows(modelled), ordered)
        self._belief = Belief(np.empty_like(evidence.means), np.empty_like(evidence.means))
        self._belief.mean[modelled], self._belief.deviation[modelled] = self._model.known
        others = np.setdiff1d(np.arange(len(laps)), modelled)
        for start in range(0, len(others), 2000):
            part = others[start : start + 2000]
            found = self._model.update(evidence.rows(part))
            self._belief.mean[part], self._belief.deviation[part] = found
        spread = self._belief.mean[..., None] + self._belief.deviation[..., None] * _NODES
        self._field = np.sort(spread.transpose(1, 0, 2).reshape(race.functions, -1))
        self.expected = np.mean([self._score(self._belief, -z) for z in _NODES], axis=0).round(9)
        self.hopeful = self._score(self._belief, _HOPE / np.sqrt(race.functions))
        """What each might yet turn out to score. One whose hope is poor gets no more trials."""

    def leaders(self, count: int) -> list[tuple[Entrant, float]]:
        """The best of those that were well tried: the model's word alone is not enough."""
        order = self.expected.argsort(kind="stable").tolist()
        most = max(self.entrants[index].laps for index in order[:10])
        order.sort(key=lambda index: 4 * self.entrants[index].laps < most)
        return [(self.entrants[index], float(self.expected[index])) for index in order[:count]]

    def promise(self, places: Sequence[tuple[Region, UnitPoint]]) -> Array:
        """The same hope for settings that have not run."""
        belief = self._model.predict(self._places(places))
        return self._score(belief, _HOPE / np.sqrt(len(self._field)))

    def _score(self, belief: Belief, optimism: float) -> Array:
        values = (belief.mean - optimism * belief.deviation).round(9)
        shares = np.linspace(0, 1, self._field.shape[1])
        ranks = [
            np.interp(v, field, shares) for v, field in zip(values.T, self._field, strict=True)
        ]
        # The small term orders those that would lead the whole field.
        return (np.mean(ranks, axis=0) + 1e-3 * values.mean(axis=1)).round(9)

    def _places(self, places: Sequence[tuple[Region, UnitPoint]]) -> Array:
        """Blocks share the column of a parameter that they share, and the last tells them apart."""
        numbers = {region: number for number, region in enumerate(self._regions)}
        table = np.full((len(places), len(self._columns) + 1), 0.5)
        for row, (region, place) in zip(table, places, strict=True):
            row[-1] = numbers[region]
            for each, share in zip(region.dimensions, place, strict=True):
                middle = (int(share * each.size) + 0.5) / each.size if each.even else share
                row[self._columns[each.keys, each.ordered]] = middle
        return table


def _scores(values: Array, laps: NDArray[np.int_]) -> tuple[Array, Array]:
    """Each setting's mean and scatter on each function, on a scale set by all results there.

    Dropped settings count as much as the others: a scale of the survivors would favour a
    specialist.
    """
    weights = np.repeat(1 / laps / len(laps), laps)
    scores = np.array([_tamed(results, weights) for results in values])
    starts = laps.cumsum() - laps
    means = np.add.reduceat(scores, starts, axis=1) / laps
    scatter = np.add.reduceat((scores - np.repeat(means, laps, axis=1)) ** 2, starts, axis=1)
    return means.T, scatter.T


def _tamed(results: Array, weights: Array) -> Array:
    """Linear among the good results, whose mean decides a rank, and logarithmic beyond them.

    The very worst follow in their order alone: infeasible, infinite, and last of all failed.
    """
    levels, tie = np.unique(results, return_inverse=True)  # NaN, a failure, sorts last.
    mass = np.bincount(tie, weights)
    below = mass.cumsum() - mass
    tame = int(((below < _TAME) & (levels < _LARGEST)).sum())
    scores = np.zeros(len(levels))
    if tame > 1:
        gaps = np.maximum(levels[:tame], -_LARGEST) - max(levels[0], -_LARGEST)
        good = gaps[np.clip(below.searchsorted(_GOOD) - 1, 1, tame - 1)] or 1.0
        scores[:tame] = np.log(gaps + good) - np.log(good)
        scores[tame:] = scores[tame - 1]
    if tame < len(levels):
        scores[tame:] += mass[tame:].cumsum() / mass[tame:].sum() * max(scores[-1] / 4, 0.25)
    scores -= mass @ scores
    return (scores / (np.sqrt(mass @ scores**2) + 1e-9))[tie]


def _worth_modelling(evidence: Evidence) -> NDArray[np.intp]:
    """All settings or, of very many, the most tried and best with an even sample of the rest."""
    if len(evidence.laps) <= _MOST_MODELLED:
        return np.arange(len(evidence.laps))
    order = np.lexsort([evidence.means.mean(axis=1).round(9), -evidence.laps])
    half = _MOST_MODELLED // 2
    rest = np.linspace(half, len(order) - 1, half).astype(np.intp)
    return np.sort(np.r_[order[:half], order[rest]])
