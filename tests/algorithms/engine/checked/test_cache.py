"""A user's algorithm is compiled once, with its helpers, and again whenever it has changed."""

import os
import subprocess
import sys
import textwrap
from types import ModuleType

import numba
import numpy as np
import pytest
from numba.core import event

from algorithms.engine.checked.compilation import compiled_for

SOURCE = """
import numpy as np

SCALE, TABLE = 2.0, np.array([1.0, 10.0])

def factorial(n):
    return 1 if n < 2 else n * factorial(n - 1)

def twice(x, shift=0.0):
    return SCALE * x + shift

def algorithm(out):
    out[0] = twice(factorial(3)) + TABLE[1] + other.third(other.OFFSET)
"""
OTHER = "OFFSET = 300\ndef third(x): return x / 3"


def load(source=SOURCE, other=OTHER, file="mine.py"):
    module = ModuleType("statistics")  # a user's file may have any name
    module.__file__ = "other.py"
    exec(compile(other, "other.py", "exec"), vars(module))
    scope = {"__name__": "mine", "other": module}
    exec(compile(source, file, "exec"), scope)
    return scope


def result(scope):
    """What the algorithm computes, and whether it had to be compiled."""
    out = np.zeros(1)
    with event.install_recorder("numba:compile") as recorder:
        compiled_for(scope["algorithm"], (numba.typeof(out),))(out)
    return out[0], bool(recorder.buffer)


@pytest.fixture(scope="module", autouse=True)
def filled_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("NUMBA_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        assert result(load()) == (122, True)
        yield


def test_unchanged_code_is_loaded_wherever_its_file_lies():
    assert result(load(file="unpacked/on/a/worker/mine.py")) == (122, False)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("n * f", "n + f", 122),
        ("= 2.0", "= 3.0", 128),
        ("10.0]", "20.0]", 132),
        ("shift=0.0", "shift=1.0", 123),
        ("300", "600", 222),
        ("x / 3", "x / 2", 172),
    ],
)
def test_any_edit_is_compiled(old, new, expected):
    assert result(load(SOURCE.replace(old, new), OTHER.replace(old, new))) == (expected, True)


def test_a_helper_that_is_defined_anew_is_used():
    scope = load()
    assert result(scope)[0] == 122
    exec("def twice(x): return 0.0", scope)
    assert result(scope) == (110, True)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ("TABLE[1] = 20.0", 132),
        ("twice.__defaults__ = (1.0,)", 123),
        ("twice.__code__ = (lambda x, shift: 0.0).__code__", 110),
    ],
)
def test_a_change_in_place_is_used(change, expected):
    scope = load()
    assert result(scope)[0] == 122
    exec(change, scope)
    assert result(scope)[0] == expected


def test_a_new_value_of_an_enclosing_functions_variable_is_used():
    def algorithm(out):
        out[0] = value

    for value in 1.0, 2.0:
        assert result({"algorithm": algorithm})[0] == value


def test_code_that_we_cannot_see_into_is_never_cached():
    wrapped = OTHER.replace("def", "import numba\n@numba.extending.register_jitable\ndef")
    assert [result(load(other=wrapped)) for _ in range(2)] == [(122, True)] * 2


@pytest.mark.slow
def test_a_second_process_compiles_nothing_and_still_knows_the_line(tmp_path):
    mine = """
        import numpy as np
        from sweep import steps

        def mine(swarm):
            steps.new_row(swarm)[0] = np.zeros(2)[swarm.size]
    """
    script = """
        from numba.core import event
        import sweep

        with event.install_recorder("numba:compile") as recorder:
            try:
                sweep.minimize(sum, [(0, 1)], algorithm="mine.py:mine")
            except IndexError as error:
                print(bool(recorder.buffer), "at line 6 of" in str(error))
    """
    (tmp_path / "mine.py").write_text(textwrap.dedent(mine))
    command = [sys.executable, "-c", textwrap.dedent(script)]
    said = [subprocess.check_output(command, cwd=tmp_path, env=os.environ) for _ in range(2)]
    assert [each.split() for each in said] == [[b"True", b"True"], [b"False", b"True"]]


def in_python():
    return float(textwrap.dedent("  7"))


def calls_back(out):
    with numba.objmode(x="float64"):
        x = in_python()
    out[0] = x


def test_a_function_called_in_object_mode_stays_python():
    assert result({"algorithm": calls_back})[0] == 7
