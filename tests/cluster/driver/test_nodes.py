"""Several nodes, which come and go."""

import itertools
import json
import os
import signal

import pytest

import cluster
from cluster import pool as pools
from tests.support.clusters import QUICK_TO_MISS_A_NODE, Cluster, free_port
from tests.support.items import collect, job


def naps(stop):
    """Batches of short naps, until `stop()`. Also returns the list of those handed out."""
    drawn = []

    def batches():
        for number in itertools.count():
            if stop():
                return
            drawn.append(("nap", 0.2, number))
            yield drawn[-1:]

    return batches(), drawn


def test_nodes_that_join_get_work_and_a_lost_node_fails_nothing(monkeypatch):
    seen = set()
    batches, drawn = naps(stop=lambda: "second" in seen and pool.cpus == 1)

    def events(reports):
        first = None
        for report in reports:
            if pool.ready and first is None:
                assert pool.cpus == 0
                first = nodes.add_node(NODE="first")
            if report and report.value[0]["node"] not in seen:
                seen.add(report.value[0]["node"])
                if len(seen) == 1:
                    nodes.add_node(NODE="second")
                else:
                    first.kill()
            yield report

    with Cluster(cpus=0, settings=QUICK_TO_MISS_A_NODE) as nodes:
        nodes.admit(monkeypatch)
        with cluster.connect("auto") as pool:
            results, failures = collect(events(pool.run(job(), batches)))
    assert (results.keys(), failures, seen) == (set(drawn), {}, {"first", "second"})


@pytest.mark.slow
def test_work_on_a_node_that_falls_silent_runs_elsewhere_once(monkeypatch):
    """A frozen node breaks no connection, so Ray itself would wait for minutes."""
    frozen = []
    batches, drawn = naps(stop=lambda: frozen)
    answered = []
    with Cluster(cpus=0, settings=QUICK_TO_MISS_A_NODE) as nodes:
        nodes.admit(monkeypatch)
        first = nodes.add_node()
        with cluster.connect(nodes.address) as pool:
            quiet_ticks = 0
            for report in pool.run(job(), batches):
                answered += report.items if report else []
                if len(answered) >= 2 and not frozen:
                    frozen += first.find("")
                    for process in frozen:
                        process.suspend()
                    nodes.add_node()
                quiet_ticks = 0 if report or not frozen else quiet_ticks + 1
                assert quiet_ticks * pools.TICK_SECONDS < 90
    assert sorted(answered) == drawn


@pytest.mark.slow
def test_a_head_that_falls_silent_ends_the_run(monkeypatch):
    monkeypatch.setattr(pools, "SILENCE_SECONDS", 8)
    with Cluster(cpus=1) as nodes:
        nodes.admit(monkeypatch)
        with cluster.connect(nodes.address) as pool:
            collect(pool.run(job(), [[("square", 2)]]))
            for process in nodes.head.find(""):
                os.kill(process.pid, signal.SIGSTOP)
            with pytest.raises(cluster.ClusterError, match="no answer from Ray at"):
                collect(pool.run(job(), [[("square", 2)]]))


@pytest.mark.slow
def test_an_autoscaling_cluster_sees_the_demand_and_grows(monkeypatch, tmp_path):
    """With Ray's own autoscaler, whose provider for tests starts nodes on this machine."""
    port = free_port()
    head = "f" * 51 + "0" * 5
    worker = {"CPU": 1, "object_store_memory": 100_000_000}
    config = {
        "cluster_name": "growing",
        "max_workers": 3,
        "provider": {
            # Under its own name, it needs a file that Ray's wheel lacks.
            "type": "external",
            "module": "ray.autoscaler._private.fake_multi_node.node_provider.FakeMultiNodeProvider",
            "gcs_address": f"127.0.0.1:{port}",
            "head_node_id": head,
            "use_node_id_as_ip": True,
            "disable_node_updaters": True,
            "disable_launch_config_check": True,
            "launch_multiple": True,
        },
        "head_node_type": "ray.head.default",
        "available_node_types": {
            "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
            "worker": {"resources": worker, "node_config": {}, "min_workers": 0, "max_workers": 3},
        },
        "auth": {},
        "file_mounts": {},
        "cluster_synced_files": [],
        "idle_timeout_minutes": 5,
        "upscaling_speed": 1.0,
    }
    steps = (
        "initialization",
        "setup",
        "head_setup",
        "worker_setup",
        "head_start_ray",
        "worker_start_ray",
    )
    config |= {f"{step}_commands": [] for step in steps}
    (tmp_path / "autoscaling.yaml").write_text(json.dumps(config))
    settings = {
        "AUTOSCALER_UPDATE_INTERVAL_S": "1",
        "RAY_FAKE_CLUSTER": "1",
        "RAY_enable_autoscaler_v2": "1",
        "RAY_CLOUD_INSTANCE_ID": head,
        "RAY_OVERRIDE_NODE_ID_FOR_TESTING": head,
    }
    options = [f"--autoscaling-config={tmp_path / 'autoscaling.yaml'}"]
    options.append(f"--dashboard-port={free_port()}")
    options.append(f"--ray-client-server-port={free_port()}")
    batches, drawn = naps(stop=lambda: pool.cpus == 3)
    with Cluster(0, whole=True, options=options, settings=settings, port=port) as nodes:
        nodes.admit(monkeypatch)
        with cluster.connect(nodes.address) as pool:
            results, failures = collect(pool.run(job(), batches))
    assert (results.keys(), failures, pool.cpus) == (set(drawn), {}, 3)
