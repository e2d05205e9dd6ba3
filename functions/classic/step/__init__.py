"""The bounds and optimum of the benchmark function step."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

STEP = declare(
    name="step",
    summary="Rounded squares (Yao's f6)",
    source=YAO,
    formula=f"{__name__}.formula:step_function",
    bound=100.0,
)
