"""What becomes of a coordinate that leaves the box, by `bound_handling`."""

from algorithms.steps.state.swarm import MIDPOINT, REBOUND, REFLECT, Swarm
from functions.compiled.compiler import step
from functions.compiled.lanes import LANES, Lanes, all_lanes, fma, where
from functions.compiled.maths import clip
from functions.compiled.sfc64 import fill, uniforms


@step
def clamped(swarm: Swarm, x: Lanes, v: Lanes, box: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    """`confined`, for a swarm with no `repair`."""
    if swarm.clamps:
        edge = clip(x, box[0], box[1])
        return edge, where(edge == x, v, 0.0)
    return x, v


@step
def confined(
    swarm: Swarm, previous: Lanes, x: Lanes, v: Lanes, box: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes]:
    """The position and velocity once a move from `previous` to x has been kept within the box."""
    low, high = box
    if swarm.repair:
        edge = clip(x, low, high)
        inside = edge == x
        if not all_lanes(inside):
            if swarm.repair == REFLECT:
                back, speed = edge - (x - edge), -1.0 * v
            elif swarm.repair == MIDPOINT:
                back = 0.5 * (previous + edge)
                speed = back - previous
            elif swarm.repair == REBOUND:
                back, speed = edge, -0.5 * v
            else:
                fill(swarm.stream, swarm.edge_words, LANES)  # the move may be reading `words`
                back, speed = fma(uniforms(swarm.edge_words, 0, 1.0), high - low, low), edge - edge
            return where(inside, x, clip(back, low, high)), where(inside, v, speed)
    return clamped(swarm, x, v, box)
