"""The benchmark function schwefel-2-26, computed on SIMD vectors."""

import math

from functions.compiled.loops import chunks
from functions.compiled.maths import clip, reduce_sum, sin_pi
from functions.compiled.simd import absolute, broadcast, fma, sqrt
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def schwefel_2_26(x: Row, instance: Instance) -> float:
    """-sum z sin(sqrt |z|), with z clipped to +-500, beyond which it would have no minimum"""
    terms = broadcast(0.0)
    for k in chunks(instance.width):
        z = clip(coordinates(x, instance, k), broadcast(-500.0), broadcast(500.0))
        terms = fma(z, sin_pi(sqrt(absolute(z)) * (-1.0 / math.pi)), terms)
    return reduce_sum(terms)
