"""The benchmark function weierstrass, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import add_weierstrass, reduce_sum
from functions.compiled.simd import broadcast, rint
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def weierstrass(x: Row, instance: Instance) -> float:
    """sum_i sum_{k <= 20} 2^-k (cos(2 pi 3^k (z_i + 1/2)) - cos(pi 3^k))"""
    terms = broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        terms = add_weierstrass(terms, z - rint(z))
    return reduce_sum(terms)
