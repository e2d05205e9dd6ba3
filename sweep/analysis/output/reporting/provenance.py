"""Where a report's numbers came from, and which trials are missing from them."""

import json
from typing import Any

import pandas as pd

from sweep.analysis.reading.study import Study
from sweep.judge.columns import CONTENDER, FAILED, PROBLEM
from sweep.run.progress.status import status
from sweep.store import Results

_LAUNCH_COLUMNS = ["started_at", "host", "mode", "configurations", "trials", "python", "platform"]
_MAX_MESSAGE_LENGTH = 300


def origin(store: Results) -> dict[str, Any]:
    """One directory's progress and launches, with the versions and the grid of the last."""
    launches = store.launches()
    last = launches[-1] if launches else {}
    saved = last.get("grid", {})
    return {
        "status": status(store.location),
        "launches": pd.DataFrame(launches, columns=_LAUNCH_COLUMNS),
        "versions": last.get("versions", {}),
        "grid": json.dumps(saved.get("document"), indent=2, ensure_ascii=False) if saved else "",
        "overrides": [f"{key}={json.dumps(value)}" for key, value in saved.get("overrides", [])],
    }


def failures(study: Study) -> pd.DataFrame:
    """How many trials failed, by function, contender and kind, with one message of each."""
    failed = study.rows.loc[study.rows[FAILED], ["trial_id", PROBLEM, CONTENDER]]
    if failed.empty:
        return pd.DataFrame()
    columns = ["trial_id", "failure_kind", "failure_message"]
    causes = pd.concat(store.failures().select(columns).to_pandas() for store in study.stores)
    table = (
        failed.merge(causes.drop_duplicates("trial_id"))
        .groupby([PROBLEM, CONTENDER, "failure_kind"], observed=True)["failure_message"]
        .agg(["size", "first"])
        .reset_index()
        .set_axis(["function", "contender", "kind", "failures", "message"], axis="columns")
    )
    return table.assign(message=table["message"].str[:_MAX_MESSAGE_LENGTH])
