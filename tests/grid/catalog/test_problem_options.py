"""The keys that put terms on a problem or limits on an algorithm, from the grid to the row."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.cli import main
from tests.support.grids import write

MODEL = """
def f(x): return float(x @ x)
def hill(x): return 10 - float((x - 0.3) @ (x - 0.3))
def named_as_ours(x, start=1.0, maximize=False, feasible=2): return start + 10 * maximize + feasible
def takes_all(x, **options): return float(options["start"])
def above(x, edge=1.0): return [edge - x[0]]
def level(x): return x[1] - 2
def scaled(x, edge=2.0): return edge * float(x @ x)
def with_constraints(x, constraints=""): return len(constraints)
def search(problem, rng, stop_error=0.0, start=0):
    for _ in range(int(stop_error) + start):
        problem(problem.lower)
"""
OWN = {"name": "model.py:f", "lower": [-5, -5, 0.2], "upper": [5, 5, 0.8]}
SHORT = {"name": "s-pso", "iterations": 30}


@pytest.fixture(autouse=True)
def model(tmp_path, monkeypatch):
    write(tmp_path, {"model.py": MODEL})
    monkeypatch.chdir(tmp_path)


def rows(functions, algorithms=SHORT, **top):
    grid = {"functions": functions, "algorithms": algorithms, **top}
    assert not sweep.launch(grid, "out", serial=True, progress=False).failed
    return pd.read_parquet("out")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"integers": [3]}, "index 3 is not among the variables, 0 to 2"),
        ({"integers": [-1]}, "index -1 is not among"),
        ({"integers": [True, False]}, "list the indices"),
        ({"integers": [2]}, r"no integer lies in the range of x\[2\], 0.2 to 0.8"),
        ({"start": [0, 6, 0.5]}, r"the point has 6, outside the range of x\[1\]"),
        ({"start": [[0, 0, 0.5], [0, 0]]}, "point 2 has 2 numbers for 3 variables"),
        ({"start": [0.5, 0, 0.5], "integers": [0]}, r"0.5 for x\[0\], which is an integer"),
        ({"start": [[0, 0, 0.5]] * 31}, "30 is too few for 31 points"),
        ({"start": [0.0] * 100_001}, "past the limit of 100,000"),
        ({"start_lower": -6}, "-6 lies outside"),
        ({"start_lower": [0, 0]}, "has 2 bounds for 3 dimensions"),
        ({"start_lower": 0.6, "start_upper": 0.5}, "is not below start_upper"),
        ({"upper": [-5, -5, 0.2]}, "every variable is fixed"),
        ({"constraints": "model.py:abov"}, "above"),
        ({"constraints": ["model.py:above"] * 2}, "let it return a list"),
        ({"equality_tolerance": 0.1}, "no `equalities`"),
        ({"name": "model.py:scaled", "constraints": "model.py:above"}, "but not its default"),
        ({"on_error": "ignore"}, "fail, worst"),
    ],
)
def test_mistakes_are_named_before_the_launch(keys, message):
    with pytest.raises(sweep.InputError, match=message):
        sweep.plan({"functions": OWN | keys, "algorithms": SHORT})


@pytest.mark.parametrize("function", [OWN, {"name": "sphere", "maximize": True}])
def test_stop_error_needs_an_optimum(function):
    with pytest.raises(sweep.InputError, match=r"the optimum of .* is unknown"):
        sweep.plan({"functions": function, "algorithms": SHORT | {"stop_error": 1}})


def test_keys_at_their_defaults_leave_ids_and_columns_alone():
    plain = rows(OWN)
    same = rows(OWN | {"maximize": False, "integers": [], "on_error": "fail"})
    pd.testing.assert_frame_equal(plain, same)
    assert not {"maximize", "stop_error", "feasible", "exceptions"} & set(plain)


def test_a_row_has_the_user_s_sign_and_the_point_that_was_evaluated():
    keys = {"name": "model.py:hill", "maximize": True, "optimum": 10, "integers": [0]}
    row = rows(OWN | keys | {"upper": [5, 5, 0.2]}, record={"targets": True}).iloc[0]
    x = row.best_position
    assert (x[0], x[2], row.maximized, row.integers) == (0, 0.2, True, "[0]")
    assert row.best_value == 10 - (x - 0.3) @ (x - 0.3) == row.curve_values[-1]
    assert row.error == 10 - row.best_value == pytest.approx(0.1, abs=1e-3)
    assert (np.diff(row.curve_values) >= 0).all()
    assert len(row.target_evaluations) == 15
    assert sweep.replay("out", row.trial_id).matches


def test_one_budget_by_dimension_is_one_setting_on_built_in_functions():
    function = {"name": "sphere", "dimensions": [2, 5], "start_lower": 50, "start_upper": 60}
    found = rows(function, {"name": "s-pso", "evaluations_per_dimension": 6})
    found = found.sort_values("dimensions")
    assert found.evaluations.tolist() == [12, 30]
    assert all(((x >= 50) & (x <= 60)).all() for x in found.best_position)
    assert sweep.summary("out", best=True).settings.tolist() == [1, 1]


def test_a_user_s_arguments_keep_their_meaning():
    function = OWN | {"name": "model.py:named_as_ours", "start": [3, 4], "maximize": True}
    assert sorted(rows(function).best_value) == [15, 16]
    assert sorted(sweep.summary("out")["mean"]) == [15, 16]


def test_an_algorithm_s_arguments_keep_their_meaning():
    found = rows(OWN, {"name": "model.py:search", "stop_error": 7.0, "start": 2})
    assert found.evaluations.tolist() == [9]


def test_kwargs_keep_their_keys_and_the_user_is_told():
    with pytest.warns(UserWarning, match=r"start goes to the \*\*kwargs"):
        assert rows(OWN | {"name": "model.py:takes_all", "start": 8}).best_value.tolist() == [8]


def test_constraints_have_parameters_and_rows_say_what_is_feasible():
    keys = {"constraints": "model.py:above", "equalities": "model.py:level", "edge": [1, 7]}
    functions = [OWN | keys | {"equality_tolerance": 0.5}, {"name": "sphere"}]
    found = rows(functions, SHORT | {"iterations": 300}).sort_values("edge")
    assert found.feasible.tolist() == [True, False, True]
    assert found.violation.tolist() == [0, 2, 0]
    assert found.best_position.iloc[0] == pytest.approx([1, 1.5, 0.2], abs=0.1)
    assert found.best_value.iloc[1] == np.inf
    assert all(sweep.replay("out", name).matches for name in found.trial_id)


def test_constraints_on_a_built_in_function_are_code_of_the_sweep(tmp_path):
    function = {"name": "sphere", "dimensions": 1, "constraints": "model.py:above"}
    row = rows(function).iloc[0]
    assert (row.best_value, pd.isna(row.optimum)) == (pytest.approx(1, abs=0.1), True)
    write(tmp_path, {"model.py": MODEL.replace("edge=1.0", "edge=3.00")})
    with pytest.raises(sweep.InputError, match="The code has changed"):
        rows(function)
    assert sweep.replay("out", row.trial_id, stored_code=True).matches


def test_live_constraints_run_on_ray(shared_ray):
    grid = {"functions": OWN | {"constraints": lambda x: 2 - x[1]}, "algorithms": SHORT}
    sweep.launch(grid, "out", progress=False)
    assert pd.read_parquet("out").best_position[0][1] == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("value", ["soft", "a:b", "model.py:above"])
def test_an_argument_called_constraints_keeps_its_meaning(value):
    found = rows(OWN | {"name": "model.py:with_constraints", "constraints": value})
    assert (found.best_value[0], "feasible" in found) == (len(value), False)


def test_a_parameter_cannot_share_a_column_that_is_in_use():
    function = OWN | {"name": "model.py:named_as_ours", "constraints": "model.py:above"}
    with pytest.raises(sweep.InputError, match="your parameter feasible has the name of a column"):
        rows(function)


def test_a_vectorized_objective_that_would_get_single_points_is_remarked_on(capsys):
    grid = """
        algorithms = { name = "s-pso" }
        functions = { name = "model.py:f", lower = [0], upper = [1], vectorized = true }
        """
    write(Path.cwd(), {"grid.toml": grid})
    for override, told in (("synchronous=false", True), ("synchronous=true", False)):
        with pytest.raises(SystemExit, match="0"):
            main(["plan", "grid.toml", "--set", override])
        assert ("warning: s-pso updates its bests" in capsys.readouterr().err) == told


def test_a_directory_keeps_a_column_to_one_meaning():
    rows(OWN | {"name": "model.py:named_as_ours"})
    with pytest.raises(sweep.InputError, match="the column feasible would be a parameter"):
        rows(OWN | {"constraints": "model.py:above"})


def test_the_pressure_vessel_reaches_its_optimum():
    grid = Path(__file__).parents[3] / "examples/pressure_vessel/grid.toml"
    sweep.launch(grid, "out", overrides={"algorithms.name": "de", "trials": 3}, serial=True)
    best = pd.read_parquet("out").nsmallest(1, "best_value").iloc[0]
    assert (round(best.best_value, 3), best.feasible) == (6059.714, True)
    assert best.best_position == pytest.approx([13, 7, 42.0984, 176.6366], abs=1e-3)


COMPARISONS = """
import numba
import numpy as np

