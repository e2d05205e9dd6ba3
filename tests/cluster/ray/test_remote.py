"""Joining a cluster, and the ways in which that goes wrong."""

import json
import os
import socket
import threading
import time
from contextlib import nullcontext
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest import mock

import pytest

import cluster
from cluster.ray import remote
from tests.support.clusters import free_port
from tests.support.items import collect, job


def error_at(address):
    """The error of a run at the address, which must come within 30 s."""
    started = time.monotonic()
    with pytest.raises(cluster.ClusterError) as caught, cluster.connect(address) as pool:
        collect(pool.run(job(), [[("square", 2)]]))
    assert time.monotonic() - started < 30
    return str(caught.value)


@pytest.mark.parametrize(
    ("address", "expected"),
    [("head:6379", ("head", 6379)), ("ray://head", ("head", 10001)), ("[::1]:7", ("::1", 7))],
)
def test_addresses_are_understood(address, expected):
    assert remote.endpoint(address) == expected


@pytest.mark.parametrize("address", ["head", "head:port", "head:99999", ":1", "http://head:8265"])
def test_what_is_no_address_is_refused_at_once(address):
    with pytest.raises(cluster.ClusterError, match="not a Ray address"), cluster.connect(address):
        pass


def test_a_closed_port_is_named():
    address = f"ray://127.0.0.1:{free_port()}"
    assert f"cannot reach Ray at {address}: Connection refused" in error_at(address)


def test_a_silent_port_is_given_up_on(monkeypatch):
    monkeypatch.setattr(remote, "TIMEOUT_SECONDS", 0.2)
    with (
        socket.create_server(("127.0.0.1", 0)) as silent,
        pytest.raises(cluster.ClusterError, match=r"no answer in 0\.2 s"),
    ):
        remote.check_reachable(f"127.0.0.1:{silent.getsockname()[1]}")


def test_a_web_server_is_not_taken_for_ray():
    with HTTPServer(("127.0.0.1", 0), BaseHTTPRequestHandler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        with pytest.raises(cluster.ClusterError, match="something other than Ray"):
            remote.check_reachable(f"127.0.0.1:{server.server_port}")


def test_a_wrong_token_is_named(ray_address, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "wrong")
    assert "token is missing or incorrect" in error_at(ray_address)


def test_mismatched_versions_are_named(shared_ray):
    from ray.experimental import internal_kv as store

    place = {"key": b"CLUSTER_METADATA", "namespace": "cluster"}
    true = store._internal_kv_get(**place)
    older = json.loads(true) | {"ray_version": "2.9.0"}
    store._internal_kv_put(value=json.dumps(older), **place)
    try:
        message = error_at(shared_ray)
    finally:
        store._internal_kv_put(value=true, **place)
    assert "Version mismatch" in message
    assert "Ray: 2.9.0" in message


@pytest.mark.parametrize(
    ("failure", "times", "calls", "joins"),
    [
        ("Starting Ray client server failed.", 2, 3, True),
        ("psutil.ZombieProcess: PID still exists", 3, 3, False),
        ("Invalid authentication token", 1, 1, False),
    ],
)
def test_a_client_tries_again_only_if_its_server_died(failure, times, calls, joins):
    init = mock.Mock(side_effect=[*[RuntimeError(failure)] * times, None])
    with (
        mock.patch.dict(os.environ),
        mock.patch.object(remote, "check_reachable"),
        mock.patch.multiple("ray", init=init, shutdown=mock.DEFAULT),
        nullcontext() if joins else pytest.raises(cluster.ClusterError, match=failure),
    ):
        remote.join("ray://127.0.0.1:1", print)
    assert init.call_count == calls
