"""An objective that takes points as rows, and returns a value for each."""

from collections.abc import Callable
from typing import Any

import numpy as np

from functions.compiled.structs import Row, Table
from functions.engine.instance import Instance
from functions.engine.stop_flag import STOP_REQUESTED
from functions.engine.values import unmasked
from functions.parameters import Params


class Vectorized:
    """A user's vectorized objective, with its results checked and its exceptions handled."""

    def __init__(self, function: Callable[..., Any], params: Params, instance: Instance) -> None:
        self._function, self._params, self._instance = function, params, instance

    def __call__(self, points: Table) -> Row:
        instance = self._instance
        if STOP_REQUESTED:
            raise KeyboardInterrupt
        try:
            returned = self._function(points.copy(), **self._params)
        except Exception:
            if not instance.errors_as_worst:
                raise
            if len(points) > 1:  # Only the points that raise get the worst value.
                return np.concatenate([self(point[None]) for point in points])
            instance.errors += 1
            return np.full(1, instance.worst)
        return _values(returned, len(points))

    def one(self, x: Row) -> float:
        instance = self._instance
        try:
            return float(self(x[None])[0])
        except Exception as error:  # `__call__` has already decided that it ends the run.
            instance.fail(error)
            return np.nan


def _values(returned: Any, count: int) -> Row:
    values = unmasked(returned)
    if values.dtype.kind not in "fiub":
        raise TypeError(f"the objective must return real numbers, but returned {returned!r:.60}")
    if values.size != count or (values.ndim > 1 and max(values.shape) != count):
        raise TypeError(
            f"a vectorized objective must return one value for each point, but for {count} it "
            f"returned shape {values.shape}. Is an axis missing, as in np.sum(x, axis=...)?"
        )
    return values.astype(np.float64).reshape(count)
