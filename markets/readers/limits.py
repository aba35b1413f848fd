"""How much input is accepted. Each limit is well above 25 years of 5-minute data."""

from markets.errors import InputError

MAX_FILE_BYTES = 1 << 30
MAX_TOTAL_BYTES = 8 << 30
MAX_TEXT_BYTES = 16 << 20
MAX_FILES = 50_000
MAX_ROWS = 20_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 200_000_000
MAX_INTERVALS = 20_000_000


def require_within(count: int, limit: int, what: str, name: str) -> None:
    """Refuse input that is over a limit."""
    if count > limit:
        raise InputError(f"{name}: {count:,} {what} is over the limit of {limit:,}. Use a smaller extract.")


def require_shape(rows: int, columns: int, name: str) -> None:
    """Refuse a table that is too long or too wide."""
    require_within(rows, MAX_ROWS, "rows", name)
    require_within(columns, MAX_COLUMNS, "columns", name)
    require_within(rows * columns, MAX_CELLS, "cells", name)
