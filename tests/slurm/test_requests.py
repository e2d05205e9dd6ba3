"""What a job's step gets on nodes of 32 CPUs, however they were asked for.

SLURM is told of the 32, and hands them out. This machine need not have them.
"""

import gzip
import json
import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from cluster.slurm import batch
from cluster.slurm.commands import environment_for
from tests.slurm.testbed import ROOTS, Slurm
from tests.support.throttled import ThrottledSweep

pytestmark = pytest.mark.slurm

ROOT = Path(__file__).parents[2]
SUBMIT = """
import sys
from cluster.slurm import batch
options = batch.job_options("probe", 2, "10", sys.argv[2:])
print(batch.queue(options, batch.script(options, sys.argv[1])))
"""
PROBE = """
import json
from cluster.slurm import allocation, batch
step = allocation.start_step(2, ["sh", "-c", "read word; echo $word $SLURM_CPUS_ON_NODE"])
print(json.dumps([sorted(step.communicate("CPUs:\\n")[0].splitlines()), batch.seconds_left()]))
"""
# What a user's profile, or a job from which this one is submitted, may have left behind.
LEFT_BEHIND = {
    "SBATCH_ARRAY_INX": "1-3",
    "SBATCH_WAIT": "1",
    "SBATCH_TIMELIMIT": "1",
    "SLURM_CPUS_PER_TASK": "1",
    "SLURM_EXACT": "1",
    "SLURM_LABELIO": "1",
    "SLURM_MEM_PER_CPU": "1",
    "SLURM_MEM_PER_NODE": "1",
    "SLURM_STDINMODE": "none",
    "SLURM_STDOUTMODE": "none",
    "SLURM_TRES_PER_TASK": "cpu=1",
    "SQUEUE_PARTITION": "other",
    "SQUEUE_STATES": "PENDING",
    "SRUN_CPUS_PER_TASK": "1",
    "SRUN_EXPORT_ENV": "NONE",
    "SRUN_INPUT": "none",
    "SRUN_OUTPUT": "none",
}


@pytest.fixture(scope="module", params=ROOTS)
def slurm(request):
    with Slurm(request.param, "CPUs=32 Sockets=2 CoresPerSocket=16 ThreadsPerCore=1") as testbed:
        yield testbed


def run_job(slurm, folder, command, options, **variables):
    """The job's id, and its output."""
    submit = [sys.executable, "-c", SUBMIT, shlex.join(map(str, command)), *options.split()]
    job = slurm.login.run(*submit, cwd=folder, PYTHONPATH=str(ROOT), **variables).stdout.strip()
    state = slurm.wait_for_end(job)
    output = (folder / f"slurm-{job}.out").read_text()
    assert state == "COMPLETED", output
    return job, output


@pytest.mark.parametrize(
    ("options", "cpus", "variables"),
    [
        ("", [32, 32], {}),
        ("--ntasks-per-node=32 --cpus-per-task=1", [32, 32], {}),
        ("--ntasks-per-node=1 --cpus-per-task=32", [32, 32], {}),
        ("--ntasks=64", [32, 32], {}),
        ("-n 16 -c 4", [32, 32], {}),
        ("--exclusive --cpus-per-task=2", [32, 32], {}),
        ("--ntasks-per-core=1", [32, 32], {}),
        ("--ntasks-per-socket=16", [32, 32], {}),
        ("--hint=nomultithread", [32, 32], {}),
        ("--ntasks-per-node=4 --cpus-per-task=2", [8, 8], {}),
        ("--ntasks=41 --distribution=block", [32, 9], {}),
        pytest.param("", [32, 32], LEFT_BEHIND, id="variables left behind"),
    ],
)
def test_the_step_has_every_cpu_of_the_job(slurm, tmp_path, options, cpus, variables):
    job, output = run_job(slurm, tmp_path, [sys.executable, "-c", PROBE], options, **variables)
    lines, seconds_left = json.loads(output)
    # 22.05 remarks that this cluster does not bind tasks to CPUs.
    lines = [line for line in lines if "lacks support for cpu binding" not in line]
    assert lines == [f"CPUs: {count}" for count in cpus]
    assert slurm.job(job, "NumCPUs") == str(sum(cpus))
    assert 300 < seconds_left <= 600


