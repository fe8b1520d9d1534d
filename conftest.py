"""Shared by the tests and by the examples in the source's docstrings."""

import os

import pytest
from threadpoolctl import threadpool_limits

# Longest first, so that the workers end together on short files.
LONG_FILES = (
    "test_field_data.py",
    "test_report.py",
    "test_resume.py",
    "test_cluster.py",
    "test_scan.py",
    "test_drift.py",
    "test_template_files.py",
    "test_local_noise.py",
    "test_examples.py",
    "test_job.py",
    "test_job_options.py",
    "test_released_files.py",
)


def pytest_configure(config):
    """Keep the order of the files, and limit the threads of the processes that tests start."""
    # Otherwise xdist starts with the files that have the most tests, which are quick ones.
    config.option.loadscopereorder = False
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """Start with the long files, then those of other whole jobs. Each file keeps its own order."""
    rank = {name: place for place, name in enumerate(LONG_FILES)}
    items.sort(
        key=lambda item: (rank.get(item.path.name, len(rank)), item.path.parent.name != "workflow")
    )


@pytest.fixture(scope="session", autouse=True)
def _one_library_thread():
    """Test files run side by side, and spinning BLAS threads would slow them all."""
    import scipy.linalg  # noqa: F401

    with threadpool_limits(1):
        yield
