"""Reading the numbers that a user's function returns, and detecting common mistakes in them."""

import ast
import inspect
import numbers
import textwrap
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CodeType
from typing import Any

import numpy as np
from numpy.typing import NDArray

_WRONG_SHAPE = ("too many indices", "not enough values to unpack", "tuple index out of range")
_ARRAY_BUILDERS = ("array", "asarray", "stack", "hstack", "concatenate")


def not_a_number(what: str) -> TypeError:
    return TypeError(f"the objective must return one real number, but returned {what}")


def unmasked(returned: Any) -> NDArray[Any]:
    """An array with NaN for every masked value, where `np.asarray` gives the number beneath."""
    if isinstance(returned, np.ma.MaskedArray) and np.ma.is_masked(returned):
        return np.where(np.ma.getmaskarray(returned), np.nan, returned.data)
    if isinstance(returned, list | tuple):
        return np.asarray([each if type(each) is float else unmasked(each) for each in returned])
    return np.asarray(returned)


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
        number = unmasked(value).item()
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


def not_constraint_values(what: str) -> TypeError:
    return TypeError(
        "constraints must return real numbers, such as [x[0] - 1] for x[0] <= 1, "
        f"but returned {what}"
    )


def constraint_values(returned: Any) -> list[float]:
    """The numbers in a number, an array, or a list of both. A comparison among them is refused."""
    if isinstance(returned, list | tuple):
        values: list[float] = []
        for each in returned:
            values += [float(each)] if isinstance(each, float) else constraint_values(each)
        return values
    if (array := np.asarray(returned)).dtype.kind not in "fiu":
        raise not_constraint_values(f"{returned!r:.60}")
    return (array if array is returned else unmasked(returned)).ravel().tolist()


def reject_comparisons(constraint: Callable[..., Any]) -> None:
    """Raise TypeError if the source of a constraint function returns a comparison.

    `np.array` and a compiled list turn one into 0 or 1, after which no value can show it.
    """
    code = getattr(getattr(constraint, "py_func", constraint), "__code__", None)
    if isinstance(code, CodeType) and (comparison := _returned_comparison(code)):
        raise not_constraint_values(f"the comparison {comparison:.60}")


@lru_cache(maxsize=256)
def _returned_comparison(code: CodeType) -> str | None:
    if code.co_name == "<lambda>":  # Its source line may hold others.
        return None
    try:
        definition = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
    except (OSError, SyntaxError, IndexError):
        return None
    if getattr(definition, "name", None) != code.co_name:
        return None
    found = (each for returned in _returns(definition) for each in _comparisons(returned))
    return next(map(ast.unparse, found), None)


def _returns(node: ast.AST) -> Iterator[ast.expr]:
    for child in ast.iter_child_nodes(node):
        if isinstance(child, ast.Return) and child.value:
            yield child.value
        elif not isinstance(child, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield from _returns(child)


def _comparisons(node: ast.expr) -> Iterator[ast.Compare]:
    """The comparisons that are themselves among the values of an expression."""
    match node:
        case ast.Compare():
            yield node
        case ast.List(elts=items) | ast.Tuple(elts=items):
            for item in items:
                yield from _comparisons(item)
        case ast.Call(func=ast.Attribute(attr=name) | ast.Name(id=name), args=[first, *_]):
            if name in _ARRAY_BUILDERS:
                yield from _comparisons(first)
        case ast.Subscript(value=ast.Attribute(attr="r_"), slice=joined):
            yield from _comparisons(joined)
