"""Scalar functions for `sweep.steps`. Unlike `math`'s, they are bitwise identical on every CPU."""

import math

from functions.compiled import maths
from functions.compiled.compiler import step
from functions.compiled.simd import broadcast, extract

_SMALLEST_NORMAL, _LN_2_TO_54 = 2.0**-1022, 37.42994775023705


@step
def exp(x: float) -> float:
    """e to the power x."""
    return extract(maths.exp(broadcast(x)), 0)


@step
def log(x: float) -> float:
    """The natural logarithm, to a few times 1e-16 of the larger of 1 and itself."""
    if not 0.0 < x < math.inf:
        return -math.inf if x == 0.0 else math.inf if x > 0.0 else math.nan
    tiny = x < _SMALLEST_NORMAL
    return extract(maths.log(broadcast(x * 2.0**54 if tiny else x)), 0) - tiny * _LN_2_TO_54


@step
def sin_pi(x: float) -> float:
    """The sine of pi times x."""
    return extract(maths.sin_pi(broadcast(x)), 0)


@step
def cos_pi(x: float) -> float:
    """The cosine of pi times x."""
    return extract(maths.cos_pi(broadcast(x)), 0)
