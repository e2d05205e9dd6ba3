"""The neighbour tables of the static swarm topologies: ring, global, von Neumann and Moore."""

import math
from functools import lru_cache

import numpy as np

from functions.compiled.structs import IndexTable

_CROSS = ((-1, 0), (0, -1), (0, 1), (1, 0))
_CORNERS = ((-1, -1), (-1, 1), (1, -1), (1, 1))


def lattice_columns(size: int) -> int:
    """The width of the squarest torus with three rows or more; failing that, about sqrt(size)."""
    rows = max(n for n in range(1, math.isqrt(size) + 1) if size % n == 0)
    return size // rows if rows >= 3 else round(math.sqrt(size))


@lru_cache(maxsize=32)
def neighbours(
    topology: str, size: int, ring_size: int, columns: int | None, include_self: bool
) -> IndexTable:
    """Column i lists the neighbours of particle i, once each, with i first if it is included."""
    i = np.arange(size)
    if topology == "ring":
        others = [i + side * step for step in range(1, ring_size // 2 + 1) for side in (-1, 1)]
    elif topology == "global":
        others = [i + step for step in range(1, size)]
    else:
        columns = columns or lattice_columns(size)
        moves = _CROSS + (_CORNERS if topology == "moore" else ())
        if size % columns:  # the last row is incomplete, so each wraps into the next, as a helix
            others = [i + down * columns + right for down, right in moves]
        else:
            row, column = np.divmod(i, columns)
            others = [(row + down) * columns + (column + right) % columns for down, right in moves]
    # All particles are alike, so what repeats for particle 0 in a small swarm repeats for all.
    distinct = {int(members[0]) % size: members % size for members in [i, *others]}
    return np.array(list(distinct.values())[0 if include_self else 1 :], np.uint32)
