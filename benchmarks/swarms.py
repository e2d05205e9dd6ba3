"""The swarms that are written with the public steps: their cost, and SPSO-2011 beside minionpy's.

    python -m benchmarks.swarms [cost] [modular] [minionpy]

Costs are CPU time an evaluation, by the method of `benchmarks.speed`. Exits with 1 if a target is
missed.
"""

import inspect
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

import numpy as np
from scipy.stats import mannwhitneyu

from algorithms import ALGORITHMS, Algorithm
from algorithms.engine.algorithm import SwarmAlgorithm
from algorithms.engine.external import external_algorithm
from benchmarks.speed import Run, race, target
from functions import FUNCTIONS, Problem
from sweep.usercode import find_code

NEWER = ("clpso", "fips", "bare-bones", "spso-2011", "cso")


def users_copy(name: str, *edits: tuple[str, str]) -> Algorithm:
    """Our file with a user's import, loaded and compiled as a user's file is."""
    ours = ALGORITHMS[name]
    assert isinstance(ours, SwarmAlgorithm)
    function = resolve_name(str(ours.function))
    source = Path(inspect.getfile(function)).read_text(encoding="utf-8")
    for old, new in (("algorithms.steps import public as steps", "sweep import steps"), *edits):
        assert old in source, old
        source = source.replace(old, new)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(source, encoding="utf-8")
        copy = find_code(f"mine.py:{function.__name__}", Path(folder)).load()
    return replace(ours, function=copy, public_steps=False)


def problem(name: str, dimensions: int, **placed: Any) -> Problem:
    function = FUNCTIONS[name]
    return function.build(function.complete({"dimensions": dimensions, **placed}), b"instance", b"")


def runner(algorithm: Algorithm, on: Problem, **given: Any) -> Run:
    def run(seed: int) -> tuple[int, float]:
        outcome = algorithm.run(on, algorithm.complete(given), bytes([seed]))
        return outcome.evaluations, outcome.best_value

    run(0)
    return run


def cost() -> list[bool]:
    contenders = {name: ALGORITHMS[name] for name in ("s-pso", *NEWER)}
    contenders["copy"] = users_copy("clpso")
    met = []
    for function in "rastrigin", "sphere":
        for dimensions in 10, 30:
            on = problem(function, dimensions, shift_fraction=0.1)
            runs = {n: runner(each, on, max_evaluations=100_000) for n, each in contenders.items()}
            costs = race(runs, 11)[0]
            print(f"{function}, {dimensions} dimensions: s-pso {costs['s-pso'].median():.0f} ns")
            ratios = costs.div(costs["s-pso"], axis=0).median()
            if function == "sphere":  # so cheap that this is the optimizers' own cost
                print("  " + ", ".join(f"{name} {ratios[name]:.2f}x" for name in NEWER))
            else:
                met += [target(f"  {name} / s-pso", ratios[name], most=2.5) for name in NEWER]
            ratio = (costs["copy"] / costs["clpso"]).median()
            met.append(target("  a user's copy of clpso / ours", ratio, most=1.1))
    return met


def modular() -> list[bool]:
    """modular-pso set as s-pso. Compiling is timed in a new process, with an empty cache."""
    met = []
    for function in "rastrigin", "sphere":
        for dimensions in 10, 30:
            on = problem(function, dimensions, shift_fraction=0.1)
            names = "s-pso", "modular-pso"
            runs = {n: runner(ALGORITHMS[n], on, max_evaluations=100_000) for n in names}
            costs = race(runs, 21)[0]
            ratio = (costs["modular-pso"] / costs["s-pso"]).median()
            met.append(target(f"{function}, {dimensions} dimensions / s-pso", ratio, most=1.5))
    first_run = "import sweep; sweep.minimize(sum, [(0, 1)], 'modular-pso', iterations=1)"
    with tempfile.TemporaryDirectory() as cache:
        start = time.perf_counter()
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        subprocess.run([sys.executable, "-c", first_run], env=environment, check=True)
    minutes = (time.perf_counter() - start) / 60
    return [*met, target("time to a first result / a minute", minutes, most=1)]


def _minions_spso(problem: Any, rng: np.random.Generator) -> None:
    from minionpy import SPSO2011

    w, c = (ALGORITHMS["spso-2011"].defaults[name] for name in "wc")
    SPSO2011(
        lambda points, *data: problem.batch(points).tolist(),
        list(zip(problem.lower, problem.upper, strict=True)),
        maxevals=problem.max_evaluations,
        seed=int(rng.integers(2**31)),
        options={
            "population_size": 40,
            "inertia_weight": w,
            **dict.fromkeys(["cognitive_coefficient", "social_coefficient"], c),
            **dict.fromkeys(["x_tol", "f_tol"], -1.0),
        },
    ).optimize()


def minionpy() -> list[bool]:
    """minionpy's updates are synchronous, and each particle there hears two random others."""
    like_theirs = users_copy(
        "spso-2011",
        ("steps.integer(swarm, swarm.size)", "steps.other_than(swarm, i)"),
        (
            "guide[j] = i if swarm.best_value[i] < swarm.best_value[guide[j]] else guide[j]",
            "guide[i] = j if swarm.best_value[j] < swarm.best_value[guide[i]] else guide[i]",
        ),
    )
    contenders: dict[str, tuple[Algorithm, dict[str, Any]]] = {
        "minionpy": (external_algorithm(_minions_spso, "minionpy", "", ()), {}),
        "ours": (ALGORITHMS["spso-2011"], {}),
        "synchronous": (ALGORITHMS["spso-2011"], {"synchronous": True}),
        "and their links": (like_theirs, {"synchronous": True, "informed": 2}),
    }
    print("10 dimensions, 10,000 evaluations, 100 runs: median error (Mann-Whitney's p)")
    print(" " * 12 + "".join(f"{name:>22}" for name in contenders))
    for function in "sphere", "rosenbrock", "ackley", "griewank", "rastrigin":
        on = problem(function, 10, shift_fraction=0.1, rotate=True)
        runs = {n: runner(a, on, max_evaluations=10_000, **p) for n, (a, p) in contenders.items()}
        errors = race(runs, 100)[1]
        cells = [
            f"{each.median():.3g} ({mannwhitneyu(each, errors['minionpy']).pvalue:.1g})"
            for _, each in errors.items()
        ]
        print(f"{function:12}" + "".join(f"{cell:>22}" for cell in cells))
    return []


PARTS = {part.__name__: part for part in (cost, modular, minionpy)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    results = [met for name in sys.argv[1:] or PARTS for met in PARTS[name]()]
    sys.exit(not all(results))
