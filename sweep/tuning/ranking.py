"""Estimates each setting's mean rank over the functions from a tuning race's trials so far."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from numpy.typing import NDArray
from scipy import special

from sweep.grid.sampling.regions import Region, UnitPoint
from sweep.tuning.race import Candidate, Race
from sweep.tuning.surrogate import Array, Observations, Posterior, Surrogate

_MAX_MODELLED = 500
_NORMAL_QUANTILES = special.ndtri((np.arange(7) + 0.5) / 7)
_LINEAR_QUANTILE, _OUTLIER_QUANTILE = 0.3, 0.97
"""Quantiles of a function's results: where the linear scale ends, and where outliers begin."""
_MAX_MAGNITUDE = 1e299
_FAR_APART = 100.0
LCB_KAPPA = 1.0
"""Width of the lower confidence bound, in standard deviations of the mean over functions."""


class Ranking:
    """Scores the candidates by mean rank, from 0 (first on every function) to 1 (last)."""

    def __init__(self, race: Race) -> None:
        self.candidates = list(race.candidates.values())
        self._regions = race.space.regions
        self._defaults = [draw.region for draw in race.defaults.values()]
        self._columns = {
            column: index
            for index, column in enumerate(
                dict.fromkeys((d.keys, d.ordered) for r in self._regions for d in r.dimensions)
            )
        }
        draws = [candidate.draw for candidate in self.candidates]
        replicates = np.array([candidate.replicates for candidate in self.candidates])
        values = np.hstack([candidate.values for candidate in self.candidates])
        points = self._model_inputs([(draw.region, draw.unit_point) for draw in draws])
        observations = Observations(
            points, replicates.astype(float), *_scores(race, values, replicates)
        )

        modelled = _training_subset(observations)
        ordered = np.array([*(kind for _, kind in self._columns), False])
        self._model = Surrogate(observations.rows(modelled), ordered)
        self._posterior = Posterior(
            np.empty_like(observations.means), np.empty_like(observations.means)
        )
        self._posterior.mean[modelled], self._posterior.std[modelled] = self._model.posterior
        others = np.setdiff1d(np.arange(len(replicates)), modelled)
        for start in range(0, len(others), 2000):
            part = others[start : start + 2000]
            found = self._model.update(observations.rows(part))
            self._posterior.mean[part], self._posterior.std[part] = found
        spread = (
            self._posterior.mean[..., None] + self._posterior.std[..., None] * _NORMAL_QUANTILES
        )
        self._reference = np.sort(spread.transpose(1, 0, 2).reshape(race.functions, -1))
        self.expected = np.mean(
            [self._score(self._posterior, -z) for z in _NORMAL_QUANTILES], axis=0
        ).round(9)
        self.lower_bounds = self._score(self._posterior, LCB_KAPPA / np.sqrt(race.functions))
        """The lower confidence bound of each score. It decides which candidates get more trials."""

    def leaders(self, count: int) -> list[tuple[Candidate, float]]:
        """The best candidates and their scores. Those with few replicates come last."""
        order = self.expected.argsort(kind="stable").tolist()
        most = max(self.candidates[index].replicates for index in order[:10])
        order.sort(key=lambda index: 4 * self.candidates[index].replicates < most)
        return [(self.candidates[index], float(self.expected[index])) for index in order[:count]]

    def predict_lower_bounds(self, points: Sequence[tuple[Region, UnitPoint]]) -> Array:
        """The lower confidence bounds of the scores of settings that have not run."""
        posterior = self._model.predict(self._model_inputs(points))
        return self._score(posterior, LCB_KAPPA / np.sqrt(len(self._reference)))

    def _score(self, posterior: Posterior, kappa: float) -> Array:
        values = (posterior.mean - kappa * posterior.std).round(9)
        fractions = np.linspace(0, 1, self._reference.shape[1])
        ranks = [
            np.interp(v, reference, fractions)
            for v, reference in zip(values.T, self._reference, strict=True)
        ]
        # The small term orders those that would rank first everywhere.
        return (np.mean(ranks, axis=0) + 1e-3 * values.mean(axis=1)).round(9)

    def _model_inputs(self, points: Sequence[tuple[Region, UnitPoint]]) -> Array:
        """The model's inputs: a column for each parameter, and a last one for the grid block.

        A parameter that does not apply stands in mid-range, so that it sets no two settings apart.
        """
        numbers = {region: number for number, region in enumerate(self._regions)}
        table = np.full((len(points), len(self._columns) + 1), 0.5)
        for row, (region, point) in zip(table, points, strict=True):
            if region not in numbers:  # The defaults may lie anywhere, so they are kept far apart.
                row[:] = _FAR_APART * (1 + self._defaults.index(region))
                continue
            row[-1] = numbers[region]
            applying = region.combinations.applying(point)
            for each, coordinate in compress(zip(region.dimensions, point, strict=True), applying):
                middle = (
                    (int(coordinate * each.size) + 0.5) / each.size if each.even else coordinate
                )
                row[self._columns[each.keys, each.ordered]] = middle
        return table


