"""An objective with its `args`, called a point at a time, vectorized, or on several processes."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from cluster.cpus import given_cpus
from sweep.errors import InputError
from sweep.usercode.parameters.signature import objective_arguments

MOST_WORKERS = 1024


@dataclass(frozen=True)
class _WithArguments:
    """An objective bound to its `args`. Unlike a lambda, it can be sent to another process."""

    function: Callable[..., Any]
    args: Sequence[Any]

    def __call__(self, x: Any) -> Any:
        return self.function(x, *self.args)


@contextmanager
def objective(
    f: Callable[..., Any], args: Sequence[Any], vectorized: bool, workers: Any
) -> Iterator[tuple[Callable[..., Any], dict[str, Any]]]:
    """A function and its parameters. If vectorized or with workers, it takes points as rows."""
    if callable(workers):
        yield _mapped(workers, _WithArguments(f, args)), {}
    elif workers != 1:
        with _processes(workers) as pool:
            yield _mapped(pool.map, _WithArguments(f, args)), {}
    elif vectorized:
        yield (lambda rows: f(rows.T, *args)), {}  # SciPy's points are columns.
    else:
        names = [argument.name for argument in objective_arguments(f, "the objective")]
        # A compiled objective stays compiled if its arguments are numbers, which go by name.
        by_name = hasattr(f, "py_func") and all(type(value) in (int, float, bool) for value in args)
        if by_name and len(args) <= len(names):
            yield f, dict(zip(names, args, strict=False))
        else:
            yield (lambda x: f(x, *args)) if args else f, {}


def _mapped(mapper: Callable[..., Any], function: _WithArguments) -> Callable[..., Any]:
    from functions.engine.callables import real_number

    return lambda rows: [real_number(value) for value in mapper(function, list(rows))]


def _processes(workers: Any) -> Any:
    import multiprocessing
    import operator

    try:
        count = operator.index(workers)
    except TypeError:
        count = 0
    if count == -1:
        count = given_cpus()
    if not 1 <= count <= MOST_WORKERS:
        raise InputError(
            f"workers is a number of processes up to {MOST_WORKERS:,}, -1 for one a CPU, or a "
            f"function like map; not {workers!r}"
        )
    return multiprocessing.Pool(count)
