"""The suites as the first release had them, from the `ioh` package, for the rows that it stored."""

from functions.engine.problem import Problem
from functions.parameters import Params
from functions.suites.declaration import SuiteFunction

PREFIX = "ioh-"
"""Such a row's function has this and ioh's version as its revision."""
CHECKED = ("ioh-0.4.2",)
"""These agree with our revision 1 but for rounding, WRONG and F7_PLATEAU."""
WRONG = {
    "cec2022-f3": "scales x by 0.5/100, where the organisers' code does not scale it",
    "cec2022-f5": "scales x by 5.12/100, where the organisers' code does not scale it",
    "cec2022-f9": "leaves the second component unrotated, where the organisers' code rotates it",
}
F7_PLATEAU = 5e-7
"""Around the optimum of bbob-f7, ioh gives an error of 0 where COCO's rises to this."""


def problem(function: SuiteFunction, params: Params) -> Problem:
    import ioh

    from functions.engine.external import external_problem

    is_bbob = function.suite == "bbob"
    theirs = ioh.get_problem(
        function.number if is_bbob else 1000 + function.number,
        params.get("instance", 1),
        params["dimensions"],
        ioh.ProblemClass.BBOB if is_bbob else ioh.ProblemClass.CEC2022,
    )
    return external_problem(theirs, theirs.bounds.lb, theirs.bounds.ub, optimum=theirs.optimum.y)
