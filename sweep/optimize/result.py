"""SciPy's `OptimizeResult`, without the wait: importing scipy.optimize outlasts a small run."""

import sys
from typing import Any


def optimize_result(**fields: Any) -> Any:
    if "scipy.optimize" in sys.modules:
        return _scipys()(fields)
    return _Deferred(fields)


def _scipys() -> Any:
    from scipy.optimize import OptimizeResult

    return OptimizeResult


class _Deferred(dict[str, Any]):
    """Imports SciPy when it is printed, copied or pickled. `isinstance` goes by `__class__`."""

    __setattr__ = dict.__setitem__
    __delattr__ = dict.__delitem__

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    @property  # type: ignore[misc]
    def __class__(self) -> Any:
        return _scipys()

    def __dir__(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        return repr(_scipys()(self))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        return _scipys(), (dict(self),)
