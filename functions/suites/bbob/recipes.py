"""The 24 functions as stages, in the notation of their definitions.

R and Q are rotations, L(a) is the diagonal matrix with entries from 1 to sqrt(a), T_osz is
`oscillated` and T_asy is `skewed`. Where the report and COCO's code differ, this follows the code.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from functions.compiled.structs import Row, Table
from functions.suites.bbob import generator, stages
from functions.suites.engine import bases, coefficients, transformations
from functions.suites.engine.elementary import log, power, unit_linspace
from functions.suites.engine.recipe import Recipe, Segment

_SEED_OF = {4: 3, 18: 17}
_SECOND_SEED = 1_000_000


class _Bbob(Recipe):
    def __init__(self, number: int, dimensions: int, instance: int) -> None:
        self.n, self.seed = dimensions, _SEED_OF.get(number, number) + 10_000 * instance
        super().__init__(dimensions, generator.optimal_value(self.seed))

    def x_opt(self) -> Row:
        return generator.optimal_point(self.n, self.seed)

    def R(self) -> Table:
        return generator.rotation(self.n, self.seed + _SECOND_SEED)

    def Q(self) -> Table:
        return generator.rotation(self.n, self.seed)

    def L(self, condition: float) -> Row:
        return power(condition, 0.5 * unit_linspace(self.n))

    def RLQ(self, condition: float) -> Table:
        return generator.product(self.R() * self.L(condition), self.Q())

    def LQ(self, condition: float) -> Table:
        return self.L(condition)[:, None] * self.Q()

    def shifted(self) -> Segment:
        """x - x_opt"""
        return self.shift(self.x, self.x_opt())

    def rotated(self) -> Segment:
        """R (x - x_opt)"""
        return self.rotate(self.shifted(), self.R())

    def oscillated(self, z: Segment) -> Segment:
        return self.map(transformations.oscillate, z)

    def skewed(self, z: Segment, beta: float) -> Segment:
        return self.map(transformations.skew, z, weights=beta * unit_linspace(self.n))

    def penalize(self, factor: float) -> None:
        self.add(bases.penalty, self.x, factor=factor)

    def rosenbrocks_scale(self) -> float:
        return max(1.0, math.sqrt(self.n) / 8.0)

    def rosenbrocks_rotation(self) -> Segment:
        """scale Q x + 1/2, less the 1 that the base function adds"""
        return self.shift(self.rotate(self.x, self.rosenbrocks_scale() * self.Q()), 0.5)


def _sphere(f: _Bbob) -> None:
    f.add(bases.quadratic, f.shifted())


def _separable_ellipsoid(f: _Bbob) -> None:
    f.add(bases.quadratic, f.oscillated(f.shifted()), weights=coefficients.ellipsoid(f.n))


def _separable_rastrigin(f: _Bbob) -> None:
    f.add(bases.rastrigin, f.skewed(f.oscillated(f.shifted()), 0.2), f.L(10))


def _bueche_rastrigin(f: _Bbob) -> None:
    odd = np.arange(1, f.n + 1) % 2 == 1
    z = f.oscillated(f.shift(f.x, np.where(odd, abs(f.x_opt()), f.x_opt())))
    z = f.map(transformations.stretch_positive, z, f.L(10), np.where(odd, 10.0, 1.0))
    f.add(bases.rastrigin, z)
    f.penalize(100.0)


def _linear_slope(f: _Bbob) -> None:
    signs = np.sign(f.x_opt())
    f.add(bases.slope, f.shift(f.x, 5.0 * signs), -signs * f.L(100))


def _attractive_sector(f: _Bbob) -> None:
    z = f.rotate(f.shifted(), f.RLQ(10))
    f.add(bases.quadratic, f.map(transformations.stretch_positive, z, np.sign(f.x_opt()), 100.0))
    f.add(stages.oscillate_value, z, factor=0.9)


def _step_ellipsoid(f: _Bbob) -> None:
    smooth = f.rotate(f.shifted(), f.LQ(10))
    z = f.rotate(f.map(transformations.terrace, smooth), f.R())
    f.add(bases.quadratic, z, weights=power(100.0, unit_linspace(f.n)))
    f.add(stages.plateau, smooth)
    f.penalize(1.0)


def _rosenbrock(f: _Bbob) -> None:
    f.add(bases.rosenbrock, f.shift(f.x, 0.75 * f.x_opt()), f.rosenbrocks_scale())


def _rotated_rosenbrock(f: _Bbob) -> None:
    f.add(bases.rosenbrock, f.rosenbrocks_rotation())


def _ellipsoid(f: _Bbob) -> None:
    f.add(bases.quadratic, f.oscillated(f.rotated()), weights=coefficients.ellipsoid(f.n))


def _discus(f: _Bbob) -> None:
    f.add(bases.quadratic, f.oscillated(f.rotated()), weights=coefficients.discus(f.n))


def _bent_cigar(f: _Bbob) -> None:
    R, x_opt = f.R(), generator.optimal_point(f.n, f.seed + _SECOND_SEED)
    z = f.rotate(f.skewed(f.rotate(f.shift(f.x, x_opt), R), 0.5), R)
    f.add(bases.quadratic, z, weights=coefficients.bent_cigar(f.n))


def _sharp_ridge(f: _Bbob) -> None:
    # As in the large-scale suite, the ridge gains a direction with every 40 dimensions.
    along = math.ceil(f.n / 40)
    f.add(bases.sharp_ridge, f.rotate(f.shifted(), f.RLQ(10)), factor=1 / along, offset=along)


def _different_powers(f: _Bbob) -> None:
    f.add(bases.different_powers, f.rotated(), weights=2.0 + 4.0 * unit_linspace(f.n))


def _rastrigin(f: _Bbob) -> None:
    f.add(bases.rastrigin, f.rotate(f.skewed(f.oscillated(f.rotated()), 0.2), f.RLQ(10)))


def _weierstrass(f: _Bbob) -> None:
    f.add(bases.cubed_weierstrass, f.rotate(f.oscillated(f.rotated()), f.RLQ(0.01)))
    f.penalize(10.0 / f.n)


def _schaffer(f: _Bbob, condition: float) -> None:
    f.add(bases.schaffer_f7, f.rotate(f.skewed(f.rotated(), 0.5), f.LQ(condition)))
    f.penalize(10.0)


def _griewank_rosenbrock(f: _Bbob) -> None:
    f.add(bases.griewank_rosenbrock_chain, f.rosenbrocks_rotation())


def _schwefel(f: _Bbob) -> None:
    signs = np.where(generator.uniform(f.n, f.seed) < 0.5, -1.0, 1.0)
    z = f.shift(f.x, 0.5 * 4.2096874637 * signs)
    f.add(bases.coupled_schwefel, z, 2.0 * signs, 100.0 * f.L(10))


def _gallagher(f: _Bbob, count: int, first_condition: float, bound: float) -> None:
    """The first peak is the optimum. The others' centres lie between -bound and bound."""
    n, Q = f.n, f.Q()
    heights = np.append(10.0, 1.1 + 8.0 * unit_linspace(count - 1))
    conditions = np.append(first_condition, power(1000.0, generator.ranks(count - 1, f.seed)))
    orders = np.array([generator.ranks(n, f.seed + 1000 * peak) for peak in range(count)])
    steepness = np.sqrt(power(conditions[:, None], orders - 0.5) / (2 * n))
    centres = 2.0 * bound * generator.uniform(count * n, f.seed).reshape(count, n) - bound
    centres[0] *= 0.8
    # Measured from the optimum, the first centre is exactly 0.
    z = f.rotate(f.shift(f.x, centres[0]), Q)
    offsets = -steepness * generator.product(centres - centres[0], Q.T)

    # The last peak is repeated to fill its group.
    peaks = np.minimum(np.arange(count + -count % stages.PEAKS), count - 1)
    groups = peaks.reshape(-1, stages.PEAKS)
    matrix = np.hstack([steepness[groups], offsets[groups]]).transpose(0, 2, 1).ravel()
    f.add(stages.peaks, z, weights=log(heights / 10.0)[peaks], matrix=matrix)
    f.add(stages.oscillate_value, z, factor=2.0)
    f.penalize(1.0)


