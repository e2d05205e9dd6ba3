"""Functions of one number with the same bits on every CPU, which `math`'s do not have."""

import math

from functions.compiled import maths
from functions.compiled.compiler import step
from functions.compiled.lanes import lane, spread

_SMALLEST_NORMAL, _LN_2_TO_54 = 2.0**-1022, 37.42994775023705


@step
def exp(x: float) -> float:
    """e to the power x."""
    return lane(maths.exp(spread(x)), 0)


@step
def log(x: float) -> float:
    """The natural logarithm, to a few times 1e-16 of the larger of 1 and itself."""
    if not 0.0 < x < math.inf:
        return -math.inf if x == 0.0 else math.inf if x > 0.0 else math.nan
    tiny = x < _SMALLEST_NORMAL
    return lane(maths.log(spread(x * 2.0**54 if tiny else x)), 0) - tiny * _LN_2_TO_54


@step
def sin_pi(x: float) -> float:
    """The sine of pi times x."""
    return lane(maths.sin_pi(spread(x)), 0)


@step
def cos_pi(x: float) -> float:
    """The cosine of pi times x."""
    return lane(maths.cos_pi(spread(x)), 0)
