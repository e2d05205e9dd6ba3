"""Gets the trials that the tuner asks for: loads those that are stored, and runs the rest."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

import cluster
from sweep.errors import RunError
from sweep.grid import Grid, Record
from sweep.grid.expand.search_space import SearchSpace
from sweep.grid.model import Setting
from sweep.judge import order
from sweep.run.coordinator import coordinate, job_for
from sweep.run.failures import FailureMonitor
from sweep.run.progress.display import Progress, notify
from sweep.run.progress.status import RACE_TOTAL, RACE_TRIALS
from sweep.run.reconcile import reconcile
from sweep.run.recording.rows import RowBuilder
from sweep.run.signals.interrupts import Interrupts
from sweep.store import Results
from sweep.store.writer import Store, writing_to
from sweep.tuning.options import TuneOptions
from sweep.tuning.race import Request, Values, largest_stop_error

_COLUMNS = ("config_id", "trial", "best_value", "error", "evaluations")
_SCALARS_ONLY = Record(curve=False, best_position=False)


class TrialOutcome(NamedTuple):
    """What the tuner needs to know of one trial."""

    merit: float
    """What trials are ranked by. NaN marks a failure."""
    error_or_value: float
    """The error or, where the optimum is unknown, the best value. Infinite if infeasible."""
    evaluations: float


_FAILURE = TrialOutcome(np.nan, np.nan, np.nan)


class TrialEvaluator:
    """Loads or runs a race's trials. They are stored as the same rows that a launch writes."""

    def __init__(
        self,
        space: SearchSpace,
        store: Store,
        pool: Callable[[], cluster.Pool],
        options: TuneOptions,
        progress: Progress,
        interrupts: Interrupts,
    ) -> None:
        """`pool` is called only if a trial has to run."""
        self._space, self._store, self._pool = space, store, pool
        self._options, self._progress, self._interrupts = options, progress, interrupts
        self._stop_error = largest_stop_error(space)
        self._job = job_for(space.grid)
        self._causes: set[str] = set()
        self._outcomes: dict[str, dict[int, TrialOutcome]] = {}
        self._configurations: dict[str, list[str]] = {}
        """The ids of each setting on every function."""
        self._requested: dict[str, list[int]] = {}
        self._shared: list[pa.Table] = []
        self._reconcile(space.grid)
        self._results = Results(store.folder.location)
        self._stored = {
            config_id
            for rows in self._results.parts(["config_id"])
            for config_id in rows["config_id"].unique().to_pylist()
        }

    def run(self, requests: Sequence[Request]) -> list[Values]:
        self._interrupts.check()
        self._register([setting for setting, _ in requests])
        for setting, trials in requests:
            self._requested[setting.key] += trials
        self.save_plan(self._progress.total)

        last = max(max(trials, default=0) for _, trials in requests)
        done = np.ones((last + 1, len(requests), len(self._space.functions)), np.bool_)
        for index, (setting, trials) in enumerate(requests):
            for function, config_id in enumerate(self._configurations[setting.key]):
                known = self._outcomes[config_id]
                done[trials, index, function] = [trial in known for trial in trials]
                self._progress.done += sum(trial in known for trial in trials)
        if not done.all():
            self._run([setting for setting, _ in requests], done.reshape(last + 1, -1))
        if not self._progress.done:
            raise RunError(
                f"Stopped early: all {self._progress.failed:,} trials so far have failed, as shown "
                "above. Fix the cause, then run the same command again."
            )
        return [self.outcomes(setting, trials)[0] for setting, trials in requests]

    def outcomes(self, setting: Setting, trials: Sequence[int]) -> NDArray[np.float64]:
        """Each field of `TrialOutcome`, by function and trial."""
        each = (self._outcomes[config_id] for config_id in self._configurations[setting.key])
        table = np.array([[known.get(trial, _FAILURE) for trial in trials] for known in each])
        return table.reshape(len(table), len(trials), len(_FAILURE)).transpose(2, 0, 1)

    def save_plan(self, total: int) -> None:
        """Tell `status` which trials belong to the race."""
        functions = len(self._space.functions)
        numbers = [trials for trials in self._requested.values() for _ in range(functions)]
        plan = pa.concat_tables(self._shared).combine_chunks()
        for name, column in (
            ("trials", pa.repeat(self._space.grid.trials, len(plan))),
            (RACE_TRIALS, pa.array(numbers, pa.list_(pa.int64()))),
            (RACE_TOTAL, pa.repeat(total, len(plan))),
        ):
            plan = plan.append_column(name, column)
        with writing_to(self._store.folder):
            self._store.set_plan(plan)

    def _register(self, settings: Sequence[Setting]) -> None:
        """Register the settings that are new to the race, and load their stored trials."""
        new = [setting for setting in settings if setting.key not in self._requested]
        if not new:
            return
        grid, functions = self._space.grid_of(new), len(self._space.functions)
        self._shared.append(RowBuilder(grid).shared)
        ids = self._shared[-1]["config_id"].to_pylist()
        self._outcomes |= {config_id: {} for config_id in ids}
        for index, setting in enumerate(new):
            self._configurations[setting.key] = ids[index * functions : (index + 1) * functions]
            self._requested[setting.key] = []
        if not self._stored.isdisjoint(ids):
            self._reconcile(grid)
            columns = [*_COLUMNS, *grid.optional_columns]
            ours = pc.field("config_id").isin(ids) & (pc.field("seed") == grid.seed)
            self._record(self._results.read(columns, ours))

    def _reconcile(self, grid: Grid) -> None:
        grid = replace(grid, trials=1)
        with writing_to(self._store.folder):
            reconcile(self._store, grid, RowBuilder(grid), self._options["on_change"])

    def _run(self, settings: Sequence[Setting], done: NDArray[np.bool_]) -> None:
        grid = self._space.grid_of(settings)
        builder = RowBuilder(grid)
        monitor = _RoundMonitor(builder, done, self._causes, may_give_up=not self._progress.done)
        pool, serial, progress = self._pool(), self._options["serial"], self._progress
        coordinate(
            grid,
            builder,
            done,
            self._store,
            pool,
            serial,
            progress,
            self._interrupts,
            self._job,
            monitor,
        )
        if monitor.finished:
            bare = RowBuilder(replace(grid, record=_SCALARS_ONLY))
            self._record(bare.results(monitor.finished))

    def _record(self, rows: pa.Table) -> None:
        def column(name: str, otherwise: float | bool) -> NDArray[Any]:
            if name not in (*_COLUMNS, *self._space.grid.optional_columns):  # Or a user's own.
                return np.full(len(rows), otherwise)
            return rows[name].fill_null(otherwise).to_numpy()

        sense = np.where(column("maximized", False), -1.0, 1.0)
        known = rows["error"].is_valid().to_numpy()
        errors = order.zero_solved(
            column("error", np.nan), self._options["tolerance"], self._stop_error
        )
        values = np.where(known, errors, sense * column("best_value", np.nan))
        scores = order.scores(values, column("violation", 0.0))
        spent = column("evaluations", 0)
        merits = order.merits(scores, None if np.isnan(self._stop_error) else spent)
        shown = np.where(known, 1.0, sense) * scores.value
        outcomes = zip(merits.tolist(), shown.tolist(), spent.tolist(), strict=True)
        keys = zip(rows["config_id"].to_pylist(), rows["trial"].to_pylist(), strict=True)
        for (config_id, trial), outcome in zip(keys, outcomes, strict=True):
            self._outcomes[config_id][trial] = TrialOutcome(*outcome)


class _RoundMonitor(FailureMonitor):
    """Keeps a round's results, and shows each cause of failure once in the whole race."""

    def __init__(
        self, builder: RowBuilder, done: NDArray[np.bool_], causes: set[str], may_give_up: bool
    ) -> None:
        super().__init__(builder.configurations, done, notify)
        self._causes = causes
        self._something_works = not may_give_up
        self.finished: list[cluster.Report] = []

    def add(self, report: cluster.Report) -> None:
        super().add(report)
        if packed := report.value:
            self.finished.append(replace(report, items=(), value=packed._replace(lists={})))
