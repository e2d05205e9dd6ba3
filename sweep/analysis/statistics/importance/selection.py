"""Forward selection of the terms that the data can tell from noise."""

import itertools
import math
from collections.abc import Iterator

import numpy as np
import scipy
from numpy.typing import NDArray

from sweep.analysis.statistics.importance.polynomials import Basis, Term
from sweep.analysis.statistics.importance.variance_fractions import Array, Group, effects

_MAX_CANDIDATE_COLUMNS = 1500
_MAX_COLUMNS = 100
_MAX_FACTORS_FOR_TRIPLES = 10
_LEVEL = 0.2
"""About the chance that a model gets a term that is only noise."""
_RIVALS = 3
_PATIENCE = 12
"""The search ends when its score has fallen this far below its best."""


class ForwardSelection:
    """Terms enter one at a time, and simple terms need less evidence.

    Each scores the logarithm of its prior probability over its p-value. The model ends where the
    total is highest, since a true term can look weak until the next have entered.
    """

    def __init__(self, basis: Basis, factors: int, means: Array) -> None:
        self._means = means - means.mean()
        self._limit = min(len(means) // 2, _MAX_COLUMNS)
        self._terms = _candidates(basis, factors, self._limit)
        self._priors = _priors(self._terms)
        self.prior = dict(zip(self._terms, self._priors, strict=True))
        self._widths = np.array([basis.width(term) for term in self._terms], int)
        self._starts = self._widths.cumsum() - self._widths
        columns = np.hstack([np.empty((len(means), 0)), *map(basis.columns, self._terms)])
        self._columns = columns - columns.mean(axis=0)
        self._lengths = self._by_term((self._columns**2).sum(axis=0)) / self._widths

    def best(self) -> list[Term]:
        terms, scores = [], [0.0]
        for term, score in self._steps([], ()):
            terms.append(term)
            scores.append(scores[-1] + score)
            if scores[-1] < max(scores) - _PATIENCE:
                break
        return terms[: int(np.argmax(scores))]

    def rivals(self, terms: list[Term], group: Group) -> list[Term]:
        """The terms that would best stand in for the group's, were those left out."""
        kept = [term for term in terms if term.group != group]
        steps = itertools.islice(self._steps(kept, group), _RIVALS)
        return [term for term, _ in steps]

    def _steps(self, start: list[Term], barred: Group) -> Iterator[tuple[Term, float]]:
        count, widths = len(self._means), self._widths
        free = np.array([term.group != barred and term not in start for term in self._terms], bool)
        residuals, lengths, span = self._means, self._lengths, np.empty((count, 0))

        def enter(chosen: NDArray[np.bool_]) -> None:
            nonlocal residuals, lengths, span
            new = self._columns[:, np.repeat(chosen, widths)]
            new = scipy.linalg.orth(new - span @ (span.T @ new), rcond=1e-6)
            residuals, span = residuals - new @ (new.T @ residuals), np.hstack([span, new])
            lengths = lengths - self._by_term(((new.T @ self._columns) ** 2).sum(axis=0)) / widths

        enter(np.array([term in start for term in self._terms], bool))
        while (left := residuals @ residuals) > 1e-12 * (self._means @ self._means):
            free &= (lengths > 0.05 * count) & (span.shape[1] + widths <= self._limit + len(barred))
            if not free.any():
                return
            freedom = np.maximum(count - 1 - span.shape[1] - widths, 1)
            gains = self._by_term((residuals @ self._columns) ** 2) / np.maximum(lengths, 1e-9)
            evidence = np.log(self._priors) - _log_p(gains / left, widths, freedom)
            best = int(np.where(free, evidence, -np.inf).argmax())
            enter(np.arange(len(free)) == best)
            log_p = _log_p(1 - residuals @ residuals / left, widths[best], freedom[best])
            yield self._terms[best], math.log(_LEVEL * self._priors[best]) - float(log_p)

    def _by_term(self, by_column: Array) -> Array:
        return np.add.reduceat(by_column, self._starts)


def _candidates(basis: Basis, factors: int, max_width: int) -> list[Term]:
    """The simplest terms, as many as can be searched."""
    terms = [term for group in effects(factors) for term in basis.terms(group)]
    if factors <= _MAX_FACTORS_FOR_TRIPLES:
        triples = itertools.combinations(range(factors), 3)
        terms += [term for group in triples for term in basis.terms(group, 6)]
    terms = sorted((term for term in terms if basis.width(term) <= max_width), key=_complexity)
    total = np.cumsum([basis.width(term) for term in terms])
    return terms[: total.searchsorted(_MAX_CANDIDATE_COLUMNS, "right")]


def _complexity(term: Term) -> int:
    return math.prod(degree + 1 for degree in term.degrees)


def _priors(terms: list[Term]) -> Array:
    """Inversely proportional to the number of terms that are as simple."""
    complexity = np.array([_complexity(term) for term in terms])
    weights = complexity.searchsorted(complexity, "right") ** -1.2
    return weights / weights.sum()


def _log_p(explained: Array, columns: Array, freedom: Array) -> Array:
    """The F test of columns that explain this fraction of what was left."""
    p = scipy.special.betainc(freedom / 2, columns / 2, np.clip(1 - explained, 1e-12, 1))
    return np.log(np.maximum(p, 1e-300)) - np.where(p > 1e-300, 0, explained)
