"""The bounds and optimum of the benchmark function rastrigin."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

RASTRIGIN = declare(
    name="rastrigin",
    summary="A bowl with a grid of local minima (Yao's f9)",
    source=YAO,
    formula=f"{__name__}.formula:rastrigin",
    bound=5.12,
)
