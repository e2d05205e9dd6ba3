"""Track the Ray tasks in flight, and resubmit those that may have been on a lost node.

Ray fails a task when its connection breaks. A node that is cut off or loses power breaks none, so
its tasks stay open for five minutes after Ray has marked it dead. Nor does Ray say which they are.
"""

import contextlib
import functools
import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple

from cluster import shipping, system
from cluster.ray import internals
from cluster.worker import progress, supervisor

DRAINED_WHEN_IDLE = 4
"""Ray's `DeathReason` for a node that an autoscaler removed because it ran nothing."""

COPY_SECONDS, MAX_COPIES = 15.0, 3
"""A copy can itself be sent to the lost node, before every node has heard of the loss."""


class Task(NamedTuple):
    """The arguments of a task, and an object reference for each time it was submitted."""

    arguments: tuple[Any, ...]
    copies: list[Any]


class TaskTracker:
    """Submits numbered tasks, and calls `finish` once for each, with its first copy to end."""

    def __init__(self, finish: Callable[[int, Future[Any]], None]) -> None:
        self._finish = finish
        self._open: dict[int, Task] = {}
        self._ended: list[Task] = []
        self._suspects: dict[int, float] = {}
        """The tasks that may be lost, each with the time at which it may next be copied."""
        self._lost_nodes: set[str] | None = None

    def start(self, number: int, *arguments: Any) -> None:
        self._open[number] = task = Task(arguments, [])
        self._copy(number, task)

    def recover(self) -> None:
        """Submit copies of the tasks that were in flight when a node was lost, on idle CPUs."""
        import ray

        while self._ended:
            self._cancel(self._ended.pop())
        dead = (node for node in ray.nodes() if not node["Alive"])
        lost = {node["NodeID"] for node in dead if node.get("DeathReason") != DRAINED_WHEN_IDLE}
        if self._lost_nodes is not None and lost - self._lost_nodes:
            self._suspects = dict.fromkeys(list(self._open), 0.0)
        self._lost_nodes = lost
        due = [number for number, at in self._suspects.items() if at <= time.monotonic()]
        idle = int(ray.available_resources().get("CPU", 0)) if due else 0
        for number in due:
            if (task := self._open.get(number)) is None:
                del self._suspects[number]
            elif idle:
                self._copy(number, task)
                idle -= 1
                again = len(task.copies) <= MAX_COPIES
                self._suspects[number] = time.monotonic() + (COPY_SECONDS if again else math.inf)

    def cancel(self) -> None:
        for task in [*self._open.values(), *self._ended]:
            self._cancel(task)

    def _copy(self, number: int, task: Task) -> None:
        function = _remote_function()
        if task.copies:
            # Tasks with equal needs share a queue, whose request for a worker may be waiting at the
            # lost node. A few kilobytes give each copy a queue of its own.
            function = function.options(memory=1024 * len(task.copies))
        task.copies.append(copy := function.remote(*task.arguments))
        copy.future().add_done_callback(functools.partial(self._end, number))

    def _end(self, number: int, future: Future[Any]) -> None:
        """Runs on a thread of Ray's, so it leaves the cancelling to `recover`."""
        if task := self._open.pop(number, None):
            if len(task.copies) > 1:
                self._ended.append(task)
            self._finish(number, future)

    @staticmethod
    def _cancel(task: Task) -> None:
        import ray

        for copy in task.copies:
            with contextlib.suppress(Exception):
                ray.cancel(copy, force=True)


@functools.cache
def _remote_function() -> Any:
    import ray

    for module in (supervisor, shipping, system, progress, internals):
        ray.cloudpickle.register_pickle_by_value(module)
    # The pool does the retrying, because it can tell a batch's items apart.
    options: dict[str, Any] = {"num_cpus": 1, "max_retries": 0, "enable_task_events": False}
    return ray.remote(**options)(supervisor.supervise)
