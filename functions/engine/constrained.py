"""An objective behind its terms. Optimizers see a plain box, and one number to minimize.

They see only the variables that are free. Integers are rounded, the sign is set, and an
infeasible point gets its `merit` with no call of the objective.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from functions.compiled.blocks import Counts, Row, Table
from functions.compiled.compiler import step
from functions.compiled.lanes import from_bits, lane, load, rint, spread, store, to_bits, where
from functions.compiled.loops import chunks, span
from functions.compiled.maths import clip
from functions.engine.constraints import Excess
from functions.engine.instance import Instance, call_objective, padded
from functions.engine.merit import merit
from functions.engine.problem_options import DROPPED, INFEASIBLE, LARGEST_FEASIBLE


class Posed(Instance):
    inner: Instance
    sign: float
    constraints: int
    """How many of `first` and `second` there are."""
    first: Excess
    second: Excess
    free: Counts
    """The user's index of each variable that optimizers see."""
    point: Row
    """The user's variables, with the fixed ones in place."""
    whole: Row
    """1 for an integer, which then stays between `lowest` and `highest`."""
    lowest: Row
    highest: Row
    least_merit: float
    least_violation: float
    """Of the best infeasible point so far. Its merit has lost the last bits of this."""

    _excesses: Sequence[Excess]

    @property
    def is_python(self) -> bool:
        return any(part.is_python for part in self.parts)

    @property
    def parts(self) -> list[Instance]:
        return [self.inner, *self._excesses]

    def points(self, rows: Table) -> Table:
        """What the user's code is given where an optimizer asks for these rows."""
        n = self.inner.dimensions
        points = np.tile(self.point[:n], (len(rows), 1))
        points[:, self.free] = rows
        rounded = np.clip(np.rint(points), self.lowest[:n], self.highest[:n]) + 0.0
        return np.where(self.whole[:n] > 0, rounded, points)

    def batch(self, objective: Callable[[Table], Row], rows: Table) -> Row:
        """`_evaluate` for many rows, with one call of the objective."""
        points, violations = self.points(rows), np.zeros(len(rows))
        for excess in self._excesses:
            for i, point in enumerate(points):
                violations[i] += excess.evaluate(point)
                if excess.failed:
                    excess.reraise()
        values, feasible = np.full(len(rows), np.nan), violations == 0
        if feasible.any():
            values[feasible] = objective(points[feasible])
        if not self.constraints:
            return self.sign * values
        merits = merit(values, violations, self.sign < 0)
        for i in np.flatnonzero(~feasible & (merits < self.least_merit)).tolist():
            _note_violation(self, merits[i], violations[i])
        return merits

    def _reraise(self) -> None:
        next(part for part in self.parts if part.failed).reraise()


def posed_instance(
    inner: Instance,
    lowest: Row,
    highest: Row,
    whole: ArrayLike,
    sign: float,
    excesses: Sequence[Excess],
) -> Posed:
    free, n, width = np.flatnonzero(lowest < highest), inner.dimensions, inner.width
    posed = Posed(free=len(free), point=width, whole=width, lowest=width, highest=width)
    posed.dimensions, posed.width = len(free), padded(len(free))
    posed.inner, posed.sign, posed.free[:] = inner, sign, free
    posed.point[:n], posed.lowest[:n], posed.highest[:n] = lowest, lowest, highest
    posed.whole[:n] = whole
    posed.least_merit, posed.constraints, posed._excesses = math.inf, len(excesses), excesses
    for name, excess in zip(("first", "second")[: len(excesses)], excesses, strict=True):
        setattr(posed, name, excess)
    posed.use(_evaluate)
    return posed


def _evaluate(x: Row, posed: Posed) -> float:
    if posed.failed:
        return math.nan
    point = posed.point
    for d in span(0, posed.dimensions):
        point[posed.free[d]] = x[d]
    for k in chunks(len(point)):
        given = load(point, k)
        rounded = clip(rint(given), load(posed.lowest, k), load(posed.highest, k)) + 0.0
        store(point, k, where(load(posed.whole, k) > 0.0, rounded, given))

    violation = 0.0
    if posed.constraints > 0:
        violation = _call(posed, posed.first)
    if posed.constraints > 1 and not posed.failed:
        violation += _call(posed, posed.second)
    if posed.failed:
        return math.nan
    if violation > 0.0:
        bits = (to_bits(spread(violation)) >> DROPPED) + to_bits(spread(INFEASIBLE))
        folded = lane(from_bits(bits), 0)
        _note_violation(posed, folded, violation)
        return folded
    value = posed.sign * _call(posed, posed.inner)
    return LARGEST_FEASIBLE if posed.constraints and LARGEST_FEASIBLE < value < math.inf else value


@step
def _call(posed: Posed, part: Instance) -> float:
    value = call_objective(part, posed.point)
    posed.failed = part.failed
    return value


@step
def _note_violation(posed: Posed, folded: float, violation: float) -> None:
    if folded < posed.least_merit:
        posed.least_merit, posed.least_violation = folded, violation
