"""Stages of the benchmark suites that transform a vector. Each keeps the padding zero."""

import math

from functions.compiled.compiler import step
from functions.compiled.loops import chunks, fast_range
from functions.compiled.maths import cos_pi, exp_clipped, exp_reduced, log, maximum
from functions.compiled.simd import (
    SIMD_WIDTH,
    Vector,
    absolute,
    broadcast,
    floor,
    fma,
    load,
    sqrt,
    store,
    where,
)
from functions.compiled.structs import Row
from functions.suites.engine.stage import BAND, COLUMNS, Stage, read


def shift(work: Row, value: float, stage: Stage) -> float:
    """z - weights"""
    source, target = stage.source, stage.target
    for k in chunks(stage.length):
        store(work, target + k, load(work, source + k) - load(stage.weights, k))
    return value


def rotate(work: Row, value: float, stage: Stage) -> float:
    """matrix @ z, a band at a time, with the even and the odd columns summed side by side"""
    source, target, matrix, at = stage.source, stage.target, stage.matrix, 0
    for band in fast_range(0, (stage.length + BAND - 1) // BAND):
        low, high, odd_low, odd_high = (
            broadcast(0.0),
            broadcast(0.0),
            broadcast(0.0),
            broadcast(0.0),
        )
        for group in fast_range(0, (stage.length + COLUMNS - 1) // COLUMNS):
            for column in range(0, COLUMNS, 2):
                i = source + COLUMNS * group + column
                low = fma(work[i], load(matrix, at), low)
                high = fma(work[i], load(matrix, at + SIMD_WIDTH), high)
                odd_low = fma(work[i + 1], load(matrix, at + BAND), odd_low)
                odd_high = fma(work[i + 1], load(matrix, at + BAND + SIMD_WIDTH), odd_high)
                at += 2 * BAND
        store(work, target + BAND * band, low + odd_low)
        store(work, target + BAND * band + SIMD_WIDTH, high + odd_high)
    return value


@step
def oscillation(z: Vector, logarithm: Vector) -> Vector:
    """ln(T_osz(z) / z), given ln |z|"""
    first = where(z > 0.0, 10.0 / math.pi, 5.5 / math.pi)
    second = where(z > 0.0, 7.9 / math.pi, 3.1 / math.pi)
    return 0.049 * (cos_pi(fma(first, logarithm, -0.5)) + cos_pi(fma(second, logarithm, -0.5)))


def oscillate(work: Row, value: float, stage: Stage) -> float:
    """BBOB's T_osz: z exp(0.049 (sin(c1 ln |z|) + sin(c2 ln |z|)))"""
    source, target = stage.source, stage.target
    for k in chunks(stage.length):
        store(work, target + k, log(absolute(load(work, source + k))))
    for k in chunks(stage.length):
        store(work, target + k, oscillation(load(work, source + k), load(work, target + k)))
    for k in chunks(stage.length):
        store(work, target + k, load(work, source + k) * exp_reduced(load(work, target + k)))
    return value


def skew(work: Row, value: float, stage: Stage) -> float:
    """BBOB's T_asy: z^(1 + weights sqrt z) where z > 0"""
    source, target = stage.source, stage.target
    for k in chunks(stage.length):
        z = maximum(load(work, source + k), broadcast(0.0))
        store(work, target + k, log(z) * (load(stage.weights, k) * sqrt(z)))
    for k in chunks(stage.length):
        store(work, target + k, load(work, source + k) * exp_clipped(load(work, target + k)))
    return value


def stretch_positive(work: Row, value: float, stage: Stage) -> float:
    """z, times weights where z > 0"""
    for k in chunks(stage.length):
        z = read(work, stage, k)
        store(work, stage.target + k, where(z > 0.0, z * load(stage.weights, k), z))
    return value


def terrace(work: Row, value: float, stage: Stage) -> float:
    """z to the nearest integer where |z| > 1/2, and else to the nearest tenth"""
    for k in chunks(stage.length):
        z = load(work, stage.source + k)
        tenths = 0.1 * floor(10.0 * z + 0.5)
        store(work, stage.target + k, where(absolute(z) > 0.5, floor(z + 0.5), tenths))
    return value
