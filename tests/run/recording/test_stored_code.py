"""A results directory is the whole record: it runs where its code never was."""

import functools
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import sweep
from tests.support.grids import grid, write
from tests.support.styles import BOX, ON_RAY, options_for
from tests.support.sweeps import bits, cli

PROJECT = {
    "model.py": """
        import numpy as np
        from shapes import bowl

        def f(x): return bowl(x) + float(open("level.parquet").read()) + np.random.normal()
        def walk(problem, rng):
            while True: problem(rng.uniform(problem.lower, problem.upper))
        """,
    "shapes.py": "def bowl(x): return x @ x",
    "level.parquet": "100",
}


def source(trials):
    algorithms = {"name": ["s-pso", "model.py:walk"], "max_evaluations": 40}
    functions = [
        {"name": "model.py:f", "files": "*.parquet", **BOX},
        {"name": functools.partial(lambda x, gain: gain * abs(x).sum(), gain=3), **BOX},
    ]
    return grid(algorithms, functions, trials=trials)


@pytest.fixture
def project(tmp_path, monkeypatch):
    write(tmp_path / "project", PROJECT)
    monkeypatch.chdir(tmp_path / "project")
    sweep.launch(source(1), "out", serial=True)
    return tmp_path / "project"


@pytest.mark.parametrize("place", ["serial", ON_RAY])
def test_a_copy_replays_and_is_extended_where_neither_code_nor_path_exists(
    project, tmp_path, monkeypatch, capsys, request, place
):
    whole = sweep.launch(source(2), tmp_path / "whole", serial=True).directory
    copy = shutil.copytree(project / "out", tmp_path / "elsewhere" / "copy")
    monkeypatch.chdir(copy.parent)
    shutil.rmtree(project)
    trials = pd.read_parquet(copy).trial_id
    for command in (["replay", copy, trials[0]], ["resume", copy]):
        code, _, error = cli(capsys, *command)
        assert (code, "--stored-code" in error) == (2, True)
    for trial in trials:
        assert "matches bit for bit" in cli(capsys, "replay", copy, trial, "--stored-code")[1]
    sweep.resume(copy, stored_code=True, overrides=["trials=2"], **options_for(place, request))
    assert bits(copy) == bits(whole)
    assert len(list((copy / "_code").iterdir())) == 3


def test_after_an_edit_each_trial_replays_with_the_revision_that_made_it(project, capsys):
    own = source(1) | {"functions": source(1)["functions"][:1]}
    sweep.launch(own, "edited", serial=True)
    write(project, {"shapes.py": "def bowl(x): return 2 * x @ x"})
    first = pd.read_parquet("edited").trial_id[0]
    assert "--stored-code" in cli(capsys, "replay", "edited", first)[1]
    error = cli(capsys, "resume", "edited")[2]
    assert ("differs: shapes.py" in error, "--stored-code" in error) == (True, True)

    sweep.resume("edited", overrides=["trials=2"], on_change="keep", serial=True)
    rows = pd.read_parquet("edited")
    assert rows.revision.nunique() == 4
    assert all(sweep.replay("edited", t, stored_code=True).matches for t in rows.trial_id)


def test_stored_code_that_was_altered_is_refused_and_the_next_launch_mends_it(project):
    for file in Path("out/_code").iterdir():
        with zipfile.ZipFile(file) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in members.items():
                archive.writestr(name, content.replace(b"x @ x", b"0"))
    with pytest.raises(sweep.InputError, match="is damaged"):
        sweep.resume("out", stored_code=True, serial=True)
    sweep.launch(source(1), "out", serial=True)
    assert sweep.resume("out", stored_code=True, serial=True).done == 4


def test_no_command_runs_stored_code_without_the_flag(tmp_path, monkeypatch, capsys):
    mark = tmp_path / "imported"
    write(tmp_path / "a", {"loud.py": f"open({str(mark)!r}, 'w').close()\nf = sum"})
    monkeypatch.chdir(tmp_path / "a")
    functions = {"name": "loud.py:f", **BOX}
    sweep.launch(grid({"iterations": 1}, functions, trials=2), tmp_path / "out", serial=True)
    monkeypatch.chdir(tmp_path)
    shutil.rmtree("a")
    mark.unlink()
    trial = pd.read_parquet("out").trial_id[0]
    script = f"""
import contextlib, os, sweep
sweep.status("out"), sweep.load("out"), sweep.summary("out")
for command in (lambda: sweep.resume("out"), lambda: sweep.replay("out", "{trial}")):
    with contextlib.suppress(sweep.InputError):
        command()
print(os.path.exists("imported"))
print(sweep.replay("out", "{trial}", stored_code=True).matches, os.path.exists("imported"))
"""
    assert subprocess.check_output([sys.executable, "-c", script]) == b"False\nTrue True\n"
