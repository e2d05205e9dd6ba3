"""The bounds and optimum of the benchmark function schwefel-2-26."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

SCHWEFEL_2_26 = declare(
    name="schwefel-2-26",
    summary="Deceptive sine waves, flat beyond +-500 (Yao's f8)",
    source=YAO,
    formula=f"{__name__}.formula:schwefel_2_26",
    bound=500.0,
    optimum_at=420.96874635998205,
    minimum_per_dimension=-418.9828872724337,
)
