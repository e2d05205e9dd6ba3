"""Objectives built on other libraries, and those that a script or a notebook defines."""

import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import sweep
from tests.support.grids import write
from tests.support.styles import launched
from tests.support.sweeps import bits

pytestmark = pytest.mark.slow

FILES = {
    "learning.py": """
        import numpy as np
        from sklearn.base import BaseEstimator, RegressorMixin
        from sklearn.model_selection import KFold, cross_val_score

        X = np.random.rand(20, 2)
        class Constant(RegressorMixin, BaseEstimator):
            def fit(self, X, y): return self
            def predict(self, X): return np.full(len(X), 3.0)

        def f(x):
            folds, scoring = KFold(2, shuffle=True), "neg_mean_absolute_error"
            y = np.ones(20)
            scores = cross_val_score(Constant(), X, y, cv=folds, scoring=scoring, n_jobs=2)
            return -scores.mean()
        """,
    "other_pool.py": """
        import joblib
        def part(k): return k
        def f(x): return sum(joblib.Parallel(n_jobs=2)(map(joblib.delayed(part), (1, 2))))
        """,
    "decay.py": """
        from scipy import integrate, stats
        NOISE = stats.norm(0, 1e-6)
        def f(x):
            solved = integrate.solve_ivp(lambda t, y: -y, (0, 1), [1.0], rtol=1e-9, atol=1e-9)
            return solved.y[:, -1] + NOISE.rvs()
        """,
    "sales.csv": "units\n3\n4\n",
    "frames.py": """
        import functools, os
        from pathlib import Path
        import pandas as pd

        os.chdir(Path(__file__).parent)
        class Fit:
            @functools.cached_property
            def table(self): return pd.read_csv("sales.csv")
            def __call__(self, x): return self.table.sum()
        f = Fit()
        """,
    "tensors.py": """
        import jax, jax.numpy as jnp
        @jax.jit
        def f(x): return jnp.sum(x * 0) + 8
        """,
    "threads.py": """
        import asyncio, sqlite3
        from concurrent.futures import ThreadPoolExecutor

        BASE = sqlite3.connect(":memory:")
        def part(k):
            import decay
            return k
        async def total():
            with ThreadPoolExecutor(2) as pool:
                return sum(pool.map(part, (1, 2))) + BASE.execute("select 6").fetchone()[0]
        def f(x): return asyncio.run(total())
        """,
}
BLOCKS = [
    {"name": ["learning.py:f", "other_pool.py:f", "decay.py:f", "tensors.py:f", "threads.py:f"]},
    {"name": "frames.py:f", "files": "sales.csv"},
]


@pytest.mark.parametrize("place", ["serial", "without the files"])
def test_objectives_built_on_libraries(tmp_path, request, place):
    outcome = launched(tmp_path, place, request, FILES, BLOCKS)
    levels = {"learning": 2, "other_pool": 3, "frames": 7, "tensors": 8, "threads": 9}
    assert {name: outcome.values(f"{name}.py:f").pop() for name in levels} == levels
    (row,) = outcome["decay.py:f"].itertuples()
    assert row.best_value == pytest.approx(np.exp(-1), abs=1e-5)
    assert sweep.replay(outcome.directory, row.trial_id, stored_code=True).matches


CELL = """
import dataclasses, enum, functools, multiprocessing
import numpy as np, pandas as pd, sweep
import helper

class Norm(enum.Enum):
    SQUARE = 2

@functools.cache
def factorial(n): return n * factorial(n - 1) if n else 1

def part(k): return k * helper.LEVEL

class Fit:
    def __init__(self): self.table = pd.DataFrame({"y": [1.0, 2.0]})
    @functools.cached_property
    def size(self): return 2
    def __call__(self, x):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            level = sum(pool.map(part, [1, 2]))
        misfit = ((self.table.y - x) ** Norm.SQUARE.value).sum()
        return misfit + level + factorial(3) + np.random.rand()

@dataclasses.dataclass(slots=True)
class Walk:
    points: int
    def __call__(self, problem, rng): problem.batch(rng.random((self.points, 2)))

def launch(out, trials, **options):
    functions = {"name": Fit(), "lower": [0, 0], "upper": [1, 1]}
    grid = {"trials": trials, "algorithms": {"name": Walk(2)}, "functions": functions}
    assert sweep.launch(grid, out, progress=False, workers=1, **options).done == trials
"""


def test_a_notebooks_function_runs_on_ray_and_outlives_its_kernel(
    tmp_path, monkeypatch, ray_address
):
    from jupyter_client.manager import run_kernel

    write(tmp_path / "notes", {"helper.py": "LEVEL = 100"})
    errors = []
    with run_kernel(cwd=tmp_path / "notes", env=os.environ | {"HOME": str(tmp_path)}) as kernel:
        for cell in (
            CELL,
            f"launch('../out', 1, address={ray_address!r})",
            CELL,  # Running a cell again changes no revision.
            "launch('../out', 2, serial=True); launch('../whole', 3, serial=True)",
        ):
            reply = kernel.execute_interactive(cell, timeout=300)["content"]
            errors += reply.get("traceback", [])
    assert not errors, "\n".join(errors)
    (tmp_path / "notes/helper.py").unlink()
    monkeypatch.chdir(tmp_path)
    command = ["resume", "out", "--stored-code", "--serial", "--set", "trials=3"]
    subprocess.run([sys.executable, "-m", "sweep", *command], check=True)
    assert bits("out") == bits("whole")
    assert pd.read_parquet("out").best_value.between(306, 312).all()
