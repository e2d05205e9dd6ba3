"""Converting an objective's return value, and detecting an objective that expects many points."""

import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WRONG_SHAPE = ("too many indices", "not enough values to unpack", "tuple index out of range")


def not_a_number(what: str) -> TypeError:
    return TypeError(f"the objective must return one real number, but returned {what}")


def real_number(value: Any) -> float:
    """Any real number of size one: a scalar, array or tensor of any library, or a list of one."""
    if isinstance(value, numbers.Real):
        return float(value)
    if isinstance(value, list | tuple) and len(value) == 1:
        return real_number(value[0])
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple) and any(length != 1 for length in shape):
        raise not_a_number(f"an array of shape {tuple(shape)}")
    number = value
    if isinstance(value, np.ma.MaskedArray):
        number = np.ma.filled(value.astype(float), np.nan).item()
    elif isinstance(shape, tuple) and hasattr(value, "item"):
        number = value.item()
    elif isinstance(shape, tuple) and hasattr(value, "__array__"):
        number = np.asarray(value).item()
    if hasattr(number, "__float__") and not isinstance(number, str | bytes | complex):
        return float(number)
    raise not_a_number("None" if value is None else f"a {type(value).__name__}: {value!r:.60}")


def reject_if_vectorized(
    error: Exception, objective: Callable[[NDArray[np.float64]], Any], x: NDArray[np.float64]
) -> None:
    """Raise a helpful TypeError if the objective failed on one point but accepts rows of points."""
    if isinstance(error, np.exceptions.AxisError) or (
        isinstance(error, IndexError | ValueError) and str(error).startswith(_WRONG_SHAPE)
    ):
        rows = np.tile(x, (3 if len(x) == 2 else 2, 1))
        try:
            takes_rows = np.size(objective(rows)) == len(rows)
        except Exception:
            return
        if takes_rows:
            raise TypeError(
                "the objective is written for a whole swarm, with a point in each row, but it is "
                f"given one point, of shape {x.shape}. Set vectorized = true"
            ) from error
