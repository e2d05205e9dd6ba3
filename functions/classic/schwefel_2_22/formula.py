"""The benchmark function schwefel-2-22, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_product, reduce_sum
from functions.compiled.simd import absolute, broadcast, load, where
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def schwefel_2_22(x: Row, instance: Instance) -> float:
    """sum |z| + prod |z|"""
    sums, products = broadcast(0.0), broadcast(1.0)
    for k in chunks(instance.width):
        size = absolute(coordinates(x, instance, k))
        sums += size
        products *= where(load(instance.index, k) > 0.0, size, 1.0)
    return reduce_sum(sums) + reduce_product(products)
