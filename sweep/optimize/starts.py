"""SciPy's `init` and `x0`: the points from which a run starts."""

import warnings
from typing import Any

import numpy as np

from algorithms import Algorithm
from algorithms.engine.baseline import Baseline, population_size
from algorithms.settings import MAX_SWARM_SIZE
from functions import Problem
from sweep.errors import InputError
from sweep.optimize.scipy_keywords import POPSIZE, integers
from sweep.text import unknown

_DESIGNS = {"latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton"}


def first_size(optimizer: Algorithm, params: dict[str, Any], problem: Problem) -> int:
    """The size of the algorithm's first population, or SciPy's if it starts from none."""
    if isinstance(optimizer, Baseline) and "size_per_dimension" in params:
        return population_size(params, problem)
    return params.get("swarm_size") or min(POPSIZE * problem.dimensions, MAX_SWARM_SIZE)


def first_points(keywords: dict[str, Any], limits: Any, size: int, seed: int) -> list[list[float]]:
    """The starting points from `init`, with `x0` first, rounded where variables are integers."""
    init, x0 = keywords.get("init", "random"), keywords.get("x0")
    is_integer = np.isin(np.arange(len(limits)), integers(keywords, len(limits)))
    lowest = np.where(is_integer, np.ceil(limits[:, 0]), limits[:, 0])
    highest = np.where(is_integer, np.floor(limits[:, 1]), limits[:, 1])
    points = np.empty((0, len(limits)))
    if not isinstance(init, str):
        points = np.asarray(init, float)
        if points.ndim != 2 or points.shape[1] != len(limits):
            raise InputError(f"init needs shape (S, {len(limits)}), not {points.shape}")
    elif init != "random":
        if init not in _DESIGNS:
            raise InputError(unknown("init", init, [*_DESIGNS, "random"]))
        from scipy.stats import qmc

        with warnings.catch_warnings(action="ignore"):  # Sobol's is best at a power of two.
            fractions = getattr(qmc, _DESIGNS[init])(len(limits), seed=seed).random(size)
        points = lowest - is_integer / 2 + fractions * (highest - lowest + is_integer)
    if x0 is not None:
        first = np.asarray(x0, float).ravel()
        if first.shape != (len(limits),):
            raise InputError(f"x0 has {first.size} numbers for {len(limits)} variables")
        for d in np.flatnonzero(~((limits[:, 0] <= first) & (first <= limits[:, 1]))):
            raise InputError(
                f"x0[{d}] is {first[d]:g}, outside {limits[d, 0]:g} to {limits[d, 1]:g}"
            )
        points = np.vstack([first, points[1:]])
    return np.clip(np.where(is_integer, np.rint(points), points), lowest, highest).tolist()
