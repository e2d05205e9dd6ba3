"""BBOB's own random numbers, from which an instance's optimum and rotations come."""

import math

import numpy as np
from numba import types

from functions.compiled.compiler import kernel
from functions.compiled.loops import chunks, fast_range
from functions.compiled.rows import dot, padded
from functions.compiled.simd import fma, load, store
from functions.compiled.structs import Integers, Row, Table
from functions.engine.instance import ROW
from functions.suites.engine.elementary import cos_pi, log

_TABLE = types.float64[:, ::1]
_MULTIPLIER, _MODULUS = 16807, 2**31 - 1
_SLOTS = 32


def uniform(count: int, seed: int) -> Row:
    """Park and Miller's minimal standard generator, with Bays and Durham's shuffle."""
    numbers = np.empty(count)
    draw = kernel(_draw, ROW, types.int64[::1], types.int64)
    draw(numbers, np.empty(_SLOTS, np.int64), seed)
    return numbers


def _draw(numbers: Row, waiting: Integers, state: int) -> None:
    for slot in range(_SLOTS + 7, -1, -1):
        state = state * _MULTIPLIER % _MODULUS
        waiting[slot % _SLOTS] = state
    drawn = state
    for k in range(len(numbers)):
        state = state * _MULTIPLIER % _MODULUS
        slot = drawn // 67108865
        drawn, waiting[slot] = waiting[slot], state
        numbers[k] = drawn / _MODULUS


def normal(count: int, seed: int) -> Row:
    radii, turns = uniform(2 * count, seed).reshape(2, count)
    return np.sqrt(-2.0 * log(radii)) * cos_pi(2.0 * turns)


def ranks(count: int, seed: int) -> Row:
    """0 to 1 in even steps, shuffled."""
    return np.argsort(uniform(count, seed), kind="stable") / (count - 1)


def optimal_point(n: int, seed: int) -> Row:
    point = 8.0 * np.floor(1e4 * uniform(n, seed)) / 1e4 - 4.0
    return np.where(point == 0.0, -1e-5, point)


def optimal_value(seed: int) -> float:
    """A Cauchy variate, to two decimals and within +-1000."""
    hundredths = 1e4 * normal(1, seed)[0] / normal(1, seed + 1)[0]
    return min(max(math.floor(hundredths + 0.5) / 100, -1000.0), 1000.0)


def rotation(n: int, seed: int) -> Table:
    """Normal variates, column by column, made orthonormal by Gram and Schmidt's method."""
    columns = _widened(normal(n * n, seed).reshape(n, n))
    kernel(_orthonormalize, _TABLE)(columns)
    return columns[:, :n].T


def _orthonormalize(rows: Table) -> None:
    for i in fast_range(0, len(rows)):
        row = rows[i]
        for j in fast_range(0, i + 1):
            other = rows[j]
            overlap = dot(row, other, len(row))
            for k in chunks(len(row)):
                if j < i:
                    store(row, k, fma(-overlap, load(other, k), load(row, k)))
                else:
                    store(row, k, load(row, k) / math.sqrt(overlap))


def product(left: Table, right: Table) -> Table:
    """left @ right, summed in one order. A BLAS chooses its order by the CPU."""
    result = _widened(np.zeros((len(left), right.shape[1])))
    kernel(_multiply, _TABLE, _TABLE, _TABLE)(_widened(left), _widened(right), result)
    return result[:, : right.shape[1]]


def _multiply(left: Table, right: Table, result: Table) -> None:
    for i in fast_range(0, len(left)):
        row = result[i]
        for j in fast_range(0, len(right)):
            factor, other = left[i, j], right[j]
            for k in chunks(len(row)):
                store(row, k, fma(factor, load(other, k), load(row, k)))


def _widened(matrix: Table) -> Table:
    wide = np.zeros((len(matrix), padded(matrix.shape[1])))
    wide[:, : matrix.shape[1]] = matrix
    return wide
