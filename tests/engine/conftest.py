import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parents[2]

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_blas_thread():
    """As in a job: the search's matrices are so small that more threads only wait."""
    import scipy.linalg  # noqa: F401 (its BLAS must be loaded to be limited)

    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of public networks and known answers, which is not part of the repository."""
    folder = Path(os.environ.get("DNDP_DATA", ROOT.parent / "shared"))
    if not (folder / "benchmarks").is_dir():
        pytest.skip(f"no benchmark data in {folder}: set DNDP_DATA")
    return folder


@pytest.fixture(scope="session")
def sample():
    return ROOT / "sample_project"
