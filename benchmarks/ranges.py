"""Every built-in algorithm, at its defaults, on a sphere in equal, unequal and wide ranges.

    python -m benchmarks.ranges [TRIALS [ALGORITHM ...]]

Cells are median values after 50,000 evaluations in 5 dimensions; the minimum is 0. The first three
problems differ only in their units, so an algorithm that ignores units gives alike values.
"""

import statistics
import sys
from collections.abc import Callable

import numba
import numpy as np

from algorithms import ALGORITHMS
from functions.engine.external import external_problem

UNEQUAL = np.geomspace(0.01, 1000, 5)
PROBLEMS = {  # the half-widths, and the unit in which the sphere is round
    "cube": (np.ones(5), np.ones(5)),
    "unequal": (UNEQUAL, UNEQUAL),
    "large units": (np.full(5, 1e15), np.full(5, 1e15)),
    "loose bounds": (np.full(5, 1e15), np.ones(5)),
    "some loose": (np.geomspace(1, 1e8, 5), np.ones(5)),
}


def sphere(unit: np.ndarray) -> Callable[..., float]:
    return numba.njit(lambda x: np.sum((x / unit - 0.3) ** 2))


def main(trials: str = "11", *names: str) -> None:
    objectives = [(sphere(unit), -half, half) for half, unit in PROBLEMS.values()]
    print(f"{'':13}", *(f"{title:>13}" for title in PROBLEMS))
    for name in names or ALGORITHMS:
        algorithm = ALGORITHMS[name]
        params = algorithm.complete({"max_evaluations": 50_000})
        medians = (
            statistics.median(
                algorithm.run(external_problem(*each), params, str(trial).encode()).best_value
                for trial in range(int(trials))
            )
            for each in objectives
        )
        print(f"{name:13}", *(f"{median:13.1e}" for median in medians), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
