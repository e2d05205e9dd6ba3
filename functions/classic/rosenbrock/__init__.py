"""The bounds and optimum of the benchmark functions rosenbrock and de-jong-f2."""

from functions.classic.papers import AL_KAZEMI, YAO
from functions.engine.classic import MAX_DIMENSIONS, declare

ROSENBROCK = declare(
    name="rosenbrock",
    summary="A curved valley (Yao's f5)",
    source=YAO,
    formula=f"{__name__}.formula:rosenbrock",
    bound=2.048,
    dimensions=(2, MAX_DIMENSIONS),
    optimum_at=1.0,
)

DE_JONG_F2 = declare(
    name="de-jong-f2",
    summary="Rosenbrock in two dimensions",
    source=AL_KAZEMI,
    formula=f"{__name__}.formula:rosenbrock",
    bound=2.048,
    dimensions=(2, 2),
    optimum_at=1.0,
)
