"""The benchmark function de-jong-f5, computed on SIMD vectors."""

from functions.compiled.compiler import step
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import Vector, broadcast, count_from, extract, where
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


@step
def _sixth(a: Vector) -> Vector:
    return (a * a) * (a * a) * (a * a)


def de_jong_f5(x: Row, instance: Instance) -> float:
    """1 / (1 / 500 + sum_{j <= 25} 1 / (j + (z_1 - a_1j)^6 + (z_2 - a_2j)^6))"""
    z, holes, column = coordinates(x, instance, 0), broadcast(0.0), count_from(0.0)
    across = _sixth(extract(z, 0) - (16.0 * column - 32.0))
    for line in range(5):
        depth = count_from(5.0 * line + 1.0) + across + _sixth(extract(z, 1) - (16.0 * line - 32.0))
        holes += where(column < 5.0, 1.0 / depth, 0.0)
    return 1.0 / (1.0 / 500.0 + reduce_sum(holes))
