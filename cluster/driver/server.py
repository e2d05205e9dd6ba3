"""The Ray driver: turn the pool's requests into Ray tasks, and send back their results.

    requests    ("job", JobPayload)   ("batch", number, bytes)   ("cancel",)
    messages    ("cpus", count)  ("reply", number, Reply)  ("progress", counts)
                ("notice", text)  ("error", text)

It runs in a process of its own, so Ray's signal handlers, environment variables, hangs and
abrupt exits never affect the caller. On a Ray that the caller started, it runs in a thread.
"""

import contextlib
import json
import os
import queue
import sys
import threading
import time
from concurrent.futures import Future
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from cluster.cleanup import run_and_clean_up
from cluster.cpus import given_cpus
from cluster.driver.tasks import TaskTracker
from cluster.ray import local, remote
from cluster.slurm import allocation
from cluster.work import ClusterError
from cluster.worker import supervisor
from cluster.worker.progress import ProgressCollector

HEARTBEAT_SECONDS = 1.0
HEAD_SILENCE_SECONDS = 6.0
"""A head that is silent this long, with its port closed, has stopped. Ray would wait a minute."""
DISCONNECT_SECONDS = 3.0
"""The time that the driver gets to disconnect from a cluster that it joined."""


def main() -> None:
    """The entry point of a driver process. Its last argument holds its settings as JSON."""
    descriptor, folder, address, cpus = json.loads(sys.argv[-1])
    os.set_inheritable(descriptor, False)
    connection, files = Connection(descriptor), Path(folder)
    grace = 0 if address is None else DISCONNECT_SECONDS
    run_and_clean_up(lambda: _run(connection, files, address, cpus), files, grace, connection.close)


def _run(connection: Connection, folder: Path, address: str | None, cpus: int | None) -> None:
    """Start or join Ray, and serve until the pool disconnects."""

    def give_up(message: str) -> None:
        with contextlib.suppress(OSError):
            connection.send(("error", message))
        os._exit(1)

    outbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    stop_nodes = None
    try:
        if address is None:
            if not cpus and (warning := allocation.local_warning()):
                outbox.put(("notice", warning))
            local.start(folder, cpus or given_cpus())
        elif address == allocation.ADDRESS:
            stop_nodes = allocation.start(folder, outbox.put)
        else:
            remote.join(address, give_up)
    except ClusterError as error:
        give_up(str(error))
    except Exception as error:
        give_up(f"cannot start Ray: {error}{local.error_logs(folder)}")
    import ray

    as_client = address is not None and address.startswith("ray://")
    serve(connection, address if as_client else ray.get_runtime_context().gcs_address, outbox)
    if stop_nodes:
        stop_nodes()
    else:
        ray.shutdown()


def serve(
    connection: Connection, head: str | None = None, outbox: queue.SimpleQueue[Any] | None = None
) -> None:
    """Serve on the Ray that this process is connected to, whose head listens at `head`."""
    import ray

    outbox = outbox or queue.SimpleQueue()
    closed = threading.Event()
    answered = threading.Event()

    def finish(number: int, future: Future[Any]) -> None:
        try:
            outbox.put(("reply", number, future.result()))
        except BaseException as error:
            outbox.put(_error_message(number, error))

    def send() -> None:
        with contextlib.suppress(OSError):
            while (message := outbox.get()) is not None:
                connection.send(message)

    def heartbeat() -> None:
        while not closed.is_set():
            with contextlib.suppress(Exception):  # The pool times out on a long silence.
                outbox.put(("cpus", int(ray.cluster_resources().get("CPU", 0))))
                answered.set()
                tasks.recover()
                if collector:
                    outbox.put(("progress", collector.read()))
            time.sleep(HEARTBEAT_SECONDS)

    def watch_head(address: str) -> None:
        while answered.wait(HEAD_SILENCE_SECONDS) or not remote.is_port_closed(address):
            answered.clear()
        outbox.put(("error", f"lost the connection to Ray: its head at {address} has stopped"))

    tasks = TaskTracker(finish)
    collector: ProgressCollector | None = None
    sender = threading.Thread(target=send, daemon=True)
    sender.start()
    threading.Thread(target=heartbeat, daemon=True).start()
    if head is not None:
        threading.Thread(target=watch_head, args=[head], daemon=True).start()
    payload = None
    try:
        while request := _receive(connection):
            match request:
                case ("job", content):
                    payload, collector = ray.put(content), ProgressCollector(content["run_id"])
                case ("batch", number, batch):
                    tasks.start(number, payload, batch)
                case ("cancel",):
                    tasks.cancel()
    except Exception as error:
        outbox.put(("error", f"lost the connection to Ray: {error}"))
    finally:
        closed.set()
        tasks.cancel()
        outbox.put(None)
        sender.join()
        connection.close()


def _receive(connection: Connection) -> Any:
    try:
        return connection.recv()
    except (EOFError, OSError):
        return None


def _error_message(number: int, error: BaseException) -> tuple[Any, ...]:
    """The message for a task that Ray could not finish."""
    from ray import exceptions

    if isinstance(error, exceptions.LocalRayletDiedError):
        return "error", "lost the connection to Ray: its node on this machine has stopped"
    if isinstance(error, exceptions.RuntimeEnvSetupError):
        return "error", str(error)
    status, text = "lost", str(error).strip().partition("\n")[0]
    if isinstance(error, exceptions.RayTaskError):
        text = repr(error.cause)
    if isinstance(error, exceptions.OutOfMemoryError):
        status, text = "memory", "Ray stopped it because its node ran out of memory"
    return "reply", number, supervisor.Reply(status=status, index=-1, body=text, output="", host="")
