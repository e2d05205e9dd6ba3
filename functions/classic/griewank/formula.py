"""The benchmark function griewank, computed on SIMD vectors."""

from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum, sin_pi_squared
from functions.compiled.simd import (
    Vector,
    broadcast,
    extract,
    fma,
    load,
    swap_adjacent,
    swap_halves,
    swap_pairs,
)
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


@step
def _either(a: Vector, b: Vector) -> Vector:
    """1 - (1 - a)(1 - b)"""
    return fma(b, 1.0 - a, a)


def griewank(x: Row, instance: Instance) -> float:
    """1 + sum z^2 / 4000 - prod cos(z_i / sqrt i)"""
    squares, deficit = broadcast(0.0), broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        squares = fma(z, z, squares)
        deficit = _either(deficit, 2.0 * sin_pi_squared(z * load(instance.constants, k)))
    deficit = _either(deficit, swap_halves(deficit))
    deficit = _either(deficit, swap_pairs(deficit))
    return reduce_sum(squares) * (1.0 / 4000.0) + extract(
        _either(deficit, swap_adjacent(deficit)), 0
    )
