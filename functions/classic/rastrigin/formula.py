"""The benchmark function rastrigin, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum, sin_pi_squared
from functions.compiled.simd import broadcast, fma
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def rastrigin(x: Row, instance: Instance) -> float:
    """sum z^2 - 10 cos(2 pi z) + 10"""
    terms = broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        terms = fma(20.0, sin_pi_squared(z), fma(z, z, terms))
    return reduce_sum(terms)
