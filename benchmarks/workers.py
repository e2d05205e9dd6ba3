"""How much sooner two workers finish a sweep than one.

    python -m benchmarks.workers [SECONDS]
    python -m tests.windows.wine -m benchmarks.workers [SECONDS]     # Windows, under Wine

The sweep is the grid of `sweep init`, with as many trials as take two workers about SECONDS
(default 60). Times are those of the whole `sweep launch` command, with a warm compile cache.
Exits with 1 if the target is missed.
"""

import subprocess
import sys
import tempfile
import time
from importlib.resources import files
from pathlib import Path

from sweep.store import Results

LEAST_SPEED_UP = 1.6
FIRST_TRIALS = 10
GRID = str(files("sweep.grid").joinpath("starter.toml"))


def launch_seconds(out: Path, trials: int, workers: int) -> float:
    command = [sys.executable, "-m", "sweep", "launch", GRID, "--out", str(out)]
    command += ["--set", f"trials={trials}", "--workers", str(workers)]
    started = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main(seconds: float) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        launch_seconds(first := Path(folder, "first"), FIRST_TRIALS, workers=1)
        inside = Results(first).read(["seconds"])["seconds"].to_numpy()
        trials = max(1, round(2 * seconds * FIRST_TRIALS / inside.sum()))
        one, two = (launch_seconds(Path(folder, str(n)), trials, workers=n) for n in (1, 2))
    print(f"{trials * len(inside) // FIRST_TRIALS:,} trials on {sys.platform}")
    print(f"one worker   {one:.1f} s")
    print(f"two workers  {two:.1f} s")
    print(f"speed-up     {one / two:.2f} (target {LEAST_SPEED_UP})")
    return one / two >= LEAST_SPEED_UP


if __name__ == "__main__":
    sys.exit(0 if main(float(sys.argv[1]) if sys.argv[1:] else 60) else 1)
