"""SciPy's Sobol sequence, under a scramble that depends on the seed alone.

SciPy's own scramble draws from NumPy's generators, and neither promises the same draws in its
next release. Stored sweeps are matched by these points, so nothing here may ever change.
"""

from collections.abc import Iterator
from functools import cache
from hashlib import blake2b

from sweep.errors import RunError
from sweep.grid import limits

_BITS = 30
_KNOWN_POINTS = "1cbfa22304248cb4"
"""A digest of the first 1,024 plain points, which fix the direction numbers of every dimension."""


def points(dimensions: int, seed: str) -> Iterator[list[float]]:
    """Points of the unit cube, by Matousek's linear scramble and a digital shift."""
    import numpy as np
    from scipy.stats import qmc

    _check_scipy()
    words = np.array([_words(f"{seed}\n{index}") for index in range(dimensions)])
    diagonal = 1 << np.arange(_BITS)
    columns, shift = words[:, :_BITS] & (diagonal - 1) | diagonal, words[:, _BITS]
    plain = qmc.Sobol(dimensions, scramble=False, bits=_BITS)
    while True:
        digits = (plain.random(256) * 2**_BITS).astype(np.int64)
        chosen = np.where(digits[:, :, None] & diagonal, columns, 0)
        yield from (((np.bitwise_xor.reduce(chosen, axis=2) ^ shift) + 0.5) / 2**_BITS).tolist()


def _words(text: str) -> list[int]:
    digests = (blake2b(f"{text}\n{n}".encode(), person=b"sobol").digest() for n in range(_BITS + 1))
    return [int.from_bytes(digest) % 2**_BITS for digest in digests]


@cache
def _check_scipy() -> None:
    import scipy
    from scipy.stats import qmc

    plain = qmc.Sobol(limits.SAMPLED_AXES, scramble=False, bits=_BITS).random(1024)
    if blake2b(plain.astype("<f8").tobytes(), digest_size=8).hexdigest() != _KNOWN_POINTS:
        raise RunError(
            f"SciPy {scipy.__version__} has another Sobol sequence, which would change the "
            "settings that `samples` stands for. Install one that agrees, such as 1.17."
        )
