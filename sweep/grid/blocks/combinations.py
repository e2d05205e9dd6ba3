"""The product of a block's axes, in which an axis that does not apply multiplies nothing."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from functions.parameters import Declared
from sweep.grid import limits

Axis = list[dict[str, Any]]
"""Each step sets one key, or several that are zipped."""


class Dimension(Protocol):
    """An axis whose values are spread over the fractions from 0 to 1."""

    keys: tuple[str, ...]
    size: float

    def fractions(self) -> list[float]: ...

    def at(self, fraction: float) -> dict[str, Any]: ...


class Steps:
    """An axis of given values, in the order given."""

    def __init__(self, steps: Axis) -> None:
        self._steps = steps
        self.keys = tuple(sorted(key for key in steps[0] if key != "label"))
        self.size: float = len(steps)

    def at(self, fraction: float) -> dict[str, Any]:
        return self._steps[min(int(fraction * self.size), len(self._steps) - 1)]

    def fractions(self) -> list[float]:
        return [(index + 0.5) / self.size for index in range(len(self._steps))]


class Combinations:
    """The combinations of some axes' values, each as a fraction for every axis.

    An axis *decides* if a condition names one of its parameters. Each distinct choice on those axes
    is a branch, within which the other axes either apply or do not.
    """

    def __init__(
        self, declared: Declared, dimensions: Sequence[Dimension], fixed: Mapping[str, Any]
    ) -> None:
        self._declared, self._dimensions, self._fixed = declared, dimensions, fixed
        named = {name for each in declared.conditions.values() for name in each.names}
        self._deciding = [n for n, each in enumerate(dimensions) if named.intersection(each.keys)]
        self._countable = math.prod(dimensions[n].size for n in self._deciding) <= limits.SETTINGS

    def __iter__(self) -> Iterator[tuple[float, ...]]:
        for chosen, ignored in self._branches():
            axes = [d.fractions() if _applies(d, ignored) else [0.0] for d in self._dimensions]
            for number, fraction in chosen.items():
                axes[number] = [fraction]
            yield from itertools.product(*axes)

    def count(self) -> float:
        """How many there are, or an upper bound if the deciding axes alone have very many."""
        if not self._countable:
            return math.prod(each.size for each in self._dimensions)
        total: float = 0
        for chosen, ignored in self._branches():
            free = (each for n, each in enumerate(self._dimensions) if n not in chosen)
            total += math.prod(each.size for each in free if _applies(each, ignored))
            if total == math.inf:
                break
        return total

    def applying(self, fractions: Sequence[float]) -> list[bool]:
        """Which axes apply at this combination."""
        ignored = self._declared.inapplicable(
            self._values({n: fractions[n] for n in self._deciding})
        )
        return [_applies(each, ignored) for each in self._dimensions]

    def never_applying(self, keys: set[str]) -> set[str]:
        """Those of these parameters that apply in no combination."""
        never = keys.intersection(self._declared.conditions if self._countable else ())
        for _, ignored in self._branches() if never else ():
            if not (never := never.intersection(ignored)):
                break
        return never

    def _values(self, chosen: Mapping[int, float]) -> dict[str, Any]:
        values = dict(self._fixed)
        for number, fraction in chosen.items():
            values |= self._dimensions[number].at(fraction)
        return values

    def _branches(self) -> Iterator[tuple[dict[int, float], list[str]]]:
        """Each branch's fractions by the number of their axis, and the parameters it ignores."""
        seen = set()
        for fractions in itertools.product(
            *(self._dimensions[n].fractions() for n in self._deciding)
        ):
            values = self._values(chosen := dict(zip(self._deciding, fractions, strict=True)))
            ignored = self._declared.inapplicable(values)
            branch = repr([item for item in values.items() if item[0] not in (*ignored, "label")])
            if branch not in seen:
                seen.add(branch)
                yield chosen, ignored


def _applies(dimension: Dimension, ignored: list[str]) -> bool:
    return not dimension.keys or any(key not in ignored for key in dimension.keys)
