"""The SLURM job's script and options. tests/slurm runs such jobs on a real SLURM."""

import base64
import os
import pickle
import subprocess
import sys
import zlib

import pytest

import sweep
from cluster import ClusterError
from cluster.slurm import allocation
from cluster.slurm.batch import job_options, seconds_in, seconds_left
from sweep.submission import slurm_job
from tests.support.sweeps import cli, grid_file

AWKWARD = 'it\'s $(touch pwned) `touch pwned`;\n#SBATCH --nodes=9\nEND-OF-GRID\n"é" \\'


def directives(script):
    return [line.removeprefix("#SBATCH ") for line in script.split("\n\n")[0].splitlines()[1:]]


@pytest.mark.parametrize("largest", [10**6, 10])
def test_the_shell_hands_over_the_path_and_the_grid_unchanged(tmp_path, monkeypatch, largest):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(slurm_job, "LARGEST_INLINE", largest)
    python = tmp_path / "a python; $x"
    python.write_text('#!/bin/sh\nprintf %s "$4" > out; cat > input\n')
    python.chmod(0o700)
    monkeypatch.setattr(sys, "executable", str(python))
    grid = grid_file(tmp_path).rename(tmp_path / "a $(touch pwned)\n.toml")
    script = sweep.submit(
        grid, AWKWARD, slurm=True, time=5, dry_run=True, overrides={"trials": 4}, workers=3
    )
    subprocess.run(["sh", "-c", script], check=True)
    assert (tmp_path / "out").read_text() == str(tmp_path / AWKWARD)
    request = pickle.loads(zlib.decompress(base64.b64decode((tmp_path / "input").read_text())))
    assert (request["grid"].trials, request["workers"]) == (4, 3)
    assert directives(script)[:3] == ["--job-name=sweep-a___touch_pwned__", "--nodes=1", "--time=5"]
    assert not (tmp_path / "pwned").exists()


def test_options_that_are_not_ours_go_to_sbatch(tmp_path, capsys):
    before = ["-Achem", "--qos", "low", "--slurm", "--nodes=2", grid_file(tmp_path)]
    after = ["-p", "short", "--time", "1-12", "--comment", 'a "b"', "--dry-run", "--", "--hold"]
    code, script, _ = cli(capsys, "submit", *before, *after)
    assert code == 0
    assert directives(script)[1:4] == ["--nodes=2", "--time=1-12", "--exclusive"]
    theirs = ["-Achem", "--qos=low", "-pshort", r'"--comment=a \"b\""', "--hold"]
    assert directives(script)[-5:] == theirs
    assert "--exclusive" not in cli(capsys, "submit", *before, "-c", "4", *after)[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either --slurm, or --address"),
        ("--slurm --time 5 --address http://127.0.0.1:9", "either --slurm, or --address"),
        ("--address http://127.0.0.1:9", "needs --out"),
        ("--address http://127.0.0.1:9 --out /x --nodes 2", "go with --slurm"),
        ("--address http://127.0.0.1:9 --out /x --partition=a", "No such option"),
        ("--slurm", "needs --time"),
        ("--slurm --time 2h", "--time must be"),
        ("--slurm --time 0:00", "--time must be"),
        ("--slurm --time 5 --nodes 0", "--nodes must be"),
        ("--slurm --time 5 -N3", "give --nodes to sweep"),
        ("--slurm --time 5 --array=1-3", "one job runs the whole grid"),
        ("--slurm --time 5 --mem=1G other.sh", "'other.sh' is not an option"),
        ("--slurm --time 5 --comment=a\ntouch", "one line of text"),
        ("--slurm --time 5 --set trials=-1", "trials"),
        (f"--slurm --time 5 --out {os.devnull}/x", "not a writable directory"),
    ],
)
def test_a_mistake_is_named_before_anything_is_queued(
    tmp_path, capsys, monkeypatch, arguments, message
):
    monkeypatch.setenv("PATH", str(tmp_path))
    words = filter(None, arguments.split(" "))
    code, _, errors = cli(capsys, "submit", grid_file(tmp_path), *words)
    assert code == 2 and message in errors


