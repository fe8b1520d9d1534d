"""Shared by the tests and by the examples in the source's docstrings."""

import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="session", autouse=True)
def _one_library_thread():
    """Test files run side by side, and spinning BLAS threads would slow them all."""
    import scipy.linalg  # noqa: F401

    with threadpool_limits(1):
        yield
