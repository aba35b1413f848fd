from pathlib import Path

import pytest

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def real_data():
    """The folder of real prices and wind, which is not part of the repository."""
    if not SHARED_DATA.is_dir():
        pytest.skip("real data is absent: it belongs in ../shared/data")
    return SHARED_DATA
