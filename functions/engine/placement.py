"""Shifting and rotating the classic benchmark functions."""

import hashlib
import math
from functools import lru_cache
from pkgutil import resolve_name

import numpy as np

from functions.compiled import sfc64
from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.rows import padded
from functions.compiled.simd import Vector, broadcast, fma, load, store
from functions.compiled.structs import Row, Table
from functions.engine.instance import Instance
from functions.engine.problem import Problem
from functions.parameters import Params

# sin(a) / a in powers of a^2, highest first: exact to rounding for |a| <= pi / 4
_SINE = [(-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(9))]


def build_problem(
    formula: str,
    optimum_at: float,
    optimum: float,
    params: Params,
    instance_seed: bytes,
    noise_seed: bytes,
) -> Problem:
    n, lower, upper = params["dimensions"], params["lower"], params["upper"]
    width, rotate = padded(n), params["rotate"]
    instance = Instance(
        index=width,
        offset=width,
        optimum_at=width,
        rotation=(width * rotate, width),
        scratch=width,
        constants=width,
        noise=sfc64.STATE,
        words=sfc64.WORDS,
    )
    instance.use(resolve_name(formula))
    instance.dimensions, instance.width = n, width
    instance.index[:n], instance.constants[:n] = _constants(n)
    sfc64.seed_state(instance.noise, noise_seed)

    if max_shift := params["shift"] or params["shift_fraction"] * (upper - lower):
        instance.offset[:n] = max_shift * _symmetric(b"shift" + instance_seed, n)
    if rotate:
        instance.rotation[:n, :n] = salomon_rotation(instance_seed, n)
        instance.optimum_at[:n] = optimum_at
    if rotate != params["centered"]:
        instance.offset[:n] += optimum_at if rotate else -optimum_at
    return Problem(instance, np.full(n, float(lower)), np.full(n, float(upper)), optimum)


@lru_cache(maxsize=16)
def _constants(dimensions: int) -> tuple[Row, Row]:
    index = np.arange(1.0, dimensions + 1)
    return index, 1 / (2 * math.pi * np.sqrt(index))


def _symmetric(seed: bytes, count: int) -> Row:
    """Numbers of U(-1, 1). A longer draw starts with the shorter one."""
    bits = np.frombuffer(hashlib.shake_128(seed).digest(8 * count), "<i8")
    return (bits >> 10) * 2.0**-53


def salomon_rotation(seed: bytes, n: int) -> Table:
    """Givens rotations by U(-pi/4, pi/4) in the planes (1, i), then (i, n)."""
    planes = [(0, i) for i in range(1, n)] + [(i, n - 1) for i in range(1, n - 1)]
    angles = math.pi / 4 * _symmetric(b"rotation" + seed, len(planes))
    sines = angles * np.polyval(_SINE, angles * angles)
    matrix = np.eye(n)
    for (i, j), sine, cosine in zip(planes, sines, np.sqrt(1 - sines * sines), strict=True):
        a, b = matrix[:, i], matrix[:, j]
        matrix[:, i], matrix[:, j] = cosine * a - sine * b, sine * a + cosine * b
    return matrix


@step
def coordinates(x: Row, instance: Instance, k: int) -> Vector:
    """The SIMD vector at offset k of x, shifted and rotated. Call it with k = 0 first."""
    rotation, moved = instance.rotation, instance.scratch
    if not len(rotation):
        return load(x, k) - load(instance.offset, k)
    if k == 0:
        for start in chunks(len(moved)):
            store(moved, start, load(x, start) - load(instance.offset, start))
    even, odd = broadcast(0.0), broadcast(0.0)
    for pair in fast_range(0, (instance.dimensions + 1) >> 1):
        even = fma(moved[2 * pair], load(rotation[2 * pair], k), even)
        odd = fma(moved[2 * pair + 1], load(rotation[2 * pair + 1], k), odd)
    return even + odd + load(instance.optimum_at, k)
