"""The trials under analysis, with each one's problem, setting, contender and value.

A *problem* is a function with its code and parameters, whatever the instance. A *setting* is an
algorithm with its parameters. A *contender* is what is compared: by default a label or algorithm.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import pandas as pd

from sweep.analysis.options import Where
from sweep.analysis.reading import (
    filters,
    frames,
    grid_design,
    groups,
    imported_runs,
    loading,
    problems,
)
from sweep.analysis.reading.bounds import bound_columns
from sweep.analysis.reading.derived_columns import (
    add_derived_columns,
    by_users_algorithm,
    outcome_notes,
)
from sweep.analysis.reading.groups import is_number
from sweep.analysis.reading.loading import Directories
from sweep.compat import ioh_rows
from sweep.compat.corrections import code_hash
from sweep.errors import InputError
from sweep.grid.model import ConditionalParameter
from sweep.judge import fairness, naming
from sweep.judge.columns import (
    CONTENDER,
    FAILED,
    PROBLEM,
    ROUNDED,
    SETTING,
    SIGN,
    STOP_ERROR,
    TIED_ERROR,
)
from sweep.judge.trials import add_scores, check_tolerance
from sweep.run.progress.status import status_of
from sweep.store import Results

Source = Directories | pd.DataFrame
Names: TypeAlias = "pd.Series | pd.Categorical[str]"
_ALGORITHM_REVISION = ".algorithm_revision"


@dataclass(frozen=True)
class Study:
    """Finished and failed trials, with the columns of `sweep.judge.columns`."""

    rows: pd.DataFrame
    stores: Sequence[Results]
    function_columns: list[str]
    """What describes a function here: its name, its label, and the parameters that vary."""
    algorithm_columns: list[str]
    metric: str | None
    tolerance: float
    raced: bool
    """Whether a race has left the settings with samples of unequal size."""
    notes: list[str] = field(default_factory=list)
    """What a reader must know to trust the numbers, whichever trials are compared."""

    @property
    def problems(self) -> list[str]:
        return self.rows[PROBLEM].drop_duplicates().sort_values().tolist()

    @property
    def parameters(self) -> list[str]:
        """The algorithm parameters that vary."""
        return [name for name in self.algorithm_columns if name not in ("algorithm", "label")]

    @cached_property
    def conditions(self) -> list[ConditionalParameter]:
        return grid_design.conditional_parameters(self.stores)

    def applies(self, rows: pd.DataFrame, parameter: str) -> pd.Series:
        """False in the rows where a conditional parameter does not apply."""
        return grid_design.applies(rows, parameter, self.conditions)

    def warnings(self, contenders: "Names | None" = None, holdout: bool = False) -> list[str]:
        """The notes, and the judge's warnings about a comparison of the contenders.

        `contenders` can replace the column CONTENDER, as when settings are compared.
        """
        return [*self.notes, *self.unfairness(contenders, holdout).values()]

    def unfairness(
        self, contenders: "Names | None" = None, holdout: bool = False
    ) -> dict[str, str]:
        """The judge's warnings alone, by their kind."""
        rows = self.rows if contenders is None else self.rows.assign(**{CONTENDER: contenders})
        rows = rows.assign(**bound_columns(rows, self.stores))
        return fairness.fairness_warnings(rows, self.raced, holdout)

    @cached_property
    def unfair_settings(self) -> dict[str, str]:
        """The judge's warnings about a comparison of all settings, by their kind."""
        return self.unfairness(self.rows[SETTING])

    def setting_warnings(self) -> list[str]:
        return [*self.notes, *self.unfair_settings.values()]

    def value_name(self, rows: pd.DataFrame) -> str:
        """What VALUE holds in these rows."""
        known = rows["optimum"][~rows[FAILED]].notna()
        if self.metric or known.all():
            return self.metric or "error"
        return "error or best_value" if known.any() else "best_value"

    def with_rows(self, rows: pd.DataFrame) -> "Study":
        return replace(self, rows=rows.reset_index(drop=True), notes=list(self.notes))

    def functions(self, rows: pd.DataFrame, without: Sequence[str]) -> "pd.Categorical[str]":
        """Name each row's problem as if the parameters in `without` did not exist."""
        return _problem_names(rows, [name for name in self.function_columns if name not in without])