def test_a_launch_that_gets_fewer_cpus_says_so_for_each_node(slurm, tmp_path):
    throttled, out = ThrottledSweep(tmp_path, 2000), tmp_path / "out"
    launch = [sys.executable, "-m", "sweep", "launch", throttled.grid, "--out", out]
    bound = ["taskset", "--cpu-list", min(os.sched_getaffinity(0)), *launch, "--address=slurm"]
    size = "--ntasks-per-node=32 --cpus-per-task=1"
    _, output = run_job(slurm, tmp_path, bound, size, THROTTLE=str(tmp_path / "absent"))
    print(output)
    assert "On node n1 this launch gets 1 of the 32 CPUs" in output
    here = len(os.sched_getaffinity(0))
    assert (f"On node n2 this launch gets {here} of the 32 CPUs" in output) == (here < 32)
    throttled.check_complete(out)


def test_a_launch_on_the_first_node_alone_says_so(slurm, tmp_path):
    grid = ThrottledSweep(tmp_path, 4).grid
    launch = [sys.executable, "-m", "sweep", "launch", grid]
    _, output = run_job(slurm, tmp_path, launch, "-c1", THROTTLE=str(tmp_path / "absent"))
    assert "gets 1 of the 2 CPUs that its SLURM job holds" in output


def manual(version, command):
    page = (ROOTS[version] or Path("/")) / f"usr/share/man/man1/{command}.1.gz"
    if not page.exists():
        pytest.skip("this system installs no manuals")
    return re.sub(r"\\f[BIRP]", "", gzip.decompress(page.read_bytes()).decode()).replace("\\-", "-")


# The variables of both manuals that we let through, each read and found to do no harm.
HARMLESS = {
    "srun": {
        "outranked by our options": "EXPORT_ENV JOB_NAME JOB_NUM_NODES KILL_BAD_EXIT MPI_TYPE "
        "NNODES NO_KILL OVERLAP WAIT",
        "for new jobs, not steps": "ACCOUNT BURST_BUFFER DELAY_BOOT DEPENDENCY PARTITION POWER QOS "
        "REQ_SWITCH RESERVATION SPREAD_JOB USE_MIN_NODES WAIT4SWITCH WCKEY",
        "idle without an option that we ignore": "BCAST_EXCLUDE COMPRESS EXIT_IMMEDIATE OPEN_MODE "
        "UMASK PMI_KVS_NO_DUP_KEYS",
        "the site's or the user's to choose": "ACCTG_FREQ CONF CONTAINER CONTAINER_ID CPU_FREQ_REQ "
        "DEBUG_FLAGS DISABLE_STATUS EPILOG EXIT_ERROR GPU_FREQ JOB_ID NETWORK NODE_ALIASES "
        "OOMKILLSTEP PROFILE PROLOG REMOTE_CWD RESV_PORTS SRUN_REDUCE_TASK_EXIT_MSG STEP_GRES "
        "STEP_KILLED_MSG_NODE_ID TASK_EPILOG TASK_PROLOG TEST_EXEC THREADS WORKING_DIR",
    },
    "squeue": {"not about time left": "BITSTR_LEN CONF DEBUG_FLAGS TIME_FORMAT"},
    "scontrol": {"not about nodes": "BITSTR_LEN CONF CONF_OUT DEBUG_FLAGS TIME_FORMAT TOPO_LEN"},
}


@pytest.mark.parametrize("version", ROOTS)
@pytest.mark.parametrize("command", HARMLESS)
def test_each_variable_in_the_manual_is_ignored_or_harmless(version, command, monkeypatch):
    section = re.search(
        r'\.SH "(INPUT )?ENVIRONMENT VARIABLES"(.*?)\n\.SH', manual(version, command), re.S
    )
    names = re.findall(r"^\.TP.*\n((?:SLURM|SRUN|SQUEUE|SCONTROL)_\w+)", section[2], re.M)
    assert "SLURM_CONF" in names
    monkeypatch.setattr(os, "environ", dict.fromkeys([*names, "SLURMD_NODENAME"], "1"))
    kept = {name.partition("_")[2] for name in environment_for(command)} - {"NODENAME"}
    assert kept - set(" ".join(HARMLESS[command].values()).split()) == set()


@pytest.mark.parametrize("version", ROOTS)
def test_each_option_that_we_give_to_sbatch_is_in_the_manual(version):
    ours = {option.partition("=")[0] for option in batch.job_options("name", 1, "1", [])}
    listed = re.findall(r"^\.TP.*\n(?:-\w, )?(--[\w-]+)", manual(version, "sbatch"), re.M)
    assert ours - set(listed) == set()
