"""Single-trial optimizers, one per folder, and the steps that they share.

Importing this package imports no Numba: that waits until an algorithm is prepared or run.
"""

from algorithms.engine.algorithm import Algorithm
from algorithms.registry import ALGORITHMS
from algorithms.steps.state.outcome import Outcome

__all__ = ["ALGORITHMS", "Algorithm", "Outcome"]
