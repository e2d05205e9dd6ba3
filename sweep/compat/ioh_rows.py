"""Rows that the first release computed with the `ioh` package: which still count, and warnings."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator
from importlib import metadata
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from sweep.compat.ioh_functions import CHECKED, F7_PLATEAU, PREFIX, WRONG
from sweep.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_MARK = f"/{PREFIX}"


def equivalent(function: str, revision: str) -> str:
    """The revision, with ioh's part replaced by ours where the two are the same function."""
    algorithms, _, functions = revision.rpartition("/")
    return f"{algorithms}/1" if functions in CHECKED and function not in WRONG else revision


def equivalent_revisions(rows: pa.Table) -> pa.ChunkedArray:
    """The `equivalent` revision of each row."""
    revisions = rows["revision"]
    for checked in CHECKED:
        if pc.any(is_iohs := pc.ends_with(revisions, f"/{checked}")).as_py():
            sound = pc.and_not(is_iohs, pc.is_in(rows["function"], pa.array(WRONG)))
            ours = pc.replace_substring(revisions, f"/{checked}", "/1")
            revisions = pc.if_else(sound, ours, revisions)
    return revisions


def reasons(stored: Iterable[tuple[str, str]]) -> list[str]:
    """A sentence for each (function, revision) pair in which ioh's was not the competition's."""
    wrong = {function for function, revision in stored if function in WRONG and _MARK in revision}
    return [
        f"The stored {name} is not the competition's function: it came from ioh, which "
        f"{WRONG[name]}."
        for name in sorted(wrong)
    ]


def notes(rows: pd.DataFrame) -> Iterator[str]:
    """The warnings that an analysis of these trials must give."""
    if "revision" not in rows or "function" not in rows:
        return
    revisions = [each for each in rows["revision"].dropna().unique() if _MARK in each]
    if not revisions:
        return
    old = rows[rows["revision"].isin(revisions)]
    wrong = old["function"][old["function"].isin(list(WRONG))]
    if len(wrong):
        yield (
            f"Trials of {', '.join(sorted(wrong.unique()))} ({len(wrong):,} in all) were run on "
            "ioh's versions, which are not the competition's functions, so they cannot be "
            "compared with published results or with newer trials. "
            "`sweep resume DIRECTORY --on-change rerun` replaces them."
        )
    if "error" in old and (flat := ((old["function"] == "bbob-f7") & (old["error"] == 0)).sum()):
        yield (
            f"Trials of bbob-f7 ({flat:,} in all) have an error of 0 from ioh's version, which is "
            f"flat around the optimum. By COCO's and ours their error may be up to {F7_PLATEAU:g}."
        )


def replay_revision(function: str, revision: str) -> str | None:
    """ioh's revision of the function if a row was run on that, so that a replay can use it too."""
    stored = revision.rpartition("/")[2]
    if not stored.startswith(PREFIX):
        return None
    needed = stored.removeprefix(PREFIX)
    try:
        installed = metadata.version("ioh")
    except metadata.PackageNotFoundError:
        installed = None
    if installed != needed:
        raise InputError(
            f"This trial's {function} was computed by ioh {needed}, and only that version gives "
            f"identical results. {f'ioh {installed} is' if installed else 'It is not'} installed. "
            f"To replay the trial: pip install ioh=={needed}"
        )
    for reason in reasons([(function, revision)]):
        warnings.warn(reason, stacklevel=3)
    return stored
