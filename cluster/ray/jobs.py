"""Start a command on a cluster's head through Ray Jobs, so that it outlives the caller."""

import os
import tempfile
import urllib.error
import urllib.request
from collections.abc import Iterable, Mapping
from http.client import HTTPException
from pathlib import Path
from typing import Any

from cluster import shipping
from cluster.cleanup import PACKAGE
from cluster.ray import internals
from cluster.ray.remote import TIMEOUT_SECONDS
from cluster.work import ClusterError


def submit(address: str, command: str, code: Iterable[Path], files: Mapping[str, bytes]) -> str:
    """Run `command` in a folder that holds this package, `code` and `files`. Returns the job's id.

    `address` is that of Ray's dashboard, such as http://head:8265.
    """
    _check_reachable(address)
    with tempfile.TemporaryDirectory() as folder:
        for archive in shipping.pack([PACKAGE, *code]):
            shipping.unpack(archive, Path(folder))
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            client = _client(address)
            return client.submit_job(entrypoint=command, runtime_env={"working_dir": folder})
        except Exception as error:
            raise ClusterError(f"cannot submit a job to {address}: {error}") from error


def _client(address: str) -> Any:
    from ray.job_submission import JobSubmissionClient

    internals.silence_job_client()
    # Ray would prefer these to the address that it is given.
    names = os.environ.keys() & {"RAY_ADDRESS", "RAY_API_SERVER_ADDRESS"}
    hidden = {name: os.environ.pop(name) for name in names}
    try:
        return JobSubmissionClient(address)
    finally:
        os.environ.update(hidden)


def _check_reachable(address: str) -> None:
    """Check that a web server answers. Ray's client would wait for one for ever."""
    try:
        urllib.request.urlopen(
            f"{address.rstrip('/')}/api/version", timeout=TIMEOUT_SECONDS
        ).close()
    except urllib.error.HTTPError:
        pass  # Such as a demand for the token, which Ray's client will send.
    except (OSError, HTTPException, ValueError) as error:
        raise ClusterError(
            f"cannot reach Ray's dashboard at {address}: {getattr(error, 'reason', error)!s:.80}. "
            "It is usually at http://HOST:8265, and needs ray[default] on the head."
        ) from error
