"""Orthonormal polynomials of the parameters, and their products: the terms of the regression."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.variance_fractions import Array, Group, Integers

_MAX_DEGREE = 16


class Term(NamedTuple):
    """A product of one polynomial of each factor in the group. A category has degree 1 alone."""

    group: Group
    degrees: tuple[int, ...]


class _Polynomials(NamedTuple):
    """A factor's columns of each degree, on the settings in which a group applies."""

    columns: list[Array]
    levels: int
    fraction: float
    """Of all settings, those in which the group applies."""


class Basis:
    """Each factor's polynomials at the settings. They have a mean of 0 and a variance of 1.

    The terms of a group with conditional factors are 0 wherever one of those does not apply, and
    are built on the other settings alone. So what a factor adds on average in its branch counts
    for the parameter that opens the branch, and only the variation within it for the factor.
    """

    def __init__(self, factors: Sequence[Factor], used: Integers) -> None:
        """All settings define the polynomials, which are evaluated at the `used` ones."""
        self.settings = len(used)
        self._factors, self._used = factors, used
        self._nested = any(factor.applies is not None for factor in factors)
        self._branch = cache(self._build_branch)

    def terms(self, group: Group, max_degree: int = _MAX_DEGREE + 1) -> Iterator[Term]:
        """The group's terms, from the lowest total degree up."""
        ranges = (range(1, min(len(each.columns), max_degree) + 1) for each in self._of(group))
        for degrees in sorted(itertools.product(*ranges), key=lambda each: (sum(each), max(each))):
            if sum(degrees) <= max_degree:
                yield Term(group, degrees)

    def width(self, term: Term) -> int:
        return math.prod(each.shape[1] for each in self._parts(term))

    def full_width(self, group: Group) -> int:
        """The number of columns that would hold any effect of the group whatever."""
        return math.prod(each.levels - 1 for each in self._of(group))

    def columns(self, term: Term) -> Array:
        product, *others = self._parts(term)
        for other in others:
            product = (product[:, :, None] * other[:, None]).reshape(len(product), -1)
        return product / math.sqrt(self._of(term.group)[0].fraction)

    def _parts(self, term: Term) -> list[Array]:
        pairs = zip(self._of(term.group), term.degrees, strict=True)
        return [each.columns[degree - 1] for each, degree in pairs]

    def _of(self, group: Group) -> list[_Polynomials]:
        conditional = tuple(i for i in group if self._factors[i].applies is not None)
        return [self._branch(i, conditional) for i in group]

    def _build_branch(self, number: int, conditional: Group) -> _Polynomials:
        where = self._factors[number].where.copy()
        for other in conditional:
            where &= self._factors[other].where
        factor, inside = self._factors[number].among(where), where[self._used]
        if factor.size < 2 or not inside.any():
            return _Polynomials([], 1, 1.0)
        table = _polynomials(factor, int(inside.sum()), as_drawn=self._nested)
        columns = np.zeros((self.settings, table.shape[1]))
        columns[inside] = table[factor.levels[(where.cumsum() - 1)[self._used[inside]]]]
        by_degree = np.hsplit(columns, columns.shape[1]) if factor.ordered else [columns]
        return _Polynomials(by_degree, factor.size, float(where.mean()))


def _polynomials(factor: Factor, settings: int, as_drawn: bool) -> Array:
    """A row for each level. A number is placed by its rank, which undoes a log scale.

    Categories weigh alike, unless they are to weigh `as_drawn`: in a grid, a branch with more
    parameters has more settings.
    """
    weights = np.bincount(factor.levels) / len(factor.levels)
    if not as_drawn and (not factor.ordered or weights.max() < 1.5 * weights.min()):
        weights = np.full(factor.size, 1 / factor.size)
    if factor.ordered:
        degree = min(factor.size - 1, _MAX_DEGREE, int(1.3 * math.sqrt(settings)))
        raw = np.polynomial.legendre.legvander(2 * weights.cumsum() - weights - 1, degree)
    else:
        raw = np.tri(factor.size)
    root = np.sqrt(weights)[:, None]
    return (np.linalg.qr(root * raw)[0] / root)[:, 1:]
