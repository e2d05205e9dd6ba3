"""Join a running cluster, or say quickly and plainly why that is not possible."""

import os
import socket
import threading
from collections.abc import Callable
from importlib import import_module
from urllib.parse import urlsplit

import psutil

from cluster.ray.local import NO_UPLOADS
from cluster.work import ClusterError

TIMEOUT_SECONDS = 10
JOIN_SECONDS = 24
HTTP2_GREETING = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + bytes([0, 0, 0, 4, 0, 0, 0, 0, 0])
HTTP2_SETTINGS = b"\x04"
_SERVER_DIED = ("Starting Ray client server failed", "psutil.ZombieProcess", "psutil.NoSuchProcess")
"""On a busy head, the server that Ray forks for a client sometimes dies before it has begun."""
PORTS_HINT = "Ray's head is usually at HOST:6379, and its client server at ray://HOST:10001"
NODE_HINT = (
    "HOST:PORT works only on a machine that is a node of the cluster. Use ray://HOST:10001, "
    "or make this machine one: ray start --address=HOST:PORT --num-cpus=0"
)


def endpoint(address: str) -> tuple[str, int]:
    """The host and port of `host:port` or `ray://host[:port]`."""
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        port = parts.port or (10001 if parts.scheme == "ray" else None)
        if parts.scheme in ("", "ray") and parts.hostname and port and not parts.path.strip("/"):
            return parts.hostname, port
    except ValueError:
        pass
    hint = "; an http:// address is for submitting jobs" if address.startswith("http") else ""
    raise ClusterError(
        f"{address!r} is not a Ray address: use auto, HOST:6379 or ray://HOST:10001{hint}"
    )


def join(address: str, give_up: Callable[[str], object]) -> None:
    """Connect this process to the cluster.

    Some mistakes make Ray retry for minutes in native code. `give_up` then gets the message,
    on another thread.
    """
    os.environ.pop("RAY_ADDRESS", None)
    os.environ.update(NO_UPLOADS)
    os.environ.setdefault("RAY_CLIENT_MAX_CONNECTION_TIMEOUT_S", "6")
    as_client = address.startswith("ray://")
    failed = f"cannot join Ray at {address}"
    if address != "auto":
        check_reachable(address)
    if not as_client and not _runs_a_node():
        cause = "no Ray runs on this machine" if address == "auto" else NODE_HINT
        raise ClusterError(f"{failed}: {cause}")
    import_module("ray")  # This can be slow, and is no part of the time to join.
    timer = threading.Timer(
        JOIN_SECONDS, give_up, [f"{failed} within {JOIN_SECONDS} s. {PORTS_HINT}. {NODE_HINT}"]
    )
    if not as_client:  # A client's server can be slow to start, and has time limits of its own.
        timer.start()
    try:
        _connect(address, attempts=3)
    except Exception as error:
        cause = str(error).strip()
        if "Traceback" in cause:  # The client server sends its traceback as text.
            cause = cause.splitlines()[-1]
        elif cause.startswith(("Failed to connect", "ray client connection timeout")):
            cause += f". {PORTS_HINT}"
        raise ClusterError(f"{failed}: {cause}") from error
    finally:
        timer.cancel()


def _connect(address: str, attempts: int) -> None:
    import ray

    try:
        ray.init(address=address, log_to_driver=False)
    except Exception as error:
        if attempts == 1 or not any(sign in str(error) for sign in _SERVER_DIED):
            raise
        ray.shutdown()
        _connect(address, attempts - 1)


def is_port_closed(address: str) -> bool:
    """Whether the machine at the address is up, but nothing listens on the port."""
    try:
        socket.create_connection(endpoint(address), TIMEOUT_SECONDS).close()
    except OSError as error:
        return isinstance(error, ConnectionRefusedError)
    return False


def check_reachable(address: str) -> None:
    """Check that a gRPC server answers."""
    try:
        with socket.create_connection(endpoint(address), TIMEOUT_SECONDS) as connection:
            if os.environ.get("RAY_USE_TLS", "0").lower() in ("1", "true"):
                return
            connection.sendall(HTTP2_GREETING)
            answer = connection.recv(9)
    except (OSError, UnicodeError) as error:
        silent = isinstance(error, TimeoutError)
        reason = (
            f"no answer in {TIMEOUT_SECONDS} s" if silent else getattr(error, "strerror", error)
        )
        raise ClusterError(
            f"cannot reach Ray at {address}: {reason}. Is its head running, and the port open?"
        ) from error
    if answer[3:4] != HTTP2_SETTINGS:
        raise ClusterError(f"something other than Ray answers at {address}. {PORTS_HINT}")


def _runs_a_node() -> bool:
    return any(process.info["name"] == "raylet" for process in psutil.process_iter(["name"]))
