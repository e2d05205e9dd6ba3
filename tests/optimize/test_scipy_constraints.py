"""What a `NonlinearConstraint` may return."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint

import sweep


def least_x0(function, lower=-np.inf, upper=0, **keywords):
    constraint = NonlinearConstraint(function, lower, upper)
    keywords |= {"constraints": constraint, "max_evaluations": 1500, "seed": 1}
    return sweep.minimize(lambda x: x[0], [(-5, 5)] * 2, "de", **keywords).fun


def in_an_array(x):
    return np.array([x[0] <= 0.15, x[1] - 2.0])


@pytest.mark.parametrize("keywords", [{}, {"vectorized": True}, {"polish": True}])
@pytest.mark.parametrize(
    "function", [lambda x: np.ma.log(x[:1]), lambda x: [np.ma.log(x[:1]), x[1:] - 9]]
)
def test_a_masked_value_is_a_violation(function, keywords):
    assert 0 < least_x0(function, **keywords) < 0.01


@pytest.mark.parametrize("limits", [(-np.inf, 0), (0, np.inf)])
@pytest.mark.parametrize(
    "function", [lambda x: x[0] <= 0.15, lambda x: [x[0] <= 0.15, x[1] - 2.0], in_an_array]
)
def test_a_comparison_is_refused(function, limits):
    with pytest.raises(TypeError, match="constraints must return real numbers"):
        least_x0(function, *limits)


@pytest.mark.parametrize(
    "constraint",
    [
        (lambda x: x[0] >= 2, 1, 1),
        (lambda x: x[0] >= 2, 0.5, np.inf),
        (lambda x: x[0] < 2, 0, 0),
        (lambda x: 2 - Fraction(x[0]),),
    ],
)
def test_other_numbers_and_truth_values_that_the_limits_ask_for_count(constraint):
    assert 2 <= least_x0(*constraint) < 2.01
