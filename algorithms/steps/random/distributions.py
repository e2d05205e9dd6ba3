"""Random numbers of several distributions, one at a time or eight and sixteen at a time."""

from algorithms.steps.random.streams import draw, drawn, drawn_normal, uniform
from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.loops import chunks
from functions.compiled.maths import log, sin_pi, sin_pi_reduced
from functions.compiled.sfc64 import fill, uniforms
from functions.compiled.simd import (
    SIMD_WIDTH,
    Vector,
    absolute,
    extract,
    load,
    negative,
    sqrt,
    store,
    where,
)


@step
def integer(swarm: Swarm, count: int) -> int:
    """One of 0, 1, ..., count - 1, each as likely."""
    if count < 1:
        raise ValueError("integer(swarm, count) needs a count of at least 1")
    return int(uniform(swarm) * count)


@step
def normal(swarm: Swarm) -> float:
    """One number of N(0, 1)."""
    draw(swarm, 2 * SIMD_WIDTH)
    return extract(drawn_normal(swarm, 0, SIMD_WIDTH), 0)


@step
def cauchy(swarm: Swarm) -> float:
    """One number of the Cauchy distribution around 0, with scale 1."""
    draw(swarm, 1)
    return extract(drawn_cauchy(swarm, 0), 0)


@step
def drawn_cauchy(swarm: Swarm, start: int) -> Vector:
    """Eight numbers u of the last draw, as tan(pi (u - 1/2))."""
    angle = drawn(swarm, start, 1.0) - 0.5
    return sin_pi_reduced(angle) / sin_pi_reduced(0.5 - absolute(angle))


@step
def drawn_normals(swarm: Swarm, start: int) -> tuple[Vector, Vector]:
    """Sixteen numbers of the last draw, as sixteen of N(0, 1), by Box and Muller's method."""
    radius = sqrt(-2.0 * log(drawn(swarm, start, 1.0)))
    angle = drawn(swarm, start + SIMD_WIDTH, 2.0) - 1.0
    return radius * sin_pi_reduced(0.5 - absolute(angle)), radius * sin_pi(angle)


@step
def refill_normals(swarm: Swarm) -> None:
    """Refill the buffer by the Box-Muller transform, in short loops that the CPU can pipeline."""
    buffer, words, half = swarm.normals, swarm.normal_words, len(swarm.normals) >> 1
    fill(swarm.stream, words, len(buffer))
    for k in chunks(half):
        store(buffer, k, log(uniforms(words, k, 1.0)))
    for k in chunks(half):
        radius, angle = sqrt(-2.0 * load(buffer, k)), uniforms(words, half + k, 2.0) - 1.0
        from_top = 0.5 - absolute(angle)
        sine = sin_pi_reduced(0.5 - absolute(from_top))
        store(buffer, k, radius * sin_pi_reduced(from_top))
        store(buffer, half + k, radius * where(angle < 0.0, negative(sine), sine))
    swarm.normals_left = len(swarm.normals)
