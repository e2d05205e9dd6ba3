"""The bounds and optimum of the benchmark function schwefel-2-22."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

SCHWEFEL_2_22 = declare(
    name="schwefel-2-22",
    summary="Sum plus product of magnitudes (Yao's f2)",
    source=YAO,
    formula=f"{__name__}.formula:schwefel_2_22",
    bound=10.0,
)
