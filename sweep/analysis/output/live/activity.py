"""The live page's data on a sweep's progress, hosts, latest trials and failures."""

from collections import Counter
from datetime import datetime
from heapq import nlargest
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from cluster.system import shell_join
from sweep.analysis.output.tables import format_measurement
from sweep.analysis.reading.cached_results import CachedResults
from sweep.errors import InputError
from sweep.run.progress.status import Status, format_rate, planned_in, status_of
from sweep.run.recording.race_log import read_race
from sweep.text import format_value, plural, show

_LATEST_TRIALS = 6
_MAX_HOSTS = 100
_MAX_CAUSES = 10
_MAX_TRIALS = 1_000


class Activity:
    """Running totals of a sweep. Each trial is counted once, so an update stays cheap."""

    def __init__(self, results: CachedResults) -> None:
        self._results = results
        self._cached: tuple[object, dict[str, Any]] | None = None
        self._reset()

    def now(self) -> dict[str, Any]:
        results = self._results
        if self._reloads != results.reloads:
            self._reset()
        version = results.changes, results.progress()
        if self._cached is None or self._cached[0] != version:
            self._count(results.rows.slice(self._counted))
            hosts = [
                {"host": host, "trials": count, "latest": self._last_seen[host]}
                for host, count in self._hosts.most_common(_MAX_HOSTS)
            ]
            content = _state(status_of(results, self._done)) | {
                "hosts": _table(hosts),
                "latest": _table(list(map(_trial_summary, self._latest)), key="trial_id"),
                "failures": _failure_causes(results.failures()),
            }
            self._cached = version, content
        return self._cached[1] | {"race": _race(results)}

    def _reset(self) -> None:
        self._reloads, self._counted, self._done = self._results.reloads, 0, 0
        self._hosts: Counter[str] = Counter()
        self._last_seen: dict[str, datetime] = {}
        self._latest: list[dict[str, Any]] = []
        self._cached = None

    def _count(self, new: pa.Table) -> None:
        if not len(new):
            return
        self._counted += len(new)
        if (plan := self._results.plan()) is not None:
            self._done += len(new.select(["config_id", "seed", "trial"]).filter(planned_in(plan)))
        hosts = new.group_by("host", use_threads=False)
        for row in hosts.aggregate([([], "count_all"), ("finished_at", "max")]).to_pylist():
            host, latest = row["host"], row["finished_at_max"]
            self._hosts[host] += row["count_all"]
            self._last_seen[host] = max(latest, self._last_seen.get(host, latest))
        indices = pc.top_k_unstable(new["finished_at"].combine_chunks(), _LATEST_TRIALS).to_pylist()
        self._latest += [new.slice(index, 1).to_pylist()[0] for index in indices]
        self._latest = nlargest(_LATEST_TRIALS, self._latest, key=lambda row: row["finished_at"])


def _state(status: Status) -> dict[str, Any]:
    left = max(status.total - status.done - status.failed, 0)
    line = [f"{status.done:,} of {plural(status.total, 'trial')}"]
    if status.failed:
        line.append(f"{status.failed:,} failed")
    if status.rate:
        line.append(format_rate(status.rate, left))
    return {
        "title": Path(status.directory.partition("?")[0]).resolve().name,
        "state": "running" if status.running else "stopped" if left else "finished",
        "line": ", ".join(line),
        "fraction": 1 - left / status.total if status.total else 0,
    }


def _trial_summary(row: dict[str, Any]) -> dict[str, Any]:
    result = row["best_value"] if row["error"] is None else row["error"]
    return {
        "trial_id": row["trial_id"],
        "function": row["function_label"] or row["function"],
        "algorithm": row["label"] or row["algorithm"],
        "result": "infeasible" if row.get("feasible") is False else result,
        "trial": row["trial"],
    }


def trials(results: CachedResults, config: str) -> dict[str, Any]:
    """One configuration's trials, the failed ones too."""
    own = pc.field("config_id") == config
    columns = ["trial_id", "seed", "trial", "error", "best_value", "evaluations", "seconds", "host"]
    columns[5:5] = {"feasible"} & set(results.rows.column_names)
    failed = results.failures().filter(own).select(["trial_id", "seed", "trial", "failure_kind"])
    rows = pa.concat_tables([results.read(columns, own), failed], promote_options="default")
    shown = rows.sort_by([("seed", "ascending"), ("trial", "ascending")])[:_MAX_TRIALS]
    shown = shown.select([n for n in shown.column_names if shown[n].null_count < len(shown)])
    return _table(shown.to_pylist(), key="trial_id") | {"total": len(rows)}


def trial(results: CachedResults, trial_id: str) -> dict[str, Any]:
    own = pc.field("trial_id") == trial_id
    found = results.rows.filter(own).to_pylist() or results.failures().filter(own).to_pylist()
    if not found:
        raise InputError(f"no stored trial has the id {show(trial_id)}")
    traceback = found[0].pop("failure_traceback", "")
    location = results.location if "://" in results.location else Path(results.location).absolute()
    fields = [(name, format_value(value)) for name, value in found[0].items() if value is not None]
    command = shell_join(["sweep", "replay", location, trial_id])
    return {
        "fields": {"names": ["column", "value"], "numeric": [False, False], "rows": fields},
        "traceback": traceback,
        "replay": "An imported run cannot be replayed." if results.manifest.imported else command,
    }


def _failure_causes(failures: pa.Table) -> list[dict[str, Any]]:
    """The commonest causes, with an example each. Numbers in the messages are ignored."""
    if not len(failures):
        return []
    cause = pc.replace_substring_regex(failures["failure_message"], r"[-+.\de ]*\d[.\d ]*", "#")
    indices = pa.table({"cause": cause, "row": pa.array(range(len(failures)), pa.int64())})
    found = indices.group_by("cause").aggregate([([], "count_all"), ("row", "min")])
    found = found.sort_by([("count_all", "descending"), ("row_min", "ascending")])[:_MAX_CAUSES]
    return [
        {
            "count": plural(count, "trial"),
            "id": row["trial_id"],
            "where": f"{row['label'] or row['algorithm']} on {row['function']}",
            "message": row["failure_message"][:300],
            "traceback": row["failure_traceback"] or row["failure_message"],
        }
        for count, row in zip(
            found["count_all"].to_pylist(), failures.take(found["row_min"]).to_pylist(), strict=True
        )
    ]


def _race(results: CachedResults) -> dict[str, Any] | None:
    if (race := read_race(results)) is None:
        return None
    spent = f"{plural(len(race.course), 'round')}, {race.spent:,} of {race.budget:,} trials."
    return {"line": race.verdict or spent, "table": _table(race.test or race.standings)}


def _table(rows: list[dict[str, Any]], key: str | None = None) -> dict[str, Any]:
    """As `html_tables.layout`, without the cost of a DataFrame."""
    names = [name for name in (rows[0] if rows else ()) if name != key]
    return {
        "names": names,
        "numeric": [any(isinstance(row[name], int | float) for row in rows) for name in names],
        "rows": [[_cell(row[name]) for name in names] for row in rows],
        "keys": [row[key] for row in rows] if key else None,
    }


def _cell(value: Any) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone():%b %d %H:%M:%S}"
    return (
        ""
        if value is None
        else format_measurement(value)
        if isinstance(value, float)
        else format_value(value)
    )
