"""How the baselines fare beside the `cma` package, SciPy and Tanabe's L-SHADE, at like settings.

    python -m benchmarks.agreement [cma-es] [de] [l-shade]

Exits with 1 if a median of cma-es without bounds is over 20% from the package's, or if a test
tells de from SciPy's at the 1% level after Bonferroni's correction. l-shade gets the verdicts of
the papers' scorecards.
"""

import sys
import tempfile
from itertools import product
from typing import Any

import cma
import numpy as np
from scipy import optimize, stats

import sweep
from algorithms import ALGORITHMS, Outcome
from benchmarks.peers import WHOLE_SWARM
from functions import FUNCTIONS, Problem
from functions.registry import SUITE_FUNCTIONS
from sweep.grid import load_grid
from sweep.papers.published_values import PublishedValue
from sweep.papers.samples import Samples
from sweep.papers.verdicts import judge, verdict

TARGET = 1e-8
_SCIPY = {"rand/1": "rand1bin", "best/1": "best1bin", "current-to-best/1": "currenttobest1bin"}
# Mean errors of 30 runs on CEC 2022's f1 to f12, in 10 dimensions with 200,000 evaluations. They
# come from a run of Tanabe's L-SHADE 1.0.0, as that competition's organisers ship it.
_TANABE = (0, 5.79407, 0, 2.58698, 0, 0.269704, 3.33333e-7, 0.731541, 229.284, 100.202, 0, 160.79)
_L_SHADE = {
    "seed": 2014,
    "trials": 50,
    "defaults": {"max_evaluations": 200_000, "stop_error": TARGET},
    "functions": [{"name": "cec2022", "dimensions": 10}],
    "algorithms": [
        {"name": "l-shade", "label": "paper"},
        {"name": "l-shade", "label": "code", "archive_child": True, "keep_terminal": False},
    ],
}


def _ours(name: str, problem: Problem, seed: int, **given: Any) -> Outcome:
    return ALGORITHMS[name].run(problem, ALGORITHMS[name].complete(given), bytes([seed]))


def _with_cma(problem: Problem, seed: int, bounded: bool) -> int:
    """The evaluations until the target is met, with restarts from anywhere within the bounds."""
    assert problem.optimum is not None
    rng, evaluations = np.random.default_rng(seed), 0
    while True:
        options = {
            "seed": rng.integers(1, 2**31),
            "verbose": -9,
            "bounds": [-5, 5] if bounded else [None, None],
        }
        es = cma.CMAEvolutionStrategy(rng.uniform(problem.lower, problem.upper), 3.0, options)
        while not es.stop():
            points = es.ask()
            errors = np.array([problem(x) for x in points]) - problem.optimum
            if (errors <= TARGET).any():
                return evaluations + int(np.argmax(errors <= TARGET)) + 1
            evaluations += len(points)
            es.tell(points, errors.tolist())


def cma_medians(number: int, dimensions: int, bounded: bool, runs: int) -> tuple[float, float]:
    """Ours and the package's median evaluations, with a run on each of BBOB's first instances."""
    function, pairs = SUITE_FUNCTIONS[f"bbob-f{number}"], []
    for seed in range(1, runs + 1):
        problem = function.build({"dimensions": dimensions, "instance": seed})
        rule = "clamp" if bounded else "none"
        outcome = _ours("cma-es", problem, seed, stop_error=TARGET, bound_handling=rule)
        pairs.append((outcome.evaluations, _with_cma(problem, seed, bounded)))
    ours, theirs = np.median(pairs, axis=0)
    return ours, theirs


def de_errors(name: str, strategy: str, runs: int, generations: int) -> tuple[Any, Any]:
    """Ours and SciPy's final errors: 10 dimensions, 50 members, F = 0.5, CR = 0.9."""
    problem = FUNCTIONS[name].build(FUNCTIONS[name].complete({"dimensions": 10}), b"", b"")
    given = {"strategy": strategy, "swarm_size": 50, "iterations": generations}
    like = {"popsize": 5, "mutation": 0.5, "recombination": 0.9, "init": "random", "tol": 0}
    like |= {"maxiter": generations, "updating": "deferred", "vectorized": True, "polish": False}
    bounds = optimize.Bounds(problem.lower, problem.upper)
    ours = [_ours("de", problem, seed, **given).best_value for seed in range(runs)]
    theirs = [
        optimize.differential_evolution(
            lambda x: WHOLE_SWARM[name](x.T), bounds, strategy=_SCIPY[strategy], rng=seed, **like
        ).fun
        for seed in range(runs)
    ]
    return ours, theirs


def cma_es() -> list[bool]:
    print("Median evaluations to 1e-8 on 15 instances in 10 dimensions: ours, cma's, the ratio")
    met = []
    for number, bounded in [*product((1, 8, 10), [False]), *product((1, 5, 8), [True])]:
        ours, theirs = cma_medians(number, 10, bounded, 15)
        case = f"f{number}, {'with bounds' if bounded else 'no bounds'}"
        print(f"  {case:24}{ours:8.0f}{theirs:8.0f}{ours / theirs:7.2f}", flush=True)
        met.append(bounded or abs(ours / theirs - 1) <= 0.2)
    return met


def de() -> list[bool]:
    print("Median error of 30 runs of 100 generations: ours, SciPy's, and Mann and Whitney's p")
    met, cases = [], list(product(("ackley", "rastrigin", "rosenbrock"), _SCIPY))
    for name, strategy in cases:
        ours, theirs = de_errors(name, strategy, 30, 100)
        p = stats.mannwhitneyu(ours, theirs).pvalue
        print(f"  {name:12}{strategy:18}{np.median(ours):9.3g}{np.median(theirs):9.3g}{p:8.3f}")
        met.append(p >= 0.01 / len(cases))
    return met


def l_shade() -> list[bool]:
    print("Mean error on CEC 2022: Tanabe's code, and ours with the 99% interval for its 30 runs")
    grid = load_grid(_L_SHADE)
    with tempfile.TemporaryDirectory() as folder:
        samples = Samples(grid, sweep.launch(grid, folder, serial=True, progress=False).directory)
    for label, (number, mean) in product(("paper", "code"), enumerate(_TANABE, start=1)):
        where = {"label": label, "function": f"cec2022-f{number}"}
        figure = PublishedValue("", label, f"f{number}", "mean", mean, 30, where, floor=TARGET)
        cell = judge(figure, samples)
        ours, low, high = (float(f"{x:.6g}") for x in (cell.ours, cell.low, cell.high))  # as theirs
        found = verdict(figure, ours, low, high)
        print(f"  {label:6}f{number:<3}{mean:12.6g}{ours:12.6g}  {low:.6g} to {high:.6g}: {found}")
    return []


PARTS = {"cma-es": cma_es, "de": de, "l-shade": l_shade}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= PARTS.keys():
        sys.exit(__doc__)
    results = [met for name in sys.argv[1:] or PARTS for met in PARTS[name]()]
    sys.exit(not all(results))
