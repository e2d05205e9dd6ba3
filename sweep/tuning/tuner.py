"""`sweep.tune`: find the best algorithm setting of a grid by racing, within a budget of trials."""

import operator
import warnings
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Unpack, get_args

import numpy as np

import cluster
from sweep.analysis.reading import filters
from sweep.errors import InputError
from sweep.grid import GridSource, limits
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.loading import load_space
from sweep.grid.model import Setting
from sweep.judge.order import Statistic
from sweep.judge.significance import check_alpha
from sweep.judge.trials import check_tolerance
from sweep.options import takes_options
from sweep.run.options import check_options
from sweep.run.progress.display import Progress, notify
from sweep.run.signals.interrupts import Interrupts
from sweep.run.startup import connect, open_output, record_launch, resume_command
from sweep.store.backends.folder import Location
from sweep.store.writer import Store
from sweep.text import plural, printable
from sweep.tuning import naming
from sweep.tuning.advice import fairness
from sweep.tuning.advice.block import as_toml, block_of
from sweep.tuning.advice.verdict import recommended
from sweep.tuning.evaluator import TrialEvaluator
from sweep.tuning.journal import Journal
from sweep.tuning.options import TuneOptions
from sweep.tuning.race import Race, holdout_trials
from sweep.tuning.stages import MIN_REPLICATES, Stages


@dataclass(frozen=True)
class Tuning:
    """The result of `sweep.tune`."""

    best: dict[str, Any]
    """The setting to use, as a block of a grid: the choice, or the defaults if they beat it."""
    trials: int
    """The trials charged to the budget, whether they ran, failed or were stored already."""
    failed: int
    budget: int
    settings: int
    """How many were tried."""
    test: list[dict[str, Any]]
    """The finalists on fresh trials: role, setting, trials, failures, mean_rank, and the choice's
    wins, p and verdict against each."""
    functions: list[dict[str, Any]]
    """On those trials, each function's mean error under the `choice` and the `defaults`. With a
    `stop_error`, also the means `choice_evaluations` and `defaults_evaluations`."""
    verdict: str
    warnings: list[str]
    directory: str

    @property
    def block(self) -> str:
        """`best` as TOML."""
        return as_toml(self.best)


@takes_options
def tune(
    grid: GridSource, out: Location | None = None, *, budget: int, **options: Unpack[TuneOptions]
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
    options: TuneOptions,
    interrupts: Interrupts,
) -> Tuning:
    budget = _checked_budget(budget, len(space.functions))
    check_tolerance(options["tolerance"])
    check_alpha(options["alpha"])
    filters.require([options["select"]], get_args(Statistic), "statistic")
    caveats: list[str] = []
    _warn(caveats, fairness.excluded_settings_warning(space))
    progress = Progress(0, budget, visible=options["progress"])
    with open_output(space.grid, out, options) as store:
        try:
            with interrupts.deferred(), ExitStack() as stack:
                return _race(space, store, options, progress, interrupts, stack, caveats)
        except KeyboardInterrupt:
            again = resume_command(store, space.grid, options)
            notify(
                f"Interrupted, after {progress.done:,} of {budget:,} trials. To go on:\n  {again}"
            )
            raise


def _race(
    space: SearchSpace,
    store: Store,
    options: TuneOptions,
    progress: Progress,
    interrupts: Interrupts,
    stack: ExitStack,
    caveats: list[str],
) -> Tuning:
    budget, directory = progress.total, store.folder.location
    record = partial(record_launch, store, space.grid, trials=budget, budget=budget)

    @cache
    def pool() -> cluster.Pool:
        opened = stack.enter_context(connect(options))
        record(opened)
        progress.say(_start_message(space, budget, opened.description))
        return opened

    evaluator = TrialEvaluator(space, store, pool, options, progress, interrupts)
    race = Race(space, evaluator.run, options["select"])
    journal = Journal(race, store, budget, options)
    stages, log = Stages(race, journal.decide), journal.log
    warned: set[str] = set()

    def check_fairness(settings: list[Setting]) -> None:
        for kind, text in fairness.unfairness(space, settings, directory, log.tolerance).items():
            if kind not in warned:
                warned.add(kind)
                _warn(caveats, text)

    rounds = (allocations for each in log.budgets for allocations in stages.run(each))
    for number, allocations in enumerate(rounds):
        if number == 0:
            check_fairness([draw.setting for draw, _ in allocations])
        if journal.log_round(stages, allocations):
            progress.say(printable(_ROUND_MESSAGE.format(**log.course[-1])))
    check_fairness([finalist.draw.setting for finalist in stages.finalists])
    record(None)
    journal.finish(stages)
    evaluator.save_plan(log.spent)
    return Tuning(
        best=block_of(recommended(stages.finalists, log.test), space.grid),
        trials=log.spent,
        failed=progress.failed,
        budget=budget,
        settings=len(race.candidates),
        test=log.test,
        functions=list(_by_function(stages, evaluator)),
        verdict=log.verdict,
        warnings=caveats,
        directory=directory,
    )


_ROUND_MESSAGE = (
    "Round {round}, {trials:,} trials: {settings:,} raced, {tried:,} tried. Ahead: {leader}"
)


def _checked_budget(budget: Any, functions: int) -> int:
    least = MIN_REPLICATES * functions
    if isinstance(budget, float) and budget.is_integer():
        budget = int(budget)
    if not hasattr(budget, "__index__") or not least <= budget <= limits.RACE_TRIALS:
        raise InputError(
            f"The budget of a race on {plural(functions, 'function')} is an integer from "
            f"{least:,} to {limits.RACE_TRIALS:,} trials, not {budget!r}."
        )
    return operator.index(budget)


def _warn(caveats: list[str], text: str | None) -> None:
    """Warn at once, while there is time to stop the race, and keep the text for the result."""
    if text:
        caveats.append(text)
        warnings.warn(text, stacklevel=2)


def _start_message(space: SearchSpace, budget: int, where: str) -> str:
    settings = "continuous ranges" if space.size == np.inf else plural(int(space.size), "setting")
    return (
        f"Tuning over {settings} on {plural(len(space.functions), 'function')}, "
        f"with at most {budget:,} trials, using {where}."
    )


def _by_function(stages: Stages, evaluator: TrialEvaluator) -> Iterator[dict[str, Any]]:
    outcomes = {
        each.role: evaluator.outcomes(each.draw.setting, holdout_trials(0, each.values.shape[1]))
        for each in stages.finalists
        if each.role != "runner-up"
    }
    tables = {role: errors for role, (_, errors, _) in outcomes.items()}
    if not np.isnan(stages.race.stop_error):
        tables |= {f"{role}_evaluations": spent for role, (_, _, spent) in outcomes.items()}
    for index, function in enumerate(naming.function_names(stages.race.space.functions)):
        finished = {role: table[index][~np.isnan(table[index])] for role, table in tables.items()}
        means = {role: float(each.mean()) if each.size else None for role, each in finished.items()}
        yield {"function": function, **means}
