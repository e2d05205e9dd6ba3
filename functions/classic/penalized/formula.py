"""The benchmark functions penalized-p8 and penalized-p16, computed on SIMD vectors."""

import math

from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.maths import maximum, reduce_sum, sin_pi_squared
from functions.compiled.simd import (
    SIMD_WIDTH,
    Vector,
    absolute,
    broadcast,
    extract,
    fma,
    load,
    preceding,
    where,
)
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


@step
def _penalty(z: Vector, bound: float) -> Vector:
    """u(z, bound, 100, 4) / 100"""
    beyond = maximum(broadcast(0.0), absolute(z) - bound)
    return (beyond * beyond) * (beyond * beyond)


def penalized_p8(x: Row, instance: Instance) -> float:
    """pi / D (10 sin^2(pi y_1) + sum_{i < D} (y_i - 1)^2 (1 + 10 sin^2(pi y_{i+1})) + (y_D - 1)^2)
    + sum u(z, 10, 100, 4), where y = 1 + (z + 1) / 4
    """
    ridges, penalties, earlier = broadcast(0.0), broadcast(0.0), broadcast(1.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        gap = where(load(instance.index, k) > 0.0, fma(z, 0.25, 0.25), 0.0)
        square = gap * gap
        ridges = fma(10.0 * preceding(earlier, square), sin_pi_squared(gap), ridges + square)
        penalties += _penalty(z, 10.0)
        earlier = square
    return reduce_sum(fma(math.pi / instance.dimensions, ridges, 100.0 * penalties))


def penalized_p16(x: Row, instance: Instance) -> float:
    """0.1 (sin^2(3 pi z_1) + sum_{i < D} (z_i - 1)^2 (1 + sin^2(3 pi z_{i+1}))
    + (z_D - 1)^2 (1 + sin^2(2 pi z_D))) + sum u(z, 5, 100, 4)
    """
    ridges, penalties, earlier = broadcast(0.0), broadcast(0.0), broadcast(1.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        gap = where(load(instance.index, k) > 0.0, z - 1.0, 0.0)
        square = gap * gap
        ridges = fma(preceding(earlier, square), sin_pi_squared(3.0 * gap), ridges + square)
        penalties += _penalty(z, 5.0)
        earlier = square
    last = extract(gap, (instance.dimensions - 1) % SIMD_WIDTH)
    tail = last * last * extract(sin_pi_squared(broadcast(2.0 * last)), 0)
    return reduce_sum(fma(0.1, ridges, 100.0 * penalties)) + 0.1 * tail
