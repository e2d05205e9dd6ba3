"""Small real sweeps, and ways to run and compare them."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from cluster.system import when_not_in_use
from sweep.cli import main

CIRCUMSTANCES = ["seconds", "host", "finished_at"]


def tiny_grid(trials=3, **algorithm):
    """Two configurations unless `algorithm` adds axes. A trial takes well under a millisecond."""
    return {
        "seed": 7,
        "trials": trials,
        "functions": [{"name": "sphere", "dimensions": [2, 3], "shift": 1}],
        "algorithms": [{"name": "s-pso", "iterations": 5, "swarm_size": 6, **algorithm}],
    }


def grid_file(folder, trials=3, iterations=5):
    path = folder / "little.toml"
    path.write_text(
        f"seed = 7\ntrials = {trials}\n"
        '[[functions]]\nname = "sphere"\ndimensions = [9, 10]\nshift = 1\n'
        f'[[algorithms]]\nname = "s-pso"\niterations = {iterations}\n'
    )
    return path


def own_objective(folder, body, trials=2, **parameters):
    """A grid whose objective, `mine.py:f`, has this body. One evaluation makes one trial."""
    declared = "".join(f", {name}" for name in parameters)
    (folder / "mine.py").write_text(f"import os, time\n\ndef f(x{declared}):\n    {body}\n")
    function = {"name": f"{folder / 'mine.py'}:f", "dimensions": 2, "lower": -1, "upper": 1}
    return {
        "trials": trials,
        "functions": [function | parameters],
        "algorithms": [{"name": "s-pso", "max_evaluations": 1}],
    }


def bits(rows):
    """Rows, or a directory's as plain pandas reads them, in a form that == compares exactly."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.read_parquet(rows)
    frame = frame.drop(columns=CIRCUMSTANCES).sort_values("trial_id")
    return {
        name: [v.tobytes() if isinstance(v, np.ndarray) else repr(v) for v in column]
        for name, column in frame.items()
    }


def snapshot(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def cli(capsys, *arguments):
    """Run a command in this process. Returns its exit code, standard output and standard error."""
    capsys.readouterr()
    try:
        main([str(argument) for argument in arguments])
    except SystemExit as end:
        return end.code or 0, *capsys.readouterr()
    raise AssertionError("the command did not exit")


@contextmanager
def started(*arguments, wrapper=(), **environment):
    """A command in a process of its own, which does not outlive the block."""
    with subprocess.Popen(
        [*map(str, wrapper), sys.executable, "-m", "sweep", *map(str, arguments)],
        env=os.environ | environment,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def stored(folder):
    """How many rows plain pandas finds; 0 before the first file."""
    if not any(Path(folder).glob("part-*")):
        return 0
    return len(when_not_in_use(lambda: pd.read_parquet(folder, columns=["trial"]), Path("part")))
