"""One writer at a time, on storage whose locks are missing or hold on one machine only.

A launch posts a claim under its own id, and then reads the others, so of two rivals at least one
sees the other. It yields to one that is writing, or that waits as it does and began earlier. The
holder posts again every few seconds. A claim whose process is known to be gone, or that stays the
same for EXPIRY_SECONDS, is removed; no two clocks are compared for that.

The lease only saves repeated work. No stored row depends on it: see `parts/writer.py`.
"""

import json
import os
import secrets
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Protocol, Self

import psutil

from sweep.errors import InputError, RunError

RENEW_SECONDS = 2.0
EXPIRY_SECONDS = 20.0


class LeaseBackend(Protocol):
    """Where the claims on one directory are posted, each under its launch's id."""

    def launches(self) -> list[str]: ...

    def read(self, launch: str) -> bytes | None: ...

    def post(self, launch: str, claim: bytes, create: bool) -> None:
        """Without `create`, raise FileNotFoundError for a removed claim, if that can be told."""

    def remove(self, launch: str) -> None: ...


@dataclass(frozen=True)
class Claim:
    """A launch's announcement that it writes to a directory, or waits to.

    The defaults describe a claim that is damaged, which is respected until it expires.
    """

    host: str = ""
    machine: str = ""
    pid: int = 0
    time: float = 0.0
    writing: bool = True
    locked_on: str = ""
    """The kernel on which the launch holds the directory's file lock, if it does."""

    def __str__(self) -> str:
        host = self.host or self.machine.partition(" ")[0]
        return f"process {self.pid} on {host}" if host else "its claim is unreadable"

    def is_abandoned(self, have_lock: bool) -> bool:
        if self.machine == _machine():
            return not _is_alive(self.pid)
        return have_lock and bool(self.locked_on) and self.locked_on == _kernel()


class TakenOver(RunError):
    """This launch is no longer the directory's writer."""

    def __init__(self, location: str, rival: object = None) -> None:
        self.rival = rival
        super().__init__(
            f"Another launch ({rival}) took over {location}. This one has stopped writing, "
            "and whatever either has stored is safe."
            if rival
            else f"{location} was moved or deleted during this launch, or another launch took it "
            "over. This one has stopped writing."
        )


