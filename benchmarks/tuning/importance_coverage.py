"""How often the intervals of `importance` hold the true fraction, and how wide they are.

    python -m benchmarks.tuning.importance_coverage [--first-seed N] [--studies N] [--races N]

Every design meets every case of `known_effects`, once for each seed. Grids and samples are made as
arrays. Races are run by `sweep.tune`, and skip the cases that need instances. Seeds below 2,000
were used to build the method, and are not used here. Exits with 1 if a target is missed.
"""

import argparse
import itertools
import sys
import tempfile
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.stats import qmc

import sweep
from benchmarks.tuning.known_effects import CASES, Array, Case
from benchmarks.tuning.known_importance import identity
from sweep.analysis.statistics.importance.designs import Design
from sweep.analysis.statistics.importance.factors import Factor
from sweep.analysis.statistics.importance.variance_fractions import effects, guarded

CONTINUOUS = 2000
"""The number of values that stand for a continuous range in the true fractions."""
LARGE = 0.1


class Outcome(NamedTuple):
    """One study's entries for each parameter, each pair, the rest and noise."""

    truth: Array
    share: Array
    low: Array
    high: Array


def levels(case: Case, count: int) -> list[Array]:
    return [(np.arange(size or count) + 0.5) / (size or count) for size in case.categories]


def grid(name: str, seed: int, count: int, trials: int) -> Outcome:
    values = levels(CASES[name], count)
    points = np.array(list(itertools.product(*values)))
    return _analysed(CASES[name], points, values, trials, np.random.default_rng(seed))


def sample(name: str, seed: int, count: int, trials: int) -> Outcome:
    case, random = CASES[name], np.random.default_rng(seed)
    points = qmc.Sobol(len(case.categories), rng=random).random_base2(count.bit_length())[:count]
    return _analysed(case, points, levels(case, CONTINUOUS), trials, random)


def _analysed(
    case: Case, points: Array, values: list[Array], trials: int, random: np.random.Generator
) -> Outcome:
    factors = [
        Factor("", np.unique(each * size // 1 if size else each, return_inverse=True)[1], not size)
        for each, size in zip(points.T, case.categories, strict=True)
    ]
    setting, trial = np.divmod(np.arange(len(points) * trials), trials)
    found = Design(factors, setting, trial).fractions(case.results(points[setting], trial, random))
    truth = case.fractions(values, trials > 1)
    return Outcome(truth, found.fraction, guarded(found.low, found.p), found.high)


def constructed(
    problem: Any,
    rng: Any,
    case: str,
    a: Any = None,
    b: Any = None,
    c: Any = None,
    d: Any = None,
    e: Any = None,
) -> None:
    """An algorithm that evaluates one point, at which the objective has the case's result."""
    problem(
        CASES[case].results(
            np.array([[float(each or 0) for each in (a, b, c, d, e)]]), np.zeros(1, int), rng
        )
    )


def race(name: str, seed: int, count: int, budget: int) -> Outcome:
    case = CASES[name]
    values = levels(case, count)
    axes: dict[str, Any] = {}
    for key, each, size in zip("abcde", values, case.categories, strict=False):
        numbers = {"from": 0.0, "to": 1.0} if count == CONTINUOUS else each
        axes[key] = [str(value) for value in each] if size else numbers
    space = {
        "seed": seed,
        "functions": {"name": identity, "dimensions": 1, "lower": -99, "upper": 99},
        "algorithms": {"name": constructed, "case": name, "max_evaluations": 1, **axes},
    }
    with tempfile.TemporaryDirectory() as out, warnings.catch_warnings(action="ignore"):
        sweep.tune(space, out, budget=budget, serial=True, progress=False)
        table = sweep.importance(out, scale="linear").dropna(subset="function")
    table.index = pd.Index(":".join(sorted(each.split(":"))) for each in table["parameter"])
    names = [":".join("abcde"[i] for i in group) for group in effects(len(values))]
    found = table.loc[[*names, "rest", "noise"], ["share", "low", "high"]].to_numpy()
    return Outcome(case.fractions(values, False), *found.T)


def measure(
    study: Callable[[str, int], Outcome], names: list[str], seeds: range
) -> dict[str, float]:
    """The fractions of intervals, or of studies, and the mean widths."""
    frames = []
    for name, seed in itertools.product(names, seeds):
        frame = pd.DataFrame(study(name, seed)._asdict())
        frames.append(frame.assign(case=name, seed=seed, effect=frame.index < len(frame) - 2))
    rows = pd.concat(frames, ignore_index=True)
    held = (rows["low"] - 1e-9 <= rows["truth"]) & (rows["truth"] <= rows["high"] + 1e-9)
    zero, large = rows["truth"] == 0, rows["effect"] & (rows["truth"] >= LARGE)
    pure = rows["case"].map(lambda name: not CASES[name].products)
    invented = (zero & (rows["low"] > 0))[pure].groupby([rows["case"], rows["seed"]]).any()
    width = rows["high"] - rows["low"]
    return {
        "held": held[~zero].mean(),
        "worst case": held[~zero].groupby(rows["case"]).mean().min(),
        "held at 0": held[zero].mean(),
        "invented": invented.mean(),
        "found": (rows["low"][large] > 0).mean(),
        "width": width[large].mean(),
        "width at 0": width[zero & rows["effect"] & ~pure].mean(),
    }


ARRAYS = {
    "grid of 4 values, 1 trial": partial(grid, count=4, trials=1),
    "grid of 4 values, 2 trials": partial(grid, count=4, trials=2),
    "grid of 3 values, 10 trials": partial(grid, count=3, trials=10),
    "30 samples, 1 trial": partial(sample, count=30, trials=1),
    "64 samples, 3 trials": partial(sample, count=64, trials=3),
    "200 samples, 1 trial": partial(sample, count=200, trials=1),
    "200 samples, 3 trials": partial(sample, count=200, trials=3),
}
RACES = {
    "race of 500 over ranges": partial(race, count=CONTINUOUS, budget=500),
    "race of 400 over 3 values": partial(race, count=3, budget=400),
}


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--studies", type=int, default=60)
    parser.add_argument("--races", type=int, default=6)
    arguments = parser.parse_args()
    raceable = [name for name, case in CASES.items() if not case.instances]
    found = {}
    for designs, names, count in (
        (ARRAYS, list(CASES), arguments.studies),
        (RACES, raceable, arguments.races),
    ):
        for title, study in designs.items() if count else ():
            seeds = range(arguments.first_seed, arguments.first_seed + count)
            found[title] = measure(study, names, seeds)
    table = pd.DataFrame(found).T
    print(table.round(3).to_string())
    held = table[["held", "held at 0"]].to_numpy()
    return bool(held.min() >= 0.9 and table["invented"].max() <= 0.1)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
