"""What we add to Numba gives what NumPy itself gives."""

import subprocess
import sys

import numba
import numpy as np
import pytest

import sweep
from algorithms.engine.checked.function_copy import CompilableCopy
from sweep import steps

DRAWS = [
    "rng.integers(7)",
    "rng.integers(7, size=(2, 3))",
    "rng.integers(2, 9, 4, endpoint=True)",
    "rng.uniform()",
    "rng.uniform(x[0], 9.0)",
    "rng.uniform(x[0], x[1] + 9, (2, 4))",
    "rng.normal(1, 2, size=3)",
    "rng.normal(x, 0.5)",
    "rng.normal(scale=np.abs(x[0]), size=(2, 4))",
    "rng.choice(9)",
    "rng.choice(1)",
    "rng.choice(9, 20)",
    "rng.choice(9, (2, 2), replace=False)",
    "rng.choice(9, 9, replace=False)",
    "rng.choice(20_000, 300, False)",
    "rng.choice(20_000, 500, False)",
    "rng.choice(x)",
    "rng.choice(x, 2, replace=False)",
    "rng.choice([5, 6, 7], 2)",
    "rng.choice(4, p=np.array([0.1, 0.0, 0.6, 0.3]))",
    "rng.choice(4, 30, p=[0.1, 0.0, 0.6, 0.3])",
    "rng.choice(4, 3, replace=False, p=[0.05, 0.05, 0.8, 0.1])",
]
ARITHMETIC = [
    *(f"x.{name}(axis=0)" for name in ("mean", "std", "var", "min", "max", "prod")),
    *(f"np.{name}(x, 1)" for name in ("mean", "median", "ptp", "amin")),
    "(x > 0).any(axis=1)",
    "np.all(x > -1, axis=-1)",
    "x[0].mean(axis=0)",
    "x.sum(axis=1, keepdims=True)",
    "np.mean(x, axis=0, keepdims=True)",
    "np.linalg.norm(x, axis=1)",
    "np.linalg.norm(x, 1, axis=0)",
    "np.linalg.norm(x[:, None] - x, axis=2)",
    "np.clip(x[0, 0], 0, 0.5)",
    "np.clip(x, x[0], 5.0)",
    "np.zeros(2, dtype=int)",
    "np.ones(2, dtype=bool)",
    "(9 * x).astype(int)",
]


def both(expressions):
    scope = {"np": np}
    exec(f"def f(x, rng): return {', '.join(expressions)}, rng.random()", scope)
    return scope["f"], CompilableCopy(scope["f"]).dispatcher


@pytest.mark.slow
@pytest.mark.parametrize("expressions", [DRAWS, ARITHMETIC], ids=["draws", "arithmetic"])
def test_each_call_gives_numpys_result(expressions):
    plain, compiled = both(expressions)
    for seed in range(30):
        x = np.random.default_rng(seed).normal(size=(5, 4))
        results = (each(x, np.random.default_rng(seed)) for each in (compiled, plain))
        for text, ours, numpys in zip([*expressions, "the next draw"], *results, strict=True):
            np.testing.assert_array_equal(ours, numpys, text, strict=True)


@pytest.mark.slow
def test_what_numpy_refuses_is_refused():
    def refused(x, rng, case):
        if case == 0:
            rng.choice(3, 4, replace=False)
        elif case == 1:
            rng.choice(3, 2, p=x[0])
        elif case == 2:
            rng.uniform(x, 2.0, 3)
        elif case == 3:
            rng.normal(0.0, -x)
        else:
            x.mean(axis=case)

    for function in refused, CompilableCopy(refused).dispatcher:
        for case in range(5):
            with pytest.raises(ValueError):
                function(np.ones((2, 3)), np.random.default_rng(0), case)


@pytest.mark.slow
def test_a_chosen_row_is_a_copy():
    def overwrite(x, rng):
        rng.choice(x)[0] = 1.0
        rng.choice([x[0], x[1]])[0] = 1.0

    x = np.zeros((2, 2))
    CompilableCopy(overwrite).dispatcher(x, np.random.default_rng(0))
    assert not x.any()


@pytest.mark.slow
def test_an_array_is_updated_from_a_part_of_itself_as_in_numpy():
    def update(x):
        x += x.T
        x -= x[1]
        x[0] += x[0, ::-1]
        x[2, 1:] += x[2, :-1]
        x[3] += x[0]
        x[3] += np.asarray(2.0)

    ours, numpys = (np.random.default_rng(0).random((4, 4)) for _ in range(2))
    CompilableCopy(update).dispatcher(ours)
    update(numpys)
    np.testing.assert_array_equal(ours, numpys)


def test_a_power_of_integers_is_right_or_refused():
    power = CompilableCopy(lambda base, exponent: base**exponent).dispatcher
    assert [power(-2, 3), power(0, 0), power(-1, -3), power(1, -2)] == [-8, 1, -1, 1]
    with pytest.raises(ValueError, match="Make the base a decimal number"):
        power(10, -3)


def test_other_compiled_code_gains_nothing():
    with pytest.raises(numba.TypingError):
        numba.njit(lambda x: x.mean(axis=0))(np.ones((2, 2)))


@pytest.mark.slow
def test_a_swarm_algorithm_reduces_along_an_axis():
    def to_the_centre(swarm):
        x = swarm.position[: swarm.size, : swarm.dimensions]
        nearest = np.linalg.norm(x - x.mean(axis=0), axis=1).argmin()
        steps.measure(swarm, x[nearest].copy())

    points = []
    sweep.minimize(lambda x: points.append(x) or 0.0, [(0, 1)] * 3, to_the_centre, seed=1)
    x = np.array(points[:-1])
    assert (points[-1] == x[np.linalg.norm(x - x.mean(axis=0), axis=1).argmin()]).all()


@pytest.mark.slow
def test_cached_reductions_of_two_processes_stay_apart(tmp_path, monkeypatch):
    script = """
import sys, numba, numpy as np
from algorithms.engine.checked.compilation import compiled_for
for name in sys.argv[1:]:
    exec(f"def f(x): x[0] = np.{name}(x, axis=0)")
    x = np.array([[2.0], [1.0], [3.0]])
    compiled_for(f, (numba.typeof(x),))(x)
    print(x[0, 0])
"""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    for names in ["min"], ["max"], ["min", "max"]:
        printed = subprocess.check_output([sys.executable, "-c", script, *names])
    assert printed.split() == [b"1.0", b"3.0"]
