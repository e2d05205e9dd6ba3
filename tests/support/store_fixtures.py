from contextlib import closing

import pytest

from cluster import system
from sweep.store.backends import lease
from tests.support.forked import Launcher
from tests.support.s3 import serving


@pytest.fixture(scope="module")
def server():
    if system.WINDOWS:
        pytest.skip("neither moto nor forked launches are set up on Windows")
    with serving() as running:
        yield running


@pytest.fixture
def s3(server):
    yield server.new_location()
    server.gate = None


@pytest.fixture(params=["disk", "s3"])
def place(request, tmp_path):
    """A location for results on each kind of storage."""
    return str(tmp_path / "out") if request.param == "disk" else request.getfixturevalue("s3")


@pytest.fixture(scope="module")
def launcher(server):
    with closing(Launcher()) as running:
        yield running


@pytest.fixture
def quick_lease(monkeypatch):
    monkeypatch.setattr(lease, "RENEW_SECONDS", 0.1)
    monkeypatch.setattr(lease, "EXPIRY_SECONDS", 1.0)
