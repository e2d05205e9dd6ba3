import math

import numpy as np
import pytest
from scipy.optimize import Bounds, NonlinearConstraint, rosen

import sweep
from tests.support.noting import Noting

pytestmark = pytest.mark.filterwarnings("error")
BOX = [(0, 2), (0, 2)]


def slope(x):
    return x[0] + (x[1] - 3) ** 2


def test_nothing_is_called_outside_the_bounds():
    f, g = Noting(slope), Noting(lambda x: math.sqrt(x[0]) + math.sqrt(2 - x[1]) + x[1])
    keywords = {"constraints": NonlinearConstraint(g, 0, 9), "maxiter": 2, "rng": 1}
    result = sweep.minimize(f, BOX, **keywords)
    assert result.nfev == len(f.points)
    assert result.x == pytest.approx([0, 2], abs=1e-3)
    assert result.fun < sweep.minimize(slope, BOX, polish=False, **keywords).fun
    assert 0 <= np.min(f.points + g.points) <= np.max(f.points + g.points) <= 2


@pytest.mark.parametrize(
    "constraint",
    [NonlinearConstraint(lambda x: x[1, :], -np.inf, 1.5), Bounds([0, 0], [2, 1.5])],
    ids=["vectorized", "Bounds"],
)
def test_other_forms_of_constraint(constraint):
    keywords = {"vectorized": True, "updating": "deferred", "maxiter": 2, "rng": 1}
    result = sweep.minimize(lambda x: slope(x[:, :]), BOX, constraints=constraint, **keywords)
    assert result.x == pytest.approx([0, 1.5], abs=1e-3)
    assert result.maxcv == 0


def test_an_infeasible_result_may_become_feasible():
    narrow = NonlinearConstraint(np.sum, 1, 1 + 1e-6)
    keywords = {"algorithm": "de", "constraints": narrow, "maxiter": 1, "rng": 1}
    assert sweep.minimize(rosen, BOX, **keywords).status == 2
    result = sweep.minimize(rosen, BOX, polish=True, **keywords)
    assert (result.success, result.maxcv, result.fun) == (True, 0, rosen(result.x))


def test_a_search_that_raises_loses_no_run():
    plain = sweep.minimize(rosen, BOX, maxiter=2, polish=False, rng=1)
    f = Noting(lambda x: rosen(x) if len(f.points) <= plain.nfev else 1 / 0)
    with pytest.warns(UserWarning, match="not polished.*ZeroDivisionError") as caught:
        result = sweep.minimize(f, BOX, maxiter=2, rng=1)
    assert (result.fun, caught[0].filename) == (plain.fun, __file__)
    with pytest.raises(ValueError, match="must be an OptimizeResult") as error:
        sweep.minimize(rosen, BOX, maxiter=2, polish=lambda f, x, **keywords: x, rng=1)
    assert error.value.result.fun == plain.fun


def test_it_goes_through_the_workers():
    mapped = []

    def mapper(function, points):
        mapped.extend(points)
        return map(function, points)

    result = sweep.minimize(rosen, BOX, workers=mapper, updating="deferred", maxiter=1, rng=1)
    assert len(mapped) == result.nfev > 60
