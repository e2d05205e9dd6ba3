"""Orthonormal polynomials of the parameters, and their products: the terms of the regression."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.variance_fractions import Array, Group, Integers

_MAX_DEGREE = 16


class Term(NamedTuple):
    """A product of one polynomial of each factor in the group. A category has degree 1 alone."""

    group: Group
    degrees: tuple[int, ...]


class Basis:
    """Each factor's polynomials at the settings. They have a mean of 0 and a variance of 1."""

    def __init__(self, factors: Sequence[Factor], used: Integers) -> None:
        """All settings define the polynomials, which are evaluated at the `used` ones."""
        self.settings = len(used)
        self._columns = [_polynomials(factor, used) for factor in factors]
        self._sizes = [factor.size for factor in factors]

    def terms(self, group: Group, max_degree: int = _MAX_DEGREE + 1) -> Iterator[Term]:
        """The group's terms, from the lowest total degree up."""
        ranges = (range(1, min(len(self._columns[i]), max_degree) + 1) for i in group)
        for degrees in sorted(itertools.product(*ranges), key=lambda each: (sum(each), max(each))):
            if sum(degrees) <= max_degree:
                yield Term(group, degrees)

    def width(self, term: Term) -> int:
        return math.prod(self._columns[i][d - 1].shape[1] for i, d in zip(*term, strict=True))

    def full_width(self, group: Group) -> int:
        """The number of columns that would hold any effect of the group whatever."""
        return math.prod(self._sizes[i] - 1 for i in group)

    def columns(self, term: Term) -> Array:
        product, *others = (self._columns[i][d - 1] for i, d in zip(*term, strict=True))
        for other in others:
            product = (product[:, :, None] * other[:, None]).reshape(len(product), -1)
        return product


def _polynomials(factor: Factor, used: Integers) -> list[Array]:
    """The columns of each degree. A number is placed by its rank, which undoes a log scale."""
    weights = np.bincount(factor.levels) / len(factor.levels)
    if not factor.ordered or weights.max() < 1.5 * weights.min():
        weights = np.full(factor.size, 1 / factor.size)
    if factor.ordered:
        degree = min(factor.size - 1, _MAX_DEGREE, int(1.3 * math.sqrt(len(used))))
        raw = np.polynomial.legendre.legvander(2 * weights.cumsum() - weights - 1, degree)
    else:
        raw = np.tri(factor.size)
    root = np.sqrt(weights)[:, None]
    columns = (np.linalg.qr(root * raw)[0] / root)[factor.levels[used], 1:]
    return np.hsplit(columns, columns.shape[1]) if factor.ordered else [columns]
