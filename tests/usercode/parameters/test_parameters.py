import json
from typing import Literal

import pytest

from sweep.grid import Record, load_grid
from sweep.run.trial import run_trial
from tests.support.grids import column, grid, refusal, trial_ids

BOX = {"lower": -1, "upper": 1, "dimensions": 2}
SHORT = {"iterations": 3}


def objective(function, **block):
    return grid(SHORT, {"name": function, **BOX, **block})


def results(source):
    return [run_trial(c, 0, Record()) for c in load_grid(source).configurations()]


def test_types_come_from_the_annotation_else_the_default_else_the_grid():
    def f(x, a, b, c: float = 1, d=2, e=2, g="l2", h=False, i: "int | None" = None, j=(1, 2)): ...

    source = objective(f, a=[1, 2], b=[1, 0.5], d=1e1, e=[1, 1.5], i=["none", 3])
    kinds = {"a": int, "b": float, "c": float, "d": int, "e": float, "g": str, "h": bool, "i": int}
    assert load_grid(source).function_columns == {"lower": float, "upper": float, **kinds}
    assert repr(column(source, *kinds)[0]) == "(1, 1.0, 1.0, 10, 1.0, 'l2', False, None)"


def test_parameters_reach_the_function_also_through_kwargs():
    def f(x, scale=1.0, *, unset=None, **more):
        return scale * more["offset"] + (unset or 0)

    source = objective(f, Scale=[1, 2], offset=[10, 0.5], optimum=0.25)
    assert [r.best_value for r in results(source)] == [10, 0.5, 20, 1]
    assert [r.error for r in results(source)] == [9.75, 0.25, 19.75, 0.75]


def test_an_algorithms_kwargs_get_the_keys_of_its_block_but_not_the_budget():
    def search(problem, rng, **more):
        assert list(more) == ["step"]
        problem([more["step"], 0])

    algorithm = {"name": search, "step": [1, 3], "max_evaluations": 5}
    source = grid(algorithm, {"name": "sphere", "dimensions": 2})
    assert [r.best_value for r in results(source)] == [1, 9]


def test_ids_do_not_depend_on_whether_an_axis_made_the_column_decimal():
    def f(x, power=2): ...

    assert trial_ids(objective(f, power=[2, 3])) < trial_ids(objective(f, power=[2, 2.5, 3]))
    assert trial_ids(objective(f)) == trial_ids(objective(f, power=2.0))


def test_a_list_of_bounds_gives_one_for_each_variable():
    def f(x):
        return -x.sum()

    source = grid({"iterations": 50}, {"name": f, "lower": 0, "upper": [1, 2, 30]})
    assert column(source, "dimensions", "lower", "upper") == [(3, 0, None)]
    assert json.loads(column(source, "upper_bounds")[0]) == [1, 2, 30]
    assert load_grid(source).function_columns["upper_bounds"] is str
    (result,) = results(source)
    assert result.best_position.tolist() == [1, 2, 30]
    assert result.error is None
    assert trial_ids(objective(f, upper=[1, 1])) == trial_ids(objective(f))
    assert column(objective(f, upper=[[1, 1], [2, 2]]), "upper") == [1, 2]


def test_an_algorithms_keywords_are_axes_and_it_can_take_the_budget():
    def walk(problem, rng, max_evaluations, swarm_size=2, stop: bool = False):
        problem.batch(rng.random((swarm_size if stop else max_evaluations, problem.dimensions)))

    defaults = {"max_evaluations": 50, "swarm_size": 7, "iterations": 5}
    source = grid({"name": walk, "stop": [True, False]}, defaults=defaults)
    assert [result.evaluations for result in results(source)] == [7, 50]
    assert {*load_grid(source).algorithm_columns} == {"max_evaluations", "swarm_size", "stop"}


def typed(x, norm: Literal["l1", "l2"] = "l2", terms: int = 3): ...


def needy(x, scale): ...


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (objective(lambda: 0), "an objective takes (x, **parameters)"),
        (objective(lambda x, y, /: 0), "an objective takes (x, **parameters)"),
        (grid({"name": lambda problem: 0}), "an algorithm is f(problem, rng"),
        (objective(lambda x, seed=None: 0), 'parameter "seed" of __main__:lambda collides'),
        (objective(lambda x, **more: 0, error=1), '"error" of __main__:lambda collides'),
        (grid({"name": lambda problem, rng, trial=1: 0}), "collides with a result column"),
        (objective(lambda x, chi=1.0: 0), "share its column with an algorithm's parameter"),
        (
            grid([{"name": "s-pso"}, {"name": lambda problem, rng, chi="high": 0}]),
            "share its column with one of another type",
        ),
        (
            objective(needy),
            "scale: for tests.usercode.parameters.test_parameters:needy, has no default",
        ),
        (objective(typed, norm="l3"), "Allowed: l1, l2"),
        (objective(typed, terms=2.5), "expected an integer"),
        (objective(typed, term=2), 'Did you mean "terms"?'),
        (grid(functions={"name": typed, "upper": [1]}), "lower: for"),
        (grid(functions={"name": typed, "lower": 0, "upper": 1}), "dimensions: for"),
        (objective(typed, upper=[1, 2, 3]), "has 3 bounds for 2 dimensions"),
        (objective(typed, upper=[1, -2]), "-1 is not below upper (-2) in dimension 2"),
        (objective(typed, upper=[1, float("inf")]), "must be finite"),
        (objective(typed, upper=[]), "an empty list"),
    ],
)
def test_mistakes_are_refused_before_work_starts(source, message):
    text = refusal(source)
    assert message in text
    assert "mistakes:" not in text
