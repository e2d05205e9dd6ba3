"""A real SLURM on this machine: a controller and two nodes, in namespaces with no route out.

Each machine has its own network, processes and host name, which is not its name in SLURM. They
share the disk, as a cluster's do. A machine ends with the process that started it.

SLURM 22.05 is the host's, which is Debian 12. For 24.11, each machine lays the /usr of a Debian 13
root over the host's. So SLURM, munge and the C library are Debian 13's, and Python is the tests'.
"""

import os
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

import psutil

from cluster.ray.local import OTHER_CLUSTER_VARIABLES
from tests.downloads import DOWNLOADS
from tests.support.clusters import wait_until

ADDRESSES = {"control": "192.0.2.1", "n1": "192.0.2.11", "n2": "192.0.2.12"}
NODES = ("n1", "n2")
ROOTS = {"22.05": None, "24.11": DOWNLOADS / "slurm-24.11"}
CONFIGURATION = """
ClusterName=testbed
SlurmctldHost=host-control({control})
SlurmUser=root
AuthInfo=socket={folder}/munge.socket,cred_expire=10
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool-%n
SlurmctldPidFile={folder}/control.pid
SlurmdPidFile={folder}/%n.pid
SlurmctldLogFile={folder}/control.log
SlurmdLogFile={folder}/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
SlurmdTimeout=20
KillWait=10
NodeName=n1 NodeHostname=host-n1 NodeAddr={n1} {hardware}
NodeName=n2 NodeHostname=host-n2 NodeAddr={n2} {hardware}
PartitionName=main Nodes=n1,n2 Default=YES
PartitionName=other Nodes=n1,n2
"""
UNSHARE = ["unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child"]
# The first process of a machine: it collects orphans until its input closes.
FIRST = ["sh", "-c", "echo up; cat"]


class Machine:
    def __init__(self, environment):
        self.environment = environment
        self.holder = subprocess.Popen(
            [*UNSHARE, *FIRST],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        assert self.holder.stdout.readline() == b"up\n"
        (first,) = psutil.Process(self.holder.pid).children()
        self.pid = first.pid

    def run(self, *command, cwd="/", check=True, **environment):
        enter = ["nsenter", f"--target={self.pid}", "--net", "--uts", "--pid", "--mount"]
        done = subprocess.run(
            [*enter, "env", f"--chdir={cwd}", *map(str, command)],
            env=self.environment | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=300,
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        return done

    def processes(self):
        ours = Path(f"/proc/{self.pid}/ns/pid").readlink()
        found = []
        for process in psutil.process_iter():
            try:
                if Path(f"/proc/{process.pid}/ns/pid").readlink() == ours:
                    found.append((process, process.cmdline()))
            except (OSError, psutil.Error):
                continue
        return found

    def unroutable(self):
        """How often anything here has tried an address beyond the cluster's network."""
        names, counts = Path(f"/proc/{self.pid}/net/snmp").read_text().splitlines()[:2]
        return int(counts.split()[names.split().index("OutNoRoutes")])

    def is_on(self):
        return self.holder.poll() is None

    def power_off(self):
        if self.is_on():
            os.kill(self.pid, 9)
            self.holder.communicate()


class Slurm:
    def __init__(self, version, hardware="CPUs=2"):
        self.version, self.root = version, ROOTS[version]
        path = self.root and self.root / "usr/sbin"
        missing = [n for n in ("slurmctld", "slurmd", "munged") if not shutil.which(n, path=path)]
        assert not missing and os.getuid() == 0, "run `make test-slurm`, as root"
        self.folder = Path(tempfile.mkdtemp(prefix="slurm-"))
        self.folder.chmod(0o755)
        settings = self.folder / "slurm.conf"
        settings.write_text(
            CONFIGURATION.format(folder=self.folder, hardware=hardware, **ADDRESSES)
        )
        if self.root:
            (self.folder / "cgroup.conf").write_text("CgroupPlugin=disabled\n")
        inherited = {
            name: value
            for name, value in os.environ.items()
            if name not in OTHER_CLUSTER_VARIABLES
            and not name.startswith(("SLURM_", "SBATCH_", "SQUEUE_", "SINFO_", "RAY_"))
        }
        self.environment = inherited | {"SLURM_CONF": str(settings)}
        self.machines = {}

    def __enter__(self):
        try:
            self._start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        for machine in self.machines.values():
            machine.power_off()
        shutil.rmtree(self.folder)

    def _start(self):
        self.login = self._boot("control")
        found = self.ask("sbatch", "--version")
        assert f" {self.version}." in found, f"the host must be Debian 12, but it has {found}"
        bridge = f"ip link add lan type bridge; ip address add {ADDRESSES['control']}/24 dev lan"
        self.login.run("sh", "-ec", f"{bridge}; ip link set lan up")
        key = self.folder / "munge.key"
        key.touch(0o600)
        key.write_bytes(os.urandom(128))
        files = {"key-file": key.name, "socket": "munge.socket", "pid-file": "munge.pid"}
        files |= {"log-file": "munge.log", "seed-file": "munge.seed"}
        self.login.run("munged", "--force", *(f"--{k}={self.folder / v}" for k, v in files.items()))
        self.login.run("slurmctld")
        for name in NODES:
            self.power_on(name)
        self.wait_until_idle()

    def _boot(self, name):
        self.machines[name] = machine = Machine(self.environment)
        hosts = "".join(f"{address} host-{each}\n" for each, address in ADDRESSES.items())
        (self.folder / "hosts").write_text(f"127.0.0.1 localhost\n{hosts}")
        mount = shlex.join(["mount", "--bind", str(self.folder / "hosts"), "/etc/hosts"])
        machine.run("sh", "-ec", f"hostname host-{name}; ip link set lo up; {mount}")
        if self.root:
            layers = f"lowerdir={self.root}/usr:/usr"
            machine.run("mount", "--types=overlay", f"--options={layers}", "overlay", "/usr")
            (plugins,) = self.root.glob("usr/lib/*/slurm-wlm")  # The host's must not show through.
            machine.run("mount", "--bind", plugins, "/" / plugins.relative_to(self.root))
        return machine

    def power_on(self, name):
        node = self._boot(name)
        port = f"to{node.pid}"
        pair = ["ip", "link", "add", port, "type", "veth", "peer", "name", "lan", "netns", node.pid]
        subprocess.run(
            ["nsenter", f"--target={self.login.pid}", "--net", *map(str, pair)], check=True
        )
        self.login.run("ip", "link", "set", port, "master", "lan", "up")
        node.run("sh", "-ec", f"ip address add {ADDRESSES[name]}/24 dev lan; ip link set lan up")
        self.login.run("ip", "neighbour", "flush", "all")
        node.run("slurmd", "-N", name, "-b")

    def power_off(self, name):
        self.machines[name].power_off()

    def ask(self, *command):
        return self.login.run(*command).stdout.strip()

    def wait_until_idle(self):
        states = ["sinfo", "--noheader", "--Node", "--partition=main", "--format=%t"]
        wait_until(
            lambda: self.login.run(*states, check=False).stdout.split() == ["idle"] * 2, pause=1
        )

    def job(self, number, field):
        return self.ask(
            "squeue", "--noheader", "--states=all", f"--jobs={number}", f"--Format={field}:200"
        )

    def wait_for_end(self, number, seconds=300):
        """The job's last state."""
        ends = ("COMPLETED", "FAILED", "CANCELLED", "TIMEOUT", "NODE_FAIL")
        wait_until(lambda: self.job(number, "State") in ends, seconds, pause=1)
        return self.job(number, "State")
