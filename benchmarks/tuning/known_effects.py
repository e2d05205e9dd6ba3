"""Constructed results whose variance fractions are known in closed form.

Each parameter is a point of [0, 1], which a category cuts into equal parts.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Moment = Callable[[int, Callable[[Array], Array]], float]
"""The mean of a function of the nth parameter, over the values that a design gives it."""


class Case(NamedTuple):
    categories: tuple[int, ...]
    """Each parameter's number of categories, or 0 if it is a number."""
    products: list[dict[int, Callable[[Array], Array]]]
    """The mean result is a sum of products of functions of one parameter each."""
    noise: float
    """The standard deviation of the noise."""
    noise_factors: dict[int, Callable[[Array], Array]] = {}  # noqa: RUF012
    """Functions of one parameter each, which multiply it."""
    skewed: bool = False
    instances: float = 0.0
    """The standard deviation of what an instance adds to every setting."""
    instance_slopes: float = 0.0
    """The same, of what it adds along the first parameter. One trial a setting has none of it."""

    def results(self, points: Array, trial: NDArray[np.intp], random: np.random.Generator) -> Array:
        def product(functions: dict[int, Callable[[Array], Array]]) -> Array:
            return math.prod((f(points[:, i]) for i, f in functions.items()), start=np.ones(count))

        count = len(points)
        noise = random.exponential(size=count) - 1 if self.skewed else random.normal(size=count)
        noise *= self.noise * product(self.noise_factors)
        noise += self.instances * random.normal(size=trial.max() + 1)[trial]
        if trial.any():
            slopes = self.instance_slopes * random.normal(size=trial.max() + 1)
            noise += slopes[trial] * (2 * points[:, 0] - 1)
        return sum(map(product, self.products), noise)

    def fractions(self, levels: list[Array], repeated: bool) -> Array:
        """Of each parameter, each pair, the rest and noise, if these values are equally likely.

        One trial a setting meets one instance, which then adds nothing to the noise.
        """

        def mean_square(kept: tuple[int, ...]) -> float:
            """Of the mean result, after averaging over the parameters that are not kept."""
            total = 0.0
            for first, second in itertools.product(self.products, repeat=2):
                each = 1.0
                for i, values in enumerate(levels):
                    a, b = (product.get(i, np.ones_like)(values) for product in (first, second))
                    each *= (a * b).mean() if i in kept else a.mean() * b.mean()
                total += each
            return total

        every, found = tuple(range(len(levels))), {}
        for group in (g for size in (1, 2) for g in itertools.combinations(every, size)):
            found[group] = mean_square(group) - mean_square(())
            found[group] -= sum(found[(i,)] for i in group) if group[1:] else 0
        rest = mean_square(every) - mean_square(()) - sum(found.values())
        noise = math.prod((f(levels[i]) ** 2).mean() for i, f in self.noise_factors.items())
        instances = self.instances**2 + self.instance_slopes**2 * ((2 * levels[0] - 1) ** 2).mean()
        variances = np.array([*found.values(), rest, noise * self.noise**2 + repeated * instances])
        return (variances / variances.sum()).round(10)


def _angle(u: Array) -> Array:
    return math.pi * (2 * u - 1)


def _category(*values: float) -> Callable[[Array], Array]:
    return lambda u: np.array(values, float)[(u * len(values)).astype(int)]


def _step(at: float) -> Callable[[Array], Array]:
    return lambda u: (u > at).astype(float)


def _sobol_g(a: float) -> Callable[[Array], Array]:
    return lambda u: (np.abs(4 * u - 2) + a) / (1 + a)


CASES = {
    "Ishigami": Case(
        (0, 0, 0, 2, 0),
        [
            {0: lambda u: np.sin(_angle(u)), 2: lambda u: 1 + 0.1 * _angle(u) ** 4},
            {1: lambda u: 7 * np.sin(_angle(u)) ** 2},
            {3: _category(-1.5, 1.5)},
        ],
        noise=1.5,
    ),
    "Sobol's g": Case((0, 0, 0, 0), [dict(enumerate(map(_sobol_g, (0, 1, 4.5, 9))))], noise=0.1),
    "categories": Case(
        (4, 3, 0, 2),
        [
            {0: _category(0, 2, -1, 0.5)},
            {0: _category(1, -1, 0, 0), 1: _category(2, 0, -1)},
            {1: _category(0, 3, 1), 2: lambda u: u},
        ],
        noise=1,
        instances=0.4,
    ),
    "unequal noise": Case(
        (0, 0, 0),
        [{0: lambda u: 3 * u}, {1: lambda u: 8 * (u - 0.4) ** 2}],
        noise=0.15,
        noise_factors={0: lambda u: 1 + u, 2: lambda u: np.exp(2.3 * u)},
        skewed=True,
    ),
    "a cliff": Case((0, 0, 0), [{0: _step(0.55), 1: _step(0.3)}], noise=0.1),
    "pure noise": Case((0, 0, 0), [], noise=1),
    "pure noise by instance": Case((0, 0, 0), [], noise=1, instances=0.5, instance_slopes=0.7),
    "pure, unequal noise": Case(
        (0, 3, 0, 0), [], noise=1, noise_factors={0: lambda u: np.exp(2 * u)}, skewed=True
    ),
}
