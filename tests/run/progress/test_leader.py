"""The leader that a launch shows."""

import io
import math
import sys

import pytest

import sweep
from sweep.run.progress import display, leader
from tests.support.scripted import samples, scripted


@pytest.fixture(autouse=True)
def _say_everything(monkeypatch):
    """`scripted` launches quietly, and lines are rare."""
    launch = sweep.launch
    monkeypatch.setattr(sweep, "launch", lambda *a, **k: launch(*a, **k | {"progress": True}))
    monkeypatch.setattr(display, "_FIRST_LINE_SECONDS", 0)
    monkeypatch.setattr(leader, "_REFRESH_SECONDS", 0)
    monkeypatch.setattr(leader, "_MAX_TIME_FRACTION", math.inf)


def last_leader(capsys):
    return capsys.readouterr().err.splitlines()[-1].partition("Leading so far: ")[2]


def test_it_has_the_best_mean_rank_and_not_the_lowest_sum(tmp_path, capsys):
    errors = {0.1: [1e9, 1, 1], 0.2: [2, 2, 2], 0.3: [1, 3, math.nan]}
    grid = {
        "trials": 9,
        "functions": [{"name": "sphere", "dimensions": [2, 3, 4]}],
        "algorithms": [{"name": "s-pso", "chi": list(errors), "swarm_size": 9}],
    }
    scripted(tmp_path, grid, lambda trial: errors[trial.chi][trial.dimensions - 2])
    assert last_leader(capsys) == "s-pso (chi=0.1)"


def test_a_resume_counts_the_stored_trials_and_a_tie_has_no_leader(tmp_path, capsys):
    samples(tmp_path / "out", a=[90] * 5, b=[1] * 5)
    samples(tmp_path / "out", a=[1] * 20, b=[2] * 20)
    assert last_leader(capsys) == "b"
    samples(tmp_path / "tie", a=[0] * 9, b=[0] * 9)
    assert last_leader(capsys) == ""


def test_a_terminal_shows_it_as_text_under_the_bar(tmp_path, monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    samples(tmp_path, **{"[/red] a": [1] * 9, "b": [2] * 9})
    assert "\nLeading so far: [/red] a" in terminal.getvalue()
