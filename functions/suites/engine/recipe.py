"""Building a benchmark function as a sequence of compiled stages, such as shift, rotate, sum."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from functions.compiled.rows import padded
from functions.compiled.simd import SIMD_WIDTH
from functions.compiled.structs import Row, Table
from functions.engine.problem import Problem
from functions.suites.engine import transformations
from functions.suites.engine.stage import BAND, COLUMNS, Formula, Stage, StagedInstance, run_stages

_NO_MATRIX = np.zeros(0)


class Segment(NamedTuple):
    """The part of the work array that holds one vector."""

    start: int
    length: int

    def part(self, start: int, length: int) -> "Segment":
        return Segment(self.start + start, length)


class Recipe:
    """A function under construction: `optimum` plus what its stages compute from `x`."""

    def __init__(self, dimensions: int, optimum: float) -> None:
        self.dimensions, self.optimum = dimensions, optimum
        self._stages: list[Stage] = []
        self._origin: ArrayLike | None = None
        self.x, self._used = Segment(0, dimensions), 2 * padded(dimensions)
        self._spare = self.reserve(dimensions)

    @property
    def size(self) -> int:
        """In bytes, with an allowance for Python's objects."""
        return sum(stage._bytes.nbytes + 2000 for stage in self._stages)

    def reserve(self, length: int) -> Segment:
        vector = Segment(self._used, length)
        self._used += length + -length % BAND
        return vector

    def add(
        self,
        formula: Formula,
        z: Segment,
        scale: ArrayLike = 1.0,
        weights: ArrayLike = 1.0,
        *,
        matrix: Row = _NO_MATRIX,
        factor: float = 1.0,
        offset: float = 0.0,
        target: int | None = None,
    ) -> None:
        """Append a stage that reads z. One number as `scale` or `weights` stands for a row."""
        n, width = z.length, padded(z.length)
        count = np.size(weights) if np.ndim(weights) else n
        stage = Stage(index=width, scale=width, weights=padded(count), matrix=len(matrix))
        stage.use(formula)
        stage.source, stage.length = z.start, n
        stage.target = self._spare.start if target is None else target
        stage.index[:n], stage.scale[:n] = np.arange(1, n + 1), scale
        stage.weights[:count], stage.matrix[:] = weights, matrix
        stage.factor, stage.offset = factor, offset
        self._stages.append(stage)

    def map(
        self, formula: Formula, z: Segment, scale: ArrayLike = 1.0, weights: ArrayLike = 1.0
    ) -> Segment:
        """Append a stage that makes a new vector of z."""
        result = self.reserve(z.length)
        self.add(formula, z, scale, weights, target=result.start)
        return result

    def shift(self, z: Segment, origin: ArrayLike) -> Segment:
        """z - origin. The first shift of x needs no stage: `run_stages` makes it as it copies x."""
        if z == self.x and self._origin is None:
            self._origin = origin
            return Segment(padded(z.length), z.length)
        return self.map(transformations.shift, z, weights=origin)

    def rotate(self, z: Segment, matrix: Table) -> Segment:
        """matrix @ z"""
        result = self.reserve(z.length)
        self.add(transformations.rotate, z, matrix=_in_bands(matrix), target=result.start)
        return result

    def problem(self, bound: float) -> Problem:
        """A problem with its own work array. Making one takes microseconds."""
        n = self.dimensions
        instance = StagedInstance(
            offset=padded(n), scratch=self._used + SIMD_WIDTH, stages=len(self._stages)
        )
        instance.use(run_stages)
        instance.dimensions, instance.width, instance._stages = n, padded(n), self._stages
        instance.stages[:] = [stage._address for stage in self._stages]
        instance.offset[:n] = 0.0 if self._origin is None else self._origin
        instance.optimum = self.optimum
        return Problem(instance, np.full(n, -bound), np.full(n, bound), self.optimum, bounded=True)


def _in_bands(matrix: Table) -> Row:
    """The first 16 rows of the matrix column by column, then the next 16, and so on.

    Zeros fill the last band, and the last group of columns.
    """
    rows, columns = matrix.shape
    filled = np.zeros((rows + -rows % BAND, columns + -columns % COLUMNS))
    filled[:rows, :columns] = matrix
    return filled.reshape(-1, BAND, filled.shape[1]).transpose(0, 2, 1).ravel()
