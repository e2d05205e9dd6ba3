"""Uniform random numbers: `draw` fills a buffer, and `drawn` reads it as SIMD vectors."""

from algorithms.steps.state.swarm import Swarm
from functions.compiled.compiler import step
from functions.compiled.maths import log, sin_pi_reduced
from functions.compiled.sfc64 import fill, uniforms
from functions.compiled.simd import Vector, extract, sqrt


@step
def draw(swarm: Swarm, count: int) -> None:
    """Draw `count` numbers for `drawn` to read. Any left from the last draw are discarded."""
    fill(swarm.stream, swarm.words, count)


@step
def drawn(swarm: Swarm, start: int, scale: float) -> Vector:
    """Eight numbers of the last draw, as scale * U(0, 1)."""
    return uniforms(swarm.words, start, scale)


@step
def drawn_normal(swarm: Swarm, radius_start: int, angle_start: int) -> Vector:
    """Eight numbers of N(0, 1) from sixteen of the last draw, by the Box-Muller transform."""
    radius = sqrt(-2.0 * log(drawn(swarm, radius_start, 1.0)))
    return radius * sin_pi_reduced(drawn(swarm, angle_start, 1.0) - 0.5)


@step
def uniform(swarm: Swarm) -> float:
    """One number of U(0, 1)."""
    draw(swarm, 1)
    return extract(drawn(swarm, 0, 1.0), 0)


@step
def other_than(swarm: Swarm, excluded: int) -> int:
    """A random particle other than `excluded`."""
    i = int(uniform(swarm) * (swarm.size - 1))
    return i + (i >= excluded)
