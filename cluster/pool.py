"""Worker pools, serial or parallel, which run batches with a bounded number in flight."""

import dataclasses
import itertools
import os
import pickle
import socket
import sys
import time
import uuid
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from cluster import shipping, system
from cluster.cleanup import PACKAGE
from cluster.cpus import given_cpus, machine_cpus
from cluster.driver.connection import DriverConnection, DriverProcess, DriverThread
from cluster.driver.executor import ExecutorDriver
from cluster.ray import remote
from cluster.retries import Batch, handle_reply
from cluster.slurm import allocation
from cluster.work import ClusterError, Job, Report, run_batch
from cluster.worker.progress import PUBLISH_SECONDS
from cluster.worker.supervisor import JobPayload

TICK_SECONDS = 0.25
START_SECONDS = 120.0
SILENCE_SECONDS = 60.0


class Pool(ABC):
    """Runs the batches of a job, and reports their results."""

    description: str
    """Where the work runs, in a few words for the user."""
    cpus: int
    """How many items can run at once, as of now. It follows nodes as they come and go."""
    ready: bool
    """Whether Ray is up."""

    @abstractmethod
    def item_progress(self) -> list[int]:
        """`Job.progress` of items that have been running for a while. Any thread may ask."""

    @abstractmethod
    def run(
        self, job: Job, batches: Iterable[Sequence[Any]]
    ) -> Generator[Report | None, None, None]:
        """Yield reports as they come, and None after every quarter second without one.

        A batch is any sequence that can be sliced and pickled. It is taken from `batches` only
        when there is room for it, so its size can follow the reports so far. Leaving the loop
        abandons the batches in flight. Raises `ClusterError` if Ray fails to start, or is lost.
        """


@contextmanager
def connect(
    address: str | None = None, *, workers: int | None = None, serial: bool = False
) -> Iterator[Pool]:
    """Open a pool, without waiting: Ray comes up while the caller does something else.

    The first that applies is used: this process (`serial`), the cluster at `address`, the Ray
    that this process is connected to, the cluster at RAY_ADDRESS, a private local Ray. The
    address "slurm" spreads a private Ray over this process's allocation. Only a private Ray is
    stopped at the end. At most `workers` items run at once; by default, one a CPU.

    On Windows there is no Ray: items run in processes on this machine, and an address is refused.
    """
    if serial:
        yield SerialPool()
        return
    with ExitStack() as stack:
        yield (_ray_pool if system.HAS_RAY else _process_pool)(address, workers, stack)


def _process_pool(address: str | None, workers: int | None, stack: ExitStack) -> Pool:
    if (address := address or os.environ.get("RAY_ADDRESS") or "local") != "local":
        raise ClusterError(
            f"cannot join {address}: clusters need Linux, macOS or WSL. Without --address and "
            "RAY_ADDRESS, the work runs on this machine's CPUs."
        )
    _check_local_workers(workers)
    count = workers or given_cpus()
    driver = stack.enter_context(closing(ExecutorDriver(count)))
    description = f"{count} worker process{'es' if count > 1 else ''}"
    return ParallelPool(driver, description, None, driver.environment)


def _ray_pool(address: str | None, workers: int | None, stack: ExitStack) -> Pool:
    driver: DriverConnection
    # A private Ray runs with a temporary HOME, but items get the real one.
    environment = {"HOME": os.path.expanduser("~")}  # noqa: PTH111
    in_caller = not address and "ray" in sys.modules and sys.modules["ray"].is_initialized()
    address = address or os.environ.get("RAY_ADDRESS") or "local"
    if in_caller:
        driver, description, environment = DriverThread(), "the Ray of this process", {}
    elif address == allocation.ADDRESS:
        allocation.require_allocation()
        driver = DriverProcess(address, None)
        description = f"the nodes of SLURM job {os.environ['SLURM_JOB_ID']}"
    elif address != "local":
        if address != "auto":
            remote.endpoint(address)
        driver, description, environment = DriverProcess(address, None), f"Ray at {address}", {}
    else:
        _check_local_workers(workers)
        driver = DriverProcess(None, workers)
        description = "a local Ray"
        workers = None  # Ray itself now holds the limit.
    return ParallelPool(stack.enter_context(closing(driver)), description, workers, environment)


def _check_local_workers(workers: int | None) -> None:
    if workers and workers > (most := max(32, 4 * machine_cpus())):
        raise ClusterError(
            f"{workers:,} workers are too many for the {machine_cpus()} CPUs of this machine. "
            f"Each is a process: ask for {most} at most, or join a cluster."
        )


