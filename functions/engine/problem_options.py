"""A problem's options beyond its bounds, and their validation. This imports no Numba."""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from functions.parameters import Params, Violation

EQUALITY_TOLERANCE = 1e-4

INFEASIBLE = 2.0**997
"""Optimizers compare one number, so Deb's feasibility rules are encoded in it.

An infeasible point gets at least this: the bit pattern of its violation, shifted right by
`DROPPED_BITS`, is added to that of this number. So any feasible point wins, and a smaller violation
beats a larger one.
"""
DROPPED_BITS = 7
LARGEST_FEASIBLE = math.nextafter(INFEASIBLE, 0)


class Constraint(NamedTuple):
    """`function(x, **params)` must be at most 0 or, with a tolerance, that near to 0."""

    function: Callable[..., Any]
    params: Params
    tolerance: float | None = None


class Domain(NamedTuple):
    """What decides whether an algorithm suits a problem. `plan` knows it without building one."""

    dimensions: int
    starting_points: int
    surrounds_origin: bool
    has_equal_ranges: bool
    narrowest_start: float
    widest_start: float


class SearchBounds(NamedTuple):
    """The bounds and the start bounds of the variables that optimizers see."""

    lower: Sequence[float]
    upper: Sequence[float]
    start_lower: Sequence[float]
    start_upper: Sequence[float]

    def domain(self, starting_points: int) -> Domain:
        start_widths = list(map(operator.sub, self.start_upper, self.start_lower))
        return Domain(
            dimensions=len(self.lower),
            starting_points=starting_points,
            surrounds_origin=max(self.lower) < 0 < min(self.upper),
            has_equal_ranges=len(set(map(operator.sub, self.upper, self.lower))) == 1,
            narrowest_start=min(start_widths),
            widest_start=max(start_widths),
        )


@dataclass(frozen=True)
class ProblemOptions:
    """Where to start, which variables are integers, the constraints, and the objective's form."""

    start_lower: Sequence[float] | None = None
    start_upper: Sequence[float] | None = None
    start: Sequence[Sequence[float]] = ()
    integers: Sequence[int] = ()
    constraints: Sequence[Constraint] = ()
    maximize: bool = False
    vectorized: bool = False
    errors_as_worst: bool = False
    """Whether an exception from the user's code counts as the worst value."""

    def search_bounds(self, lower: Sequence[float], upper: Sequence[float]) -> SearchBounds:
        """Fixed variables are left out, and an integer's range grows by a half each way.

        That makes the integers at its ends as likely as the rest.
        """
        integer = set(self.integers)
        free = [d for d in range(len(lower)) if not _is_fixed(lower[d], upper[d], d in integer)]

        def lows(bounds: Sequence[float]) -> list[float]:
            return [math.ceil(bounds[d]) - 0.5 if d in integer else bounds[d] for d in free]

        def highs(bounds: Sequence[float]) -> list[float]:
            return [math.floor(bounds[d]) + 0.5 if d in integer else bounds[d] for d in free]

        low, high = lows(lower), highs(upper)
        return SearchBounds(
            low,
            high,
            low if self.start_lower is None else lows(self.start_lower),
            high if self.start_upper is None else highs(self.start_upper),
        )

    def validation_errors(
        self, lower: Sequence[float], upper: Sequence[float]
    ) -> Iterator[Violation]:
        """What is wrong with these options, given the bounds."""
        n = len(lower)
        for d in self.integers:
            if not 0 <= d < n:
                yield Violation("integers", f"index {d} is not among the variables, 0 to {n - 1}")
                return
            if math.ceil(lower[d]) > upper[d]:
                yield Violation("integers", f"no integer lies in {_range(d, lower, upper)}")
                return
        integer = set(self.integers)
        if all(_is_fixed(lower[d], upper[d], d in integer) for d in range(n)):
            yield Violation("lower", "every variable is fixed, which leaves nothing to search")
        yield from self._check_start_bounds(lower, upper)
        for number, point in enumerate(self.start, start=1):
            which = f"point {number}" if len(self.start) > 1 else "the point"
            if len(point) != n:
                yield Violation("start", f"{which} has {len(point)} numbers for {n} variables")
                return
            for d, value in enumerate(point):
                if not lower[d] <= value <= upper[d]:
                    yield Violation(
                        "start", f"{which} has {value:g}, outside {_range(d, lower, upper)}"
                    )
                elif d in integer and value != int(value):
                    yield Violation(
                        "start", f"{which} has {value:g} for x[{d}], which is an integer"
                    )

    def _check_start_bounds(
        self, lower: Sequence[float], upper: Sequence[float]
    ) -> Iterator[Violation]:
        low = lower if self.start_lower is None else self.start_lower
        high = upper if self.start_upper is None else self.start_upper
        for name, bounds in (("start_lower", low), ("start_upper", high)):
            if len(bounds) != len(lower):
                yield Violation(name, f"has {len(bounds)} bounds for {len(lower)} dimensions")
                return
        for d in range(len(lower)):
            if lower[d] == upper[d]:
                continue
            for name, bounds in (("start_lower", low), ("start_upper", high)):
                if not lower[d] <= bounds[d] <= upper[d]:
                    yield Violation(name, f"{bounds[d]:g} lies outside {_range(d, lower, upper)}")
                    return
            if low[d] >= high[d]:
                yield Violation("start_lower", f"{low[d]:g} is not below start_upper ({high[d]:g})")
                return
        for d in self.integers:
            if lower[d] != upper[d] and math.ceil(low[d]) > high[d]:
                yield Violation("start_lower", f"no integer lies in {_range(d, low, high)}")


def _is_fixed(low: float, high: float, integer: bool) -> bool:
    return math.ceil(low) == math.floor(high) if integer else low == high


def _range(d: int, lower: Sequence[float], upper: Sequence[float]) -> str:
    return f"the range of x[{d}], {lower[d]:g} to {upper[d]:g}"
