"""The bounds and optimum of the benchmark function sphere."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

SPHERE = declare(
    name="sphere",
    summary="Sum of squares (Yao's f1)",
    source=YAO,
    formula=f"{__name__}.formula:sphere",
    bound=100.0,
    also_published=((-100.0, 50.0),),  # in the DS-PSO thesis
)
