"""The benchmark function quartic-noise, computed on SIMD vectors."""

from functions.compiled import sfc64
from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import broadcast, extract, fma, load
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def quartic_noise(x: Row, instance: Instance) -> float:
    """sum i z_i^4 + U(0, 1)"""
    terms = broadcast(0.0)
    for k in chunks(instance.width):
        z = coordinates(x, instance, k)
        square = z * z
        terms = fma(load(instance.index, k) * square, square, terms)
    sfc64.fill(instance.noise, instance.words, 1)
    return reduce_sum(terms) + extract(sfc64.uniforms(instance.words, 0, 1.0), 0)
