"""The benchmark function schwefel-1-2, computed on SIMD vectors."""

from functions.compiled.loops import chunks
from functions.compiled.maths import reduce_sum
from functions.compiled.simd import (
    SIMD_WIDTH,
    broadcast,
    count_from,
    extract,
    fma,
    load,
    preceding,
    swap_halves,
    where,
)
from functions.compiled.structs import Row
from functions.engine.instance import Instance
from functions.engine.placement import coordinates


def schwefel_1_2(x: Row, instance: Instance) -> float:
    """sum_i (sum_{j <= i} z_j)^2"""
    zeros, squares, running = broadcast(0.0), broadcast(0.0), 0.0
    for k in chunks(instance.width):
        sums = coordinates(x, instance, k)
        sums += preceding(zeros, sums)
        sums += preceding(zeros, preceding(zeros, sums))
        sums += where(count_from(0.0) < 4.0, 0.0, swap_halves(sums))
        sums += running
        squares = where(load(instance.index, k) > 0.0, fma(sums, sums, squares), squares)
        running = extract(sums, SIMD_WIDTH - 1)
    return reduce_sum(squares)
