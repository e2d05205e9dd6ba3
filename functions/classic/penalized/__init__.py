"""The bounds and optimum of the benchmark functions penalized-p8 and penalized-p16."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

PENALIZED_P8 = declare(
    name="penalized-p8",
    summary="A ridged basin with walls (Yao's f12)",
    source=YAO,
    formula=f"{__name__}.formula:penalized_p8",
    bound=50.0,
    optimum_at=-1.0,
)

PENALIZED_P16 = declare(
    name="penalized-p16",
    summary="A ridged basin with walls (Yao's f13)",
    source=YAO,
    formula=f"{__name__}.formula:penalized_p16",
    bound=50.0,
    optimum_at=1.0,
)
