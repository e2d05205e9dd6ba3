"""Preparing the process for a trial that runs users' code: its modules, seeds and process pools."""

import pickle
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import Any, TypeVar

from sweep.usercode.code import PROCESS_LOCK, UserCode
from sweep.usercode.parameters.signature import wants_generator
from sweep.usercode.runtime.importer import ModuleSpace
from sweep.usercode.runtime.seeding import seeded

T = TypeVar("T")

_joblib_pool_spaces: list[ModuleSpace] = []


def run_with(codes: Sequence[UserCode], seed: bytes, trial: Callable[[], T]) -> T:
    """Call `trial` with the codes' modules in place and every generator seeded.

    If a data file is edited meanwhile, it is called again, on a copy of the data as it was.
    """
    if not codes:
        return trial()
    with PROCESS_LOCK:
        spaces = [space for code in codes if (space := code.space)]
        try:
            with _trial_context(codes, spaces, seed):
                result = trial()
        except Exception:
            if not any(space.staged.data_changed() for space in spaces):
                raise
        else:
            if not any(space.staged.data_changed() for space in spaces):
                return result
        return run_with(codes, seed, trial)


def with_generator(
    function: Callable[..., Any], params: Mapping[str, Any], seed: bytes
) -> Callable[..., Any]:
    """Bind a seeded Generator to the function's `rng`, if it needs one and the grid gives none."""
    if "rng" in params or not wants_generator(function):
        return function
    import numpy as np

    return partial(function, rng=np.random.default_rng(int.from_bytes(seed)))


@contextmanager
def _trial_context(
    codes: Sequence[UserCode], spaces: list[ModuleSpace], seed: bytes
) -> Iterator[None]:
    for code in codes:
        for reference in code.references:
            code.load(reference.role)
    _shut_down_joblib_pool(spaces)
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


def _shut_down_joblib_pool(spaces: list[ModuleSpace]) -> None:
    """joblib reuses its processes, which would still hold the modules of the previous setting."""
    if spaces and spaces != _joblib_pool_spaces:
        _joblib_pool_spaces[:] = spaces
        for name in ("joblib.externals.loky.reusable_executor", "loky.reusable_executor"):
            if executor := getattr(sys.modules.get(name), "_executor", None):
                executor.shutdown(wait=True)


@contextmanager
def _scripts_by_value() -> Iterator[None]:
    """Let `multiprocessing` pickle a script's functions by value: a worker cannot import them."""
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
