import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck)
settings.load_profile("seeded")


def pytest_make_parametrize_id(val, argname):
    """Archives hold the time of their making, and parallel workers refuse to run unless their tests' ids agree."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """One new cache for the whole test run, shared by its parallel workers."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BRIDGE_CACHE", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_as_in_a_terminal():
    """A shell's background job ignores SIGINT, and so would every command that the tests start."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("BRIDGE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("the real data sets are absent: set BRIDGE_DATA to their folder")
    return Path(folder).absolute()
