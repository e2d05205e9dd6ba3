"""What to report and what to run again, given how a batch ended."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, cast

from cluster.work import BatchResult, ClusterError, Failure, FailureKind, Report
from cluster.worker.supervisor import Reply

MAX_ATTEMPTS = {"timeout": 2, "crash": 3, "memory": 3}
"""How often an item may stop its process before it counts as failed."""
MAX_LOSSES = 10
"""How often in a row one batch may lose its worker or node before the run gives up."""


@dataclass(frozen=True)
class Batch:
    """Items that are sent to a worker together, with their retry counts."""

    items: Sequence[Any]
    attempts: int = 0
    """Failed attempts so far; above 0 only for an item that runs alone."""
    losses: int = 0


def handle_reply(batch: Batch, reply: Reply) -> tuple[Report | None, list[Batch]]:
    """Every item of the batch ends up either in the report or in exactly one new batch."""
    items, status, host = batch.items, reply["status"], reply["host"]
    if status == "done":
        result: BatchResult = pickle.loads(reply["body"])
        size = result.started
        rest = [Batch(items[start : start + size]) for start in range(size, len(items), size)]
        return result.report(items, host), rest
    if status == "fatal":
        raise ClusterError(f"worker {host} cannot run the work: {reply['body']}")
    if status == "lost":
        if batch.losses + 1 >= MAX_LOSSES:
            raise ClusterError(
                f"the same work lost its worker {MAX_LOSSES} times in a row; the last time: "
                f"{reply['body']}\n{reply['output']}".strip()
            )
        return None, [Batch(items, batch.attempts, batch.losses + 1)]

    index = reply["index"]
    if index < 0 and len(items) > 1:
        return None, [Batch(items[start : start + 1]) for start in range(len(items))]
    index = max(index, 0)
    others = [Batch(part) for part in (items[:index], items[index + 1 :]) if part]
    culprit = items[index : index + 1]
    if status == "slow":
        return None, [*others, Batch(culprit)]
    attempts = batch.attempts + 1
    if attempts < MAX_ATTEMPTS[status]:
        return None, [*others, Batch(culprit, attempts)]
    failure = Failure(
        items[index], cast(FailureKind, status), reply["body"], reply["output"], attempts
    )
    return Report([], None, [failure], 0.0, host), []
