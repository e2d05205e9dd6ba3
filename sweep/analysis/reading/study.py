"""The trials under analysis, with each one's problem, setting, contender and value.

A *problem* is a function with its parameters, whatever the instance. A *setting* is an algorithm
with its parameters. A *contender* is what gets compared: by default an algorithm or a label.
"""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from sweep.analysis.options import Where
from sweep.analysis.reading import filters, groups, loading
from sweep.analysis.reading.derived_columns import (
    SENSE,
    add_derived_columns,
    infeasibility_and_exception_notes,
)
from sweep.analysis.reading.loading import FAILED, Directories
from sweep.analysis.reading.optima import beaten_optima
from sweep.analysis.reading.races import unequal_samples
from sweep.analysis.reading.values import is_number
from sweep.compat import ioh_rows
from sweep.errors import InputError
from sweep.grid.catalog.problem_options import FUNCTION_OPTIONS
from sweep.grid.model import OPTIONAL_COLUMNS, RESULT_COLUMNS
from sweep.run.progress.status import status_of
from sweep.store import Results
from sweep.store.columns import MEASURES

Source = Directories | pd.DataFrame

# No parameter's name starts with a dot.
PROBLEM, SETTING, CONTENDER, VALUE = ".problem", ".setting", ".contender", ".value"
SIGN = ".sign"
"""-1 where VALUE is a maximized best_value, negated so that lower is better; else 1."""

_REQUIRED = (
    *("trial_id", "config_id", "algorithm", "function", "label", "function_label", "dimensions"),
    *("trial", "seed", "best_value", "error", "optimum", "evaluations"),
)


@dataclass(frozen=True)
class Study:
    """Finished and failed trials. VALUE is NaN for a failure, and infinite for a NaN result."""

    rows: pd.DataFrame
    stores: Sequence[Results]
    function_columns: list[str]
    """What describes a function here: its name, its label, and the parameters that vary."""
    algorithm_columns: list[str]
    metric: str | None
    notes: list[str] = field(default_factory=list)
    """What a reader must know to trust the numbers."""

    @property
    def problems(self) -> list[str]:
        return self.rows[PROBLEM].drop_duplicates().sort_values().tolist()

    @property
    def parameters(self) -> list[str]:
        """The algorithm parameters that vary."""
        return [name for name in self.algorithm_columns if name not in ("algorithm", "label")]

    def rows_with_tolerance(self, tolerance: float) -> pd.DataFrame:
        """The rows, with errors below the tolerance set to zero."""
        if not 0 <= tolerance < np.inf:
            raise InputError(f"the tolerance must be zero or more, not {tolerance}")
        if not tolerance:
            return self.rows
        if self.metric not in (None, "error"):
            raise InputError(f"a tolerance applies to errors, not to {self.metric}")
        return self.rows.assign(**{VALUE: self.rows[VALUE].mask(self.rows["error"] < tolerance, 0)})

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
        codes, problems = groups.group(rows[[PROBLEM, *self.function_columns]], [PROBLEM])
        columns = [name for name in self.function_columns if name not in without]
        return _named(_instances_pooled(problems), "function", "function_label", columns)[codes]


