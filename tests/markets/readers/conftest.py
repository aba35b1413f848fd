import pytest

from markets.readers import read_series
from markets.sources import Source
from tests.markets.readers.synthetic import NEW_YORK


@pytest.fixture
def save(tmp_path):
    """Write text or bytes to a file, and give its path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(save):
    """Read content as the series of a 10 MW farm in New York."""
    return lambda content, quantity="price", **keys: read_series(
        Source(path=save(content), **keys), quantity, NEW_YORK, capacity_mw=10
    )
