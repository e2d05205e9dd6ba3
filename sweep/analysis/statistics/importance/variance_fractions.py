"""Confidence intervals for variances, and for the fractions of their sum.

Intervals are combined by their distances from the estimates (Zou and Donner, Construction of
Confidence Limits about Effect Measures: A General Approach, 2008), which keeps their asymmetry.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from sweep.judge.significance import holm

Array = NDArray[np.float64]
Integers = NDArray[np.intp]
Group = tuple[int, ...]
"""The factors of an effect, by their numbers."""

TAIL = 0.025
"""The probability on each side of a 95% interval."""
_POOLING_LEVEL, _INSTANCE_TEST_LEVEL = 0.25, 0.02
"""A hint that an effect differs between instances widens its error. Firm evidence also leaves that
error only the few degrees of freedom that the instances give it."""


class FractionInterval(NamedTuple):
    """An estimate of a part of the variance, with the ends of its confidence interval."""

    estimate: float
    low: float
    high: float

    def plus(self, other: "FractionInterval") -> "FractionInterval":
        """The interval of a sum of two independent estimates."""
        total = self.estimate + other.estimate
        below = math.hypot(self.estimate - self.low, other.estimate - other.low)
        above = math.hypot(self.high - self.estimate, other.high - other.estimate)
        return FractionInterval(total, max(total - below, 0.0), total + above)

    def fraction(self, others: "FractionInterval") -> tuple[float, float]:
        """The bounds of this variance as a fraction of itself and the `others`."""
        return _least_fraction(self, others), 1 - _least_fraction(others, self)


class VarianceFractions(NamedTuple):
    """One entry for each of `effects`, then for higher interactions, then for noise."""

    fraction: Array
    low: Array
    high: Array
    p: Array
    """The p-value of the test that an effect is 0. It is NaN where there is no test."""


class SquaredEffect(NamedTuple):
    """The sum of squares of an effect's coefficients b, whose errors have the covariance C."""

    square: float
    bias: float
    """The trace of C, which is what noise alone adds to the sum."""
    spread: float
    """The trace of C²."""
    along: float
    """b'Cb."""
    freedom: float
    """The degrees of freedom of the estimate of C."""

    @property
    def variance(self) -> float:
        return max(self.square - self.bias, 0.0)

    def p(self) -> float:
        """The p-value of an F test, with Box's degrees of freedom for unequal variances."""
        if not self.spread > 0:
            return float(not self.square > 0)
        terms = self.bias**2 / self.spread
        return float(scipy.special.fdtrc(terms, self.freedom, self.square / self.bias))

    def interval(self) -> FractionInterval:
        """The sum is a noncentral chi-square, whose square root is near normal after a shift."""
        if not self.spread > 0:
            return FractionInterval(self.variance, self.variance, self.variance)
        slope = max(self.along / (self.square or 1), self.spread / self.bias)
        shift = (self.spread + self.bias**2 / self.freedom) / (2 * slope)
        root, margin = math.sqrt(self.variance + shift), _t(self.freedom) * math.sqrt(slope)
        low = max(max(root - margin, 0) ** 2 - shift, 0)
        return FractionInterval(self.variance, low, (root + margin) ** 2 - shift)

    def across_instances(self, coefficients: Array, shifts: Array) -> "SquaredEffect":
        """If the effect differs between instances, take its error from those differences.

        Each column of `shifts` is what one instance's residuals add to the coefficients.
        """
        instances = shifts.shape[1]
        if instances < 2 or not self.spread > 0:
            return self
        gram = np.einsum("ki,kj->ij", shifts, shifts) * instances / (instances - 1)
        ratio, terms = gram.trace() / self.bias, self.bias**2 / self.spread * (instances - 1)
        p = scipy.special.fdtrc(terms, self.freedom, ratio)
        if p > _POOLING_LEVEL:
            return self
        along = np.square(np.einsum("k,ki->i", coefficients, shifts)).sum()
        return SquaredEffect(
            self.square,
            self.bias * ratio,
            self.spread * ratio**2,
            max(self.along, along * instances / (instances - 1)),
            min(self.freedom, terms) if p < _INSTANCE_TEST_LEVEL else self.freedom,
        )


def effects(factors: int) -> list[Group]:
    return [group for size in (1, 2) for group in itertools.combinations(range(factors), size)]


def guarded(low: Array, p: Array) -> Array:
    """The lower bounds, with 0 for effects that so many tests could have found by chance."""
    return np.where(holm(p) > TAIL, 0.0, low)


def variance_interval(estimate: float, error_variance: float, freedom: float) -> FractionInterval:
    """The interval of a positive estimate whose error is symmetric on the log scale."""
    if not estimate > 0:
        return FractionInterval(0.0, 0.0, _t(freedom) * math.sqrt(error_variance))
    factor = math.exp(min(_t(freedom) * math.sqrt(error_variance) / estimate, 50))
    return FractionInterval(estimate, estimate / factor, estimate * factor)


def _least_fraction(own: FractionInterval, others: FractionInterval) -> float:
    """The bounds are combined on the logarithm of the ratio of the two variances."""
    if not own.low > 0:
        return 0.0
    centre, high = (max(each, 1e-16 * own.low) for each in (others.estimate, others.high))
    distance = math.hypot(math.log(own.estimate / own.low), math.log(high / centre))
    return own.estimate / (own.estimate + centre * math.exp(distance))


def _t(freedom: float) -> float:
    return float(scipy.special.stdtrit(freedom, 1 - TAIL))