def _katsuura(f: _Bbob) -> None:
    coefficients.add_katsuura(f, f.rotate(f.shifted(), f.RLQ(100)))
    f.penalize(1.0)


def _lunacek(f: _Bbob) -> None:
    signs = np.where(generator.normal(f.n, f.seed) < 0.0, -1.0, 1.0)
    z = f.shift(f.x, 1.25 * signs)
    coefficients.add_funnels(f, z, 2.0 * signs)
    f.add(bases.rastrigin, f.rotate(z, f.RLQ(100) * (2.0 * signs)), factor=0.0)
    f.penalize(1e4)


_RECIPES: dict[int, Callable[[_Bbob], None]] = {
    1: _sphere,
    2: _separable_ellipsoid,
    3: _separable_rastrigin,
    4: _bueche_rastrigin,
    5: _linear_slope,
    6: _attractive_sector,
    7: _step_ellipsoid,
    8: _rosenbrock,
    9: _rotated_rosenbrock,
    10: _ellipsoid,
    11: _discus,
    12: _bent_cigar,
    13: _sharp_ridge,
    14: _different_powers,
    15: _rastrigin,
    16: _weierstrass,
    17: partial(_schaffer, condition=10.0),
    18: partial(_schaffer, condition=1000.0),
    19: _griewank_rosenbrock,
    20: _schwefel,
    21: partial(_gallagher, count=101, first_condition=math.sqrt(1000.0), bound=5.0),
    22: partial(_gallagher, count=21, first_condition=1000.0, bound=4.9),
    23: _katsuura,
    24: _lunacek,
}


def recipe(number: int, dimensions: int, instance: int) -> Recipe:
    f = _Bbob(number, dimensions, instance)
    _RECIPES[number](f)
    return f
