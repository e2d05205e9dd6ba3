"""How long a small job takes from a standing start, beside another installation of pso-sweep.

    python -m benchmarks.starting OTHER_PYTHON [ROUNDS]

OTHER_PYTHON is the interpreter of an environment that holds the previous release.
The jobs are the grid that its `sweep init` writes, on a private Ray, and a tiny `minimize`: each
with an empty compile cache and then with a full one. A time is the wall time of the whole process.
The two installations take turns; a ratio is the median of the rounds'. Exits with 1 if a target is
missed.
"""

import math
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import product
from pathlib import Path
from statistics import median

MOST = {"the grid of sweep init": 1.4}
MINIMIZE = (
    "import sweep; print(sweep.minimize(lambda x: x @ x, [(-5, 5)] * 2, iterations=20, seed=1).fun)"
)
JOBS = {
    "the grid of sweep init": ["-m", "sweep", "launch", "../grid.toml"],
    "a tiny minimize": ["-c", MINIMIZE],
}


def seconds(python: str, arguments: list[str], home: Path, cache: str) -> float:
    environment = os.environ | {"NUMBA_CACHE_DIR": cache, "RAY_ADDRESS": "local"}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory(dir=home) as folder:
        start = time.perf_counter()
        done = subprocess.run(
            [python, *arguments], cwd=folder, env=environment, capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(done.stderr)
        return time.perf_counter() - start


def main(other: str, rounds: int) -> bool:
    times: dict[tuple[str, str, str], list[float]] = defaultdict(list)
    pythons = {"theirs": str(Path(other).absolute()), "ours": sys.executable}
    with tempfile.TemporaryDirectory() as home:
        subprocess.run(
            [pythons["theirs"], "-m", "sweep", "init"], cwd=home, check=True, capture_output=True
        )
        for _, job, side in product(range(rounds), JOBS, pythons):
            with tempfile.TemporaryDirectory() as cache:
                for state in ("empty", "full"):
                    taken = seconds(pythons[side], JOBS[job], Path(home), cache)
                    times[job, state, side].append(taken)
    met = []
    for job, state in product(JOBS, ("empty", "full")):
        theirs, ours = times[job, state, "theirs"], times[job, state, "ours"]
        ratio = median(a / b for a, b in zip(ours, theirs, strict=True))
        met.append(ratio <= MOST.get(job, math.inf))
        print(
            f"{job}, {state} cache: {median(ours):.1f} s against {median(theirs):.1f} s, "
            f"{ratio:.2f} times as long{'' if met[-1] else f', over the target of {MOST[job]}'}"
        )
    return all(met)


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    sys.exit(not main(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 3))
