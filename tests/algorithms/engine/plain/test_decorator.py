"""`@numba.njit` on a plain algorithm changes its speed, and nothing else."""

import os
import signal
import subprocess
import sys
import time

import numba
import numpy as np
import pytest

import sweep
from algorithms.engine.external import external_algorithm
from benchmarks.plain import algorithms
from functions import FUNCTIONS
from functions.engine.external import external_problem
from functions.engine.problem_options import Constraint, ProblemOptions
from sweep.usercode.pickling.pickler import identify
from tests.support.grids import write
from tests.support.sweeps import cli

LOWER, UPPER = [-4.0, -4.0, 1.0], [4.0, 4.0, 9.0]


def step_from(problem, rng, x, length):
    y = np.empty(problem.dimensions)
    for d in range(problem.dimensions):
        y[d] = min(max(x[d] + length * (rng.random() - 0.5), problem.lower[d]), problem.upper[d])
    return y, problem(y)


def climb(problem, rng, length=2.0, unused=None):
    points = np.empty((2, problem.dimensions))
    for d in range(problem.dimensions):
        points[0, d], points[1, d] = problem.lower[d], problem.upper[d]
    x, value = points[0], problem.batch(points)[0]
    while True:
        left = problem.remaining / (problem.evaluations + problem.max_evaluations)
        y, tried = step_from(problem, rng, x, length * left)
        if tried <= value:
            x, value = y, tried


decorated = numba.njit(climb)


def bowl(x):
    return (x[..., 0] - 1) ** 2 + (x[..., 1] + 2) ** 2 + x[..., 2]


def fails_at_times(x):
    if x[0] > 0:
        raise ZeroDivisionError("the model broke")
    return bowl(x)


def own(objective=bowl, optimum=None, **options):
    return lambda: external_problem(objective, LOWER, UPPER, {}, optimum, ProblemOptions(**options))


def built_in(name, dimensions):
    declared = FUNCTIONS[name]
    return lambda: declared.build(declared.complete({"dimensions": dimensions}), b"", b"")


PROBLEMS = {
    "built in": built_in("sphere", 9),
    "wider than a row on the stack": built_in("sphere", 300),
    "plain": own(),
    "compiled": own(numba.njit(lambda x: x[0] * x[1] + x[2])),
    "vectorized": own(vectorized=True),
    "constrained, integer and maximized": own(
        constraints=[Constraint(lambda x: x[0] + x[1], {})], integers=(0,), maximize=True
    ),
    "with starting points": own(start=((0.0, 0.0, 2.0),)),
    "with failures as the worst value": own(fails_at_times, errors_as_worst=True),
}


def run(function, problem, **given):
    algorithm = external_algorithm(function, "mine", "", [])
    outcome = algorithm.run(problem(), algorithm.complete(given), b"seed")
    return {name: np.asarray(value).tolist() for name, value in outcome._asdict().items()} | {
        "seconds": None
    }


@pytest.mark.parametrize("budget", [1, 500])
@pytest.mark.parametrize("name", PROBLEMS)
def test_it_changes_no_result(name, budget):
    compiled = run(decorated, PROBLEMS[name], max_evaluations=budget)
    assert compiled == run(climb, PROBLEMS[name], max_evaluations=budget)
    assert compiled["evaluations"] == budget


def test_stop_error_ends_an_endless_loop():
    compiled = run(decorated, own(optimum=1.0), stop_error=0.1)
    assert compiled == run(climb, own(optimum=1.0), stop_error=0.1)
    assert 2 < compiled["evaluations"] < 5000
    assert compiled["best_value"] <= 1.1


def test_an_exception_of_the_objective_passes_through():
    with pytest.raises(ZeroDivisionError, match="the model broke"):
        run(decorated, own(fails_at_times))


def test_minimize_calls_back_and_stops_alike():
    def follow(function):
        seen = []

        def callback(intermediate_result):
            seen.append((intermediate_result.nfev, intermediate_result.fun))
            return len(seen) == 3

        result = sweep.minimize(bowl, np.c_[LOWER, UPPER], function, seed=1, callback=callback)
        return seen, result.nit, result.nfev

    assert follow(decorated) == follow(climb)
    assert [evaluations for evaluations, _ in follow(decorated)[0]] == [2, 32, 62]


@pytest.mark.parametrize("name", ["problem", "fobj"])
def test_the_decorator_is_part_of_the_revision_of_a_script(name):
    script = {"__name__": "__main__"}
    exec(f"def f({name}, rng): {name}({name}.lower)", script)
    kinds = script["f"], numba.njit(script["f"]), numba.njit(fastmath=True)(script["f"])
    assert len({identify(each, "f")[:2] for each in kinds}) == 3


@pytest.mark.slow
def test_object_mode_stays_python():
    def in_object_mode(problem, rng):
        problem(np.tile(rng.random(), problem.dimensions))

    assert run(numba.jit(forceobj=True)(in_object_mode), own()) == run(in_object_mode, own())