def lone(x): return x[0] <= 0.15
def listed(x): return [x[0] <= 0.15, x[1] - 2.0]
def in_an_array(x): return np.array([x[1] - 2.0, x[0] <= 0.15])
def with_a_dtype(x): return np.array([x[1] - 2.0, x[0] <= 0.15], dtype=float)
def joined(x): return np.r_[x[1:] - 2.0, x[0] <= 0.15]

@numba.njit
def compiled(x):
    return [x[0] <= 0.15, x[1] - 2.0]

def by_name(x):
    below = x[0] <= 0.15
    return [x[1] - 2.0, below]

def array_by_name(x):
    below = x <= 0.15
    return x - 2.0, below

def sound(x):
    def is_far(): return x[0] > 3
    return [float(x[0] > 0.15), (x[1] > 0) * x[1], np.where(x > 1, x, 0), 1 if is_far() else 0]
"""


@pytest.mark.parametrize("function", [OWN, {"name": "sphere", "dimensions": 3}])
@pytest.mark.parametrize(
    "name", ["lone", "listed", "in_an_array", "with_a_dtype", "joined", "compiled"]
)
def test_a_comparison_in_the_source_of_a_constraint_is_refused_by_plan(name, function, tmp_path):
    write(tmp_path, {"g.py": COMPARISONS})
    with pytest.raises(sweep.InputError, match=r"returned the comparison x\[0\] <= 0.15"):
        sweep.plan({"functions": function | {"constraints": f"g.py:{name}"}, "algorithms": SHORT})


@pytest.mark.parametrize(("name", "failed"), [("by_name", 1), ("array_by_name", 1), ("sound", 0)])
def test_any_other_comparison_fails_the_trial(name, failed, tmp_path):
    write(tmp_path, {"g.py": COMPARISONS})
    grid = {"trials": 1, "functions": OWN | {"constraints": f"g.py:{name}"}, "algorithms": SHORT}
    assert sweep.launch(grid, "out", serial=True, progress=False).failed == failed
    if failed:
        assert "must return real numbers" in pd.read_parquet("out/_failures").failure_message[0]


BOX = {"name": "s-pso", "velocity_rule": "box"}
WIDE = {"name": "model.py:f", "lower": 0, "upper": [1] * 2001}


@pytest.mark.parametrize(
    ("function", "algorithm", "message"),
    [
        ({"name": "sphere", "dimensions": [2, 2001]}, {"name": "cma-es"}, "2,000 dimensions"),
        (WIDE, {"name": "ipop-cma-es"}, r"not 2,001 \(on model.py:f\)"),
        (WIDE | {"upper": [0] + [1] * 2000}, {"name": "cma-es"}, None),
        (OWN, BOX, "both sides of 0"),
        ({"name": "sphere", "lower": 0}, BOX, "both sides of 0"),
        ({"name": "sphere", "dimensions": 1, "lower": 0, "integers": [0]}, BOX, None),
        (OWN | {"upper": [5, 5, 0.2]}, BOX, None),
        (OWN | {"start": [[0, 0, 0.5]] * 5}, {"name": "de", "swarm_size": 4}, "too few for 5"),
        (OWN | {"start": [[0, 0, 0.5]] * 5}, {"name": "cma-es", "swarm_size": 4}, None),
    ],
)
def test_plan_refuses_exactly_the_pairings_that_cannot_run(function, algorithm, message):
    algorithm = algorithm | {"max_evaluations": 1}
    if message:
        with pytest.raises(sweep.InputError, match=message):
            sweep.plan({"functions": function, "algorithms": algorithm})
    else:
        assert len(rows(function, algorithm, trials=1)) == 1
