"""A stored solution is a solution of the problem as posed, whatever the algorithm and problem."""

import math
import random
import sys

import numpy as np
import pandas as pd
import pytest

import sweep
from algorithms import ALGORITHMS
from tests.support.grids import write

MODEL = """
import sys
import numpy as np

def bowl(x): return np.sum((x - 0.7) ** 2, axis=-1)
def slope(x): return np.sum(x, axis=-1)
def masked(x): return np.ma.sqrt(x[..., :1])[..., 0] + np.sum(x[..., 1:] ** 2, axis=-1)
def holed(x): return np.where(np.sin(3 * x[..., 0]) > 0.5, np.nan, np.sum(x * x, axis=-1))
def cliff(x): return np.where(x[..., 0] > -1, sys.float_info.max, np.sum(x * x, axis=-1))

def halfspace(x): return x[0] + x[1] - 1
def ball(x): return [x @ x - 9, x[:2] - 2]
def masked_log(x): return np.ma.log(x[:1])
def masked_among_others(x): return [np.ma.sqrt(x[1:2]) - 1, x[0] - 3]
def undefined_below(x): return [np.nan if x[0] < 0 else x[0] - 2]
def impossible(x): return 1 + x @ x
def level(x): return x[0] - x[1]
"""
OBJECTIVES = ("bowl", "slope", "masked", "holed", "cliff")
CONSTRAINTS = (
    *("halfspace", "ball", "masked_log", "masked_among_others", "undefined_below", "impossible"),
)
BUILT_IN = {
    "sphere": (100, lambda x: x @ x),
    "rastrigin": (5.12, lambda x: np.sum(x * x + 20 * np.sin(np.pi * x) ** 2)),
    "rosenbrock": (2.048, lambda x: np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2)),
}
TOLERANCE = 0.25


@pytest.fixture
def model(tmp_path, monkeypatch):
    write(tmp_path, {"model.py": MODEL})
    monkeypatch.chdir(tmp_path)
    exec(MODEL, functions := {})
    return functions


def random_problem(rng, label):
    n, name = rng.choice([2, 3, 5, 9]), rng.choice([*BUILT_IN, *OBJECTIVES])
    block = {"label": label, "dimensions": n, "maximize": rng.random() < 0.4}
    if rng.random() < 0.4:
        block["integers"] = rng.sample(range(n), rng.randint(1, n))
    if rng.random() < 0.5:
        block["constraints"] = f"model.py:{rng.choice(CONSTRAINTS)}"
    if rng.random() < 0.15:
        block |= {"equalities": "model.py:level", "equality_tolerance": TOLERANCE}
    if name in BUILT_IN:
        is_as_published = len(block) == 3 and not block["maximize"]
        if is_as_published or rng.random() < 0.5:
            lower = rng.uniform(-6, 3)
            block |= {"lower": lower, "upper": lower + rng.uniform(2, 8)}
        return block | {"name": name}
    lower = [rng.uniform(-6, 2) for _ in range(n)]
    upper = [low + rng.choice([2.5, 7, 5000]) for low in lower]
    if rng.random() < 0.2:
        lower[-1] = upper[-1] = 1.0
    posed = {"lower": lower, "upper": upper, "vectorized": rng.random() < 0.5}
    return block | posed | {"name": f"model.py:{name}"}


def numbers(returned):
    parts = returned if isinstance(returned, list) else [returned]
    return np.concatenate([np.ma.filled(np.ma.ravel(part), np.nan) for part in parts])