def test_variable_keywords_are_refused():
    with pytest.raises(sweep.InputError, match="name each argument"):
        sweep.minimize(bowl, [(0, 1)], numba.njit(lambda problem, rng, **rest: None))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["particle_swarm", "differential_evolution", "grey_wolf", "whole_array_swarm"]
)
def test_algorithms_that_were_not_written_for_it_keep_their_results(name):
    function, problem = getattr(algorithms, name), built_in("rastrigin", 10)
    compiled = run(numba.njit(function), problem, max_evaluations=2000)
    assert compiled == run(function, problem, max_evaluations=2000)


MINE = """
import numba
import numpy as np

def tried(problem, points):
    moved = points + 0.0
    return problem.batch(moved[1:]).min() + problem(moved[0]) + problem(list(moved[0]))

@numba.njit
def search(problem, rng, spread=1.0):
    kept = [np.zeros(1000)]
    while True:
        points = spread * rng.uniform(problem.lower, problem.upper, (3, problem.dimensions))
        kept[0][0] = tried(problem, points)

def plain(problem, rng):
    while True:
        problem(problem.lower + rng.random() * (problem.upper - problem.lower))

def tiled(problem, rng):
    problem.batch(np.tile(rng.uniform(problem.lower, problem.upper), (2, 1)))
"""
GRID = """
trials = 3
[[functions]]
name = ["sphere", "bbob-f8"]
dimensions = [2, 10]
[[algorithms]]
name = "mine.py:search"
max_evaluations = 200
spread = [0.25, 0.5, 1]
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    write(tmp_path, {"mine.py": MINE, "grid.toml": GRID})
    monkeypatch.chdir(tmp_path)
    return tmp_path


def python(script, **environment):
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, env=os.environ | environment, text=True)


@pytest.mark.slow
def test_it_compiles_once_on_a_machine_and_again_after_an_edit(folder):
    script = """
import sweep, tempfile
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    sweep.launch("grid.toml", tempfile.mkdtemp(dir="."), serial=True)
names = [e.data["dispatcher"].py_func.__name__ for _, e in recorder.buffer if e.is_start]
print(names.count("search"), len(names))
"""
    first, second = (python(script, NUMBA_CACHE_DIR=str(folder)).split() for _ in range(2))
    assert (first[0], second) == ("1", ["0", "0"])
    write(folder, {"mine.py": MINE.replace("+ 0.0", "* 0.5")})
    assert python(script, NUMBA_CACHE_DIR=str(folder)).split()[0] == "1"


@pytest.mark.slow
def test_the_end_of_the_budget_frees_every_array(folder):
    script = """
import sweep
from numba.core.runtime import rtsys
for budget in range(1, 8):
    sweep.minimize(sum, [(0, 1)] * 2, "mine.py:search", max_evaluations=budget)
    counts = rtsys.get_allocation_stats()
    print(counts.alloc - counts.free)
print(counts.alloc > 30)
"""
    *held, counted = python(script, NUMBA_NRT_STATS="1").split()
    assert (set(held), counted) == ({held[0]}, "True")


@pytest.mark.slow
def test_workers_tune_replay_and_check_take_it(folder, ray_address):
    sweep.launch("grid.toml", "out", address=ray_address)
    rows = sweep.load("out")
    assert rows["evaluations"].tolist() == [200] * 36
    assert not sweep.replay("out", rows["trial_id"].iloc[0]).differences
    sweep.tune("grid.toml", "raced", budget=200, serial=True)
    assert set(sweep.load("raced")["spread"]) == {0.25, 0.5, 1.0}
    assert [finding.passed for finding in sweep.check("mine.py:search")] == [True] * 7


@pytest.mark.slow
def test_a_time_out_counts_the_search_and_not_the_compilation(folder, ray_address):
    write(folder, {"mine.py": MINE.replace("1000", str(1000 + os.getpid() % 9000))})
    algorithms = {"name": "mine.py:search", "max_evaluations": [100, 10**12]}
    grid = {"trials": 1, "timeout": 1, "functions": {"name": "sphere"}, "algorithms": algorithms}
    sweep.launch(grid, "out", address=ray_address)
    assert sweep.load("out")["evaluations"].tolist() == [100]
    assert sweep.status("out").failed == 1


@pytest.mark.slow
def test_ctrl_c_interrupts_an_endless_compiled_loop_as_it_would_python(folder):
    script = """
import numba, signal, sweep
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts without it.
f = numba.njit(lambda x: x[0])
for budget in 1, 10**15:
    try:
        sweep.minimize(f, [(0, 1)], "mine.py:search", max_evaluations=budget)
        print("compiled", flush=True)
    except KeyboardInterrupt:
        print("interrupted")
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"compiled\n"
            time.sleep(3)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=10)[0] == b"interrupted\n"
        finally:
            process.kill()


@pytest.mark.slow
def test_check_says_what_the_decorator_would_do(folder, capsys):
    code, out, _ = cli(capsys, "check", "mine.py:plain")
    assert code == 0
    assert "it compiles, and ran" in out
    assert out.endswith("5,000 evaluations was the same.\n")
    code, out, _ = cli(capsys, "check", "mine.py:tiled")
    assert code == 0
    assert "would not compile:\ncompiled code has no numpy.tile. Broadcast" in out
    assert "at line 21 of" in out
