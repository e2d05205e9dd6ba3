import time

import pytest
from scipy import stats

import sweep
from sweep.inspection.sample_size import least_p
from tests.support.grids import grid

BOX = {"lower": 0, "upper": 1, "dimensions": 2}


def test_it_counts_by_algorithm_and_by_function():
    blocks = [{"name": "s-pso", "chi": [0.5, 0.7]}, {"name": "d-pso", "functions": "ackley"}]
    plan = sweep.plan(grid(blocks, {"name": ["sphere", "ackley"]}), overrides={"trials": 3})
    assert (plan.configurations, plan.trials, plan.estimated_seconds) == (5, 15, None)
    assert plan.algorithms == {"s-pso": 4, "d-pso": 1}
    assert plan.functions == {"sphere": 2, "ackley": 3}


def test_an_estimate_scales_up_a_short_part_of_a_long_trial():
    def slow(x):
        time.sleep(0.001)
        return 0.0

    source = grid({"swarm_size": 10, "iterations": 10**6}, {"name": slow, **BOX}, trials=5)
    least = 5 * 10 * 10**6 * 0.001
    assert least <= sweep.plan(source, estimate=True).estimated_seconds < 50 * least


def test_an_estimate_names_a_trial_that_fails():
    with pytest.raises(sweep.RunError, match="ZeroDivisionError"):
        sweep.plan(grid(functions={"name": lambda x: 1 / 0, **BOX}), estimate=True)


@pytest.mark.parametrize("n", [2, 6, 8, 9, 30])
def test_the_least_p_is_scipy_s(n):
    assert least_p(n) == pytest.approx(stats.mannwhitneyu(range(n), range(n, 2 * n)).pvalue)


def test_it_warns_of_too_few_trials_to_show_a_difference():
    rivals = [{"name": "s-pso", "chi": chi, "label": str(chi)} for chi in (0.3, 0.4, 0.5, 0.6, 0.7)]
    source = grid(rivals, {"name": "sphere", "dimensions": [2, 3, 4, 5, 6]}, trials=6)
    [warning] = sweep.plan(source).warnings
    assert "50 tests" in warning
    assert "at least 7 trials" in warning
    assert not sweep.plan(source, overrides={"trials": 7}).warnings
    assert not sweep.plan(grid(rivals[:1], trials=1)).warnings
    assert not sweep.plan(grid(rivals, {"name": "bbob-f1", "instance": range(1, 16)})).warnings
