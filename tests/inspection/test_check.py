"""`sweep check` outlives the algorithm that it checks, and says each mistake once."""

import threading

import pytest

import sweep
from sweep.cli import main
from sweep.inspection import checking

MINE = """\
import ctypes
from sweep import steps

def missing(swarm):
    steps.evaluate(swarm)

def beyond(swarm):
    swarm.value[10**9] = 0.0

def endless(swarm):
    while swarm.size:
        steps.uniform(swarm)

def crashes(problem, rng):
    ctypes.string_at(0)
"""


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)

    def run(name):
        with pytest.raises(SystemExit) as stop:
            main(["check", f"mine.py:{name}"])
        assert stop.value.code == 1
        return capsys.readouterr().out

    return run


@pytest.mark.slow
def test_a_wrong_call_is_explained_once(check):
    out = check("missing")
    assert out.count("evaluate(swarm, i)") == out.count("at line 5 of") == 1
    assert len(out.splitlines()) < 8


def test_a_wrong_index_is_explained_once(check):
    out = check("beyond")
    assert out.count("IndexError") == out.count("at line 8 of") == 1
    assert "0 of 7 checks passed" in out


def test_a_crash_is_a_finding(check):
    assert "FAIL  determinism\n      the process crashed (Segmentation fault" in check("crashes")


@pytest.mark.slow
def test_an_endless_loop_is_a_finding(check, monkeypatch):
    monkeypatch.setattr(checking, "CPU_SECONDS", 10)
    assert "still running after 10 s" in check("endless")


def test_a_function_that_cannot_be_sent_is_checked_here():
    lock = threading.Lock()

    def needs_two(problem, rng):
        with lock:
            problem(rng.uniform(problem.lower, problem.upper) + 0 * problem.lower[1])

    (failed,) = (finding for finding in sweep.check(needs_two) if not finding.passed)
    assert failed.name == "one dimension"
    assert failed.detail.endswith("0 * problem.lower[1])")


GLOBAL_DRAWS = """\
import random
import numpy as np

OWN = np.random.default_rng()

def search(problem, rng):
    while True:
        share = np.random.rand(problem.dimensions) * random.random() * OWN.random()
        problem(problem.lower + share * (problem.upper - problem.lower))
"""


@pytest.mark.parametrize("named", [True, False])
def test_generators_are_seeded_as_in_a_launch(named, tmp_path, monkeypatch):
    (tmp_path / "draws.py").write_text(GLOBAL_DRAWS)
    monkeypatch.chdir(tmp_path)
    script = {"__name__": "__main__"}
    exec(GLOBAL_DRAWS, script)
    findings = sweep.check("draws.py:search" if named else script["search"])
    assert [finding.passed for finding in findings] == [True] * 7
