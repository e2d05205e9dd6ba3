"""How much of a local sweep's time goes into the optimizers, and how soon its first row lands.

    python -m benchmarks.utilisation [TRIALS]

Runs the thesis's grid at TRIALS trials a configuration (default 3) on a private Ray, after
warming the compile cache. Wall time is that of the whole `launch` call, Ray's start and stop
included. Exits with 1 if a target is missed.
"""

import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import psutil
import pyarrow as pa
import pyarrow.compute as pc

import sweep
from cluster.pool import ParallelPool
from sweep.grid import load_grid
from sweep.papers import grid_path
from sweep.run.trial import prepare
from sweep.store import Results
from sweep.store.parts.writer import PartWriter

LEAST_SHARE = 0.90
MOST_SECONDS = 5.0


def main(trials: int) -> bool:
    grid = load_grid(grid_path("ds-pso"), {"trials": trials})
    for configuration in {(c.algorithm, c.function): c for c in grid.configurations()}.values():
        prepare(configuration)

    first: dict[str, float] = {}
    waits: list[float] = []
    cores = 0
    resize, append = ParallelPool._resize, PartWriter.append

    def on_cpus(pool: ParallelPool, cpus: int) -> None:
        nonlocal cores
        first.setdefault("ray", time.monotonic())
        cores = cpus
        resize(pool, cpus)

    def on_rows(series: PartWriter, rows: pa.Table) -> None:
        append(series, rows)
        if len(rows):
            first.setdefault("row", time.monotonic())
            waits.append(time.time() - pc.min(rows["finished_at"]).as_py().timestamp())

    with ExitStack() as stack:
        out = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(patch.object(ParallelPool, "_resize", on_cpus))
        stack.enter_context(patch.object(PartWriter, "append", on_rows))
        load = psutil.getloadavg()[0]
        started, cpu = time.monotonic(), time.process_time()
        sweep.launch(grid, out, address="local", progress=False)
        wall, cpu = time.monotonic() - started, time.process_time() - cpu
        inside = Results(out).read(["seconds"])["seconds"].to_numpy().sum()

    share, delay = inside / (wall * cores), first["row"] - first["ray"]
    print(f"{grid.trial_count:,} trials on {cores} cores in {wall:.0f} s; load before: {load:.1f}")
    print(f"inside optimizers    {share:.1%} of wall time x cores (target {LEAST_SHARE:.0%})")
    print(f"Ray up after         {first['ray'] - started:.1f} s")
    print(f"first row on disk    {delay:.1f} s after that (target {MOST_SECONDS:.0f} s)")
    print(f"a row's longest wait {max(waits):.1f} s from its end to the disk (same target)")
    print(f"coordinator's CPU    {cpu / (wall * cores):.1%} of wall time x cores")
    return share >= LEAST_SHARE and max(delay, *waits) <= MOST_SECONDS


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 3) else 1)
