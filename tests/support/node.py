"""A Ray node for tests, which ends when its input closes.

node.py whole|minimal head OPTIONS_OF_RAY_START...
node.py whole|minimal worker ADDRESS IP CPUS
"""

import os
import sys
import threading
import time
from pathlib import Path

from cluster.cleanup import clean_up
from cluster.ray.internals import skip_unused_services


def exit_when_input_closes():
    os.read(0, 1)
    clean_up(os.getpid(), Path.cwd())
    os._exit(0)


def head(*options):
    from ray.scripts.scripts import start

    start(["--head", "--block", "--disable-usage-stats", *options])


def worker(address, ip, cpus):
    """As `ray.cluster_utils` starts one: `ray start --address` has no loopback-only form."""
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    settings = RayParams(
        gcs_address=address,
        node_ip_address=ip,
        num_cpus=int(cpus),
        num_gpus=0,
        object_store_memory=100_000_000,
        min_worker_port=0,
        max_worker_port=0,
        # Nodes that share a disk and start together would pick the same names.
        raylet_socket_name=str(Path.cwd() / "raylet"),
        plasma_store_socket_name=str(Path.cwd() / "store"),
    )
    node = Node(settings)
    print("Ray runtime started")
    while node.remaining_processes_alive():
        time.sleep(0.5)


if __name__ == "__main__":
    threading.Thread(target=exit_when_input_closes, daemon=True).start()
    if sys.argv[1] == "minimal":
        skip_unused_services()
    {"head": head, "worker": worker}[sys.argv[2]](*sys.argv[3:])
