"""Users' code, suites and the examples, through real Ray workers."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sweep
from algorithms import ALGORITHMS
from cluster import system
from sweep.grid import load_grid
from sweep.store import Results
from tests.support.grids import grid, write
from tests.support.sweeps import bits

pytestmark = pytest.mark.usefixtures("shared_ray")

EXAMPLES = Path(__file__).parents[2] / "examples"
BOX = {"lower": -1, "upper": 1, "dimensions": 2}


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def launch(source, out="out", **options):
    status = sweep.launch(source, out, progress=False, **options)
    assert (status.done, status.failed) == (status.total, 0), Results(out).failures().to_pylist()
    return pd.read_parquet(out)


@pytest.mark.parametrize(
    "algorithms", [["s-pso"], pytest.param([*ALGORITHMS], marks=pytest.mark.slow)]
)
def test_built_in_algorithms_run_plain_and_compiled_objectives(tmp_path, algorithms):
    source = """
        import numba

        def plain(x, centre=0.0):
            value = (x[0] - centre) ** 2 + (x[1] - centre) ** 2
            x[:] = 99
            return value

        compiled = numba.njit(plain)
        """
    write(tmp_path, {"bowl.py": source})
    names = ["bowl.py:plain", "bowl.py:compiled"]
    block = {"name": names, "lower": [-1, 2], "upper": [1, 3], "centre": [0, 0.5], "optimum": 2}
    rows = launch(grid({"name": algorithms, "max_evaluations": 200}, block))
    assert len(rows) == len(algorithms) * 2 * 2
    assert set(rows.lower_bounds) == {"[-1.0, 2.0]"}
    positions = np.stack(rows.best_position)
    assert ((positions >= [-1, 2]) & (positions <= [1, 3])).all()
    expected = ((positions - rows.centre.to_numpy()[:, None]) ** 2).sum(axis=1)
    assert rows.best_value.to_numpy() == pytest.approx(expected, rel=1e-15)
    assert (rows.error == rows.best_value - 2).all()
    assert not system.HAS_RAY or sys.modules["ray"].is_initialized()


def test_code_siblings_and_data_reach_workers_that_cannot_read_them(tmp_path):
    files = {
        "objective.py": """
            from pathlib import Path
            import shapes.flat

            def f(x):
                return shapes.flat.HEIGHT + int(Path(__file__).with_name("data.txt").read_text())
            """,
        "shapes/flat.py": "HEIGHT = 40",
        "data.txt": "2",
    }
    write(tmp_path / "gone", files)
    block = {"name": "gone/objective.py:f", "files": "gone/data.txt", **BOX}
    loaded = load_grid(grid({"iterations": 1}, block))
    shutil.rmtree(tmp_path / "gone")
    assert launch(loaded).best_value.tolist() == [42]


def test_files_named_as_our_packages_work_and_an_edit_is_noticed_on_resume(tmp_path, shared_ray):
    files = {
        "functions.py": "import cluster\ndef f(x): return cluster.LEVEL",
        "algorithms.py": """
            from functions import f
            def once(problem, rng): problem(problem.lower + 0 * f(None))
            """,
        "cluster.py": "LEVEL = 1.0",
        "grid.toml": """
            algorithms = { name = ["algorithms.py:once", "s-pso"], max_evaluations = 3 }
            functions = { name = "functions:f", lower = [0], upper = [1] }
            """,
    }
    write(tmp_path, files)
    command = [sys.executable, "-m", "sweep", "launch", "grid.toml", "--address", shared_ray]
    subprocess.run(command, check=True)
    assert pd.read_parquet("results/grid").best_value.tolist() == [1, 1]

    write(tmp_path, {"cluster.py": "LEVEL = 2.0"})
    with pytest.raises(sweep.InputError, match="--on-change"):
        sweep.resume("results/grid", overrides={"trials": 2})
    sweep.resume("results/grid", overrides={"trials": 2}, on_change="rerun", progress=False)
    assert pd.read_parquet("results/grid").best_value.tolist() == [2, 2, 2, 2]


def test_what_goes_wrong_in_an_objective_is_a_failed_trial_that_says_so(tmp_path):
    source = """
        import numba

        def plain(x, fault):
            if fault == "raise":
                raise KeyError("no such thing")
            return {"no": 1.0, "None": None, "str": "1.0", "array": x}[fault]

        @numba.njit
        def compiled(x):
            if x[0] > -9:
                raise OverflowError("too much")
            return 0.0
        """
    write(tmp_path, {"faulty.py": source})
    blocks = [
        {"name": "faulty.py:plain", "fault": ["no", "raise", "None", "str", "array"], **BOX},
        {"name": "faulty.py:compiled", **BOX},
    ]
    status = sweep.launch(grid({"iterations": 1}, blocks), "out", progress=False)
    assert (status.done, status.failed) == (1, 5)
    failures = {row["fault"]: row for row in Results("out").failures().to_pylist()}
    for returned in ("None", "str", "array"):
        assert "must return one real number" in failures[returned]["failure_message"]
        assert returned in failures[returned]["failure_message"]
    assert f'{tmp_path / "faulty.py"}", line 6' in failures["raise"]["failure_traceback"]
    assert 'raise OverflowError("too much")' in failures[None]["failure_traceback"]


def test_functions_defined_in_a_notebook_give_the_same_rows_as_a_serial_run():
    target = np.array([0.25, -0.5])

    def distance(x, gain=1.0):
        return gain * np.abs(x - target).sum()

    def guess(problem, rng, batch=4):
        while True:
            problem.batch(rng.uniform(problem.lower, problem.upper, (batch, problem.dimensions)))

    algorithm = {"name": guess, "batch": [3, 7], "max_evaluations": 50}
    source = grid(algorithm, {"name": distance, "gain": [1, 2], **BOX}, trials=2)
    rows = launch(source)
    assert set(rows.evaluations) == {50}
    assert bits(rows) == bits(launch(source, "serial", serial=True))


def test_the_example_algorithms_run_at_one_budget():
    folder = EXAMPLES / "own_algorithms"
    overrides = {"trials": 1, "max_evaluations": 1000}
    rows = launch(folder / "grid.toml", overrides=overrides, workers=1)
    assert (rows.algorithm.nunique(), set(rows.evaluations)) == (4, {1000})
    assert all(curve[-1] < curve[10] / 2 for curve in rows.curve_values)
    assert len((folder / "impatient_pso.py").read_text().splitlines()) < 40


@pytest.mark.parametrize(
    "name",
    [
        "impatient_pso.py:impatient_pso",
        pytest.param("restless_pso.py:restless_pso", marks=pytest.mark.slow),
        pytest.param("baselines.py:differential_evolution", marks=pytest.mark.slow),
    ],
)
def test_the_example_algorithms_keep_the_contract(name):
    findings = sweep.check(str(EXAMPLES / "own_algorithms" / name))
    assert {finding.passed for finding in findings} == {True}, findings


def test_the_example_fit_reaches_the_certified_values():
    overrides = {"trials": 2, "algorithms.name": "pso-cf", "swarm_size": 30}
    rows = launch(EXAMPLES / "curve_fitting/grid.toml", overrides=overrides)
    best = rows.loc[rows.error.idxmin()]
    assert best.function_label == "least squares"
    assert abs(best.error) < 1e-4
    assert best.best_position == pytest.approx([72.462237576, 2.6180768402, 0.067359200066], 1e-3)


def test_the_suites_give_the_same_rows_as_a_serial_run():
    overrides = {
        "trials": 1,
        "max_evaluations": 60,
        "instance": [1, 2],
        "dimensions": 10,
        "algorithms.name": "s-pso",
        "functions.name": ["bbob", "cec2022"],
    }
    rows = launch(EXAMPLES / "bbob.toml", overrides=overrides)
    assert len(rows) == 24 * 2 + 12
    assert bits(rows) == bits(launch(EXAMPLES / "bbob.toml", "2", overrides=overrides, serial=True))
