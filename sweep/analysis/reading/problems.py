"""Sorting stored rows into problems, by the judge's key, and measuring each on one scale."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from sweep.analysis.reading import groups
from sweep.compat import ioh_rows
from sweep.compat.narrow_revisions import is_narrow_revision
from sweep.grid.model import is_user_name
from sweep.judge.columns import FAILED, PROBLEM, SENSE
from sweep.judge.problems import agreed_optimum, problem_key
from sweep.run.recording.stored_code import has_code_zip
from sweep.store import Results

REVISION = "function_revision"
"""A column that is added if some problems differ in nothing but the revision of their code."""
RELATIVE_TOLERANCE = 1e-5
"""A published optimum has about six digits, so results may pass it by this much of its size."""


def code_revisions(rows: pd.DataFrame, stores: Sequence[Results]) -> tuple[pd.Series, pd.Series]:
    """The revision of each row's algorithm, and of its function.

    An earlier release's revision of unchanged code is replaced by today's.
    """
    if "revision" not in rows:
        return pd.Series("", rows.index), pd.Series("", rows.index)
    renamed = {
        (function, old_part): new_part
        for store in stores
        for _, function, old, new in store.manifest.kept_revisions
        for old_part, new_part in zip(old.split("/"), new.split("/"), strict=True)
        if is_narrow_revision(old_part, new_part, partial(has_code_zip, store.folder), {})
        and old_part != new_part
    }
    codes, firsts = groups.group(rows[["function", "revision"]], ["function", "revision"])
    parts = [
        [renamed.get((name, part), part) for part in ioh_rows.equivalent(name, both).split("/")]
        for name, both in firsts.fillna({"revision": "/"}).itertuples(index=False)
    ]
    algorithm, function = (pd.Categorical([each[side] for each in parts]) for side in (0, -1))
    return pd.Series(algorithm[codes], rows.index), pd.Series(function[codes], rows.index)


def identify_problems(
    rows: pd.DataFrame, parameters: Sequence[str], revisions: pd.Series
) -> list[str]:
    """Number the problems in PROBLEM. Returns the parameters, with REVISION if it was added."""
    columns = ["function", *parameters]
    codes, posed = groups.group(rows[columns].assign(**{REVISION: revisions}), [*columns, REVISION])
    records = list(zip(posed["function"], groups.records(posed[list(parameters)]), strict=True))
    keys = [
        problem_key(name, revision, values)
        for (name, values), revision in zip(records, posed[REVISION], strict=True)
    ]
    rows[PROBLEM] = pd.factorize(pd.Series(keys))[0][codes]
    lookalikes = pd.factorize(pd.Series([problem_key(n, "", values) for n, values in records]))[0]
    edited = posed[REVISION].groupby(lookalikes).transform("nunique") > 1
    if not edited.any():
        return list(parameters)
    rows[REVISION] = posed[REVISION].astype("str").where(edited).array[codes]
    return [*parameters, REVISION]


def share_optima(rows: pd.DataFrame) -> Iterator[str]:
    """Give all trials of a problem one optimum, or none, and yield a note where several differ.

    Only a user's objective can have its optimum stated in some launches and not in others.
    """
    theirs = [name for name in rows["function"].unique() if is_user_name(name)]
    users = rows[rows["function"].isin(theirs)] if theirs else rows[:0]
    if users["optimum"].isna().all():
        return
    keys = [PROBLEM, *rows.columns.intersection(["instance"])]
    optima = rows["optimum"].astype(float)
    for _, trials in users[[*keys, "function", "optimum", SENSE]].groupby(keys, dropna=False):
        stated = sorted(trials["optimum"].dropna().unique())
        agreed = agreed_optimum(stated, trials[SENSE].min() < 0)
        optima[trials.index] = np.nan if agreed is None else agreed
        if len(stated) > 1:
            yield (
                f"{trials['function'].iloc[0]} was given several optima, from {stated[0]:g} to "
                f"{stated[-1]:g}. All of its errors are measured from {agreed:g}."
            )
    lacking = (optima.isna() & ~rows[FAILED]).groupby(rows[PROBLEM]).transform("any")
    rows["optimum"] = optima.mask(lacking)
    rows["error"] = errors(rows)


def errors(rows: pd.DataFrame) -> pd.Series:
    return rows[SENSE] * (rows["best_value"] - rows["optimum"]) + 0.0


def edited_problems(rows: pd.DataFrame, function_columns: Sequence[str]) -> Iterator[str]:
    if REVISION in function_columns:
        edited = rows[["function", REVISION]].dropna().drop_duplicates()
        edited = edited[edited.duplicated("function", keep=False)]
        for function, revisions in edited.groupby("function")[REVISION]:
            yield (
                f"{function} was run in {len(revisions)} revisions of its code, constraints or "
                f"data ({', '.join(sorted(revisions))}). These are different problems, and are "
                "never tested against each other. To compare all contenders on today's code, "
                "launch them all with --on-change rerun."
            )


def edits_as_cause(rows: pd.DataFrame) -> str:
    """The notes on edited problems, to follow an error which says that no problem is shared."""
    return "".join(f". {note.rstrip('.')}" for note in edited_problems(rows, [*rows.columns]))


def beaten_optima(rows: pd.DataFrame) -> list[str]:
    """A warning for each of the first three functions whose optimum was beaten."""
    beyond = rows["error"] < -(1e-8 + RELATIVE_TOLERANCE * rows["optimum"].abs())
    beaten = rows.loc[beyond, ["function", "best_value", "optimum", "error"]]
    notes = []
    for function, trials in beaten.groupby("function", observed=True):
        best = trials.iloc[trials["error"].argmin()]
        notes.append(
            f"On {function}, {len(trials):,} of the results beat the optimum of "
            f"{best['optimum']:.7g}, by as far as {best['best_value']:.7g}, and count as "
            "successes. Either that is not the optimum, or the objective rewards points that it "
            "should not, as a weak penalty does."
        )
    return notes[:3]
