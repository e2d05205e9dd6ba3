"""The one number by which results are ranked, whatever the problem: lower is better."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from functions.engine.problem_options import DROPPED, INFEASIBLE, LARGEST_FEASIBLE

INFEASIBLE_BITS = np.float64(INFEASIBLE).view(np.uint64)


def merit(value: ArrayLike, violation: ArrayLike, maximize: ArrayLike) -> NDArray[np.float64]:
    """Feasible values in order, then infeasible points by violation, then infinity and NaN.

    A violation of NaN, as in the rows of a problem with no constraints, counts as none.
    """
    signed = np.where(maximize, -1.0, 1.0) * np.asarray(value, np.float64)
    excess = np.asarray(violation, np.float64)
    feasible = np.where(signed < np.inf, np.minimum(signed, LARGEST_FEASIBLE), signed)
    folded = np.asarray((excess.view(np.uint64) >> np.uint64(DROPPED)) + INFEASIBLE_BITS)
    return np.where(excess > 0, folded.view(np.float64), feasible)
