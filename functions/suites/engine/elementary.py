"""Our own elementary functions on arrays, for constants that must not depend on the CPU."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from functions.compiled import maths
from functions.compiled.compiler import kernel
from functions.compiled.loops import chunks
from functions.compiled.rows import padded
from functions.compiled.simd import load, store
from functions.compiled.structs import Row
from functions.engine.instance import ROW


def _log(row: Row) -> None:
    for k in chunks(len(row)):
        store(row, k, maths.log(load(row, k)))


def _exp(row: Row) -> None:
    for k in chunks(len(row)):
        store(row, k, maths.exp(load(row, k)))


def _cos_pi(row: Row) -> None:
    for k in chunks(len(row)):
        store(row, k, maths.cos_pi(load(row, k)))


def _mapped(function: Callable[[Row], None], x: ArrayLike) -> Row:
    row = np.ones(padded(size := np.size(x)))
    row[:size] = np.ravel(x)
    kernel(function, ROW)(row)
    return row[:size].reshape(np.shape(x))


def log(x: ArrayLike) -> Row:
    return _mapped(_log, x)


def cos_pi(x: ArrayLike) -> Row:
    return _mapped(_cos_pi, x)


def power(x: ArrayLike, y: ArrayLike) -> Row:
    return _mapped(_exp, log(x) * np.asarray(y))


def unit_linspace(n: int) -> Row:
    """n evenly spaced numbers from 0 to 1."""
    return np.arange(n) / (n - 1)
