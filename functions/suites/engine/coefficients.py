"""The coefficients of the base functions that both the BBOB and the CEC benchmarks use.

A `Recipe` is a benchmark function under construction, and a `Segment` one of its vectors.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from functions.compiled.structs import Row
from functions.suites.engine import bases
from functions.suites.engine.elementary import power, unit_linspace
from functions.suites.engine.recipe import Recipe, Segment


def ellipsoid(n: int) -> Row:
    """The weights w of sum w_i z_i^2, as are the results of the next two functions."""
    return power(1e6, unit_linspace(n))


def bent_cigar(n: int) -> Row:
    return np.where(np.arange(n) == 0, 1.0, 1e6)


def discus(n: int) -> Row:
    return np.where(np.arange(n) == 0, 1e6, 1.0)


def add_katsuura(f: Recipe, z: Segment, scale: float = 1.0) -> None:
    f.add(bases.katsuura, z, scale, factor=10.0 / float(power(z.length, 1.2)))


def add_funnels(f: Recipe, z: Segment, scale: ArrayLike) -> None:
    """Lunacek's two funnels, at mu_0 = 2.5 and at mu_1, with z measured from the first."""
    s = 1.0 - 1.0 / (2.0 * math.sqrt(z.length + 20.0) - 8.2)
    f.add(bases.two_funnels, z, scale, factor=s, offset=2.5 + math.sqrt((2.5 * 2.5 - 1.0) / s))
