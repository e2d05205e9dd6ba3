"""The bounds and optimum of the benchmark function schwefel-1-2."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

SCHWEFEL_1_2 = declare(
    name="schwefel-1-2",
    summary="Squares of the running sums (Yao's f3)",
    source=YAO,
    formula=f"{__name__}.formula:schwefel_1_2",
    bound=100.0,
)
