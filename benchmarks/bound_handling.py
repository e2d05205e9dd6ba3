"""Every built-in algorithm on CEC 2017 in 30 dimensions, under each bound handling.

    python -m benchmarks.bound_handling [TRIALS [ALGORITHM ...]]

A cell has the median errors on the four functions after 300,000 evaluations, and the percentage of
its trials that end on a bound. A star marks what the default stands for.
Five trials of everything take about six minutes of CPU time.
"""

import statistics
import sys

from algorithms import ALGORITHMS
from algorithms.engine.algorithm import SwarmAlgorithm
from functions.registry import SUITE_FUNCTIONS

FUNCTIONS = (1, 4, 10, 12)
HANDLINGS = ("clamp", "rebound", "reflect", "midpoint", "random", "skip")


def cell(name: str, handling: str, trials: int) -> str:
    algorithm = ALGORITHMS[name]
    params = algorithm.complete({"max_evaluations": 300_000, "bound_handling": handling})
    medians, on_bound = [], []
    for number in FUNCTIONS:
        errors = []
        for trial in range(trials):
            problem = SUITE_FUNCTIONS[f"cec2017-f{number}"].build({"dimensions": 30})
            outcome = algorithm.run(problem, params, f"{number} {trial}".encode())
            errors.append(outcome.best_value - 100 * number)
            on_bound.append(abs(outcome.best_position).max() == 100)
        medians.append(f"{statistics.median(errors):.2g}")
    return f"{' / '.join(medians)} ({statistics.fmean(on_bound):.0%})"


def main(trials: str = "5", *names: str) -> None:
    print("Errors on", " / ".join(f"f{number}" for number in FUNCTIONS))
    for name in names or ALGORITHMS:
        algorithm = ALGORITHMS[name]
        default = algorithm.defaults["bound_handling"]
        if default == "auto" and isinstance(algorithm, SwarmAlgorithm):
            default = algorithm.auto_bound_handling
        for handling in HANDLINGS:
            label = f"{name:13} {handling + '*' * (handling == default):9}"
            print(label, cell(name, handling, int(trials)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