class SerialPool(Pool):
    """Runs batches in this process, without Ray."""

    description = "this process"
    cpus = 1
    ready = True
    _job: Job | None = None
    _state: Sequence[float] = (0.0, 0.0)

    def item_progress(self) -> list[int]:
        started, progress = self._state[1], self._job.progress if self._job else None
        is_slow = 0 < started < time.monotonic() - PUBLISH_SECONDS
        count = progress() if progress and is_slow else None
        return [] if count is None else [count]

    def run(
        self, job: Job, batches: Iterable[Sequence[Any]]
    ) -> Generator[Report | None, None, None]:
        self._job, self._state = job, (state := [0.0, 0.0])
        for batch in batches:
            while batch:
                result = run_batch(job, batch, state)
                yield result.report(batch, socket.gethostname())
                batch = batch[result.started :]


class ParallelPool(Pool):
    """Runs batches through a driver, and retries those that fail to finish."""

    def __init__(
        self,
        driver: DriverConnection | ExecutorDriver,
        description: str,
        workers: int | None,
        environment: dict[str, str],
    ) -> None:
        self.description = description
        self.cpus = 0
        self.ready = False
        self._driver = driver
        self._workers = workers
        self._environment = environment
        self._numbers = itertools.count()
        self._job: Job | None = None
        self._max_in_flight = 0
        self._silence = 0.0
        self._item_progress: list[int] = []

    def item_progress(self) -> list[int]:
        return self._item_progress

    def run(
        self, job: Job, batches: Iterable[Sequence[Any]]
    ) -> Generator[Report | None, None, None]:
        if job is not self._job:  # Workers keep their child processes for the same job.
            self._driver.send("job", self._payload(job))
            self._job = job
        fresh = (Batch(items) for items in batches if items)
        pending: deque[Batch] = deque()
        in_flight: dict[int, Batch] = {}
        last_yield = time.monotonic()
        try:
            while True:
                while len(in_flight) < self._max_in_flight:
                    batch = pending.popleft() if pending else next(fresh, None)
                    if batch is None:
                        break
                    in_flight[number := next(self._numbers)] = batch
                    self._driver.send("batch", number, pickle.dumps(batch.items, protocol=5))
                if self.ready and not in_flight:
                    return

                report = None
                match self._receive():
                    case ("reply", number, reply) if number in in_flight:
                        if reply["status"] in ("done", "fatal"):
                            sys.stderr.write(reply["output"])
                        report, retries = handle_reply(in_flight.pop(number), reply)
                        pending.extend(retries)
                if report is not None or time.monotonic() - last_yield >= TICK_SECONDS:
                    last_yield = time.monotonic()
                    yield report
        finally:
            if in_flight:
                self._driver.send("cancel")

    def _receive(self) -> Any:
        message = self._driver.receive(TICK_SECONDS)
        match message:
            case ("error", text):
                raise ClusterError(text)
            case ("notice", text):
                print(text, file=sys.stderr)
            case ("progress", counts):
                self._item_progress = counts
            case ("cpus", count):
                self._resize(count)
                self._silence = 0.0
            case None:
                # Count waits, not clock time, so that a suspended laptop does not time out.
                self._silence += TICK_SECONDS
                if self._silence > (SILENCE_SECONDS if self.ready else START_SECONDS):
                    raise ClusterError(
                        f"no answer from {self.description} in {self._silence:.0f} s"
                    )
        return message

    def _resize(self, cpus: int) -> None:
        """Keep one batch waiting behind each that runs.

        Waiting batches spare workers a round trip, and are the demand that an autoscaler sees.
        """
        self.ready = True
        self.cpus = min(cpus, self._workers or cpus)
        self._max_in_flight = max(2 * cpus, 2)
        if self._workers is not None:
            self._max_in_flight = min(self._max_in_flight, self._workers)

    def _payload(self, job: Job) -> JobPayload:
        return JobPayload(
            run_id=uuid.uuid4().hex,
            job=pickle.dumps(dataclasses.replace(job, code=(), environment={})),
            timeout=job.timeout,
            archives=shipping.pack([PACKAGE, *job.code]),
            libraries={name: metadata.version(name) for name in job.libraries},
            environment={**self._environment, **job.environment},
            origin=(socket.gethostname(), sys.executable),
            path=list(sys.path),
            directory=str(Path.cwd()),
        )
