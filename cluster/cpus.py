"""Count the CPUs that this process may use, which can be fewer than the machine has."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

PROC = Path("/proc/self")


def machine_cpus() -> int:
    return os.cpu_count() or 1


def given_cpus() -> int:
    """The fewest that affinity, cpuset, quota and SLURM allow, and at least one."""
    limits = [machine_cpus(), *_quotas()]
    if hasattr(os, "sched_getaffinity"):  # A cpuset shows in the affinity.
        limits[0] = len(os.sched_getaffinity(0))
    allocated = os.environ.get("SLURM_CPUS_ON_NODE", "")  # Not every site confines its jobs.
    if allocated.isdecimal() and int(allocated):
        limits.append(int(allocated))
    return max(int(min(limits)), 1)


def _quotas() -> Iterator[float]:
    for group in _control_groups():
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
            with contextlib.suppress(OSError, ValueError):  # no such file, or "max"
                quota, period = map(int, " ".join((group / n).read_text() for n in names).split())
                if quota > 0 and period > 0:
                    yield quota / period


def _control_groups() -> Iterator[Path]:
    """The folders of this process's cgroups and their ancestors, in cgroup v1 or v2."""
    try:
        groups, mounts = (
            (PROC / name).read_text(errors="replace").splitlines()
            for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    paths: dict[str, PurePosixPath] = {}
    for line in groups:
        _, controllers, path = line.split(":", 2)
        paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))
    for line in mounts:
        fields, _, system = line.partition(" - ")
        kind, options = system.split()[0], system.split()[-1].split(",")
        if kind == "cgroup2" or (kind == "cgroup" and "cpu" in options):
            root, mount = fields.split()[3:5]
            own = paths.get("" if kind == "cgroup2" else "cpu", PurePosixPath(root))
            below = own.relative_to(root) if own.is_relative_to(root) else PurePosixPath()
            yield from (Path(mount, each) for each in (below, *below.parents))
