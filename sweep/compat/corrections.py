"""Corrections that change the results of some trials, whose revision alone is therefore raised.

All other trials keep their revision, so the rows that earlier releases stored for them stay valid.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from algorithms.baselines.cma_es import WIDEST_FOR_TOL_X, rescales
from algorithms.settings import SWARM
from functions import FUNCTIONS
from functions.engine.problem_options import Domain
from functions.parameters import Params

RAISED = r"2[&/]"
"""A regular expression for the start of a row's revision, if its algorithm's was raised here."""

_SWARM_KEYS = {parameter.name for parameter in SWARM}
_NUMPY_MA = re.compile(rb"\b(?:np|numpy)\.ma\b|from numpy import[^\n]*\bma\b|\x8c\x02ma")
"""A use of masked arrays in source code or, by its last alternative, in pickled code."""


class ProblemTraits(NamedTuple):
    """What decides which corrections reach the trials on a function setting."""

    function: str
    bounded: bool
    domain: Domain


def algorithm_is_corrected(name: str, params: Params, problem: ProblemTraits) -> bool:
    """Whether earlier releases ran this algorithm setting differently on this problem."""
    if params.get("bound_handling") == "auto" and problem.bounded:
        is_ours = ":" not in name or params.keys() >= _SWARM_KEYS  # not a plain algorithm's own
        left_the_bounds = is_ours and problem.function in FUNCTIONS
        if left_the_bounds or name == "bare-bones":  # It clamped, and now reflects.
            return True
    if name == "spso-2011":  # Its sphere ignored the ranges.
        return not problem.domain.has_equal_ranges
    if name == "cma-es":  # It stopped early in very wide and in very unequal bounds.
        wide = params["tol_x"] > 0 and problem.domain.widest_start > WIDEST_FOR_TOL_X
        return wide or rescales(problem.domain)
    return False


def uses_masked_arrays(sources: Iterable[bytes]) -> bool:
    """From vectorized objectives and constraints, earlier releases read the number under a mask."""
    return any(map(_NUMPY_MA.search, sources))


def raised(revision: str, is_users: bool) -> str:
    """The next revision. A user's code keeps its hash, which names its stored copy, after "&"."""
    if is_users:
        return f"2&{revision}"
    number, separator, code = revision.partition("&")
    return f"{int(number) + 1}{separator}{code}"


def code_hash(revision: str) -> str:
    """The revision of a user's code as it was before it was `raised`."""
    return revision.removeprefix("2&")
