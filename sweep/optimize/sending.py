"""Sending an objective to other processes when `pickle` cannot find it by name.

That is so for a lambda, and for all that comes from a user's own `functions.py`, `algorithms.py` or
`cluster.py` once our package has taken the name.
"""

import io
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from types import ModuleType
from typing import Any

import cloudpickle


def sendable(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    try:
        pickle.dumps(function)
    except Exception:
        return _SentByValue(function)
    return function


@dataclass(frozen=True)
class _SentByValue:
    function: Callable[[Any], Any]

    def __call__(self, x: Any) -> Any:
        return self.function(x)

    def __reduce__(self) -> tuple[Any, ...]:
        buffer = io.BytesIO()
        _Pickler(buffer).dump(self.function)
        return _load, (buffer.getvalue(),)


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """Send a module whole if its name now belongs to another."""
        if isinstance(thing, ModuleType) and sys.modules.get(thing.__name__, thing) is not thing:
            contents = {
                name: value for name, value in vars(thing).items() if name != "__builtins__"
            }
            return ModuleType, (thing.__name__,), contents
        return super().reducer_override(thing)


@lru_cache(maxsize=1)
def _load(pickled: bytes) -> Callable[[Any], Any]:
    """A worker keeps the function between tasks, and so whatever that has cached."""
    return pickle.loads(pickled)
