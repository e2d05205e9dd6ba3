"""The bounds and optimum of the benchmark function schwefel-2-21."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

SCHWEFEL_2_21 = declare(
    name="schwefel-2-21",
    summary="Largest magnitude (Yao's f4)",
    source=YAO,
    formula=f"{__name__}.formula:schwefel_2_21",
    bound=100.0,
)
