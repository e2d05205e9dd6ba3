"""Sweeps on a real SLURM. `make test-slurm` installs it and runs these."""

import re
import stat
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from tests.slurm.testbed import NODES, ROOTS, Slurm
from tests.support.clusters import unknown_ray_version, wait_until
from tests.support.throttled import ThrottledSweep, hosts

pytestmark = pytest.mark.slurm

AWKWARD = 'it\'s $(touch pwned) `touch pwned`; "#é" \\'


@pytest.fixture(scope="module", params=ROOTS)
def testbed(request):
    with Slurm(request.param) as slurm:
        yield slurm


@pytest.fixture
def slurm(testbed):
    yield testbed
    print((testbed.folder / "control.log").read_text()[-4000:])
    testbed.ask("scancel", "--me")
    for node in NODES:
        if not testbed.machines[node].is_on():
            testbed.power_on(node)
    testbed.wait_until_idle()


@pytest.fixture
def throttle(tmp_path):
    (tmp_path / "throttle").touch()
    return tmp_path / "throttle"


def submit(slurm, throttle, grid, out, *options):
    command = [sys.executable, "-m", "sweep", "submit", grid, "--slurm", "--out", out, *options]
    variables = {"THROTTLE": str(throttle), "SQUEUE_PARTITION": "other"}
    return slurm.login.run(*command, cwd=throttle.parent, **variables).stdout.strip()


def log(folder, job):
    path = folder / f"slurm-{job}.out"
    return path.read_text() if path.exists() else ""


def await_rows(out, *nodes):
    """Until each of the nodes has stored one more."""
    before = hosts(out)
    names = [f"host-{node}" for node in nodes]
    wait_until(lambda: all(hosts(out).get(n, 0) > before.get(n, 0) for n in names), pause=1)


def rays(slurm):
    return [
        (process, words)
        for node in NODES
        for process, words in slurm.machines[node].processes()
        if re.search(r"ray|sweep|cluster", " ".join(words))
    ]


def test_a_sweep_outlasts_two_time_limits_and_the_loss_of_either_node(slurm, throttle, tmp_path):
    throttled, out = ThrottledSweep(tmp_path, 4000), tmp_path / "out"
    job = submit(slurm, throttle, throttled.grid, out, "--nodes", "2", "--time", "1")
    (tmp_path / "objective.py").write_text("raise SystemExit('the job has its own copy')")

    def logged(text):
        assert slurm.job(job, "State") not in ("FAILED", "TIMEOUT"), log(tmp_path, job)
        return log(tmp_path, job).count(text)

    wait_until(lambda: logged("Queueing the job again") == 2, 300, pause=1)
    # SLURM takes a while to miss a node, so the runs that lose one get longer.
    slurm.ask("scontrol", "update", f"JobId={job}", "TimeLimit=20")
    wait_until(lambda: logged("Run 3 of"), pause=1)
    await_rows(out, *NODES)

    slurm.power_off("n2")
    wait_until(lambda: slurm.job(job, "NodeList") == "n1", pause=1)
    await_rows(out, "n1")
    assert not logged("Run 4 of")

    slurm.power_off("n1")
    assert len(throttled.check(out)) < 4000
    throttle.unlink()
    wait_until(lambda: slurm.job(job, "RestartCnt") == "3", pause=1)
    for node in NODES:
        slurm.power_on(node)

    assert slurm.wait_for_end(job) == "COMPLETED", log(tmp_path, job)
    print(log(tmp_path, job))
    assert log(tmp_path, job).count("The time limit is near") == 2
    throttled.check_complete(out)


