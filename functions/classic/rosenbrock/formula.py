"""The benchmark functions rosenbrock and de-jong-f2, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import broadcast, fma, load, negative, preceding, where
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def rosenbrock(x: Row, instance: Instance) -> float:
    """sum_{i < D} 100 (z_{i+1} - z_i^2)^2 + (z_i - 1)^2"""
    terms, earlier = broadcast(0.0), broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        before = preceding(earlier, z)
        valley, slope = fma(negative(before), before, z), before - 1.0
        term = fma(100.0 * valley, valley, slope * slope)
        terms = where(load(instance.index, k) > 1.0, terms + term, terms)
        earlier = z
    return reduce_sum(terms)
