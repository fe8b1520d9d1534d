import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def field_data():
    """The folder that holds data/ (public field files) and acceptance/ (an independent survey)."""
    folder = os.environ.get("AVOKIT_FIELD_DATA")
    if not folder:
        pytest.skip("AVOKIT_FIELD_DATA is not set")
    return Path(folder).resolve()
