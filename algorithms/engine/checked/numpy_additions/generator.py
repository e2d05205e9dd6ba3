"""Methods of NumPy's `Generator` for compiled code. Each draws the numbers that NumPy would."""

from typing import Any

import numpy as np
from numba import types
from numba.extending import overload, register_jitable
from numpy.random import Generator

from functions.compiled.numba_internals.bounded_integers import integer_up_to

_INLINE: Any = {"strict": False, "jit_options": {"forceinline": True}}


def _is_none(kind: Any) -> bool:
    return kind is None or isinstance(kind, types.NoneType) or getattr(kind, "value", 0) is None


def integers(
    rng: Generator,
    low: int,
    high: int | None = None,
    size: Any = None,
    dtype: Any = np.int64,
    endpoint: bool = False,
) -> Any:
    return rng.integers(low, high, size, dtype, endpoint)


@overload(integers, **_INLINE)
def _compile_integers(
    rng: Any,
    low: Any,
    high: Any = None,
    size: Any = None,
    dtype: Any = np.int64,
    endpoint: Any = False,
) -> Any:
    def from_zero(
        rng: Generator,
        low: int,
        high: None = None,
        size: Any = None,
        dtype: Any = np.int64,
        endpoint: bool = False,
    ) -> Any:
        return rng.integers(0, low, size, dtype, endpoint)

    if _is_none(high) and _is_none(size) and getattr(dtype, "value", dtype) is np.int64:
        return lambda rng, low, high=None, size=None, dtype=np.int64, endpoint=False: integer_up_to(
            rng, low - 1 + endpoint
        )
    return from_zero if _is_none(high) else integers


def uniform(rng: Generator, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    return rng.uniform(low, high, size)


@overload(uniform, **_INLINE)
def _compile_uniform(rng: Any, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
    def of_arrays(rng: Generator, low: Any = 0.0, high: Any = 1.0, size: Any = None) -> Any:
        width = high - low
        return low + width * rng.random(_shape(width, size))

    return of_arrays if _has_array(low, high) else uniform


def normal(rng: Generator, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    return rng.normal(loc, scale, size)


@overload(normal, **_INLINE)
def _compile_normal(rng: Any, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
    def of_arrays(rng: Generator, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        if np.any(np.asarray(scale < 0)):
            raise ValueError("scale < 0")
        return loc + scale * rng.standard_normal(_shape(loc + scale, size))

    return of_arrays if _has_array(loc, scale) else normal


def _has_array(*kinds: Any) -> bool:
    return any(isinstance(kind, types.Array) for kind in kinds)


def _shape(parameters: Any, size: Any) -> Any:
    """The shape of a draw. Raises ValueError if the parameters do not fit the size."""
    return parameters.shape if size is None else np.broadcast_to(parameters, size).shape


@overload(_shape, strict=False)
def _compile_shape(parameters: Any, size: Any) -> Any:
    if _is_none(size):
        return lambda parameters, size: parameters.shape
    return lambda parameters, size: np.broadcast_to(parameters, size).shape


def choice(rng: Generator, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
    return rng.choice(a, size, replace, p)


@overload(choice, strict=False)
def _compile_choice(rng: Any, a: Any, size: Any = None, replace: Any = True, p: Any = None) -> Any:
    is_range = isinstance(a, types.Integer)
    population = _itself if is_range else len
    element, elements = (_index, _index) if is_range else (_element, _elements)
    if isinstance(getattr(a, "dtype", None), types.Array) or getattr(a, "ndim", 1) > 1:
        element = _copied_element
    count = _itself if isinstance(size, types.Integer) else _product

    def one(rng: Generator, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        return element(a, _indices(rng, population(a), 1, replace, p)[0])

    def many(rng: Generator, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:
        return elements(a, _indices(rng, population(a), count(size), replace, p).reshape(size))

    return one if _is_none(size) else many


@register_jitable
def _itself(number: int) -> int:
    return number


@register_jitable
def _product(shape: tuple[int, ...]) -> int:
    return np.prod(np.array(shape))


@register_jitable
def _index(a: int, indices: Any) -> Any:
    return indices


@register_jitable
def _element(a: Any, index: int) -> Any:
    return a[index]


@register_jitable
def _copied_element(a: Any, index: int) -> Any:
    return a[index].copy()


@register_jitable
def _elements(a: Any, indices: Any) -> Any:
    return np.asarray(a)[indices]


@register_jitable
def _indices(rng: Generator, population: int, count: int, replace: bool, p: Any) -> Any:
    if count and population < 1:
        raise ValueError("rng.choice has nothing to choose from")
    if not replace and count > population:
        raise ValueError("rng.choice cannot take more than the population when replace is False")
    if p is not None:
        return _weighted(rng, population, count, replace, np.asarray(p) * 1.0)
    if replace:
        return rng.integers(0, max(population, 1), count)
    if population > 10_000 and count > population // 50:
        indices = np.arange(population)
        _shuffle_tail(rng, indices, max(population - count, 1))
        return indices[population - count :]
    # Floyd's sampling, and then a shuffle.
    indices, taken = np.empty(count, np.int64), np.zeros(population, np.bool_)
    for k in range(count):
        highest = population - count + k
        drawn = integer_up_to(rng, highest)
        indices[k] = highest if taken[drawn] else drawn
        taken[indices[k]] = True
    _shuffle_tail(rng, indices, 1)
    return indices


@register_jitable
def _shuffle_tail(rng: Generator, indices: Any, first: int) -> None:
    for i in range(len(indices) - 1, first - 1, -1):
        j = integer_up_to(rng, i)
        indices[i], indices[j] = indices[j], indices[i]


@register_jitable
def _weighted(rng: Generator, population: int, count: int, replace: bool, p: Any) -> Any:
    if len(p) != population or not (np.all(p >= 0) and abs(np.sum(p) - 1) <= 2.0**-26):
        raise ValueError("rng.choice needs a probability for each element, and their sum must be 1")
    if not replace and np.sum(p > 0) < count:
        raise ValueError("rng.choice has fewer positive probabilities than the size")
    indices, found = np.empty(count, np.int64), 0
    while found < count:
        cumulative = np.cumsum(p)
        for drawn in np.searchsorted(
            cumulative / cumulative[-1], rng.random(count - found), "right"
        ):
            if p[drawn] > 0:
                indices[found], found = drawn, found + 1
                p[drawn] *= replace
    return indices
