"""The benchmark function schwefel-2-21, computed on SIMD vectors."""

import math

from functions.compiled.loops import chunks
from functions.compiled.maths import maximum, reduce_max, reduce_sum
from functions.compiled.simd import absolute, broadcast
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def schwefel_2_21(x: Row, instance: Instance) -> float:
    """max |z|"""
    most, sums = broadcast(0.0), broadcast(0.0)
    for k in chunks(instance.width):
        size = absolute(coordinates(x, instance, k))
        most = maximum(size, most)
        sums += size
    return math.nan if math.isnan(reduce_sum(sums)) else reduce_max(most)
