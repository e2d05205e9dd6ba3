"""Pools: somewhere to run batches, with a bounded number of them in flight."""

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
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path
from typing import Any

from cluster import remote, shipping
from cluster.gauges import POST_SECONDS
from cluster.link import PACKAGE, Link, ProcessLink, ThreadLink
from cluster.retries import Batch, settle
from cluster.slurm import allocation
from cluster.supervisor import Plan
from cluster.work import ClusterError, Job, Report, run_batch

TICK_SECONDS = 0.25
START_SECONDS = 120.0
SILENCE_SECONDS = 60.0


class Pool(ABC):
    description: str
    """Where the work runs, in a few words for the user."""
    cpus: int
    """How many items can run at once, as of now. It follows nodes as they come and go."""
    ready: bool
    """Whether Ray is up."""

    @abstractmethod
    def gauges(self) -> list[int]:
        """`Job.gauge` of items that have been running for a while. Any thread may ask."""

    @abstractmethod
    def run(
        self, job: Job, batches: Iterable[Sequence[Any]]
    ) -> Generator[Report | None, None, None]:
        """Yield reports as they come, and None after every quarter second without one.

        A batch is any sequence that can be sliced and pickled. It is drawn only when there is
        room for it, so its size can follow the reports so far. Leaving the loop abandons the
        batches in flight. Raises `ClusterError` if Ray does not come up, or is lost.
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
    """
    if serial:
        yield SerialPool()
        return
    if os.name != "posix":
        raise ClusterError("parallel runs need Linux or macOS: use WSL, Docker or a serial run")
    link: Link
    # A private Ray has a borrowed home.
    environment = {"HOME": os.path.expanduser("~")}  # noqa: PTH111
    if (address := _resolved(address)) is None:
        link, description, environment = ThreadLink(), "the Ray of this process", {}
    elif address == allocation.ADDRESS:
        allocation.require_allocation()
        link = ProcessLink(address, None)
        description = f"the nodes of SLURM job {os.environ['SLURM_JOB_ID']}"
    elif address != "local":
        if address != "auto":
            remote.endpoint(address)
        link, description, environment = ProcessLink(address, None), f"Ray at {address}", {}
    else:
        if workers and workers > (most := _most_workers()):
            raise ClusterError(
                f"{workers:,} workers are too many for the {os.cpu_count()} CPUs of this machine. "
                f"Each is a process: ask for {most} at most, or join a cluster."
            )
        link = _early.pop(workers) if workers in _early else ProcessLink(None, workers)
        description = "a local Ray"
        workers = None  # Ray itself now holds the limit.
    try:
        yield RayPool(link, description, workers, environment)
    finally:
        link.close()


_early: dict[int | None, Link] = {}


@contextmanager
def start_early(address: str | None, workers: int | None) -> Iterator[None]:
    """If `connect` with these arguments would start a local Ray, start it now, for it to take."""
    sensible = workers is None or 0 < workers <= _most_workers()
    if os.name == "posix" and sensible and _resolved(address) == "local":
        _early[workers] = ProcessLink(None, workers)
    try:
        yield
    finally:
        if unused := _early.pop(workers, None):
            unused.close()


def _resolved(address: str | None) -> str | None:
    """None stands for the Ray that this process is connected to."""
    if not address and "ray" in sys.modules and sys.modules["ray"].is_initialized():
        return None
    return address or os.environ.get("RAY_ADDRESS") or "local"


def _most_workers() -> int:
    return max(32, 4 * (os.cpu_count() or 1))


class SerialPool(Pool):
    description = "this process"
    cpus = 1
    ready = True
    _job: Job | None = None
    _progress: Sequence[float] = (0.0, 0.0)

    def gauges(self) -> list[int]:
        started, gauge = self._progress[1], self._job.gauge if self._job else None
        reading = gauge() if gauge and 0 < started < time.monotonic() - POST_SECONDS else None
        return [] if reading is None else [reading]

    def run(
        self, job: Job, batches: Iterable[Sequence[Any]]
    ) -> Generator[Report | None, None, None]:
        self._job, self._progress = job, (progress := [0.0, 0.0])
        for batch in batches:
            while batch:
                outcome = run_batch(job, batch, progress)
                yield outcome.report(batch, socket.gethostname())
                batch = batch[outcome.started :]


class RayPool(Pool):
    def __init__(
        self, link: Link, description: str, workers: int | None, environment: dict[str, str]
    ) -> None:
        self.description = description
        self.cpus = 0
        self.ready = False
        self._link = link
        self._workers = workers
        self._environment = environment
        self._numbers = itertools.count()
        self._job: Job | None = None
        self._window = 0
        self._silence = 0.0
        self._gauges: list[int] = []

    def gauges(self) -> list[int]:
        return self._gauges

    def run(
        self, job: Job, batches: Iterable[Sequence[Any]]
    ) -> Generator[Report | None, None, None]:
        if job is not self._job:  # The same job again finds its workers warm.
            self._link.send("plan", self._plan(job))
            self._job = job
        fresh = (Batch(items) for items in batches if items)
        again: deque[Batch] = deque()
        flying: dict[int, Batch] = {}
        last_yield = time.monotonic()
        try:
            while True:
                while len(flying) < self._window:
                    batch = again.popleft() if again else next(fresh, None)
                    if batch is None:
                        break
                    flying[number := next(self._numbers)] = batch
                    self._link.send("batch", number, pickle.dumps(batch.items, protocol=5))
                if self.ready and not flying:
                    return

                report = None
                match self._receive():
                    case ("reply", number, reply) if number in flying:
                        if reply["status"] in ("done", "fatal"):
                            sys.stderr.write(reply["output"])
                        report, retries = settle(flying.pop(number), reply)
                        again.extend(retries)
                if report is not None or time.monotonic() - last_yield >= TICK_SECONDS:
                    last_yield = time.monotonic()
                    yield report
        finally:
            if flying:
                self._link.send("cancel")

    def _receive(self) -> Any:
        message = self._link.receive(TICK_SECONDS)
        match message:
            case ("error", text):
                raise ClusterError(text)
            case ("notice", text):
                print(text, file=sys.stderr)
            case ("gauges", readings):
                self._gauges = readings
            case ("cpus", count):
                self._resize(count)
                self._silence = 0.0
            case None:
                # Counted in waits, not by the clock: a laptop's sleep is no silence of Ray's.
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
        self._window = max(2 * cpus, 2)
        if self._workers is not None:
            self._window = min(self._window, self._workers)

    def _plan(self, job: Job) -> Plan:
        return Plan(
            run=uuid.uuid4().hex,
            job=pickle.dumps(dataclasses.replace(job, code=(), environment={})),
            timeout=job.timeout,
            bundles=shipping.pack([PACKAGE, *job.code]),
            libraries={name: metadata.version(name) for name in job.libraries},
            environment={**self._environment, **job.environment},
            origin=(socket.gethostname(), sys.executable),
            path=list(sys.path),
            directory=str(Path.cwd()),
        )