class Lease:
    """A context manager that makes this launch the only writer, and renews its claim."""

    def __init__(
        self,
        backend: LeaseBackend,
        location: str,
        notify: Callable[[str], None],
        have_lock: bool = False,
    ) -> None:
        self.launch = f"{int(time.time() * 1000):012x}{secrets.token_hex(4)}"
        """This launch's id. Ids sort by their start, which only ever breaks a tie."""
        self._backend = backend
        self._location = location
        self._notify = notify
        self._have_lock = have_lock
        self._renewed = _clocks()
        self._lost: TakenOver | None = None
        self._renewing = threading.Lock()
        self._released = threading.Event()
        self._thread = threading.Thread(target=self._keep_alive, name="lease", daemon=True)

    def __enter__(self) -> Self:
        try:
            self._take()
        except BaseException:
            self._withdraw()
            raise
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._released.set()
        self._thread.join()
        self._withdraw()

    def check(self) -> None:
        """Raise if the lease is known to be lost. This asks the storage nothing."""
        if self._lost:
            raise self._lost

    def confirm(self, afresh: bool = False) -> None:
        """Raise unless this launch is still the writer, as it may not be after a long pause."""
        # The monotonic clock stands still while a machine sleeps, and the other can be set back.
        pause = max(now - then for now, then in zip(_clocks(), self._renewed, strict=True))
        if afresh or pause > EXPIRY_SECONDS / 2:
            self._renew()
        self.check()

    def _take(self) -> None:
        for tries_left in reversed(range(5)):
            try:
                for launch in self._wait_for_other_launches():
                    self._backend.remove(launch)
                return self._post(writing=True)
            except FileNotFoundError:  # A rival has just removed this claim.
                if not tries_left:
                    raise

    def _wait_for_other_launches(self) -> list[str]:
        """Wait until every other claim is dead, and return the ids of those launches."""
        watched: dict[str, tuple[Claim, float]] = {}
        tell_at = time.monotonic() + 2 * RENEW_SECONDS
        while True:
            self._post(writing=False)
            rivals, now = self._other_claims(), time.monotonic()
            waiting_for = None
            for launch, claim in rivals.items():
                if claim is None or claim.is_abandoned(self._have_lock):
                    continue
                if watched.setdefault(launch, (claim, now))[0] != claim:
                    if claim.writing or launch < self.launch:
                        raise refusal(self._location, claim)
                    watched[launch] = claim, now
                if now - watched[launch][1] < EXPIRY_SECONDS:
                    waiting_for = claim
            if waiting_for is None:
                return list(rivals)
            if now > tell_at:
                tell_at = float("inf")
                self._notify(
                    f"The last launch into {self._location} ({waiting_for}) is silent. "
                    f"This one takes over if that lasts for {EXPIRY_SECONDS:.0f} s."
                )
            time.sleep(RENEW_SECONDS / 8)

    def _keep_alive(self) -> None:
        while not self._released.wait(RENEW_SECONDS):
            with suppress(OSError):  # `confirm` notices an outage that lasts.
                self._renew()

    def _renew(self) -> None:
        with self._renewing:
            if self._lost:
                return
            launches = self._backend.launches()
            writers = {k: c for k, c in self._other_claims(launches).items() if c and c.writing}
            # Of two that both think that they are the writer, the later goes on.
            if self.launch in launches and max(writers, default="") < self.launch:
                with suppress(FileNotFoundError):
                    return self._post(writing=True)
            self._lost = TakenOver(self._location, writers[max(writers)] if writers else None)

    def _post(self, writing: bool) -> None:
        started = _clocks()
        kernel = _kernel() if self._have_lock else ""
        claim = Claim(socket.gethostname(), _machine(), os.getpid(), time.time(), writing, kernel)
        self._backend.post(self.launch, json.dumps(asdict(claim)).encode(), create=not writing)
        self._renewed = started

    def _other_claims(self, launches: list[str] | None = None) -> dict[str, Claim | None]:
        launches = self._backend.launches() if launches is None else launches
        return {each: _read(self._backend, each) for each in launches if each != self.launch}

    def _withdraw(self) -> None:
        with suppress(OSError):  # The claim then expires by itself.
            self._backend.remove(self.launch)


def holder(backend: LeaseBackend, have_lock: bool = False) -> Claim | None:
    """The current writer's claim, for display. Unlike `Lease`, it trusts the writer's clock."""
    for launch in reversed(backend.launches()):
        claim = _read(backend, launch)
        if claim is None or not claim.writing or claim.is_abandoned(have_lock):
            continue
        stopped_here = claim.machine == _machine() and not have_lock
        if stopped_here or time.time() - claim.time < EXPIRY_SECONDS:
            return claim
    return None


def refusal(location: str, rival: Claim | None) -> InputError:
    """The error for a launch that finds the directory in use."""
    return InputError(
        f"Another launch is writing to {location}{f' ({rival})' if rival else ''}. "
        "Wait for it, stop it, or choose another --out."
    )


def _read(backend: LeaseBackend, launch: str) -> Claim | None:
    data = backend.read(launch)
    if data is None:
        return None
    try:
        saved = json.loads(data)
        known = {k: type(v)(saved.get(k, v)) for k, v in asdict(Claim()).items()}
        return Claim(**known)
    except (ValueError, TypeError, AttributeError, OverflowError):
        return Claim()


def _clocks() -> tuple[float, float]:
    return time.monotonic(), time.time()


def _is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.AccessDenied:
        return True
    except (psutil.NoSuchProcess, ValueError, OverflowError):
        return False


def _kernel() -> str:
    with suppress(OSError):
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    return ""


def _machine() -> str:
    """Names the space in which process ids mean something; containers can share a host name."""
    try:
        return f"{socket.gethostname()} {_kernel()} {Path('/proc/self/ns/pid').readlink()}"
    except OSError:
        return socket.gethostname()
