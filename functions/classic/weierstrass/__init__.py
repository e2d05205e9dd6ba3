"""The bounds and optimum of the benchmark function weierstrass."""

from functions.classic.papers import LIANG
from functions.engine.classic import declare

WEIERSTRASS = declare(
    name="weierstrass",
    summary="Fractal ripples: a = 0.5, b = 3, 21 terms",
    source=LIANG,
    formula=f"{__name__}.formula:weierstrass",
    bound=0.5,
)
