"""The strength of the rivals, each beside the weaker form that it is easily taken for.

    python -m benchmarks.rivals [cec2017] [bbob] [wide]

It takes about two minutes of CPU time. The last part needs the `cma` package.
"""

import statistics
import sys
from typing import Any

import numpy as np

from algorithms import ALGORITHMS
from algorithms.steps.state.outcome import Outcome
from functions import Problem
from functions.engine.external import external_problem
from functions.registry import SUITE_FUNCTIONS

TRIALS = 30
CLAMP, REFLECT = {"bound_handling": "clamp"}, {"bound_handling": "reflect"}
# Functions with their dimensions, and the algorithms on them.
PAIRS: list[tuple[list[tuple[int, int]], list[tuple[str, dict[str, str]]]]] = [
    ([(1, 30), (12, 30)], [("bare-bones", CLAMP), ("bare-bones", {})]),
    ([(1, 50)], [("pso-mls", {}), ("pso-mls", REFLECT)]),
    ([(4, 30)], [("s-pso", {}), ("s-pso", REFLECT)]),
    ([(10, 30), (5, 50)], [("clpso", {}), ("clpso-matlab", {})]),
]


def run(name: str, problem: Problem, trial: int, **given: Any) -> Outcome:
    return ALGORITHMS[name].run(problem, ALGORITHMS[name].complete(given), str(trial).encode())


def cec2017() -> None:
    print(f"Mean error and its standard error, of {TRIALS} trials; how many end on a bound")
    for functions, algorithms in PAIRS:
        for number, dimensions in functions:
            function = SUITE_FUNCTIONS[f"cec2017-f{number}"]
            for name, given in algorithms:
                params = {"evaluations_per_dimension": 10_000, **given}
                outcomes = [
                    run(name, function.build({"dimensions": dimensions}), trial, **params)
                    for trial in range(TRIALS)
                ]
                errors = [each.best_value - 100 * number for each in outcomes]
                stuck = sum(abs(each.best_position).max() == 100 for each in outcomes)
                mean, error = statistics.fmean(errors), statistics.stdev(errors) / TRIALS**0.5
                label = f"f{number} in {dimensions}-D, {' '.join([name, *given.values()])}"
                print(f"  {label:36} {mean:9.4g} +- {error:<8.2g} {stuck}", flush=True)


def bbob() -> None:
    print("Instances 1 to 15 in 10 dimensions that reach 1e-8, within so many evaluations")
    for number in (15, 17):
        for name in ("cma-es", "ipop-cma-es"):
            solved = []
            for instance in range(1, 16):
                placed = {"dimensions": 10, "instance": instance}
                problem = SUITE_FUNCTIONS[f"bbob-f{number}"].build(placed)
                outcome = run(name, problem, instance, max_evaluations=10**6, stop_error=1e-8)
                assert problem.optimum is not None
                solved += [outcome.evaluations] * (outcome.best_value - problem.optimum <= 1e-8)
            counts = (f"{sum(n <= most for n in solved)} in {most:,}" for most in (10**5, 10**6))
            print(f"  f{number}, {name:12}", "; ".join(counts), flush=True)


def wide() -> None:
    import cma

    def sphere(x: Any) -> float:
        return float(np.sum((np.asarray(x) - 3) ** 2))

    print("Median evaluations, of 11 trials, until a sphere in +-1e15 is below 1e-14")
    for n in (2, 3, 5):
        ours, theirs = [], []
        for trial in range(1, 12):
            problem = external_problem(sphere, [-1e15] * n, [1e15] * n, optimum=0.0)
            outcome = run("cma-es", problem, trial, stop_error=1e-14, restarts="never")
            ours.append(outcome.evaluations if outcome.best_value <= 1e-14 else np.inf)
            start = np.random.default_rng(trial).uniform(-1e15, 1e15, n)
            options = {"seed": trial, "ftarget": 1e-14, "tolfun": 0, "verbose": -9}
            result = cma.CMAEvolutionStrategy(start, 6e14, options).optimize(sphere).result
            theirs.append(result.evaluations if result.fbest <= 1e-14 else np.inf)
        print(f"  {n}-D: ours {statistics.median(ours)}, cma {statistics.median(theirs)}")


PARTS = {"cec2017": cec2017, "bbob": bbob, "wide": wide}

if __name__ == "__main__":
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
