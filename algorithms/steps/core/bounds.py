"""Bound handling: what happens to a coordinate that leaves the bounds."""

from algorithms.steps.state.swarm import MIDPOINT, REBOUND, REFLECT, Swarm
from functions.compiled.compiler import step
from functions.compiled.maths import clip
from functions.compiled.sfc64 import fill, uniforms
from functions.compiled.simd import SIMD_WIDTH, Vector, all_true, fma, where


@step
def clamped(
    swarm: Swarm, x: Vector, v: Vector, bounds: tuple[Vector, Vector]
) -> tuple[Vector, Vector]:
    """A faster `confined`, for a swarm that either clamps or ignores the bounds."""
    if swarm.clamps:
        clipped = clip(x, bounds[0], bounds[1])
        return clipped, where(clipped == x, v, 0.0)
    return x, v


@step
def confined(
    swarm: Swarm, previous: Vector, x: Vector, v: Vector, bounds: tuple[Vector, Vector]
) -> tuple[Vector, Vector]:
    """The position and velocity after bound handling of a move from `previous` to x."""
    low, high = bounds
    if swarm.repair:
        clipped = clip(x, low, high)
        inside = clipped == x
        if not all_true(inside):
            if swarm.repair == REFLECT:
                repaired, velocity = clipped - (x - clipped), -1.0 * v
            elif swarm.repair == MIDPOINT:
                repaired = 0.5 * (previous + clipped)
                velocity = repaired - previous
            elif swarm.repair == REBOUND:
                repaired, velocity = clipped, -0.5 * v
            else:
                fill(
                    swarm.stream, swarm.repair_words, SIMD_WIDTH
                )  # the move may be reading `words`
                repaired, velocity = (
                    fma(uniforms(swarm.repair_words, 0, 1.0), high - low, low),
                    clipped - clipped,
                )
            return where(inside, x, clip(repaired, low, high)), where(inside, v, velocity)
    return clamped(swarm, x, v, bounds)
