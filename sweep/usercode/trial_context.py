"""The process as users' code should find it during a trial."""

import pickle
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import Any, TypeVar

from sweep.usercode.code import ONE_AT_A_TIME, UserCode
from sweep.usercode.parameters.signature import wants_generator
from sweep.usercode.runtime.importer import ModuleSpace
from sweep.usercode.runtime.seeding import seeded

T = TypeVar("T")

_pool_was_for: list[ModuleSpace] = []


def run_with(codes: Sequence[UserCode], seed: bytes, trial: Callable[[], T]) -> T:
    """Call `trial` with the codes' modules in place and every generator seeded.

    If a data file is edited meanwhile, it is called again, on a copy of the data as it was.
    """
    if not codes:
        return trial()
    with ONE_AT_A_TIME:
        spaces = [space for code in codes if (space := code.space)]
        try:
            with _surroundings(codes, spaces, seed):
                result = trial()
        except Exception:
            if not any(space.site.is_disturbed() for space in spaces):
                raise
        else:
            if not any(space.site.is_disturbed() for space in spaces):
                return result
        return run_with(codes, seed, trial)


def with_generator(
    function: Callable[..., Any], params: Mapping[str, Any], seed: bytes
) -> Callable[..., Any]:
    """The function with a seeded Generator as its `rng`, if it needs one that the grid lacks."""
    if "rng" in params or not wants_generator(function):
        return function
    import numpy as np

    return partial(function, rng=np.random.default_rng(int.from_bytes(seed)))


@contextmanager
def _surroundings(
    codes: Sequence[UserCode], spaces: list[ModuleSpace], seed: bytes
) -> Iterator[None]:
    for code in codes:
        for role in code.roles:
            code.load(role)
    _retire_pool(spaces)
    with ExitStack() as stack:
        for space in spaces:
            stack.callback(setattr, space, "in_trial", False)
            space.in_trial = True
            stack.enter_context(space.active())
        if any(code.pickled for code in codes):
            stack.enter_context(_scripts_by_value())
        seeds = stack.enter_context(seeded(seed))
        for code in codes:
            seeds.apply({f"{code.name} {name}": each for name, each in code.generators().items()})
        yield


def _retire_pool(spaces: list[ModuleSpace]) -> None:
    """joblib keeps its processes for the next call, and they hold the modules of the last."""
    if spaces and spaces != _pool_was_for:
        _pool_was_for[:] = spaces
        for name in ("joblib.externals.loky.reusable_executor", "loky.reusable_executor"):
            if executor := getattr(sys.modules.get(name), "_executor", None):
                executor.shutdown(wait=True)


@contextmanager
def _scripts_by_value() -> Iterator[None]:
    """A process pool cannot find a notebook's or a script's functions by name on a worker."""
    import cloudpickle

    def reduce(pickler: object, thing: object) -> Any:
        if isinstance(thing, FunctionType | type) and thing.__module__ == "__main__":
            found = getattr(sys.modules["__main__"], thing.__qualname__, None)
            return NotImplemented if found is thing else (pickle.loads, (cloudpickle.dumps(thing),))
        return NotImplemented

    if hasattr(ForkingPickler, "reducer_override"):
        yield
        return
    ForkingPickler.reducer_override = reduce  # type: ignore[method-assign]
    try:
        yield
    finally:
        del ForkingPickler.reducer_override
