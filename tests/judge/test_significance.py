"""The tests against values worked out without SciPy: by hand, by counting, and in the thesis."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sweep.judge.significance import (
    critical_difference,
    friedman,
    holm,
    mann_whitney,
    wilcoxon,
)

INF, NAN = math.inf, math.nan
AWKWARD = st.sampled_from([0.0, 5e-324, 1e-32, 3e-32, 1.0, 2.0, 1e308, INF])


def counted_u(a, b):
    return sum((x > y) + (x == y) / 2 for x in a for y in b)


def normal_p(a, b):
    """The normal approximation, with the corrections for ties and for continuity."""
    total, pairs = len(a) + len(b), len(a) * len(b)
    ties = sum(size**3 - size for size in Counter([*a, *b]).values())
    variance = pairs / 12 * (total + 1 - ties / (total * (total - 1)))
    if variance < 1e-12:
        return 1.0
    z = (abs(counted_u(a, b) - pairs / 2) - 0.5) / math.sqrt(variance)
    return min(1.0, math.erfc(z / math.sqrt(2)))


def test_thesis_rosenbrock_row_where_every_trial_is_lower():
    result = mann_whitney(range(50), range(100, 150))
    assert (result.statistic, f"{result.p:.2e}", result.effect) == (0, "7.07e-18", 1)


def test_thesis_sphere_row_where_one_trial_of_a_hundred_is_not_zero():
    result = mann_whitney([0] * 49 + [7.9e-31], [0] * 50)
    assert (result.statistic, round(result.p, 2)) == (1275, 0.33)


@pytest.mark.parametrize("value", [0.0, 3.5, INF, NAN])
def test_samples_that_all_tie_do_not_differ(value):
    assert mann_whitney([value] * 4, [value] * 6) == (12, 1, 0.5)
    assert wilcoxon([value] * 4, [value] * 4) == (0, 1, 0.5)


def test_small_unequal_samples_get_the_exact_p():
    a, b = [0, 1e-300, 4], [2, 5, 6, 7, INF]
    every = [*a, *b]
    splits = [(s, [x for x in every if x not in s]) for s in itertools.combinations(every, 3)]
    as_extreme = sum(abs(counted_u(*split) - 7.5) >= 6.5 for split in splits)
    assert (as_extreme, len(splits)) == (4, 56)
    assert mann_whitney(a, b) == pytest.approx((1, 4 / 56, 14 / 15))


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(st.lists(AWKWARD, min_size=5, max_size=20), st.lists(AWKWARD, min_size=4, max_size=12))
def test_ties_zeros_infinities_and_unequal_counts(a, b):
    u = counted_u(a, b)
    assert mann_whitney(a, b) == pytest.approx((u, normal_p(a, b), 1 - u / (len(a) * len(b))))


def test_nan_never_beats_a_number():
    assert mann_whitney([NAN, NAN, NAN], [1e308, 0, 1]).effect == 0
    assert wilcoxon([NAN, NAN, NAN], [1e308, 0, 1]).effect == 0


def sign_flip_p(ranks, observed):
    sums = [
        sum(itertools.compress(ranks, up)) for up in itertools.product([0, 1], repeat=len(ranks))
    ]
    return 2 * sum(total <= observed for total in sums) / len(sums)


def test_wilcoxon_worked_by_hand():
    # Differences -1, -2, +3, -4, -5, -6: the positive ones hold rank 3 of 21 in all.
    assert sign_flip_p(range(1, 7), 3) == 10 / 64
    result = wilcoxon([0, 0, 3, 0, 0, 0], [1, 2, 0, 4, 5, 6])
    assert result == pytest.approx((3, 10 / 64, 18 / 21))


def test_wilcoxon_with_zero_tied_and_infinite_differences():
    # Differences 0, 0 (dropped), then -1, +1, -2, -inf, -inf.
    result = wilcoxon([0, INF, 1, 2, 0, 5, 9], [0, INF, 2, 1, 2, INF, INF])
    assert result == pytest.approx((1.5, sign_flip_p([1.5, 1.5, 3, 4.5, 4.5], 1.5), 13.5 / 15))


def test_an_empty_sample_is_refused():
    with pytest.raises(ValueError, match="at least one value"):
        mann_whitney([], [1, 2])


def test_holm_steps_down_and_skips_tests_that_were_not_made():
    # Sorted: 0.005 * 5, 0.01 * 4, 0.03 * 3, 0.04 * 2 raised to the one before, 0.7 * 1.
    adjusted = holm([0.04, NAN, 0.01, 0.7, 0.03, 0.005])
    np.testing.assert_allclose(adjusted, [0.09, NAN, 0.04, 0.7, 0.09, 0.025])
    assert holm([0.6, 0.9]).tolist() == [1, 1]


def test_friedman_worked_by_hand_with_ties_and_infinities():
    # Rank sums 4.5, 8 and 11.5. Two rows hold a tied pair, so the correction is 1 - 12/96.
    result = friedman([[1, 2, 3], [0, 0, 5], [1, INF, NAN], [1e-32, 3e-32, 1]])
    statistic = (12 / (4 * 3 * 4) * (4.5**2 + 8**2 + 11.5**2) - 3 * 4 * 4) / (1 - 12 / 96)
    assert result.mean_ranks.tolist() == [4.5 / 4, 8 / 4, 11.5 / 4]
    assert (result.statistic, result.p) == pytest.approx((statistic, math.exp(-statistic / 2)))


def test_friedman_of_equals_and_of_too_few():
    assert friedman(np.zeros((3, 3)))[1:] == (0, 1)
    assert math.isnan(friedman([[1, 2], [1, 2]]).p)
    assert math.isnan(friedman([[1, 2, 3]]).p)


def test_critical_difference_of_two_contenders_is_the_normal_quantile():
    assert critical_difference(2, 9, 0.05) == pytest.approx(1.959964 / 3)