def open_study(
    source: Source | Results,
    where: Where = None,
    by: str | Sequence[str] | None = None,
    metric: str | None = None,
    tolerance: float = 0.0,
    also: str | Sequence[str] | None = None,
) -> Study:
    """Read and filter the trials. `by` defines the contenders; `also` names other columns used."""
    check_tolerance(tolerance, metric)
    conditions, by = filters.parse(where), filters.column_names(by)
    named = [condition.column for condition in conditions]
    named += [*by, *filters.column_names(also), *filter(None, [metric])]
    rows, stores, available, function_parameters, algorithm_parameters = _read(source, named)

    imported_runs.rename_namesakes(rows)
    algorithm_revisions, function_revisions = problems.code_revisions(rows, stores)
    rows[_ALGORITHM_REVISION] = algorithm_revisions
    function_parameters = problems.identify_problems(
        rows, ["dimensions", *function_parameters], function_revisions
    )
    filters.require(named, dict.fromkeys([*available, *function_parameters]))
    add_derived_columns(rows, stores)
    rows[ROUNDED] = imported_runs.has_rounded_error(rows) & (metric in (None, "error"))
    notes = [*_unfinished(stores), *problems.share_optima(rows)]

    rows = filters.matching(rows, conditions)
    if rows[FAILED].all():
        raise InputError(f"all {len(rows):,} of these trials failed; `sweep status` shows why")
    if metric and not is_number(rows[metric]):
        raise InputError(f"the metric must be a column of numbers, and {metric} is not")
    if loading.algorithms_differ(rows, stores):
        algorithm_parameters = [*algorithm_parameters, "directory"]
        notes.append("The directories were run with different code, so they are kept apart.")
        by = by or ["label", "algorithm", "directory"]
    else:
        notes += [*_edited_algorithms(rows), *loading.differing_labels(stores)]
    conditional = grid_design.conditional_parameters(stores)
    function_columns, algorithm_columns = _classify(
        rows, function_parameters, algorithm_parameters, conditional
    )
    rows[CONTENDER] = _contenders(rows, by)
    rows[TIED_ERROR] = rows.groupby(PROBLEM, observed=True)[STOP_ERROR].transform("max")
    add_scores(rows, metric, tolerance)

    if raced := fairness.raced_samples(rows, grid_design.raced_directories(stores)):
        notes.append(raced)
    columns = function_columns, algorithm_columns
    study = Study(rows, stores, *columns, metric, tolerance, bool(raced), notes)
    notes += [*ioh_rows.notes(rows), *problems.edited_problems(rows, function_columns)]
    notes += [*problems.beaten_optima(rows), *outcome_notes(rows, stores, metric)]
    notes += imported_runs.import_notes(rows, stores)
    if not metric and study.value_name(rows) != "error":
        notes.append("Where the optimum is unknown, best_value stands in for the error.")
    return study


def is_negated(rows: pd.DataFrame) -> bool:
    """Whether the VALUE of one problem's rows must be negated for people to read."""
    return bool((rows[SIGN] < 0).any())


def warn(notes: Sequence[str]) -> None:
    """Issue each note as a warning, attributed to the user's call of the public function."""
    for note in notes:
        warnings.warn(note, stacklevel=4)


def _read(
    source: Source | Results, named: list[str]
) -> tuple[pd.DataFrame, Sequence[Results], list[str], list[str], list[str]]:
    """The rows, their directories, their scalar columns, and those that are parameters."""
    if isinstance(source, pd.DataFrame):
        stores = frames.origins(source)
        functions, algorithms = _parameters(stores) if stores else frames.guessed_parameters(source)
        rows = frames.rows_of(source, stores, [*functions, *algorithms])
        scalars = [name for name in source.columns if not frames.holds_lists(source[name])]
        return rows, stores, scalars, functions, algorithms
    stores = [source] if isinstance(source, Results) else loading.open_stores(source)
    scalars, _ = loading.stored_columns(stores)
    unused = {"seconds", "host", "finished_at"} - set(named)
    rows = loading.read_rows(stores, [n for n in scalars if n not in unused], failures=True)
    return rows, stores, scalars, *_parameters(stores)


