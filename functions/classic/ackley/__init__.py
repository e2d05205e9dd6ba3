"""The bounds and optimum of the benchmark function ackley."""

from functions.classic.papers import YAO
from functions.engine.classic import declare

ACKLEY = declare(
    name="ackley",
    summary="A rippled plain with one deep hole (Yao's f10)",
    source=YAO,
    formula=f"{__name__}.formula:ackley",
    bound=32.768,
)
