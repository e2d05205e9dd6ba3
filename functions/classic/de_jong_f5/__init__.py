"""The bounds and optimum of the benchmark function de-jong-f5."""

from functions.classic.papers import AL_KAZEMI
from functions.engine.classic import declare

DE_JONG_F5 = declare(
    name="de-jong-f5",
    summary="Shekel's 25 foxholes",
    source=AL_KAZEMI,
    formula=f"{__name__}.formula:de_jong_f5",
    bound=65.536,
    dimensions=(2, 2),
    optimum_at=-31.978334836,
    minimum=0.9980038377944502,
)
