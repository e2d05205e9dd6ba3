"""The compiled stages of a CEC composition function: store each component, then blend them."""

from functions.compiled.loops import chunks
from functions.compiled.maths import exp, reduce_sum
from functions.compiled.simd import SIMD_WIDTH, broadcast, fma, load, sqrt, where
from functions.compiled.structs import Row
from functions.suites.engine.stage import Stage


def keep(work: Row, value: float, stage: Stage) -> float:
    """Store a component's sum z^2 and its factor * value + offset. The next value starts at 0."""
    squares = broadcast(0.0)
    for k in chunks(stage.length):
        z = load(work, stage.source + k)
        squares = fma(z, z, squares)
    work[stage.target] = reduce_sum(squares)
    work[stage.target + SIMD_WIDTH] = stage.factor * value + stage.offset
    return 0.0


def blend(work: Row, value: float, stage: Stage) -> float:
    """The mean of the kept values, by weights of exp(weights d) / sqrt d for d = sum z^2.

    As in the organisers' code, a weight is 1e99 where d = 0, and 1 if every one underflows.
    """
    used = load(stage.index, 0) > 0.0
    distances, values = load(work, stage.source), load(work, stage.source + SIMD_WIDTH)
    nearness = exp(load(stage.weights, 0) * distances) / sqrt(distances)
    weights = where(used, where(distances == 0.0, 1e99, nearness), 0.0)
    weight_sum = reduce_sum(weights)
    if weight_sum == 0.0:
        return reduce_sum(values) / stage.length
    return reduce_sum(weights / weight_sum * values)
