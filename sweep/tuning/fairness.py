"""Warns of an unfair tuning race: unequal evaluation budgets, or settings that skip functions."""

from collections.abc import Callable

import numpy as np

from algorithms.settings import BUDGET_KEYS
from sweep.errors import InputError
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.tuning.evaluator import TrialEvaluator
from sweep.tuning.race import Race, racing_trials

_SAME_BUDGET = 1.01  # Whole iterations rarely end on the same count.


def excluded_settings_warning(space: SearchSpace) -> str | None:
    """A warning if some settings cannot race. Raises InputError if there is no race at all."""
    pairings = space.grid.pairings
    complete = sum(pairing.functions.bit_count() == len(space.functions) for pairing in pairings)
    reason = "`functions` or `exclude` keeps {} from some functions, and a rank needs them all"
    if len(pairings) == 1:
        raise InputError(
            "The grid has one algorithm setting, so there is nothing to tune. Give a parameter "
            "a list, or a range such as { from = 0.5, to = 0.9 }."
        )
    if not complete:
        raise InputError(f"Nothing can race: {reason.format('every setting')}.")
    return (
        f"Not every setting races: {reason.format('some')}." if complete < len(pairings) else None
    )


def unequal_budgets(
    race: Race, evaluator: TrialEvaluator, name: Callable[[Setting], str]
) -> str | None:
    """A warning if settings made different numbers of evaluations, other than by ending early."""
    settings = [candidate.draw.setting for candidate in race.candidates.values()]
    caps = {tuple(map(s.parameters.get, BUDGET_KEYS)) for s in settings}
    if len(caps) == 1 and (cap := caps.pop())[0] is None and any(cap):
        return None
    _, errors, spent = np.concatenate(
        [evaluator.outcomes(s, racing_trials(0, 1)) for s in settings], 2
    )
    stops = np.array([s.parameters.get("stop_error") for s in settings], float)
    counts = ~np.isnan(spent) & ~(errors <= stops)
    most, least = np.where(counts, spent, 0), np.where(counts, spent, np.inf)
    ratios = most.max(axis=1) / np.maximum(least.min(axis=1), 1)
    worst = int(ratios.argmax())
    if ratios[worst] <= _SAME_BUDGET:
        return None
    largest, smallest = int(most[worst].argmax()), int(least[worst].argmin())
    return (
        f"Unequal evaluation budgets: on {race.space.functions[worst].name}, "
        f"{name(settings[largest])} made {spent[worst, largest]:,.0f} evaluations and "
        f"{name(settings[smallest])} made {spent[worst, smallest]:,.0f}. The race favours "
        "settings that spend more. Give them all the same max_evaluations, in place of iterations."
    )
