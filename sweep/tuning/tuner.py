"""`sweep.tune`: a race in a results directory."""

import operator
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Unpack

import numpy as np

import cluster
from sweep.errors import InputError
from sweep.grid import GridSource, limits
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.loading import load_space
from sweep.options import takes_options
from sweep.run.options import LaunchOptions, check_options
from sweep.run.progress.display import Progress, notify
from sweep.run.signals.interrupts import Interrupts
from sweep.run.startup import connect, open_output, record_launch, resume_command
from sweep.store.backends.folder import Location
from sweep.store.writer import Store
from sweep.text import plural, printable
from sweep.tuning import fairness, naming
from sweep.tuning.arena import Arena
from sweep.tuning.course import LEAST_LAPS, Course
from sweep.tuning.journal import Journal
from sweep.tuning.race import Race, fresh_trials


@dataclass(frozen=True)
class Tuning:
    """The end of a race."""

    best: dict[str, Any]
    """The choice as a block of a grid: `name` and the parameters."""
    trials: int
    """Spent of the budget, whether they ran, failed or were stored already."""
    failed: int
    budget: int
    settings: int
    """How many were tried."""
    test: list[dict[str, Any]]
    """The finalists on fresh trials: role, setting, trials, failures, mean_rank, wins and p."""
    functions: list[dict[str, Any]]
    """On those trials, each function's mean error under the `choice` and the `defaults`."""
    verdict: str
    warnings: list[str]
    directory: str

    @property
    def block(self) -> str:
        """`best` as TOML."""
        return naming.as_toml(self.best)


@takes_options
def tune(
    grid: GridSource, out: Location | None = None, *, budget: int, **options: Unpack[LaunchOptions]
) -> Tuning:
    """Seek the algorithm setting with the best mean rank over the grid's functions.

    Calling it again resumes, and goes further if the budget is larger.

    Args:
        grid: A grid file, or a dict with the same content. A range without a step is continuous.
        out: A directory or s3:// address; by default `results/<the grid's name>`.
        budget: The most trials to spend, the final test included.

    Raises:
        InputError: The grid, an option or the directory is wrong.
        RunError: The cluster or the storage failed, or every trial did. Stored rows are safe.
    """
    check_options(options)
    with Interrupts() as interrupts:
        space = load_space(grid, options["overrides"])
        return tune_space(space, out, budget, options, interrupts)


def tune_space(
    space: SearchSpace,
    out: Location | None,
    budget: int,
    options: LaunchOptions,
    interrupts: Interrupts,
) -> Tuning:
    budget = _checked(budget, len(space.functions))
    cautions: list[str] = []
    _caution(cautions, fairness.left_out(space))
    tally = Progress(0, budget, visible=options["progress"])
    with open_output(space.grid, out, options) as store:
        try:
            with interrupts.deferred(), ExitStack() as stack:
                return _race(space, store, options, tally, interrupts, stack, cautions)
        except KeyboardInterrupt:
            again = resume_command(store, space.grid, options)
            notify(f"Interrupted, after {tally.done:,} of {budget:,} trials. To go on:\n  {again}")
            raise


def _race(
    space: SearchSpace,
    store: Store,
    options: LaunchOptions,
    tally: Progress,
    interrupts: Interrupts,
    stack: ExitStack,
    cautions: list[str],
) -> Tuning:
    budget, name = tally.total, partial(naming.setting_name, space)
    record = partial(record_launch, store, space.grid, trials=budget, budget=budget)

    @cache
    def pool() -> cluster.Pool:
        opened = stack.enter_context(connect(options))
        record(opened)
        tally.say(_opening(space, budget, opened.description))
        return opened

    journal = Journal(space, store, budget)
    arena = Arena(space, store, pool, options, tally, interrupts)
    race, log = Race(space, arena.run), journal.log
    course = Course(race, journal.decide)
    unequal = None
    for each in log.budgets:
        for entries in course.run(each):
            unequal = unequal or _caution(cautions, fairness.unequal_budgets(race, arena, name))
            if journal.note(course, entries):
                tally.say(printable(_ROUND.format(**log.course[-1])))

    record(None)
    journal.finish(course)
    arena.save_plan(log.spent)
    return Tuning(
        best=naming.block_of(race.entrants[course.finalists[0].setting.key].draw),
        trials=log.spent,
        failed=tally.failed,
        budget=budget,
        settings=len(race.entrants),
        test=log.test,
        functions=list(_by_function(course, arena)),
        verdict=log.verdict,
        warnings=cautions,
        directory=store.folder.location,
    )


_ROUND = "Round {round}, {trials:,} trials: {settings:,} raced, {tried:,} tried. Ahead: {leader}"


def _checked(budget: Any, functions: int) -> int:
    least = LEAST_LAPS * functions
    if isinstance(budget, float) and budget.is_integer():
        budget = int(budget)
    if not hasattr(budget, "__index__") or not least <= budget <= limits.RACE_TRIALS:
        raise InputError(
            f"The budget of a race on {plural(functions, 'function')} is a whole number of "
            f"trials from {least:,} to {limits.RACE_TRIALS:,}, not {budget!r}."
        )
    return operator.index(budget)


def _caution(cautions: list[str], text: str | None) -> str | None:
    """Said at once, while there is time to stop the race."""
    if text:
        cautions.append(text)
        warnings.warn(text, stacklevel=2)
    return text


def _opening(space: SearchSpace, budget: int, place: str) -> str:
    settings = "continuous ranges" if space.size == np.inf else plural(int(space.size), "setting")
    return (
        f"Tuning over {settings} on {plural(len(space.functions), 'function')}, "
        f"with at most {budget:,} trials, using {place}."
    )


def _by_function(course: Course, arena: Arena) -> Iterator[dict[str, Any]]:
    shown = {
        each.role: arena.outcomes(each.setting, fresh_trials(0, each.values.shape[1]))[1]
        for each in course.finalists
        if each.role != "runner-up"
    }
    for index, function in enumerate(naming.function_names(course.race.space.functions)):
        finished = {role: table[index][~np.isnan(table[index])] for role, table in shown.items()}
        means = {role: float(each.mean()) if each.size else None for role, each in finished.items()}
        yield {"function": function, **means}