def check_row(row, block, model):
    def own(key):
        return model[block[key].partition(":")[2]]

    x, sign = row.best_position, -1 if block["maximize"] else 1
    bound, objective = BUILT_IN.get(block["name"]) or (math.nan, own("name"))
    assert np.all((block.get("lower", -bound) <= x) & (x <= block.get("upper", bound)))
    assert all(x[d] == int(x[d]) for d in block.get("integers", ()))

    excess = [0.0]
    excess += [*numbers(own("constraints")(x))] if "constraints" in block else []
    excess += [*abs(numbers(own("equalities")(x))) - TOLERANCE] if "equalities" in block else []
    violation = np.nan_to_num(np.maximum(excess, 0).sum(), nan=math.inf)
    if len(excess) > 1:
        assert (row.feasible, row.violation) == (violation == 0, pytest.approx(violation))
    value = sign * math.inf if violation else numbers(objective(x))[0]
    assert row.best_value == pytest.approx(value, rel=1e-10, nan_ok=True)


@pytest.mark.parametrize(
    ("seed", "count"),
    [(0, 16), *(pytest.param(seed, 100, marks=pytest.mark.slow) for seed in (1, 2, 3))],
)
def test_random_problems(seed, count, model):
    rng = random.Random(seed)
    blocks = {f"p{n}": random_problem(rng, f"p{n}") for n in range(count)}
    algorithms = {"name": [*ALGORITHMS], "max_evaluations": 400}
    grid = {"seed": seed, "trials": 1, "functions": [*blocks.values()], "algorithms": algorithms}
    assert not sweep.launch(grid, "out", serial=True, progress=False).failed
    rows = pd.read_parquet("out")
    assert set(rows.algorithm) == set(ALGORITHMS)
    assert rows.function_label.nunique() > 0.9 * count
    for row in rows.itertuples():
        check_row(row, blocks[row.function_label], model)


def launched(function, algorithms="s-pso", **more):
    algorithms = {"name": algorithms, "max_evaluations": 6000, **more}
    grid = {"trials": 3, "functions": function, "algorithms": algorithms}
    assert not sweep.launch(grid, "out", serial=True, progress=False).failed
    return pd.read_parquet("out")


def test_a_maximized_built_in_function_has_its_maximum_in_a_corner(model):
    function = {"name": "sphere", "dimensions": 5, "lower": -5.12, "upper": 5.12, "maximize": True}
    rows = launched(function, ["s-pso", "l-shade"])
    assert rows.best_value.tolist() == pytest.approx([131.072] * 6, rel=1e-6)


@pytest.mark.parametrize("more", [{}, {"integers": [0]}])
def test_other_bounds_of_a_built_in_function_hold(more, model):
    rows = launched({"name": "rastrigin", "dimensions": 3, "lower": 1, "upper": 5, **more})
    assert rows.best_value.tolist() == pytest.approx([3] * 3)


@pytest.mark.parametrize(
    "function",
    [{"name": "rastrigin", "shift": 10}, {"name": "sphere", "upper": 50, "shift": 300}],
)
def test_published_bounds_only_place_the_swarm(function, model):
    rows = launched(function | {"dimensions": 10})
    assert all(
        max(row.best_position) > row.upper or min(row.best_position) < row.lower
        for row in rows.itertuples()
    )


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_masked_value_is_nan(vectorized, model):
    function = {"name": "model.py:masked", "dimensions": 1, "lower": -5, "upper": 5}
    rows = launched(function | {"vectorized": vectorized}, synchronous=True)
    assert rows.best_value.between(0, 1e-3).all()


@pytest.mark.parametrize("constraint", ["masked_log", "masked_among_others"])
def test_a_masked_constraint_is_violated(constraint, model):
    function = {"name": "model.py:slope", "dimensions": 2, "lower": -5, "upper": 5}
    rows = launched(function | {"constraints": f"model.py:{constraint}"})
    assert rows.best_value.tolist() == pytest.approx([-5] * 3, abs=1e-2)


@pytest.mark.parametrize("vectorized", [False, True])
def test_the_largest_feasible_value_is_stored_as_it_is(vectorized, model):
    function = {"name": "model.py:cliff", "dimensions": 2, "lower": 0, "upper": 1}
    rows = launched(function | {"constraints": "model.py:halfspace", "vectorized": vectorized})
    assert rows.feasible.all()
    assert {*rows.best_value, *(curve[-1] for curve in rows.curve_values)} == {sys.float_info.max}
