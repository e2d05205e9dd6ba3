"""Whether a grid has enough trials for `compare` to find any difference at all."""

import math
from collections import Counter, defaultdict
from itertools import count

from sweep.grid import Grid
from sweep.grid.model import selected
from sweep.judge.problems import problem_of
from sweep.text import plural

ALPHA = 0.05
FEW_SETTINGS = 16
"""If a grid has one algorithm with at most this many settings, `compare` compares those."""


def least_p(trials: int) -> float:
    """SciPy's two-sided Mann-Whitney p for untied samples of this size that do not overlap."""
    if trials <= 8:
        return 2 / math.comb(2 * trials, trials)
    pairs = trials**2
    return math.erfc((pairs - 1) / 2 / math.sqrt(pairs * (2 * trials + 1) / 6))


def too_few_trials(grid: Grid) -> str | None:
    """A warning if, under Holm's correction, even the clearest difference would be a tie."""
    instances = Counter(map(problem_of, grid.function_settings))
    tests = sum(math.comb(len(groups), 2) for groups in _compared_groups(grid))
    if not tests:
        return None
    pooled = max(instances.values())
    enough = next(n for n in count(1) if tests * least_p(n * pooled) < ALPHA)
    if grid.trials >= enough:
        return None
    return (
        f"With {plural(grid.trials, 'trial')}, `compare` cannot show a difference, however large: "
        f"it would make {plural(tests, 'test')}, and after Holm's correction none could reach "
        f"{ALPHA}. That takes at least {enough} trials"
        + ", or fewer tests (--baseline, --correction holm-per-function)" * (tests > 1)
        + "."
    )


def _compared_groups(grid: Grid) -> list[set[str]]:
    """The algorithms, or settings, that are compared on each problem."""
    algorithms = [pairing.algorithm for pairing in grid.pairings]
    names = [algorithm.label or algorithm.name for algorithm in algorithms]
    if len(set(names)) == 1 and len(algorithms) <= FEW_SETTINGS:
        names = [algorithm.key for algorithm in algorithms]
    function_masks: defaultdict[str, int] = defaultdict(int)
    for name, pairing in zip(names, grid.pairings, strict=True):
        function_masks[name] |= pairing.functions
    problems, by_problem = list(map(problem_of, grid.function_settings)), defaultdict(set)
    for name, mask in function_masks.items():
        for problem in selected(problems, mask):
            by_problem[problem].add(name)
    return list(by_problem.values())
