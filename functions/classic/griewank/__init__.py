"""The bounds and optimum of the benchmark function griewank."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

GRIEWANK = declare(
    name="griewank",
    summary="A bowl with a product of cosines (Yao's f11)",
    source=YAO,
    formula=f"{__name__}.formula:griewank",
    bound=600.0,
)
