"""docker-compose.yml and the Dockerfile, built and run."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.compose.base_image import base_image
from tests.support.clusters import wait_until
from tests.support.throttled import ThrottledSweep, hosts

pytestmark = pytest.mark.docker

ROOT = Path(__file__).parents[2]
THROTTLE = "/tmp/throttle"


def docker(*arguments):
    return subprocess.check_output(["docker", *arguments], text=True).strip()


def inspect(name):
    return json.loads(docker("inspect", name))[0]


class Project:
    def __init__(self, folder):
        self.folder = folder
        self.name = f"sweeptest{os.getpid()}"
        # The one change to the file as shipped: the test can slow the workers down.
        (folder / "throttle.yml").write_text(
            f"services: {{worker: {{environment: [THROTTLE={THROTTLE}]}}}}"
        )
        plugin = subprocess.run(["docker", "compose", "version"], capture_output=True)
        tool = ["docker", "compose"] if plugin.returncode == 0 else [shutil.which("docker-compose")]
        files = ["-f", ROOT / "docker-compose.yml", "-f", folder / "throttle.yml"]
        self.command = [*tool, "-p", self.name, *files]
        self.environment = os.environ | {
            "SWEEP_BASE_IMAGE": base_image(ROOT),
            "SWEEP_IMAGE": "pso-sweep-test",
            "SWEEP_DIR": str(folder),
            "COMPOSE_HTTP_TIMEOUT": "600",
        }

    def start(self, *arguments, **options):
        command = [*self.command, *arguments]
        return subprocess.Popen(command, env=self.environment, stdin=subprocess.DEVNULL, **options)

    def run(self, *arguments):
        assert self.start(*arguments).wait() == 0

    def containers(self, service):
        labels = {"project": self.name, "service": service}
        filters = [f"--filter=label=com.docker.compose.{k}={v}" for k, v in labels.items()]
        return docker("ps", "--quiet", *filters).split()

    def scale(self, count):
        """Returns the workers, whose ids are also their host names."""
        self.run("up", "--detach", "--no-recreate", "--scale", f"worker={count}", "worker")
        return self.containers("worker")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compose")
    folder.chmod(0o777)
    project = Project(folder)
    try:
        project.run("build")
        project.run("up", "--detach", "worker")
        yield project
    finally:
        project.run("logs", "--tail=20")
        project.run("down", "--volumes", "--timeout=1")


@pytest.fixture(scope="module")
def throttled(project):
    return ThrottledSweep(project.folder, 6000)


def test_the_cluster_is_healthy_closed_and_not_root(project):
    nodes = project.containers("head") + project.containers("worker")
    assert len(nodes) == 3
    assert inspect(f"{project.name}_cluster")["Internal"]
    for node in nodes:
        wait_until(lambda n=node: inspect(n)["State"]["Health"]["Status"] == "healthy", 300, 1)
        assert not docker("port", node)
        assert docker("exec", node, "id", "-u") == "1000"
    assert len(docker("exec", nodes[0], "cat", "/run/ray/token")) == 64


def test_a_wrong_token_is_refused(project, throttled):
    launch = ["sweep", "launch", throttled.grid.name, "--out", "refused"]
    run = project.start(
        "run",
        "--rm",
        "-T",
        "-e",
        "RAY_AUTH_TOKEN=wrong",
        *launch,
        stderr=subprocess.PIPE,
        text=True,
    )
    said = run.communicate()[1]
    assert run.returncode == 1
    assert "token is missing or incorrect" in said
    assert "Traceback" not in said


def test_rows_equal_a_serial_run_though_one_worker_is_killed_and_one_cut_off(project, throttled):
    out = project.folder / "results" / "throttled"
    killed, cut_off = project.containers("worker")
    for worker in (killed, cut_off):
        docker("exec", worker, "touch", THROTTLE)
    launch = project.start(
        "run", "--rm", "-T", "--user=4321:4321", "sweep", "launch", "throttled.toml"
    )

    def more_rows_from(*workers):
        before = hosts(out)

        def added():
            assert launch.poll() is None
            return all(hosts(out).get(worker, 0) > before.get(worker, 0) for worker in workers)

        wait_until(added, 900, 1)

    try:
        more_rows_from(killed, cut_off)
        docker("kill", killed)
        more_rows_from(cut_off)
        docker("network", "disconnect", f"{project.name}_cluster", cut_off)
        docker("rm", killed)
        assert len(throttled.check(out)) < 6000
        [newcomer] = set(project.scale(2)) - {cut_off}
        assert launch.wait(900) == 0
    finally:
        launch.kill()
    assert set(throttled.check_complete(out).host) == {killed, cut_off, newcomer}
    assert next(out.glob("part-*")).stat().st_uid == 4321
