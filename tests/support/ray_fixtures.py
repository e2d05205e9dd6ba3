"""One Ray for the whole test session. A pytest plugin, loaded by tests/conftest.py.

On Windows the tests that ask for it get what a launch uses there: processes on this machine.
"""

import pytest

from cluster import system
from tests.support.clusters import Cluster


@pytest.fixture(scope="session")
def session_cluster():
    with Cluster(cpus=2) as cluster, pytest.MonkeyPatch.context() as patch:
        cluster.admit(patch)
        yield cluster


@pytest.fixture(scope="session")
def ray_address(request):
    """The address of the shared Ray. Its token is in `os.environ`, for subprocesses too."""
    return request.getfixturevalue("session_cluster").address if system.HAS_RAY else "local"


@pytest.fixture(scope="session")
def shared_ray(ray_address):
    """Connects the test process itself, so `launch` without an address reuses warm workers."""
    if not system.HAS_RAY:
        yield ray_address
        return
    import ray

    # Ray reads its loopback-only setting on import, and would otherwise look on the LAN.
    assert not ray._private.ray_constants.ENABLE_RAY_CLUSTER, "a test module imports ray too early"
    ray.init(address=ray_address, log_to_driver=False)
    yield ray_address
    ray.shutdown()
