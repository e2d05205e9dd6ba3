import os
import subprocess
import sys
import threading

from sweep.grid import load_grid
from tests.support.grids import column, grid, refusal

BOX = {"lower": -1, "upper": 1, "dimensions": 2}
NOTEBOOK = """
import functools
import numpy as np
from sweep.grid import load_grid

def revision(f):
    block = {"name": f, "lower": [0], "upper": [1]}
    grid = load_grid({"algorithms": {"name": "s-pso"}, "functions": block})
    return next(grid.configurations()).revision

DATA, WORDS = np.arange(3.0), {"a", "b", "c", "d"}
class Model:
    def __init__(self, gain): self.gain = gain
    def loss(self, x): return self.gain * helper(x)
def helper(x): return (DATA @ x) + len(WORDS)
def f(x, k=1): return MODEL.loss(x)
MODEL = Model(1)

found = [revision(f)]
DATA = DATA + 1
found.append(revision(f))
MODEL = Model(2)
found.append(revision(f))
def helper(x): return (DATA @ x) - len(WORDS)
found.append(revision(f))
found += [revision(functools.partial(f, k=k)) for k in (2, 3)]
print(*found)
"""


def test_the_revision_follows_the_code_and_its_data_and_is_the_same_in_the_next_run():
    def run(script, hash_seed):
        environment = os.environ | {"PYTHONHASHSEED": hash_seed}
        return subprocess.check_output([sys.executable, "-c", script], env=environment).split()

    revisions = run(NOTEBOOK, "1")
    assert len(set(revisions)) == 6
    assert run("\n\n" + NOTEBOOK, "2") == revisions


def test_an_importable_function_is_named_as_a_file_would_name_it():
    from scipy.optimize import rosen

    (name,) = column(grid(functions={"name": rosen, **BOX}), "function")
    assert name == f"{rosen.__module__}:rosen"


def test_what_cannot_travel_or_be_told_apart_is_refused():
    lock = threading.Lock()
    assert "cannot be sent" in refusal(grid(functions={"name": lambda x: lock, **BOX}))
    twins = [lambda x: 1, lambda x: 2]
    assert "Give each its own name" in refusal(grid(functions={"name": twins, **BOX}))


def test_a_saved_grid_says_how_to_go_on_without_the_function():
    saved = load_grid(grid(functions={"name": lambda x: 1, **BOX})).saved
    assert "Call sweep.launch again" in refusal(saved["document"])
