import subprocess
import sys

import pytest

from tests.support.grids import write

FILES = {
    "algorithms.py": "def square(x):\n    return x @ x\n",
    "functions.py": """
import os

import algorithms

class Offset:
    value = 3.0

def mine(x, offset, parent):
    assert os.getpid() != parent
    return algorithms.square(x) + offset.value
""",
    "script.py": """
import multiprocessing, os, sys

import sweep
from functions import Offset, mine

if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1])
    keywords = {"args": (Offset(), os.getpid()), "synchronous": True, "iterations": 3}
    with multiprocessing.Pool(1) as pool:
        for workers in (2, pool.map):
            print(sweep.minimize(mine, [(-1, 1)], x0=[0], workers=workers, **keywords).fun)
""",
}


@pytest.mark.parametrize("method", ["fork", pytest.param("spawn", marks=pytest.mark.slow)])
def test_workers_get_an_objective_from_the_users_own_functions_py(tmp_path, method):
    write(tmp_path, FILES)
    command = [sys.executable, "script.py", method]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert done.stdout == "3.0\n3.0\n", done.stderr
    assert done.stderr.count("functions.py has the name") == 1