def _scores(race: Race, values: Array, replicates: NDArray[np.int_]) -> tuple[Array, Array]:
    """Each setting's mean and sum of squares on each function, on a scale set by all results.

    Dropped settings count as much as the others: a scale of the survivors would favour a
    specialist.
    """
    weights = np.repeat(1 / replicates / len(replicates), replicates)
    stopping = not np.isnan(race.stop_error)
    scores = np.array([_standard_scores(results, weights, stopping) for results in values])
    starts = replicates.cumsum() - replicates
    means = np.add.reduceat(scores, starts, axis=1) / replicates
    sum_squares = np.add.reduceat(
        (scores - np.repeat(means, replicates, axis=1)) ** 2, starts, axis=1
    )
    if race.statistic == "median":
        means = np.column_stack([np.median(own, axis=1) for own in np.split(scores, starts[1:], 1)])
    return means.T, sum_squares.T


def _standard_scores(results: Array, weights: Array, stopping: bool) -> Array:
    """One function's results on a scale with mean 0 and variance 1.

    Under a `stop_error`, the solved trials come first, by the logarithm of their evaluations.
    """
    solved = (results < 0) & stopping
    scores = np.zeros(len(results))
    if not solved.all():
        scores[~solved] = _transform(results[~solved], weights[~solved] / weights[~solved].sum())
    if solved.any():
        scores[solved] = -np.log(-results[solved])
        scores[~solved] += scores[solved].max() + 1
    scores -= weights @ scores
    return scores / (np.sqrt(weights @ scores**2) + 1e-9)


def _transform(results: Array, weights: Array) -> Array:
    """Linear among the good results, whose mean decides a rank, and logarithmic beyond them.

    The very worst follow in their order alone: infeasible, infinite, and last of all failed.
    """
    levels, tie = np.unique(results, return_inverse=True)  # NaN, a failure, sorts last.
    mass = np.bincount(tie, weights)
    below = mass.cumsum() - mass
    inliers = int(((below < _OUTLIER_QUANTILE) & (levels < _MAX_MAGNITUDE)).sum())
    scores = np.zeros(len(levels))
    if inliers > 1:
        gaps = np.maximum(levels[:inliers], -_MAX_MAGNITUDE) - max(levels[0], -_MAX_MAGNITUDE)
        good = gaps[np.clip(below.searchsorted(_LINEAR_QUANTILE) - 1, 1, inliers - 1)] or 1.0
        scores[:inliers] = np.log(gaps + good) - np.log(good)
        scores[inliers:] = scores[inliers - 1]
    if inliers < len(levels):
        scores[inliers:] += (
            mass[inliers:].cumsum() / mass[inliers:].sum() * max(scores[-1] / 4, 0.25)
        )
    return scores[tie]


def _training_subset(observations: Observations) -> NDArray[np.intp]:
    """All settings or, of too many, the most replicated and an even sample of the rest."""
    if len(observations.replicates) <= _MAX_MODELLED:
        return np.arange(len(observations.replicates))
    order = np.lexsort([observations.means.mean(axis=1).round(9), -observations.replicates])
    half = _MAX_MODELLED // 2
    rest = np.linspace(half, len(order) - 1, half).astype(np.intp)
    return np.sort(np.r_[order[:half], order[rest]])
