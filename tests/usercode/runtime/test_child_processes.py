"""A process that a trial starts afresh sees the user's modules as the trial does."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.support.grids import write

MODEL = """
import multiprocessing, pathlib
import numpy as np

LEVEL = 1.0
DRAWN = np.random.random()

def seen(_):
    return LEVEL, DRAWN

def f(x):
    file = pathlib.Path(__file__)
    file.write_text(file.read_text().replace("LEVEL = 1" + ".0", "LEVEL = 2.0"))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return float(pool.map_async(seen, [0]).get(60) == [(1.0, DRAWN)])
"""
LAUNCH = """
from sweep import launch

if __name__ == "__main__":
    function = {"name": "%s:f", "dimensions": 1, "lower": 0, "upper": 1}
    algorithm = {"name": "s-pso", "max_evaluations": 1}
    launch({"functions": [function], "algorithms": [algorithm]}, "out", serial=True)
"""


@pytest.mark.parametrize("file", ["my.model.py", "functions.py"])
def test_a_child_has_the_revision_and_the_seeds_of_its_parent(tmp_path, file):
    write(tmp_path, {file: MODEL, "run.py": LAUNCH % file})
    subprocess.run([sys.executable, "-W", "ignore", "run.py"], cwd=tmp_path, check=True)
    assert pd.read_parquet(tmp_path / "out").best_value.tolist() == [1]


def test_only_the_scratch_folders_of_dead_processes_are_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    script = "from sweep.usercode.runtime.scratch import *; print(scratch_folder()); input()"

    def start():
        pipes = dict.fromkeys(["stdin", "stdout"], subprocess.PIPE)
        process = subprocess.Popen([sys.executable, "-u", "-c", script], text=True, **pipes)
        return process, Path(process.stdout.readline().strip())

    (killed, abandoned), (alive, in_use) = start(), start()
    assert abandoned.exists()
    killed.kill()
    killed.communicate()
    start()[0].communicate("\n")
    assert (abandoned.exists(), in_use.exists()) == (False, True)
    alive.communicate("\n")


def test_the_scratch_folders_of_another_machine_are_left_alone(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    script = (
        "import os, socket, sys; socket.gethostname = lambda: sys.argv[1]; "
        "from sweep.usercode.runtime.scratch import *; scratch_folder(); os._exit(0)"
    )
    for host in ("node-1", "node", "node"):
        subprocess.run([sys.executable, "-c", script, host], check=True)
    assert len(list(tmp_path.iterdir())) == 2
