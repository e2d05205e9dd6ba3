"""The stages that single BBOB functions need, beyond the shared ones."""

from functions.compiled.compiler import step
from functions.compiled.loops import fast_range
from functions.compiled.maths import exp_clipped, exp_reduced, expm1, log, maximum, reduce_max
from functions.compiled.simd import SIMD_WIDTH, Vector, broadcast, extract, fma, load, negative
from functions.compiled.structs import Row
from functions.suites.engine.stage import Stage
from functions.suites.engine.transformations import oscillation

PEAKS = 3 * SIMD_WIDTH
"""How many of Gallagher's peaks are measured at a time."""


def oscillate_value(work: Row, value: float, stage: Stage) -> float:
    """T_osz(value)^factor, for factor <= 3"""
    logarithm = log(broadcast(abs(value)))
    wobble = exp_reduced(stage.factor * oscillation(broadcast(1.0), logarithm))
    if stage.factor == 2.0:
        return value * value * extract(wobble, 0)
    return value * extract(exp_clipped((stage.factor - 1.0) * logarithm) * wobble, 0)


def plateau(work: Row, value: float, stage: Stage) -> float:
    """max(|z_1| / 10^4, value) / 10"""
    return 0.1 * max(1e-4 * abs(work[stage.source]), value)


@step
def _lowered(heights: Vector, z: float, matrix: Row, at: int) -> Vector:
    gap = fma(z, load(matrix, at), load(matrix, at + PEAKS))
    return fma(negative(gap), gap, heights)


def peaks(work: Row, value: float, stage: Stage) -> float:
    """Gallagher's 10 - 10 max_p exp(weights_p - sum_i (a_pi z_i + b_pi)^2)

    For each group of peaks and each i, the matrix holds the group's a and then its b.
    """
    source, n, matrix, weights = stage.source, stage.length, stage.matrix, stage.weights
    highest, at = broadcast(-1e300), 0
    for group in fast_range(0, len(weights) // PEAKS):
        first = load(weights, PEAKS * group)
        second = load(weights, PEAKS * group + SIMD_WIDTH)
        third = load(weights, PEAKS * group + 2 * SIMD_WIDTH)
        for i in fast_range(source, source + n):
            first = _lowered(first, work[i], matrix, at)
            second = _lowered(second, work[i], matrix, at + SIMD_WIDTH)
            third = _lowered(third, work[i], matrix, at + 2 * SIMD_WIDTH)
            at += 2 * PEAKS
        highest = maximum(maximum(first, second), maximum(third, highest))
    return value - 10.0 * extract(expm1(broadcast(reduce_max(highest))), 0)
