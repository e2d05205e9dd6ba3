"""The benchmark function ackley, computed on SIMD vectors."""

import math

from functions.compiled.loops import chunks
from functions.compiled.maths import expm1, reduce_sum, sin_pi_squared
from functions.compiled.simd import broadcast, count_from, extract, fma, where
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def ackley(x: Row, instance: Instance) -> float:
    """-20 exp(-0.2 sqrt(mean z^2)) - exp(mean cos(2 pi z)) + 20 + e"""
    squares, ripples = broadcast(0.0), broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        squares = fma(z, z, squares)
        ripples += sin_pi_squared(z)
    per_n = 1.0 / instance.dimensions
    hole, ripple = -0.2 * math.sqrt(per_n * reduce_sum(squares)), -2.0 * per_n * reduce_sum(ripples)
    both = expm1(where(count_from(0.0) == 0.0, hole, ripple))
    return -20.0 * extract(both, 0) - math.e * extract(both, 1) + 0.0
