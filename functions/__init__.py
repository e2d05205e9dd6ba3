"""Benchmark functions, and the machinery that turns any objective into a problem to minimize.

Importing this package imports no Numba: that waits until a problem is built.
"""

from functions.engine.classic import ClassicFunction
from functions.engine.problem import Problem
from functions.parameters import Parameter, Violation
from functions.registry import FUNCTIONS

__all__ = ["FUNCTIONS", "ClassicFunction", "Parameter", "Problem", "Violation"]
