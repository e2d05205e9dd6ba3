"""The benchmark function sphere, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import broadcast, fma
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def sphere(x: Row, instance: Instance) -> float:
    """sum z^2"""
    squares = broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        squares = fma(z, z, squares)
    return reduce_sum(squares)
