"""A sweep that a test can keep running for as long as it needs, at almost no cost in CPU."""

import pandas as pd

import sweep
from tests.support.sweeps import bits

GRID = """
seed = 11
trials = {trials}

[[functions]]
name = "objective.py:bowl"
dimensions = [2, 3]
lower = -5
upper = 5

[[algorithms]]
name = "ds-pso"
swarm_size = 6
dynamic_size = 2
restructure_prob = [0.1, 0.9]
iterations = 2
"""
OBJECTIVE = """
import time

from throttle import applied


def bowl(x):
    if applied():
        time.sleep(0.01)
    return float((x * x).sum())  # The last bit of x @ x depends on the CPU, through BLAS.
"""
THROTTLE = """
import os


def applied():
    return os.path.exists(os.environ.get("THROTTLE", ""))
"""


class ThrottledSweep:
    """A trial takes 0.2 s where the file named by THROTTLE exists, and else under 1 ms."""

    def __init__(self, folder, trials):
        self.grid = folder / "throttled.toml"
        self.grid.write_text(GRID.format(trials=trials // 4))
        (folder / "objective.py").write_text(OBJECTIVE)
        (folder / "throttle.py").write_text(THROTTLE)
        sweep.launch(self.grid, folder / "undisturbed", serial=True, progress=False)
        self.undisturbed = pd.read_parquet(folder / "undisturbed")

    def check(self, out):
        """The stored rows, once it is checked that they are distinct rows of a serial run."""
        if not any(out.glob("part-*")):
            return self.undisturbed[:0]
        rows = pd.read_parquet(out)
        assert rows.trial_id.is_unique
        assert bits(rows) == bits(self.undisturbed[self.undisturbed.trial_id.isin(rows.trial_id)])
        return rows

    def check_complete(self, out):
        rows = self.check(out)
        assert len(rows) == len(self.undisturbed)
        return rows


def hosts(out):
    """How many stored rows each host has made."""
    if not any(out.glob("part-*")):
        return {}
    return pd.read_parquet(out, columns=["host"]).host.value_counts().to_dict()