def open_study(
    source: Source | Results,
    where: Where = None,
    by: str | Sequence[str] | None = None,
    metric: str | None = None,
    also: str | Sequence[str] | None = None,
) -> Study:
    """Read and filter the trials. `by` defines the contenders; `also` names other columns used."""
    conditions, by = filters.parse(where), filters.column_names(by)
    named = [condition.column for condition in conditions]
    named += [*by, *filters.column_names(also), *filter(None, [metric])]
    if isinstance(source, pd.DataFrame):
        stores = _origins(source)
        function_parameters, algorithm_parameters = _roles(stores) or _guessed_roles(source)
        rows = _from_frame(source, stores, [*function_parameters, *algorithm_parameters])
        filters.require(named, [name for name in source.columns if not _holds_lists(source[name])])
    else:
        stores = [source] if isinstance(source, Results) else loading.open_stores(source)
        scalars, _ = loading.stored_columns(stores)
        filters.require(named, scalars)
        unused = {"seconds", "host", "finished_at"} - set(named)
        rows = loading.read_rows(stores, [n for n in scalars if n not in unused], failures=True)
        function_parameters, algorithm_parameters = _roles(stores) or ([], [])
    rows = filters.matching(rows, conditions)
    if rows[FAILED].all():
        raise InputError(f"all {len(rows):,} of these trials failed; `sweep status` shows why")
    if metric and not is_number(rows[metric]):
        raise InputError(f"the metric must be a column of numbers, and {metric} is not")

    notes = [*_unfinished(stores), *unequal_samples(stores, rows), *ioh_rows.notes(rows)]
    if loading.revisions_differ(rows):
        algorithm_parameters = [*algorithm_parameters, "directory"]
        notes.append("The directories were run with different code, so they are kept apart.")
        by = by or ["label", "algorithm", "directory"]
    function_columns, algorithm_columns = _classify(
        rows, ["dimensions", *function_parameters], algorithm_parameters
    )
    rows[CONTENDER] = _contenders(rows, by)
    add_derived_columns(rows, stores, rows[FAILED])
    raw = metric == "best_value" or (metric is None and rows["optimum"].isna())
    rows[SIGN] = rows[SENSE].where(pd.Series(raw, rows.index), 1.0)
    if rows[FAILED].any():
        rows[SIGN] = (
            rows[SIGN]
            .mask(rows[FAILED])
            .groupby(rows[PROBLEM], observed=True)
            .transform("min")
            .fillna(1)
        )
    rows[VALUE] = values(rows, metric)
    study = Study(rows, stores, function_columns, algorithm_columns, metric, notes)
    if (failed := int(rows[FAILED].sum())) > 0:
        notes.append(f"Failed trials, which the statistics leave out: {failed:,} of {len(rows):,}.")
    notes += [*beaten_optima(rows), *infeasibility_and_exception_notes(rows, stores)]
    if not metric and study.value_name(rows) != "error":
        notes.append("Where the optimum is unknown, best_value stands in for the error.")
    return study


def values(rows: pd.DataFrame, metric: str | None) -> pd.Series:
    """The number that each trial is judged by."""
    unknown = rows["optimum"].isna()
    if metric is None:
        judged = rows["error"].mask(unknown, rows["best_value"])
    else:
        judged = rows[metric]
        missing = unknown if metric == "error" else judged.isna() & (metric != "best_value")
        if (missing & ~rows[FAILED]).any():
            raise InputError(f"some of these trials have no {metric}; use another metric")
    return (judged.astype(float) * rows[SIGN]).fillna(np.inf).mask(rows[FAILED])


def is_negated(rows: pd.DataFrame) -> bool:
    """Whether the VALUE of one problem's rows must be negated for people to read."""
    return bool((rows[SIGN] < 0).any())


def warn(notes: Sequence[str]) -> None:
    """Issue each note as a warning, attributed to the user's call of the public function."""
    for note in notes:
        warnings.warn(note, stacklevel=4)


def _unfinished(stores: Sequence[Results]) -> Iterator[str]:
    for state in map(status_of, stores):
        if state.done + state.failed < state.total:
            yield (
                f"{state.directory} is {'still running' if state.running else 'unfinished'}: "
                f"it holds {state.done:,} of {state.total:,} trials."
            )


def _origins(frame: pd.DataFrame) -> list[Results]:
    try:
        return [Results(location) for location in frame.attrs.get("directories", [])]
    except InputError as error:
        raise InputError(
            f"{error} The frame's failures and curves are read from there; to do without them, "
            "call frame.attrs.clear()."
        ) from None


def _roles(stores: Sequence[Results]) -> tuple[list[str], list[str]] | None:
    if not stores:
        return None
    functions = dict.fromkeys(name for store in stores for name in store.function_parameters)
    algorithms = dict.fromkeys(name for store in stores for name in store.algorithm_parameters)
    return [name for name in functions if name != "dimensions"], list(algorithms)