def test_away_from_slurm_the_error_says_where_to_go(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("SLURM_JOB_ID", raising=False)
    with pytest.raises(sweep.RunError, match="no sbatch on the PATH"):
        sweep.submit(grid_file(tmp_path), tmp_path / "out", slurm=True, time=5)
    with pytest.raises(sweep.InputError, match="only inside a SLURM job"):
        sweep.launch(grid_file(tmp_path), tmp_path / "out", address="slurm")


def test_times_are_read_as_sbatch_s_manual_says():
    times = {"90": 5400, "1:30": 90, "2:00:01": 7201, "1-2": 93600, "1-0:1": 86460}
    times |= {"2-0:0:5": 172805, "UNLIMITED": None, "1:2:3:4": None, "": None}
    assert {time: seconds_in(time) for time in times} == times


@pytest.mark.parametrize(
    ("option", "whole_nodes"),
    [
        ("--ntasks-per-core=1", True),
        ("--ntasks-per-socket=8", True),
        ("--tres-per-task=gres/gpu:1", True),
        ("--comment=-c", True),
        ("--ntasks-per-node=8", False),
        ("--ntasks=8", False),
        ("-n8", False),
        ("--tres-per-task=cpu=4", False),
    ],
)
def test_a_job_takes_whole_nodes_unless_it_is_given_a_size(option, whole_nodes):
    assert ("--exclusive" in job_options("name", 1, "5", [option])) == whole_nodes


@pytest.mark.parametrize("option", ["-s", "--oversubscribe", "--exclusive=user"])
def test_a_job_that_shares_its_nodes_and_has_no_size_is_warned(option, recwarn):
    job_options("name", 1, "5", [option, "-c4"])
    assert not recwarn
    assert "--exclusive" not in job_options("name", 1, "5", [option])
    assert "one CPU on each" in str(recwarn.pop().message)


def test_quiet_is_accepted_and_cannot_hide_the_job_s_id():
    assert job_options("name", 1, "5", ["--quiet", "-Q"]) == job_options("name", 1, "5", [])


@pytest.fixture
def answer(tmp_path, monkeypatch):
    """Puts on the PATH a command that prints the given text."""
    monkeypatch.setenv("PATH", str(tmp_path))

    def install(command, text):
        (tmp_path / command).write_text(f"#!/bin/sh\necho '{text}'\n")
        (tmp_path / command).chmod(0o700)

    return install


@pytest.mark.parametrize(("printed", "flag"), [("42", ""), ("42;west", " -M west")])
def test_the_hints_name_the_cluster_that_took_the_job(tmp_path, capsys, answer, printed, flag):
    answer("sbatch", printed)
    arguments = [grid_file(tmp_path), "--slurm", "--time=5", "--out", tmp_path / "out"]
    code, job, hints = cli(capsys, "submit", *arguments)
    assert (code, job) == (0, "42\n")
    assert f"  squeue{flag} --jobs 42\n  scancel{flag} 42\n" in hints


def test_only_unlimited_means_that_a_job_has_no_time_limit(answer, monkeypatch):
    monkeypatch.setenv("SLURM_JOB_ID", "42")
    answer("squeue", "UNLIMITED")
    assert seconds_left() is None
    for text in ("", "NOT_SET"):
        answer("squeue", text)
        with pytest.raises(ClusterError, match="time that job 42 has left"):
            seconds_left()


def test_a_launch_is_warned_of_the_cpus_that_it_leaves_idle(answer, monkeypatch):
    answer("scontrol", "a b c")
    monkeypatch.setenv("SLURM_JOB_NODELIST", "a,b,c")
    monkeypatch.setattr(allocation, "given_cpus", lambda: 2)
    monkeypatch.setenv("SLURM_JOB_CPUS_PER_NODE", "72(x2),1")
    warnings = []
    assert [allocation.node_cpus(name, warnings.append) for name in "bc"] == [2, 1]
    assert len(warnings) == 1 and "node b this launch gets 2 of the 72 CPUs" in warnings[0]
    assert "gets 2 of the 145 CPUs" in allocation.local_warning()
    monkeypatch.delenv("SLURM_JOB_CPUS_PER_NODE")
    assert allocation.local_warning() is None
