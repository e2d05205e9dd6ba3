"""Start a private Ray cluster, which needs a random token and contacts no outside service.

A cluster of one node listens only on loopback.
"""

import json
import os
import secrets
import site
import socket
import sys
import tempfile
from pathlib import Path
from typing import Any

from cluster.ray import internals
from cluster.work import ClusterError

NO_UPLOADS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    # Ray posts one report even when statistics are off.
    "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
    # Otherwise `uv run` makes Ray upload the working directory.
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
}
OTHER_CLUSTER_VARIABLES = (
    "RAY_ADDRESS",
    "RAY_AUTH_TOKEN_PATH",
    "RAY_GCS_SERVER_PORT",
    "RAY_JOB_CONFIG_JSON_ENV_VAR",
    "RAY_REDIS_ADDRESS",
    "RAY_RUNTIME_ENV_HOOK",
    "RAY_USE_TLS",
)
"""The user may have set these for another cluster. A private one must not inherit them."""
OBJECT_STORE_BYTES = 256 << 20
MAX_TEMP_DIR_LENGTH = 16
"""Ray's sockets lie some 85 bytes below it, and a socket's path is limited to about 103."""
_NO_TPUS = {"TPU": 0.0}  # Detecting a TPU leads to metadata requests too.


def new_folder() -> Path:
    """Create a folder for a node's files, which only this user can enter."""
    short = len(os.fsencode(tempfile.gettempdir())) <= MAX_TEMP_DIR_LENGTH
    return Path(tempfile.mkdtemp(prefix="sweep-", dir=None if short else "/tmp"))


def private_environment(folder: Path) -> dict[str, str]:
    """The variables that make Ray private, to be set before it is imported.

    Ray queries cloud metadata servers unless its home holds a bootstrap file, so `folder` gets
    one and becomes the home.
    """
    (folder / "ray_bootstrap_config.yaml").write_text("{}\n")
    return NO_UPLOADS | {
        "HOME": str(folder),
        "RAY_TMPDIR": str(folder),
        # Packages installed with `pip --user` must still be found with the changed home.
        "PYTHONUSERBASE": site.getuserbase(),
        # Despite its name, this is what makes Ray bind 127.0.0.1 on Linux too.
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }


def start(folder: Path, cpus: int) -> None:
    """Start a cluster of one node, with its files in `folder`, and connect this process to it."""
    _configure(private_environment(folder))
    import ray

    ray.init(
        address="local",
        include_dashboard=False,
        log_to_driver=False,
        num_cpus=cpus,
        num_gpus=0,
        resources=_NO_TPUS,
        object_store_memory=OBJECT_STORE_BYTES,
    )


def start_head(folder: Path, cpus: int, ip: str) -> str:
    """Start a head that other nodes can join, connect this process, and return its address."""
    _configure(private_environment(folder), ip)
    import ray

    family = socket.AF_INET6 if ":" in ip else socket.AF_INET
    with socket.socket(family) as first, socket.socket(family) as second:
        for unused in (first, second):
            unused.bind((ip, 0))
        port, client_port = first.getsockname()[1], second.getsockname()[1]
    ports = f"--port={port}", f"--ray-client-server-port={client_port}"
    _ray_start(folder, cpus, ip, "--head", "--include-dashboard=false", *ports)
    address = f"[{ip}]:{port}" if family == socket.AF_INET6 else f"{ip}:{port}"
    ray.init(address=address, log_to_driver=False)
    return address


def start_node(folder: Path, cpus: int, ip: str, head: str) -> None:
    """Start a node of the cluster at `head`, whose token is in the environment."""
    _configure(private_environment(folder) | {"RAY_AUTH_TOKEN": os.environ["RAY_AUTH_TOKEN"]}, ip)
    _ray_start(folder, cpus, ip, f"--address={head}")


def error_logs(folder: Path) -> str:
    """What Ray's servers wrote to standard error, to explain a start that failed."""
    logs = sorted(folder.glob("ray/session_latest/logs/*.err"))
    return "".join(f"\n{text[:1000]}" for log in logs if (text := log.read_text(errors="replace")))


def _configure(environment: dict[str, str], ip: str | None = None) -> None:
    for name in OTHER_CLUSTER_VARIABLES:
        os.environ.pop(name, None)
    os.environ.update(environment | ({"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1"} if ip else {}))
    internals.skip_unused_services()
    if ip:
        internals.skip_route_lookup(ip)


def _ray_start(folder: Path, cpus: int, ip: str, *flags: str) -> None:
    """Run the `ray start` command, in this process so that the changes by `internals` apply."""
    from importlib import metadata

    options: dict[str, Any] = {
        "node-ip-address": ip,
        "temp-dir": folder / "ray",
        "num-cpus": cpus,
        "num-gpus": 0,
        "resources": json.dumps(_NO_TPUS),
        "object-store-memory": OBJECT_STORE_BYTES,
        # The default ports are fixed, and another job on this machine may hold them.
        "min-worker-port": 0,
        "max-worker-port": 0,
        "dashboard-agent-listen-port": 0,
    }
    sys.argv = ["ray", "start", *flags, *(f"--{name}={value}" for name, value in options.items())]
    try:
        metadata.distribution("ray").entry_points["ray"].load()()
    except SystemExit as end:
        if end.code:
            raise ClusterError(f"`ray start` exited with code {end.code}") from None
