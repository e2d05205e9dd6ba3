"""What `summary` and `report` cost on the thesis's 177,300 rows, and on ten times as many.

    python -m benchmarks.analysis [DIR] [--beside PYTHON]

DIR is a finished `reproduce ds-pso`. Without it, the thesis's 3,546 configurations run two short
trials each, and those rows are copied under new trial numbers. The larger directory is always made
of copies. Each command runs in a process of its own. Exits with 1 if a target is missed.

With --beside, it times only `report`, by turns with the Python of another installation, which must
be able to read DIR. The target is at most 2.5 times the time of release a4c25f9.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

PANDAS = (
    "import sys, pandas; pandas.read_parquet(sys.argv[1]).groupby('config_id')['error']"
    ".agg(['count', 'mean', 'std', 'median', 'min', 'max'])"
)
ROWS_PER_PART = 7_092


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def measure(*arguments: str | Path, repeats: int = 1, python: str = sys.executable) -> Cost:
    """The least of each measurement over some runs of Python with these arguments."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        process = subprocess.Popen([python, "-P", *map(str, arguments)], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"failed: {arguments}")
        peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        runs.append(Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak))
    return Cost(*map(min, zip(*runs, strict=True)))


def short_thesis(out: Path) -> None:
    import sweep
    from sweep.papers import grid_path

    sweep.launch(grid_path("ds-pso"), out, serial=True, overrides={"trials": 2, "iterations": 10})


def multiply(source: Path, out: Path, copies: int) -> None:
    """Write each row of `source` `copies` times, under new ids and trial numbers."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    from sweep.store import Results

    shutil.copytree(source, out, ignore=shutil.ignore_patterns("part-*"))
    rows = Results(source).read()
    trials = pc.max(rows["trial"]).as_py() + 1
    number = 0
    for copy in range(copies):
        for batch in rows.combine_chunks().to_batches(ROWS_PER_PART):
            columns = dict(zip(batch.schema.names, batch.columns, strict=True))
            columns["trial"] = pc.add(batch["trial"], copy * trials)
            columns["trial_id"] = pc.binary_join_element_wise(batch["trial_id"], f"{copy:02}", "")
            pq.write_table(pa.table(columns), out / f"part-{number:06}.parquet", compression="zstd")
            number += 1


def beside(python: str, thesis: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        report = ("-m", "sweep", "report", thesis, "-o", Path(folder, "report.html"))
        turns = [(measure(*report, python=python), measure(*report)) for _ in range(2)]
    theirs, ours = (min(costs) for costs in zip(*turns, strict=True))
    for name, cost in ("the other", theirs), ("this", ours):
        print(f"{name:12}{cost.seconds:6.1f} s{cost.cpu_seconds:6.1f} s of CPU")
    print(f"{'ratio':12}{ours.seconds / theirs.seconds:6.2f}  (at most 2.5)")
    sys.exit(ours.seconds > 2.5 * theirs.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("directory", nargs="?", type=Path)
    parser.add_argument("--beside")
    given = parser.parse_args()
    if given.beside:
        beside(given.beside, given.directory or parser.error("--beside needs DIR"))
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        thesis = given.directory or scratch / "thesis"
        tenfold, page = scratch / "tenfold", scratch / "report.html"
        # In another process, as a child's peak memory starts from its parent's.
        with ProcessPoolExecutor(1) as builder:
            if not given.directory:
                builder.submit(short_thesis, scratch / "short").result()
                builder.submit(multiply, scratch / "short", thesis, 25).result()
            builder.submit(multiply, thesis, tenfold, 10).result()

        pandas = measure("-c", PANDAS, thesis, repeats=3)
        summary = measure("-m", "sweep", "summary", thesis, repeats=3)
        report = measure("-m", "sweep", "report", thesis, "-o", page)
        size = page.stat().st_size / 1e6
        big_summary = measure("-m", "sweep", "summary", tenfold)
        big_report = measure("-m", "sweep", "report", tenfold, "-o", page)

    print(f"{'':24}{'seconds':>9}{'CPU s':>9}{'peak MB':>9}")
    for name, cost in {
        "pandas script": pandas,
        "summary": summary,
        "report": report,
        "summary, ten times": big_summary,
        "report, ten times": big_report,
    }.items():
        print(f"{name:24}{cost.seconds:9.1f}{cost.cpu_seconds:9.1f}{cost.megabytes:9.0f}")
    growth = max(b / a for a, b in zip(summary + report, big_summary + big_report, strict=True))
    targets = {
        "summary over pandas": (summary.seconds / pandas.seconds, 3),
        "report, seconds": (report.seconds, 60),
        "report, MB": (size, 10),
        "largest growth": (growth, 10),
    }
    print()
    for name, (value, limit) in targets.items():
        print(f"{name:24}{value:9.2f}  (at most {limit})")
    sys.exit(any(value > limit for value, limit in targets.values()))


if __name__ == "__main__":
    main()
