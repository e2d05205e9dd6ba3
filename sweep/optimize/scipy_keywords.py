"""The keywords of `scipy.optimize.differential_evolution` that set up the algorithm."""

import warnings
from typing import Any

import numpy as np

from algorithms import Algorithm
from sweep.errors import InputError
from sweep.text import unknown

OF_DE = ("strategy", "mutation", "recombination")
KEYWORDS = (
    *OF_DE,
    *("x0", "init", "integrality", "constraints", "vectorized", "workers", "updating"),
    *("maxiter", "popsize", "tol", "atol", "callback", "disp", "polish", "rng"),
    *("equality_tolerance", "optimum"),
)
_STRATEGIES = {"rand1bin": "rand/1", "best1bin": "best/1", "currenttobest1bin": "current-to-best/1"}
_DESIGNS = {"latinhypercube": "LatinHypercube", "sobol": "Sobol", "halton": "Halton"}
_LEAST_POPULATION = 5


def warn(message: str) -> None:
    warnings.warn(f"minimize: {message}", UserWarning, stacklevel=4)


def translate(
    keywords: dict[str, Any], optimizer: Algorithm, given: dict[str, Any], free: int
) -> None:
    """Add to `given` the algorithm's parameters that SciPy's keywords stand for."""

    def put(keyword: str, name: str, value: Any) -> None:
        if name not in optimizer.defaults:
            raise InputError(f"{keyword} sets {name}, which {optimizer.name} does not have")
        if given.setdefault(name, value) != value:
            raise InputError(f"{keyword} and {name} set the same thing: give one of them")

    if keywords.get("maxiter") is not None:
        put("maxiter", "iterations", keywords["maxiter"])
    if not isinstance(keywords.get("init", ""), str):
        put("init", "swarm_size", len(keywords["init"]))
    elif "popsize" in keywords:
        put("popsize", "swarm_size", max(_LEAST_POPULATION, keywords["popsize"] * free))
    if optimizer.name == "de" and isinstance(given.get("strategy"), str):
        given["strategy"] = _STRATEGIES.get(given["strategy"], given["strategy"])
    if "strategy" in keywords:
        put("strategy", "strategy", keywords["strategy"])
    if "recombination" in keywords:
        put("recombination", "crossover_rate", keywords["recombination"])
    if "mutation" in keywords:
        put("mutation", "scale_factor", float(np.mean(keywords["mutation"])))
        if np.ptp(keywords["mutation"]):
            put("mutation", "dither", float(np.ptp(keywords["mutation"])) / 2)

    updating = keywords.get("updating")
    if updating not in (None, "immediate", "deferred"):
        raise InputError(unknown("updating", str(updating), ["immediate", "deferred"]))
    if updating and "synchronous" in optimizer.defaults:
        put("updating", "synchronous", updating == "deferred")
    if keywords.get("vectorized") and keywords.get("workers", 1) != 1:
        warn("the 'workers' keyword overrides the 'vectorized' keyword")
        keywords["vectorized"] = False
    cause = "vectorized" if keywords.get("vectorized") else "workers"
    if not in_batches(keywords) or "synchronous" not in optimizer.defaults:
        return
    if not getattr(optimizer, "supports_batches", False):
        warn(f"{optimizer.name} may evaluate one point at a time, and then '{cause}' gains nothing")
    elif not given.get("synchronous", optimizer.defaults["synchronous"]):
        warn(f"the '{cause}' keyword has overridden updating='immediate' to updating='deferred'")
        given["synchronous"] = True


def in_batches(keywords: dict[str, Any]) -> bool:
    return bool(keywords.get("vectorized")) or keywords.get("workers", 1) != 1


def integers(keywords: dict[str, Any], variables: int) -> list[int]:
    mask = keywords.get("integrality")
    try:
        return np.flatnonzero(np.broadcast_to(False if mask is None else mask, variables)).tolist()
    except ValueError:
        raise InputError(
            f"integrality needs true or false for each of the {variables} variables"
        ) from None


def first_points(
    keywords: dict[str, Any], limits: Any, size: int | None, seed: int
) -> list[list[float]]:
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
        if size is None:
            raise InputError(f"init={init!r} needs popsize or swarm_size")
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
