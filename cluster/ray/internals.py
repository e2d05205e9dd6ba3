"""Every use of Ray's private interfaces, and of its undocumented settings.

Ray has no public way to start without its dashboard agents and monitors, to skip its route lookup
to a public name server, or to pass a value out of a running task without starting an actor.
Private interfaces change without notice, so each function here does nothing unless the installed
Ray is one of TESTED_VERSIONS. A launch then starts more slowly, and does not show the progress
within slow items.

This module is pickled by value for workers, so it must not import the rest of the package.
"""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

TESTED_VERSIONS = ("2.61.",)

_FAST_START_SETTINGS = {
    # The first connection to the object store comes too early, and by default waits a second.
    "RAY_raylet_client_connect_timeout_milliseconds": "25",
    "RAY_raylet_client_num_connect_attempts": "1200",
    # The agents that would receive these are not started.
    "RAY_enable_metrics_collection": "0",
    "RAY_enable_timeline": "0",
    "RAY_task_events_report_interval_ms": "0",
}


def _is_tested() -> bool:
    from importlib import metadata

    return metadata.version("ray").startswith(TESTED_VERSIONS)


def skip_unused_services() -> None:
    """Make Ray start without its dashboard, client server, monitors and agents.

    They take most of its start-up time. Call this before Ray is imported.
    """
    if not _is_tested():
        return
    os.environ.update(_FAST_START_SETTINGS)
    from ray._private import node, services, utils

    start_process = services.start_ray_process

    def start_without_agents(command: list[str], process_type: str, **options: Any) -> Any:
        command = _without_agents(command) if process_type == "raylet" else command
        return start_process(command, process_type, **options)

    for service in ("api_server", "ray_client_server", "monitor", "log_monitor"):
        setattr(node.Node, f"start_{service}", lambda *_, **__: None)
    utils.get_dashboard_dependency_error = ImportError
    services.start_ray_process = start_without_agents  # type: ignore[assignment]


def _without_agents(command: list[str]) -> list[str]:
    """The raylet's command line, with `cat` in place of each agent.

    A raylet waits for its agents' port files, so they are written here. It exits when an agent
    does, and `cat` waits on its pipe as an agent would. The shell ignores the appended options.
    """
    flags = dict(flag.partition("=")[::2] for flag in command)
    ports = {"metrics_agent": -1, "metrics_export": -1, "dashboard_agent_listen": -1}
    for name, port in (ports | {"runtime_env_agent": 9}).items():
        Path(flags["--session_dir"], f"{name}_port_{flags['--node_id']}").write_text(str(port))
    agents = ("--dashboard_agent_command=", "--runtime_env_agent_command=")
    others = [flag for flag in command if not flag.startswith(agents)]
    return others + [f"{agent}sh -c cat" for agent in agents]


def skip_route_lookup(ip: str) -> None:
    """Tell Ray this node's address, which it would infer from the route to a public name server."""
    if _is_tested():
        from ray._private import services

        services.get_node_ip_address = lambda address=None: ip


def silence_job_client() -> None:
    """Hide the messages that Ray's job client logs about each upload."""
    if _is_tested():
        for name in ("ray.dashboard.modules.dashboard_sdk", "ray._private.runtime_env.packaging"):
            logging.getLogger(name).setLevel(logging.WARNING)


class KeyValueStore(NamedTuple):
    """The operations of the key-value store on Ray's head. `keys` takes a prefix."""

    get: Callable[[bytes], bytes | None]
    put: Callable[[bytes, bytes], object]
    delete: Callable[[bytes], object]
    keys: Callable[[bytes], list[bytes]]


def key_value_store() -> KeyValueStore | None:
    if not _is_tested():
        return None
    from ray.experimental import internal_kv as kv

    return KeyValueStore(
        kv._internal_kv_get, kv._internal_kv_put, kv._internal_kv_del, kv._internal_kv_list
    )
