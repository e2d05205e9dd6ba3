"""The benchmark function step, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import broadcast, floor, fma
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def step_function(x: Row, instance: Instance) -> float:
    """sum floor(z + 1/2)^2"""
    squares = broadcast(0.0)
    for k in chunks(instance.width):
        rounded = floor(coordinates(x, instance, k) + 0.5)
        squares = fma(rounded, rounded, squares)
    return reduce_sum(squares)