def test_two_jobs_share_nodes_and_nothing_else(slurm, throttle, tmp_path):
    throttled = ThrottledSweep(tmp_path, 2000)
    # The daemons of 24.11 make two such attempts of their own as they start.
    unroutable = [slurm.machines[node].unroutable() for node in NODES]
    outs = [tmp_path / "plain", tmp_path / AWKWARD]
    options = ["--nodes", "2", "--time", "10", "-c1", "--comment", AWKWARD, "--export=ALL"]
    jobs = [submit(slurm, throttle, throttled.grid, out, *options) for out in outs]
    assert slurm.job(jobs[0], "Comment") == AWKWARD
    for out in outs:
        await_rows(out, *NODES)
    assert [slurm.job(job, "State") for job in jobs] == ["RUNNING", "RUNNING"]

    running = rays(slurm)
    raylets = [(p, " ".join(words)) for p, words in running if words[0].endswith("/raylet")]
    assert [re.search(r"\bCPU,([\d.]+)", line)[1] for _, line in raylets] == ["1"] * 4
    tokens = {process.environ()["RAY_AUTH_TOKEN"] for process, _ in raylets}
    folders = {Path(process.environ()["HOME"]) for process, _ in raylets}
    assert (len(tokens), len(folders)) == (2, 4)
    assert {stat.S_IMODE(folder.stat().st_mode) for folder in folders} == {0o700}
    lines = [" ".join(words) for each in slurm.machines.values() for _, words in each.processes()]
    files = [path for top in (slurm.folder, tmp_path, *folders) for path in top.rglob("*")]
    for path in files:
        with suppress(FileNotFoundError):
            lines += [path.read_text(errors="replace")] if path.is_file() else []
    assert not [line[:200] for line in lines if any(token in line for token in tokens)]

    throttle.unlink()
    assert [slurm.wait_for_end(job) for job in jobs] == ["COMPLETED", "COMPLETED"]
    for out in outs:
        throttled.check_complete(out)
    wait_until(lambda: not rays(slurm), 30)
    assert not [folder for folder in folders if folder.exists()]
    assert not list(tmp_path.rglob("pwned"))
    assert [slurm.machines[node].unroutable() for node in NODES] == unroutable


def test_a_job_uses_every_cpu_of_two_nodes_on_an_untested_version_of_ray(
    slurm, throttle, tmp_path, monkeypatch
):
    throttled, out = ThrottledSweep(tmp_path, 2000), tmp_path / "out"
    monkeypatch.setitem(slurm.environment, "PYTHONPATH", str(unknown_ray_version(tmp_path)))
    size = ["--nodes=2", "--ntasks-per-node=2", "--cpus-per-task=1"]
    job = submit(slurm, throttle, throttled.grid, out, "--time", "10", *size)
    await_rows(out, *NODES)
    assert re.findall(r"\bCPU,([\d.]+)", str(rays(slurm))) == ["2", "2"]
    assert "warning" not in log(tmp_path, job)
    assert sum("RuntimeEnvAgent" in " ".join(words) for _, words in rays(slurm)) == 2
    throttle.unlink()
    assert slurm.wait_for_end(job) == "COMPLETED", log(tmp_path, job)
    throttled.check_complete(out)
    wait_until(lambda: not rays(slurm), 30)


def test_a_job_stays_ended_if_it_is_cancelled_or_gets_nowhere(slurm, throttle, tmp_path):
    throttled, out = ThrottledSweep(tmp_path, 2000), tmp_path / "out"
    command = [sys.executable, "-m", "sweep", "submit", throttled.grid, "--slurm", "--time", "10"]
    script = slurm.login.run(*command, "--out", out, "--comment", AWKWARD, "--dry-run").stdout
    assert not slurm.ask("squeue", "--noheader")
    (tmp_path / "job.sh").write_text(script)
    by_hand = slurm.login.run(
        "sbatch", "--parsable", "job.sh", cwd=tmp_path, THROTTLE=str(throttle)
    )
    cancelled = by_hand.stdout.strip()
    assert slurm.job(cancelled, "Comment") == AWKWARD

    (tmp_path / "objective.py").write_text("import time\ndef bowl(x):\n    time.sleep(600)\n")
    stuck = submit(slurm, throttle, throttled.grid, tmp_path / "stuck", "--time", "1")

    wait_until(lambda: hosts(out), pause=1)
    slurm.ask("scancel", cancelled)
    assert [slurm.wait_for_end(job) for job in (cancelled, stuck)] == ["CANCELLED", "FAILED"]
    assert [slurm.job(job, "RestartCnt") for job in (cancelled, stuck)] == ["0", "0"]
    assert f"Interrupted, with {len(throttled.check(out)):,} of" in log(tmp_path, cancelled)
    assert "stored no trial, so the job is not queued again" in log(tmp_path, stuck)
    wait_until(lambda: not rays(slurm), 30)


def test_sbatch_s_refusal_reaches_the_user(slurm, tmp_path):
    throttled = ThrottledSweep(tmp_path, 4)
    command = [sys.executable, "-m", "sweep", "submit", throttled.grid, "--slurm", "--time", "1"]
    done = slurm.login.run(*command, "-p", "nowhere", cwd=tmp_path, check=False)
    assert done.returncode == 1
    assert "invalid partition specified: nowhere" in done.stderr
