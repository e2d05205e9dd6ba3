"""The bounds and optimum of the benchmark function quartic-noise."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

QUARTIC_NOISE = declare(
    name="quartic-noise",
    summary="Weighted quartic plus U(0, 1) (Yao's f7)",
    source=YAO,
    formula=f"{__name__}.formula:quartic_noise",
    bound=1.28,
)
