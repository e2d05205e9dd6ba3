"""One random integer from a NumPy Generator. Numba's `integers` allocates an array for each."""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from numba.np.random.random_methods import buffered_bounded_lemire_uint32


@register_jitable(forceinline=True)
def integer_up_to(rng: Any, highest: int) -> Any:
    """The same as `rng.integers(0, highest + 1)`."""
    if 0 < highest < 2**32 - 1:
        return np.int64(buffered_bounded_lemire_uint32(rng.bit_generator, highest))
    return rng.integers(0, highest + 1)