def _parameters(stores: Sequence[Results]) -> tuple[list[str], list[str]]:
    functions = dict.fromkeys(name for store in stores for name in store.function_parameters)
    algorithms = dict.fromkeys(name for store in stores for name in store.algorithm_parameters)
    # The manifest still names the parameters of a grid whose rows have all been deleted.
    stored = {name for store in stores for name in store.schema().names} - {"dimensions"}
    return [n for n in functions if n in stored], [n for n in algorithms if n in stored]


def _edited_algorithms(rows: pd.DataFrame) -> Iterator[str]:
    ran = rows.loc[by_users_algorithm(rows), ["algorithm", _ALGORITHM_REVISION]].drop_duplicates()
    counts = (
        ran[_ALGORITHM_REVISION].astype("str").map(code_hash).groupby(ran["algorithm"]).nunique()
    )
    for name, count in counts[counts > 1].items():
        yield (
            f"The trials of {name} come from {count} revisions of its code, and count as one "
            "algorithm's. If an edit changed its behaviour, launch it with --on-change rerun."
        )


def _unfinished(stores: Sequence[Results]) -> Iterator[str]:
    for state in map(status_of, stores):
        if state.done + state.failed < state.total:
            yield (
                f"{state.directory} is {'still running' if state.running else 'unfinished'}: "
                f"it holds {state.done:,} of {state.total:,} trials."
            )


def _classify(
    rows: pd.DataFrame,
    function_parameters: list[str],
    algorithm_parameters: list[str],
    conditional: list[ConditionalParameter],
) -> tuple[list[str], list[str]]:
    """Put names in PROBLEM and SETTING, and return the columns that describe each."""
    identity = ["config_id", PROBLEM, *({"directory"} & set(algorithm_parameters))]
    codes, table = groups.group(rows, identity)

    def descriptors(name: str, label: str, parameters: list[str]) -> list[str]:
        differing = groups.varying(table, parameters, table[name])
        shown = [p for p in parameters if p in differing or p == "dimensions"]
        return [name, *([label] if table[label].notna().any() else []), *shown]

    functions = descriptors("function", "function_label", function_parameters)
    swept = grid_design.varying(table, algorithm_parameters, conditional)
    algorithms = descriptors("algorithm", "label", swept)
    rows[PROBLEM] = _problem_names(table, functions)[codes]
    rows[SETTING] = _named(table, "algorithm", "label", algorithms)[codes]
    return functions, algorithms


def _named(table: pd.DataFrame, name: str, label: str, columns: list[str]) -> "pd.Categorical[str]":
    codes, firsts = groups.group(table, columns)
    heads = firsts[label].astype("str").fillna(firsts[name]) if label in columns else firsts[name]
    details = [column for column in columns if column != label]
    return pd.Categorical.from_codes(codes, pd.Index(groups.names(firsts, heads, details)))


def _problem_names(rows: pd.DataFrame, columns: list[str]) -> "pd.Categorical[str]":
    """Name each row's problem by these columns, which leave out the number of an instance."""
    codes, table = groups.group(rows[[PROBLEM, *columns]], [PROBLEM])
    if "instance" in table:
        table["instance"] = pd.Series("fixed", table.index).where(table["instance"].notna())
    if "function_label" in table:  # A problem that has several labels goes by none of them.
        labels = rows["function_label"].groupby(codes)
        table["function_label"] = labels.first().where(labels.nunique() == 1)
    return _named(table, "function", "function_label", columns)[codes]


def _contenders(rows: pd.DataFrame, by: Sequence[str]) -> "pd.Categorical[str] | pd.Series":
    if "config_id" in by:
        return rows[SETTING]
    table = rows[list(by or ["label", "algorithm"])]
    if "label" in table and "algorithm" in table:
        head = table["label"].astype("str").fillna(table["algorithm"])
        table = table.assign(algorithm=head).drop(columns="label")
    codes, firsts = groups.group(table, list(table.columns))
    phrases = groups.phrases(firsts, bare=("algorithm", "label", "directory"))
    names = naming.distinct([phrase or f"no {', '.join(table.columns)}" for phrase in phrases])
    return pd.Categorical.from_codes(codes, pd.Index(names))
