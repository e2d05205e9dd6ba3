"""The common calls of NumPy that Numba lacks, which users' compiled algorithms may make anyway."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from algorithms.engine.checked.numpy_additions import arrays, generator

_GENERATOR_METHODS = {
    each.__name__: each
    for each in (generator.choice, generator.integers, generator.normal, generator.uniform)
}


def substitute(
    called: Any, of_generator: bool, positional: int, keywords: Collection[str]
) -> Callable[..., Any] | None:
    """Our function for this call, or None to leave it to Numba. `called` may name a method."""
    if of_generator:
        return _GENERATOR_METHODS.get(called)
    if called is np.clip:
        return arrays.clip
    if called is np.linalg.norm:
        return arrays.norm if positional > 2 or "axis" in keywords else None
    for function, along_axis in arrays.ALONG_AXIS.items():
        if called is function or (isinstance(called, str) and called == function.__name__):
            has_axis = function is not np.sum and (positional > 1 or "axis" in keywords)
            return along_axis if has_axis or "keepdims" in keywords else None
    return None