def _guessed_roles(frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Guess the function and algorithm parameters of a frame not made by `sweep.load`."""
    from functions import FUNCTIONS

    _require_columns(frame, _REQUIRED)
    if frame["function"].str.contains(":", regex=False).any():
        raise InputError(
            "this frame does not say which columns are your objective's parameters: "
            "pass the directory, or a frame from sweep.load"
        )
    built_in = {p.name for function in FUNCTIONS.values() for p in function.parameters}
    built_in |= {key.name for key in FUNCTION_OPTIONS}
    others = [
        name
        for name in frame.columns
        if name not in (*RESULT_COLUMNS, *OPTIONAL_COLUMNS, "directory")
    ]
    parameters = [
        name
        for name in others
        if not _holds_lists(frame[name]) and not groups.varying(frame, [name], frame["config_id"])
    ]
    return [n for n in parameters if n in built_in], [n for n in parameters if n not in built_in]


def _from_frame(
    frame: pd.DataFrame, stores: Sequence[Results], parameters: Sequence[str]
) -> pd.DataFrame:
    _require_columns(frame, [*_REQUIRED, *parameters, *["directory"] * (len(stores) > 1)])
    if frame.empty:
        raise InputError("the frame has no rows")
    if frame.duplicated(["trial_id", *frame.columns.intersection(["directory"])]).any():
        raise InputError("the frame holds some trials twice; it needs one row per trial")
    rows = frame.assign(**{FAILED: False}).reset_index(drop=True)
    rows.attrs = {}
    if not any(len(store.failures()) for store in stores):
        return rows
    stored = loading.read_rows(stores, [], failures=True)
    failed = stored.loc[stored[FAILED], ["config_id", "trial_id", "seed", "trial", FAILED]]
    # From the frame and not the store, so that a failure gets the columns that the user added.
    own = [*failed.columns[1:], *MEASURES.names]
    shared = rows.drop_duplicates("config_id").drop(columns=own, errors="ignore")
    return pd.concat([rows, failed.merge(shared)], ignore_index=True)


def _require_columns(frame: pd.DataFrame, columns: Sequence[str]) -> None:
    if missing := [name for name in columns if name not in frame]:
        raise InputError(
            f"the frame lacks {', '.join(missing)}; pass sweep.load(DIR) with all of its columns"
        )


def _holds_lists(column: pd.Series) -> bool:
    return column.dtype == object and not column.dropna().head(1).map(np.isscalar).all()


def _classify(
    rows: pd.DataFrame, function_parameters: list[str], algorithm_parameters: list[str]
) -> tuple[list[str], list[str]]:
    """Add PROBLEM and SETTING to the rows, and return the columns that describe each."""
    identity = ["config_id", *({"directory"} & set(algorithm_parameters))]
    codes, table = groups.group(rows, identity)

    def descriptors(name: str, label: str, parameters: list[str]) -> list[str]:
        differing = groups.varying(table, parameters, table[name])
        shown = [p for p in parameters if p in differing or p == "dimensions"]
        return [name, *([label] if table[label].notna().any() else []), *shown]

    functions = descriptors("function", "function_label", function_parameters)
    algorithms = descriptors("algorithm", "label", algorithm_parameters)
    rows[PROBLEM] = _named(_instances_pooled(table), "function", "function_label", functions)[codes]
    rows[SETTING] = _named(table, "algorithm", "label", algorithms)[codes]
    return functions, algorithms


def _named(table: pd.DataFrame, name: str, label: str, columns: list[str]) -> "pd.Categorical[str]":
    codes, firsts = groups.group(table, columns)
    heads = firsts[label].astype("str").fillna(firsts[name]) if label in columns else firsts[name]
    details = [column for column in columns if column != label]
    return pd.Categorical.from_codes(codes, pd.Index(groups.names(firsts, heads, details)))


def _instances_pooled(table: pd.DataFrame) -> pd.DataFrame:
    """Numbered instances make one problem; a new instance for each trial makes another."""
    if "instance" not in table:
        return table
    return table.assign(instance=pd.Series("fixed", table.index).where(table["instance"].notna()))


def _contenders(rows: pd.DataFrame, by: Sequence[str]) -> "pd.Categorical[str] | pd.Series":
    if "config_id" in by:
        return rows[SETTING]
    table = rows[list(by or ["label", "algorithm"])]
    if "label" in table and "algorithm" in table:
        head = table["label"].astype("str").fillna(table["algorithm"])
        table = table.assign(algorithm=head).drop(columns="label")
    codes, firsts = groups.group(table, list(table.columns))
    phrases = groups.phrases(firsts, bare=("algorithm", "label", "directory"))
    names = groups.distinct([phrase or f"no {', '.join(table.columns)}" for phrase in phrases])
    return pd.Categorical.from_codes(codes, pd.Index(names))
