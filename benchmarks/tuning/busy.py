"""How much of a race's time on two cores goes into the optimizers, with trials of about 50 ms.

    python -m benchmarks.tuning.busy [BUDGET]

Wall time is that of the whole `tune` call, Ray's start and stop included, after warming the
compile cache. Exits with 1 if the target is missed.
"""

import sys
import tempfile
import time

import numpy as np
import psutil

import sweep
from benchmarks.tuning.trials import document
from sweep.grid import Record, load_grid
from sweep.run.trial import prepare, run_trial
from sweep.store import Results

CORES = 2
SECONDS = 0.05
MIN_FRACTION = 0.85


def main(budget: int) -> bool:
    grid, trial = document("s-pso"), {"algorithms.samples": 8, "max_evaluations": 100_000}
    some = list(load_grid(grid, trial).configurations())
    prepare(some[0])
    cost = np.median([run_trial(each, 0, Record()).seconds for each in some]) / 100_000
    overrides = {"max_evaluations": round(SECONDS / cost)}
    with tempfile.TemporaryDirectory() as out:
        load, started = psutil.getloadavg()[0], time.monotonic()
        sweep.tune(
            grid,
            out,
            budget=budget,
            overrides=overrides,
            address="local",
            workers=CORES,
            progress=False,
        )
        wall = time.monotonic() - started
        rows = Results(out).read(["seconds", "finished_at"]).to_pandas()
    inside, ends = rows["seconds"].sum(), rows["finished_at"]
    fraction, racing = inside / (wall * CORES), (ends.max() - ends.min()).total_seconds()
    each = 1000 * inside / len(rows)
    print(f"{len(rows):,} trials of {each:.0f} ms in {wall:.0f} s; load before: {load:.1f}")
    print(f"inside optimizers  {fraction:.1%} of wall time x cores (target {MIN_FRACTION:.0%})")
    print(f"                   {inside / (racing * CORES):.1%} from the first trial to the last")
    return fraction >= MIN_FRACTION


if __name__ == "__main__":
    sys.exit(0 if main(int(sys.argv[1]) if sys.argv[1:] else 4000) else 1)
