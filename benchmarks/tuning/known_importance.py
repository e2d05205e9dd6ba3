"""Whether `importance` recovers the variance fractions of a constructed problem.

    python -m benchmarks.tuning.known_importance

The result of a trial is Ishigami's function of three parameters, plus an effect of a category
and noise. A fifth parameter does nothing. Ishigami's variances are known in closed form (Sobol
and Levitan, On the Use of Variance Reducing Multipliers in Monte Carlo Computations of a Global
Sensitivity Index, 1999). Exits with 1 if a target is missed.
"""

import math
import sys
import tempfile
import warnings
from typing import Any

import numpy as np

import sweep

A, B, STEP, NOISE = 7.0, 0.1, 1.5, 1.5
SEEDS = range(3)


def ishigami(problem: Any, rng: Any, x: float, y: float, z: float, kind: str, idle: float) -> None:
    """An algorithm that evaluates one point, at which the objective has the wanted value."""
    value = math.sin(x) + A * math.sin(y) ** 2 + B * z**4 * math.sin(x)
    problem(np.array([value + STEP * (1 if kind == "up" else -1) + NOISE * rng.normal()]))


def identity(x: Any) -> float:
    return x[0]


def known(fourth: float = math.pi**4 / 5, eighth: float = math.pi**8 / 9) -> dict[str, float]:
    """From the means of those powers of z."""
    variances = {"x": (1 + B * fourth) ** 2 / 2, "y": A**2 / 8, "kind": STEP**2, "noise": NOISE**2}
    variances["x:z"] = B**2 * (eighth - fourth**2) / 2
    return {name: each / sum(variances.values()) for name, each in variances.items()}


def worst(block: dict[str, Any], truth: dict[str, float], trials: int, budget: int = 0) -> float:
    misses, covered = [], []
    for seed in SEEDS:
        grid = {
            "seed": seed,
            "trials": trials,
            "functions": {"name": identity, "dimensions": 1, "lower": -99, "upper": 99},
            "algorithms": {"name": ishigami, "max_evaluations": 1, "kind": ["up", "down"], **block},
        }
        with tempfile.TemporaryDirectory() as out:
            if budget:
                sweep.tune(grid, out, budget=budget, serial=True, progress=False)
            else:
                sweep.launch(grid, out, serial=True, progress=False)
            table = sweep.importance(out).dropna(subset="function")
        names = (":".join(sorted(name.split(":"))) for name in table["parameter"])
        wanted = np.array([truth.get(name, 0) for name in names])
        misses.append(np.abs(table["share"] - wanted).max())
        covered += ((table["low"] <= wanted) & (wanted <= table["high"])).tolist()
    print(f"{table['method'].iloc[0]:6} largest miss {max(misses):.3f}", end="; ")
    print(f"intervals that hold the true fraction: {sum(covered)} of {len(covered)}")
    return max(misses)


def main() -> bool:
    warnings.simplefilter("ignore", UserWarning)
    turn = {"from": -math.pi, "to": math.pi}
    spans = {"x": turn, "y": turn, "z": turn, "idle": {"from": 0.01, "to": 1.0, "log": True}}
    # Evenly spaced angles give the sines their continuous moments.
    z = np.linspace(-math.pi, math.pi, 5)
    x, y = (np.arange(count) * 2 * math.pi / count for count in (4, 5))
    axes = {"x": x, "y": y, "z": z, "idle": [0.0, 1.0]}
    print("full grid, 400 settings x 10 trials:", end=" ")
    full = worst(axes, known(float(np.mean(z**4)), float(np.mean(z**8))), trials=10)
    print("200 samples x 3 trials:             ", end=" ")
    sampled = worst(spans | {"samples": 200}, known(), trials=3)
    print("a race of 1,000 trials:             ", end=" ")
    worst(spans, known(), trials=1, budget=1000)
    return full <= 0.02 and sampled <= 0.1


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
