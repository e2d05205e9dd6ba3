"""Warns of an unfair tuning race: by the judge's check, or of settings that skip functions."""

from collections.abc import Iterable
from dataclasses import replace

from sweep.analysis.reading.study import open_study
from sweep.errors import InputError
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.judge.columns import SETTING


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


def unfairness(
    space: SearchSpace, settings: Iterable[Setting], directory: str, tolerance: float
) -> dict[str, str]:
    """The judge's warnings about the stored trials of these settings, by their kind."""
    ids = [each.config_id for each in space.grid_of(settings).configurations()]
    try:
        study = open_study(
            directory, {"config_id": ids, "seed": space.grid.seed}, None, None, tolerance
        )
    except InputError:  # None of them has finished, which the verdict says.
        return {}
    return replace(study, raced=True).unfairness(study.rows[SETTING])
